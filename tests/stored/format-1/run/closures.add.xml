<?xml version='1.0' encoding='utf-8'?>
<additional>
  <rerouter id="closed0" edges="-3 -7 -8 1 5" vTypes="DEFAULT_VEHTYPE">
    <interval begin="900.000" end="100000000.000">
      <closingReroute id="-6" />
      <closingReroute id="6" />
      <destProbReroute id="terminateRoute" />
    </interval>
  </rerouter>
</additional>
