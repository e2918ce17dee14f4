<?xml version='1.0' encoding='utf-8'?>
<additional>
  <type id="highway.primary">
    <meso tauff="1.464" taufj="1.464" taujf="1.729" taujj="1.400" />
  </type>
</additional>
