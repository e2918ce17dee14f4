<?xml version='1.0' encoding='utf-8'?>
<additional>
  <laneAreaDetector id="call.-2_0" lane="-2_0" pos="152.80" endPos="192.80" friendlyPos="true" file="NUL" />
  <laneAreaDetector id="call.-1#2_0" lane="-1#2_0" pos="145.61" endPos="185.61" friendlyPos="true" file="NUL" />
  <laneAreaDetector id="call.1#1_0" lane="1#1_0" pos="845.60" endPos="885.60" friendlyPos="true" file="NUL" />
  <tlLogic id="officer.3" type="actuated" programID="evacuation">
    <condition id="call0" value="(a:call.-2_0) &gt; 0" />
    <condition id="call1" value="(a:call.-1#2_0) &gt; 0" />
    <condition id="call2" value="(a:call.1#1_0) &gt; 0" />
    <phase duration="33" state="yyyyyyyyy" />
    <phase duration="2" state="rrrrrrrrr" />
    <phase minDur="5" maxDur="1000000" finalTarget="call0" duration="5" state="rrrGGGrrr" next="3" />
    <phase earlyTarget="((g:3 &gt;= 113) and (call1 or call2)) or ((call0 = 0) and (call1 or call2))" finalTarget="1" duration="3" state="rrryyyrrr" />
    <phase next="5 8 2" duration="2" state="rrrrrrrrr" />
    <phase minDur="5" maxDur="1000000" finalTarget="call1" duration="5" state="GGGrrrrrr" next="6" />
    <phase earlyTarget="(g:0 &gt;= 13) or (call1 = 0)" finalTarget="1" duration="3" state="yyyrrrrrr" />
    <phase next="8 2" duration="2" state="rrrrrrrrr" />
    <phase minDur="5" maxDur="1000000" finalTarget="call2" duration="5" state="rrrrrrGGG" next="9" />
    <phase earlyTarget="(g:6 &gt;= 13) or (call2 = 0)" finalTarget="1" duration="3" state="rrrrrryyy" />
    <phase next="2" duration="2" state="rrrrrrrrr" />
  </tlLogic>
  <WAUT id="officer.3" startProg="everyday" refTime="0">
    <wautSwitch time="30" to="evacuation" />
  </WAUT>
  <wautJunction wautID="officer.3" junctionID="officer.3" />
</additional>
