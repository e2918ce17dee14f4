<?xml version='1.0' encoding='utf-8'?>
<additional>
  <rerouter id="closed0" edges="2 4.1743">
    <interval begin="120.000" end="900.000">
      <closingReroute id="-3" />
      <closingReroute id="3" />
      <destProbReroute id="terminateRoute" />
    </interval>
  </rerouter>
</additional>
