<?xml version='1.0' encoding='utf-8'?>
<additional>
  <laneAreaDetector id="call.1#0_0" lane="1#0_0" pos="552.80" endPos="592.80" friendlyPos="true" file="NUL" />
  <laneAreaDetector id="call.2#0_0" lane="2#0_0" pos="252.80" endPos="292.80" friendlyPos="true" file="NUL" />
  <laneAreaDetector id="call.-2#1_0" lane="-2#1_0" pos="245.61" endPos="285.61" friendlyPos="true" file="NUL" />
  <laneAreaDetector id="call.-1#1_0" lane="-1#1_0" pos="252.80" endPos="292.80" friendlyPos="true" file="NUL" />
  <tlLogic id="2" type="actuated" programID="evacuation">
    <condition id="call0" value="(a:call.1#0_0) &gt; 0" />
    <condition id="call1" value="(a:call.2#0_0) &gt; 0" />
    <condition id="call2" value="(a:call.-2#1_0) &gt; 0" />
    <condition id="call3" value="(a:call.-1#1_0) &gt; 0" />
    <phase duration="63" state="yyyyyyyyyyyyyyyy" />
    <phase duration="2" state="rrrrrrrrrrrrrrrr" />
    <phase minDur="5" maxDur="1000000" finalTarget="call0" duration="5" state="rrrrrrrrrrrrGGGG" next="3" />
    <phase earlyTarget="((g:12 &gt;= 90) and (call1 or call2 or call3)) or ((call0 = 0) and (call1 or call2 or call3))" finalTarget="1" duration="3" state="rrrrrrrrrrrryyyy" />
    <phase next="5 8 11 2" duration="2" state="rrrrrrrrrrrrrrrr" />
    <phase minDur="5" maxDur="1000000" finalTarget="call1" duration="5" state="rrrrrrrrGGGGrrrr" next="6" />
    <phase earlyTarget="(g:8 &gt;= 20) or (call1 = 0)" finalTarget="1" duration="3" state="rrrrrrrryyyyrrrr" />
    <phase next="8 11 2" duration="2" state="rrrrrrrrrrrrrrrr" />
    <phase minDur="5" maxDur="1000000" finalTarget="call2" duration="5" state="GGGGrrrrrrrrrrrr" next="9" />
    <phase earlyTarget="(g:0 &gt;= 11) or (call2 = 0)" finalTarget="1" duration="3" state="yyyyrrrrrrrrrrrr" />
    <phase next="11 2" duration="2" state="rrrrrrrrrrrrrrrr" />
    <phase minDur="5" maxDur="1000000" finalTarget="call3" duration="5" state="rrrrGGGGrrrrrrrr" next="12" />
    <phase earlyTarget="(g:4 &gt;= 11) or (call3 = 0)" finalTarget="1" duration="3" state="rrrryyyyrrrrrrrr" />
    <phase next="2" duration="2" state="rrrrrrrrrrrrrrrr" />
  </tlLogic>
  <WAUT id="2" startProg="0" refTime="0">
    <wautSwitch time="60" to="evacuation" />
  </WAUT>
  <wautJunction wautID="2" junctionID="2" />
</additional>
