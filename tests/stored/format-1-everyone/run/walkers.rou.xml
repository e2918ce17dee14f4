<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vType vClass="pedestrian" desiredMaxSpeed="1.389" impatience="1" id="walker" />
  <person id="w3" type="walker" color="#E69F00" depart="11.32" departPos="75.00">
    <walk edges="footway.31" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.31" duration="0" jump="0" />
    <stop edge="kerb1a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb1a kerb1b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb1b" duration="0" jump="0" />
    <stop edge="footway.35" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.35 footway.36" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.36" duration="0" jump="0" />
    <stop edge="kerb5a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb5a kerb5b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb5b" duration="0" jump="0" />
    <stop edge="footway.39" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.39 footway.40" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.40" duration="0" jump="0" />
    <stop edge="kerb11a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb11a kerb11b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb11b" duration="0" jump="0" />
    <stop edge="footway.50" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w5" type="walker" color="#E69F00" depart="18.87" departPos="25.00">
    <walk edges="footway.13 footway.14" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.14" duration="0" jump="0" />
    <stop edge="kerb8a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb8a kerb8b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb8b" duration="0" jump="0" />
    <stop edge="footway.37" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.37 footway.38 footway.41 footway.42 footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w9" type="walker" color="#E69F00" depart="33.96" departPos="75.00">
    <walk edges="footway.13 footway.14" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.14" duration="0" jump="0" />
    <stop edge="kerb8a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb8a kerb8b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb8b" duration="0" jump="0" />
    <stop edge="footway.37" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.37 footway.38 footway.41 footway.42 footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w10" type="walker" color="#E69F00" depart="37.74" departPos="55.00">
    <walk edges="footway.27" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.27" duration="0" jump="0" />
    <stop edge="kerb9a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb9a kerb9b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb9b" duration="0" jump="0" />
    <stop edge="footway.41" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.41 footway.42 footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w15" type="walker" color="#E69F00" depart="56.60" departPos="55.00">
    <walk edges="footway.21 footway.22" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.22" duration="0" jump="0" />
    <stop edge="kerb3a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb3a kerb3b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb3b" duration="0" jump="0" />
    <stop edge="kerb4a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb4a kerb4b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb4b" duration="0" jump="0" />
    <stop edge="footway.28" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.28 footway.29 footway.39 footway.40" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.40" duration="0" jump="0" />
    <stop edge="kerb11a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb11a kerb11b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb11b" duration="0" jump="0" />
    <stop edge="footway.50" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w16" type="walker" color="#0072B2" depart="60.38" departPos="15.00">
    <walk edges="footway.45 footway.34" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.34" duration="0" jump="0" />
    <stop edge="kerb16a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb16a kerb16b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb16b" duration="0" jump="0" />
    <stop edge="footway.1" startPos="99.80" endPos="100.00" friendlyPos="true" duration="0" />
    <walk edges="footway.1 footway.0" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.0" duration="0" jump="0" />
    <stop edge="kerb7a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb7a kerb7b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb7b" duration="0" jump="0" />
    <stop edge="footway.43" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.43 footway.44" arrivalPos="100.00" departPosLat="random" />
  </person>
  <person id="w17" type="walker" color="#E69F00" depart="64.15" departPos="65.00">
    <walk edges="footway.28 footway.29 footway.39 footway.40" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.40" duration="0" jump="0" />
    <stop edge="kerb11a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb11a kerb11b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb11b" duration="0" jump="0" />
    <stop edge="footway.50" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w18" type="walker" color="#E69F00" depart="67.92" departPos="65.00">
    <walk edges="footway.25" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.25" duration="0" jump="0" />
    <stop edge="kerb4a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb4a kerb4b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb4b" duration="0" jump="0" />
    <stop edge="footway.28" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.28 footway.29 footway.39 footway.40" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.40" duration="0" jump="0" />
    <stop edge="kerb11a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb11a kerb11b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb11b" duration="0" jump="0" />
    <stop edge="footway.50" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w19" type="walker" color="#0072B2" depart="71.70" departPos="45.00">
    <walk edges="footway.53 footway.52 footway.23 footway.12 footway.43 footway.44" arrivalPos="100.00" departPosLat="random" />
  </person>
  <person id="w21" type="walker" color="#E69F00" depart="79.25" departPos="85.00">
    <walk edges="footway.24 footway.25" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.25" duration="0" jump="0" />
    <stop edge="kerb4a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb4a kerb4b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb4b" duration="0" jump="0" />
    <stop edge="footway.28" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.28 footway.29 footway.39 footway.40" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.40" duration="0" jump="0" />
    <stop edge="kerb11a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb11a kerb11b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb11b" duration="0" jump="0" />
    <stop edge="footway.50" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w23" type="walker" color="#E69F00" depart="86.79" departPos="85.00">
    <walk edges="footway.33 footway.37 footway.38 footway.41 footway.42 footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w26" type="walker" color="#E69F00" depart="98.11" departPos="15.00">
    <walk edges="footway.15 footway.16 footway.35 footway.36" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.36" duration="0" jump="0" />
    <stop edge="kerb5a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb5a kerb5b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb5b" duration="0" jump="0" />
    <stop edge="footway.39" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.39 footway.40" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.40" duration="0" jump="0" />
    <stop edge="kerb11a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb11a kerb11b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb11b" duration="0" jump="0" />
    <stop edge="footway.50" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w28" type="walker" color="#0072B2" depart="105.66" departPos="15.00">
    <walk edges="footway.17" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.17" duration="0" jump="0" />
    <stop edge="kerb14a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb14a kerb14b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb14b" duration="0" jump="0" />
    <stop edge="footway.53" startPos="99.80" endPos="100.00" friendlyPos="true" duration="0" />
    <walk edges="footway.53 footway.52 footway.23 footway.12 footway.43 footway.44" arrivalPos="100.00" departPosLat="random" />
  </person>
  <person id="w32" type="walker" color="#0072B2" depart="120.75" departPos="45.00">
    <walk edges="footway.6 footway.1 footway.0" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.0" duration="0" jump="0" />
    <stop edge="kerb7a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb7a kerb7b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb7b" duration="0" jump="0" />
    <stop edge="footway.43" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.43 footway.44" arrivalPos="100.00" departPosLat="random" />
  </person>
  <person id="w33" type="walker" color="#0072B2" depart="124.53" departPos="65.00">
    <walk edges="footway.18 footway.17" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.17" duration="0" jump="0" />
    <stop edge="kerb14a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb14a kerb14b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb14b" duration="0" jump="0" />
    <stop edge="footway.53" startPos="99.80" endPos="100.00" friendlyPos="true" duration="0" />
    <walk edges="footway.53 footway.52 footway.23 footway.12 footway.43 footway.44" arrivalPos="100.00" departPosLat="random" />
  </person>
  <person id="w35" type="walker" color="#0072B2" depart="132.08" departPos="75.00">
    <walk edges="footway.20 footway.19 footway.45 footway.34" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.34" duration="0" jump="0" />
    <stop edge="kerb16a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb16a kerb16b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb16b" duration="0" jump="0" />
    <stop edge="footway.1" startPos="99.80" endPos="100.00" friendlyPos="true" duration="0" />
    <walk edges="footway.1 footway.0" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.0" duration="0" jump="0" />
    <stop edge="kerb7a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb7a kerb7b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb7b" duration="0" jump="0" />
    <stop edge="footway.43" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.43 footway.44" arrivalPos="100.00" departPosLat="random" />
  </person>
  <person id="w38" type="walker" color="#E69F00" depart="143.40" departPos="35.00">
    <walk edges="footway.38 footway.41 footway.42 footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w41" type="walker" color="#E69F00" depart="154.72" departPos="95.00">
    <walk edges="footway.22" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.22" duration="0" jump="0" />
    <stop edge="kerb3a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb3a kerb3b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb3b" duration="0" jump="0" />
    <stop edge="kerb4a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb4a kerb4b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb4b" duration="0" jump="0" />
    <stop edge="footway.28" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.28 footway.29 footway.39 footway.40" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.40" duration="0" jump="0" />
    <stop edge="kerb11a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb11a kerb11b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb11b" duration="0" jump="0" />
    <stop edge="footway.50" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w47" type="walker" color="#E69F00" depart="177.36" departPos="95.00">
    <walk edges="footway.25" arrivalPos="100.00" departPosLat="random" />
    <stop edge="footway.25" duration="0" jump="0" />
    <stop edge="kerb4a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb4a kerb4b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb4b" duration="0" jump="0" />
    <stop edge="footway.28" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.28 footway.29 footway.39 footway.40" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.40" duration="0" jump="0" />
    <stop edge="kerb11a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb11a kerb11b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb11b" duration="0" jump="0" />
    <stop edge="footway.50" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w48" type="walker" color="#0072B2" depart="181.13" departPos="85.00">
    <walk edges="footway.52 footway.23 footway.12 footway.43 footway.44" arrivalPos="100.00" departPosLat="random" />
  </person>
  <person id="w49" type="walker" color="#0072B2" depart="184.91" departPos="15.00">
    <walk edges="footway.10" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.10" duration="0" jump="0" />
    <stop edge="kerb15a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb15a kerb15b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb15b" duration="0" jump="0" />
    <stop edge="footway.7" startPos="99.80" endPos="100.00" friendlyPos="true" duration="0" />
    <walk edges="footway.7 footway.6 footway.1 footway.0" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.0" duration="0" jump="0" />
    <stop edge="kerb7a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb7a kerb7b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb7b" duration="0" jump="0" />
    <stop edge="footway.43" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.43 footway.44" arrivalPos="100.00" departPosLat="random" />
  </person>
  <person id="w50" type="walker" color="#E69F00" depart="188.68" departPos="25.00">
    <walk edges="footway.28 footway.29 footway.39 footway.40" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.40" duration="0" jump="0" />
    <stop edge="kerb11a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb11a kerb11b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb11b" duration="0" jump="0" />
    <stop edge="footway.50" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
  <person id="w51" type="walker" color="#0072B2" depart="192.45" departPos="35.00">
    <walk edges="footway.8" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.8" duration="0" jump="0" />
    <stop edge="kerb0a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb0a kerb0b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb0b" duration="0" jump="0" />
    <stop edge="footway.5" startPos="99.80" endPos="100.00" friendlyPos="true" duration="0" />
    <walk edges="footway.5 footway.4" arrivalPos="0.00" departPosLat="random" />
    <stop edge="footway.4" duration="0" jump="0" />
    <stop edge="kerb13a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb13a kerb13b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb13b" duration="0" jump="0" />
    <stop edge="footway.23" startPos="99.80" endPos="100.00" friendlyPos="true" duration="0" />
    <walk edges="footway.23 footway.12 footway.43 footway.44" arrivalPos="100.00" departPosLat="random" />
  </person>
  <person id="w53" type="walker" color="#E69F00" depart="200.00" departPos="15.00">
    <walk edges="footway.35 footway.36" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.36" duration="0" jump="0" />
    <stop edge="kerb5a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb5a kerb5b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb5b" duration="0" jump="0" />
    <stop edge="footway.39" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.39 footway.40" arrivalPos="99.99" departPosLat="random" />
    <stop edge="footway.40" duration="0" jump="0" />
    <stop edge="kerb11a" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="kerb11a kerb11b" arrivalPos="0.00" departPosLat="random" />
    <stop edge="kerb11b" duration="0" jump="0" />
    <stop edge="footway.50" startPos="0.00" endPos="0.20" friendlyPos="true" duration="0" />
    <walk edges="footway.50 footway.51" arrivalPos="99.99" departPosLat="random" />
  </person>
</routes>
