<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vType id="bus0" vClass="bus" personCapacity="4" color="#F0E442" boardingDuration="3" />
  <vType id="wheelchair0" vClass="pedestrian" boardingFactor="20" />
  <vType id="bus1" vClass="bus" personCapacity="3" color="#F0E442" boardingDuration="3" />
  <vType id="wheelchair1" vClass="pedestrian" boardingFactor="20" />
  <vehicle id="bus0" type="bus0" depart="0.00" departPos="0" departLane="best">
    <route edges="-10 15 -15 10 -7 8 11 16 -16 -12 -7 -6 -1 13" />
    <stop busStop="stop13" duration="1" parking="true" triggered="person" expected="v0 v13 v7 v10" permitted="v0 v13 v7 v10" />
    <stop busStop="door1" duration="1" parking="true" />
    <stop busStop="stop13" duration="1" parking="true" triggered="person" expected="v20 v3" permitted="v20 v3" />
    <stop busStop="door0" duration="1" parking="true" />
  </vehicle>
  <person id="v0" color="#E69F00" depart="0.00" departPos="85.2">
    <ride from="-7" lines="bus0" busStop="door1" />
  </person>
  <person id="v3" color="#0072B2" depart="7.50" departPos="85.2">
    <ride from="-7" lines="bus0" busStop="door0" />
  </person>
  <person id="v6" color="#0072B2" depart="15.00" departPos="85.2" type="wheelchair1">
    <ride from="-7" lines="bus1" busStop="door0" />
  </person>
  <person id="v7" color="#E69F00" depart="22.50" departPos="85.2">
    <ride from="-7" lines="bus0" busStop="door1" />
  </person>
  <person id="v10" color="#E69F00" depart="30.00" departPos="85.2">
    <ride from="-7" lines="bus0" busStop="door1" />
  </person>
  <person id="v13" color="#E69F00" depart="37.50" departPos="85.2">
    <ride from="-7" lines="bus0" busStop="door1" />
  </person>
  <person id="v14" color="#0072B2" depart="45.00" departPos="85.2">
    <ride from="-7" lines="bus1" busStop="door0" />
  </person>
  <person id="v17" color="#0072B2" depart="52.50" departPos="85.2">
    <ride from="-7" lines="bus1" busStop="door0" />
  </person>
  <person id="v20" color="#0072B2" depart="60.00" departPos="85.2">
    <ride from="-7" lines="bus0" busStop="door0" />
  </person>
  <vehicle id="bus1" type="bus1" depart="60.00" departPos="0" departLane="best">
    <route edges="-10 15 -15 10 -7 -6 -1 13" />
    <stop busStop="stop13" duration="1" parking="true" triggered="person" expected="v14 v17 v6" permitted="v14 v17 v6" />
    <stop busStop="door0" duration="1" parking="true" />
  </vehicle>
</routes>
