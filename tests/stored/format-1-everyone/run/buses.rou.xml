<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vType id="bus0" vClass="bus" personCapacity="16" color="#F0E442" boardingDuration="3" timeToTeleport="-1" />
  <vType vClass="pedestrian" desiredMaxSpeed="1.389" impatience="1" id="rider.4.33333" boardingFactor="4.33333" />
  <vType vClass="pedestrian" desiredMaxSpeed="1.389" impatience="1" id="rider.10" boardingFactor="10" />
  <vType vClass="pedestrian" desiredMaxSpeed="1.389" impatience="1" id="rider.1" boardingFactor="1" />
  <vType vClass="pedestrian" desiredMaxSpeed="1.389" impatience="1" id="rider.6.66667" boardingFactor="6.66667" />
  <vType id="bus1" vClass="bus" personCapacity="16" color="#F0E442" boardingDuration="3" timeToTeleport="-1" />
  <vType id="bus2" vClass="bus" personCapacity="1" color="#F0E442" boardingDuration="3" timeToTeleport="-1" />
  <vType vClass="pedestrian" desiredMaxSpeed="1.389" impatience="1" id="rider.20" boardingFactor="20" />
  <vehicle id="bus0" type="bus0" depart="0.00" departPos="0" departLane="best">
    <route edges="19 21 -18 -15 -13 -4 -2 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard gate_8.997320_48.000000.out -25 2 4 13 15 -16 11 22 24 28" />
    <stop busStop="stop41" duration="1" parking="true" triggered="person" expected="v20 v28 v36 v57 v1 v47" permitted="v20 v28 v36 v57 v1 v47" />
    <stop busStop="door0" duration="1" parking="true" />
    <stop busStop="stop7" duration="1" parking="true" triggered="person" expected="v26 v31 v46 v53 v60 v61 v66 v67 v69 v44" permitted="v26 v31 v46 v53 v60 v61 v66 v67 v69 v44" />
    <stop busStop="door1" duration="1" parking="true" />
  </vehicle>
  <person id="v1" color="#0072B2" type="rider.10" depart="0.00" departPos="85.2">
    <ride from="21" lines="bus0" busStop="door0" />
  </person>
  <person id="v60" color="#E69F00" type="rider.1" depart="0.00" departPos="95.00">
    <walk edges="footway.26" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.26" duration="0" jump="0" />
    <stop edge="kerb2a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb2a kerb2b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb2b" duration="0" jump="0" />
    <stop edge="kerb6a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb6a kerb6b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb6b" duration="0" jump="0" />
    <stop edge="footway.25" startPos="99.80" endPos="100.00" friendlyPos="true" duration="0" />
    <walk edges="footway.25 footway.24" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.24" duration="28" jump="0" />
    <stop busStop="stop7" duration="0" />
    <ride from="-16" lines="bus0" busStop="door1" />
  </person>
  <vehicle id="bus1" type="bus1" depart="0.00" departPos="0" departLane="best">
    <route edges="19 21 23 -24 -22 -20 27 -27 20 -11 -9 10 12 21 23 28 -28 -23 -21 -19 -6 -4 -2 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
    <stop busStop="stop41" duration="1" parking="true" triggered="person" expected="v7 v13" permitted="v7 v13" />
    <stop busStop="door2" duration="1" parking="true" />
    <stop busStop="stop27" duration="1" parking="true" triggered="person" expected="v16 v32 v48 v50 v59 v65 v70 v64" permitted="v16 v32 v48 v50 v59 v65 v70 v64" />
    <stop busStop="stop41" duration="1" parking="true" triggered="person" expected="v23 v38 v41 v49 v62 v63 v68" permitted="v23 v38 v41 v49 v62 v63 v68" />
    <stop busStop="door1" duration="1" parking="true" />
    <stop busStop="stop22" duration="1" parking="true" triggered="person" expected="v18 v33 v40 v71 v72" permitted="v18 v33 v40 v71 v72" />
    <stop busStop="door0" duration="1" parking="true" />
  </vehicle>
  <vehicle id="bus2" type="bus2" depart="0.00" departPos="0" departLane="best">
    <route edges="-5 14 -9 10 -13 -4 -2 1 3 5 27 -27 20 22 -17 -15 -13 -4 -2 1 3 5 27" />
    <stop busStop="stop22" duration="1" parking="true" triggered="person" expected="v2" permitted="v2" />
    <stop busStop="door2" duration="1" parking="true" />
    <stop busStop="stop22" duration="1" parking="true" triggered="person" expected="v56" permitted="v56" />
    <stop busStop="door2" duration="1" parking="true" />
  </vehicle>
  <person id="v2" color="#009E73" type="rider.20" depart="0.00" departPos="149.9">
    <ride from="-4" lines="bus2" busStop="door2" />
  </person>
  <person id="v31" color="#E69F00" type="rider.1" depart="3.77" departPos="45.00">
    <walk edges="footway.19 footway.20" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.20" duration="28" jump="0" />
    <stop busStop="stop7" duration="0" />
    <ride from="-16" lines="bus0" busStop="door1" />
  </person>
  <person id="v26" color="#E69F00" type="rider.1" depart="7.55" departPos="25.00">
    <walk edges="footway.14 footway.13" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.13" duration="28" jump="0" />
    <stop busStop="stop7" duration="0" />
    <ride from="-16" lines="bus0" busStop="door1" />
  </person>
  <person id="v38" color="#E69F00" type="rider.1" depart="15.09" departPos="31.80">
    <walk edges="footway.16 footway.35" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.35" duration="3" jump="0" />
    <stop busStop="stop41" duration="0" />
    <ride from="21" lines="bus1" busStop="door1" />
  </person>
  <person id="v53" color="#E69F00" type="rider.1" depart="22.64" departPos="5.00">
    <walk edges="footway.37 footway.14 footway.13" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.13" duration="28" jump="0" />
    <stop busStop="stop7" duration="0" />
    <ride from="-16" lines="bus0" busStop="door1" />
  </person>
  <person id="v50" color="#E69F00" type="rider.1" depart="26.42" departPos="15.00">
    <walk edges="footway.6 footway.7" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.7" duration="26" jump="0" />
    <stop busStop="stop27" duration="0" />
    <ride from="-9" lines="bus1" busStop="door1" />
  </person>
  <person id="v7" color="#009E73" type="rider.4.33333" depart="28.57" departPos="85.2">
    <ride from="21" lines="bus1" busStop="door2" />
  </person>
  <person id="v16" color="#E69F00" type="rider.1" depart="30.19" departPos="45.00">
    <walk edges="footway.7" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.7" duration="26" jump="0" />
    <stop busStop="stop27" duration="0" />
    <ride from="-9" lines="bus1" busStop="door1" />
  </person>
  <person id="v18" color="#0072B2" type="rider.1" depart="41.51" departPos="45.00">
    <walk edges="footway.4" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.4" duration="28" jump="0" />
    <stop busStop="stop22" duration="0" />
    <ride from="-4" lines="bus1" busStop="door0" />
  </person>
  <person id="v41" color="#E69F00" type="rider.1" depart="45.28" departPos="35.00">
    <walk edges="footway.39 footway.36" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.36" duration="3" jump="0" />
    <stop busStop="stop41" duration="0" />
    <ride from="21" lines="bus1" busStop="door1" />
  </person>
  <person id="v63" color="#E69F00" type="rider.1" depart="49.06" departPos="55.00">
    <walk edges="footway.15 footway.16 footway.35" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.35" duration="3" jump="0" />
    <stop busStop="stop41" duration="0" />
    <ride from="21" lines="bus1" busStop="door1" />
  </person>
  <person id="v32" color="#E69F00" type="rider.1" depart="52.83" departPos="5.00">
    <walk edges="footway.5" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.5" duration="26" jump="0" />
    <stop busStop="stop27" duration="0" />
    <ride from="-9" lines="bus1" busStop="door1" />
  </person>
  <person id="v13" color="#009E73" type="rider.4.33333" depart="57.14" departPos="85.2">
    <ride from="21" lines="bus1" busStop="door2" />
  </person>
  <person id="v23" color="#E69F00" type="rider.1" depart="75.47" departPos="75.00">
    <walk edges="footway.35" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.35" duration="3" jump="0" />
    <stop busStop="stop41" duration="0" />
    <ride from="21" lines="bus1" busStop="door1" />
  </person>
  <person id="v65" color="#E69F00" type="rider.1" depart="83.02" departPos="85.00">
    <walk edges="footway.1" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.1" duration="0" jump="0" />
    <stop edge="kerb12a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb12a kerb12b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb12b" duration="0" jump="0" />
    <stop edge="footway.6" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.6 footway.7" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.7" duration="26" jump="0" />
    <stop busStop="stop27" duration="0" />
    <ride from="-9" lines="bus1" busStop="door1" />
  </person>
  <person id="v20" color="#0072B2" type="rider.4.33333" depart="85.71" departPos="85.2">
    <ride from="21" lines="bus0" busStop="door0" />
  </person>
  <person id="v66" color="#E69F00" type="rider.1" depart="90.57" departPos="15.00">
    <walk edges="footway.54 footway.19 footway.20" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.20" duration="28" jump="0" />
    <stop busStop="stop7" duration="0" />
    <ride from="-16" lines="bus0" busStop="door1" />
  </person>
  <person id="v46" color="#E69F00" type="rider.1" depart="94.34" departPos="5.00">
    <walk edges="footway.20" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.20" duration="28" jump="0" />
    <stop busStop="stop7" duration="0" />
    <ride from="-16" lines="bus0" busStop="door1" />
  </person>
  <person id="v67" color="#E69F00" type="rider.1" depart="101.89" departPos="35.00">
    <walk edges="footway.22 footway.25 footway.24" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.24" duration="28" jump="0" />
    <stop busStop="stop7" duration="0" />
    <ride from="-16" lines="bus0" busStop="door1" />
  </person>
  <person id="v33" color="#0072B2" type="rider.1" depart="109.43" departPos="25.00">
    <walk edges="footway.52" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.52" duration="28" jump="0" />
    <stop busStop="stop22" duration="0" />
    <ride from="-4" lines="bus1" busStop="door0" />
  </person>
  <person id="v59" color="#E69F00" type="rider.1" depart="113.21" departPos="25.00">
    <walk edges="footway.11 footway.10" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.10" duration="26" jump="0" />
    <stop busStop="stop27" duration="0" />
    <ride from="-9" lines="bus1" busStop="door1" />
  </person>
  <person id="v28" color="#0072B2" type="rider.4.33333" depart="114.29" departPos="85.2">
    <ride from="21" lines="bus0" busStop="door0" />
  </person>
  <person id="v69" color="#E69F00" type="rider.1" depart="116.98" departPos="65.00">
    <walk edges="footway.37 footway.14 footway.13" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.13" duration="28" jump="0" />
    <stop busStop="stop7" duration="0" />
    <ride from="-16" lines="bus0" busStop="door1" />
  </person>
  <person id="v48" color="#E69F00" type="rider.1" depart="128.30" departPos="45.00">
    <walk edges="footway.5" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.5" duration="26" jump="0" />
    <stop busStop="stop27" duration="0" />
    <ride from="-9" lines="bus1" busStop="door1" />
  </person>
  <person id="v44" color="#E69F00" type="rider.6.66667" depart="135.85" departPos="65.00">
    <walk edges="footway.9" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.9" duration="28" jump="0" />
    <stop busStop="stop7" duration="0" />
    <ride from="-16" lines="bus0" busStop="door1" />
  </person>
  <person id="v62" color="#E69F00" type="rider.1" depart="139.62" departPos="25.00">
    <walk edges="footway.39 footway.36" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.36" duration="3" jump="0" />
    <stop busStop="stop41" duration="0" />
    <ride from="21" lines="bus1" busStop="door1" />
  </person>
  <person id="v36" color="#0072B2" type="rider.4.33333" depart="142.86" departPos="85.2">
    <ride from="21" lines="bus0" busStop="door0" />
  </person>
  <person id="v40" color="#0072B2" type="rider.1" depart="147.17" departPos="95.00">
    <walk edges="footway.23" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.23" duration="28" jump="0" />
    <stop busStop="stop22" duration="0" />
    <ride from="-4" lines="bus1" busStop="door0" />
  </person>
  <person id="v68" color="#E69F00" type="rider.1" depart="150.94" departPos="95.00">
    <walk edges="footway.28 footway.29" arrivalPos="100.01" departPosLat="random" />
    <stop edge="footway.29" duration="0" jump="0" />
    <stop edge="kerb10a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb10a kerb10b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb10b" duration="0" jump="0" />
    <stop edge="footway.36" startPos="99.79" endPos="99.99" friendlyPos="true" duration="0" />
    <walk edges="footway.36" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.36" duration="3" jump="0" />
    <stop busStop="stop41" duration="0" />
    <ride from="21" lines="bus1" busStop="door1" />
  </person>
  <person id="v72" color="#0072B2" type="rider.6.66667" depart="158.49" departPos="95.00">
    <walk edges="footway.17" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.17" duration="0" jump="0" />
    <stop edge="kerb14a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb14a kerb14b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb14b" duration="0" jump="0" />
    <stop edge="footway.53" startPos="99.80" endPos="100.00" friendlyPos="true" duration="0" />
    <walk edges="footway.53 footway.52" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.52" duration="28" jump="0" />
    <stop busStop="stop22" duration="0" />
    <ride from="-4" lines="bus1" busStop="door0" />
  </person>
  <person id="v61" color="#E69F00" type="rider.1" depart="162.26" departPos="5.00">
    <walk edges="footway.9" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.9" duration="28" jump="0" />
    <stop busStop="stop7" duration="0" />
    <ride from="-16" lines="bus0" busStop="door1" />
  </person>
  <person id="v64" color="#E69F00" type="rider.6.66667" depart="166.04" departPos="5.00">
    <walk edges="footway.11 footway.10" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.10" duration="26" jump="0" />
    <stop busStop="stop27" duration="0" />
    <ride from="-9" lines="bus1" busStop="door1" />
  </person>
  <person id="v49" color="#E69F00" type="rider.1" depart="169.81" departPos="5.00">
    <walk edges="footway.36" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.36" duration="3" jump="0" />
    <stop busStop="stop41" duration="0" />
    <ride from="21" lines="bus1" busStop="door1" />
  </person>
  <person id="v47" color="#0072B2" type="rider.10" depart="171.43" departPos="85.2">
    <ride from="21" lines="bus0" busStop="door0" />
  </person>
  <person id="v70" color="#E69F00" type="rider.1" depart="173.58" departPos="45.00">
    <walk edges="footway.34 footway.6 footway.7" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.7" duration="26" jump="0" />
    <stop busStop="stop27" duration="0" />
    <ride from="-9" lines="bus1" busStop="door1" />
  </person>
  <person id="v71" color="#0072B2" type="rider.1" depart="196.23" departPos="25.00">
    <walk edges="footway.17" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.17" duration="0" jump="0" />
    <stop edge="kerb14a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb14a kerb14b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb14b" duration="0" jump="0" />
    <stop edge="footway.53" startPos="99.80" endPos="100.00" friendlyPos="true" duration="0" />
    <walk edges="footway.53 footway.52" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.52" duration="28" jump="0" />
    <stop busStop="stop22" duration="0" />
    <ride from="-4" lines="bus1" busStop="door0" />
  </person>
  <person id="v57" color="#0072B2" type="rider.4.33333" depart="200.00" departPos="85.2">
    <ride from="21" lines="bus0" busStop="door0" />
  </person>
  <person id="v56" color="#009E73" type="rider.20" depart="200.00" departPos="149.9">
    <ride from="-4" lines="bus2" busStop="door2" />
  </person>
</routes>
