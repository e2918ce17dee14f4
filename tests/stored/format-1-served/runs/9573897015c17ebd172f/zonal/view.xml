<?xml version='1.0' encoding='utf-8'?>
<viewsettings>
  <scheme name="evacplan">
    <opengl dither="1" />
    <background backgroundColor="white" showGrid="0" />
    <edges laneEdgeMode="0" laneShowBorders="0" showLinkDecals="0" showLinkRules="0" showRails="0" hideConnectors="1" widthExaggeration="1.5" minSize="0">
      <colorScheme name="uniform">
        <entry color="170,170,170" name="road" />
        <entry color="235,235,235" name="sidewalk" />
        <entry color="235,235,235" name="bike lane" />
        <entry color="0,0,0,0" name="green verge" />
        <entry color="150,200,200" name="waterway" />
        <entry color="225,225,225" name="railway" />
        <entry color="170,170,170" name="rails on road" />
        <entry color="225,225,225" name="no passenger" />
      </colorScheme>
    </edges>
    <vehicles vehicleMode="0" vehicleQuality="1" vehicle_minSize="0" vehicle_exaggeration="0.55" vehicle_constantSize="1" showBlinker="0" />
    <persons personMode="0" personQuality="1" person_minSize="0" person_exaggeration="0.5" person_constantSize="1" />
    <junctions junctionMode="0" drawShape="1" drawCrossingsAndWalkingareas="0">
      <colorScheme name="uniform">
        <entry color="170,170,170" name="" />
      </colorScheme>
    </junctions>
    <additionals add_minSize="1000" add_exaggeration="0.01" />
    <pois poiTextParam="name" poiText_show="1" poiText_size="70" poiText_color="black" poiText_bgColor="255,255,255,220" poiText_constantSize="1" poi_minSize="0" />
    <polys poly_minSize="0" />
    <legend showSizeLegend="1" />
  </scheme>
  <viewport zoom="138.9" x="1500.0" y="200.0" />
  <delay value="100" />
</viewsettings>
