<?xml version='1.0' encoding='utf-8'?>
<additional>
  <rerouter id="closed0" edges="2">
    <interval begin="300.000" end="100000000.000">
      <closingReroute id="3" />
      <destProbReroute id="terminateRoute" />
    </interval>
  </rerouter>
</additional>
