<?xml version='1.0' encoding='utf-8'?>
<additional>
  <busStop id="stop41" lane="21_0" friendlyPos="true" startPos="77.7" endPos="92.7" personCapacity="40" parkingLength="100000" />
  <busStop id="door0" lane="gate_8.997320_48.000000.yard_0" friendlyPos="true" startPos="0.0" endPos="15.0" personCapacity="40" parkingLength="100000" />
  <busStop id="stop7" lane="-16_0" friendlyPos="true" startPos="142.4" endPos="157.4" personCapacity="40" parkingLength="100000" />
  <busStop id="door1" lane="28_0" friendlyPos="true" startPos="149.5" endPos="164.5" personCapacity="40" parkingLength="100000" />
  <busStop id="door2" lane="27_0" friendlyPos="true" startPos="152.8" endPos="167.8" personCapacity="40" parkingLength="100000" />
  <busStop id="stop27" lane="-9_0" friendlyPos="true" startPos="142.3" endPos="157.3" personCapacity="40" parkingLength="100000" />
  <busStop id="stop22" lane="-4_0" friendlyPos="true" startPos="142.4" endPos="157.4" personCapacity="40" parkingLength="100000" />
</additional>
