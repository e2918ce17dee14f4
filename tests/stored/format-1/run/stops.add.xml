<?xml version='1.0' encoding='utf-8'?>
<additional>
  <busStop id="stop16" lane="1_0" friendlyPos="true" startPos="77.7" endPos="92.7" personCapacity="5" parkingLength="100000" />
  <busStop id="door1" lane="4_0" friendlyPos="true" startPos="145.5" endPos="160.5" personCapacity="5" parkingLength="100000" />
  <busStop id="door0" lane="12_0" friendlyPos="true" startPos="145.5" endPos="160.5" personCapacity="5" parkingLength="100000" />
</additional>
