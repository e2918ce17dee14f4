<?xml version='1.0' encoding='utf-8'?>
<additional>
  <rerouter id="closed0" edges="-1#1 -2.200 -4 -5 1#0 1#1 2.200 4 5">
    <interval begin="0.000" end="240.000">
      <closingReroute id="-3" />
      <closingReroute id="3" />
      <destProbReroute id="terminateRoute" />
    </interval>
  </rerouter>
</additional>
