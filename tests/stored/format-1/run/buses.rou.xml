<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vType id="bus0" vClass="bus" personCapacity="4" color="#F0E442" boardingDuration="3" />
  <vType id="wheelchair0" vClass="pedestrian" boardingFactor="20" />
  <vehicle id="bus0" type="bus0" depart="0.00" departPos="0" departLane="best">
    <route edges="13 -13 1 -1 2 4 -4 -2 1 3 10 12" />
    <stop busStop="stop16" duration="1" parking="true" triggered="person" expected="v8 v3 v7" permitted="v8 v3 v7" />
    <stop busStop="door1" duration="1" parking="true" />
    <stop busStop="stop16" duration="1" parking="true" triggered="person" expected="v0 v11" permitted="v0 v11" />
    <stop busStop="door0" duration="1" parking="true" />
  </vehicle>
  <person id="v0" color="#0072B2" depart="33.42" departPos="85.2" type="wheelchair0">
    <ride from="1" lines="bus0" busStop="door0" />
  </person>
  <person id="v3" color="#E69F00" depart="47.05" departPos="85.2">
    <ride from="1" lines="bus0" busStop="door1" />
  </person>
  <person id="v7" color="#E69F00" depart="62.97" departPos="85.2">
    <ride from="1" lines="bus0" busStop="door1" />
  </person>
  <person id="v8" color="#E69F00" depart="68.51" departPos="85.2">
    <ride from="1" lines="bus0" busStop="door1" />
  </person>
  <person id="v11" color="#0072B2" depart="120.00" departPos="85.2">
    <ride from="1" lines="bus0" busStop="door0" />
  </person>
</routes>
