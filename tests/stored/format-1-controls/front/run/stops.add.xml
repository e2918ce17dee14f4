<?xml version='1.0' encoding='utf-8'?>
<additional>
  <busStop id="stop13" lane="-7_0" friendlyPos="true" startPos="77.7" endPos="92.7" personCapacity="9" parkingLength="100000" />
  <busStop id="door1" lane="16_0" friendlyPos="true" startPos="152.7" endPos="167.7" personCapacity="9" parkingLength="100000" />
  <busStop id="door0" lane="13_0" friendlyPos="true" startPos="149.6" endPos="164.6" personCapacity="9" parkingLength="100000" />
</additional>
