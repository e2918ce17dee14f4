<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vehicle id="v0" depart="0.00" departLane="best" departSpeed="max" departPos="139.2" color="#E69F00">
    <route edges="-18 17 24 28" />
  </vehicle>
  <vehicle id="v3" depart="6.25" departLane="best" departSpeed="max" departPos="14.4" color="#0072B2">
    <route edges="-3 -1 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
  </vehicle>
  <vehicle id="v4" depart="12.50" departLane="best" departSpeed="max" departPos="129.6" color="#E69F00">
    <route edges="10 12 21 23 28" />
  </vehicle>
  <vehicle id="v5" depart="18.75" departLane="best" departSpeed="max" departPos="83.0" color="#E69F00">
    <route edges="-15 12 21 23 28" />
  </vehicle>
  <vehicle id="v6" depart="25.00" departLane="best" departSpeed="max" departPos="52.8" color="#E69F00">
    <route edges="-14 5 20 -11 16 18 23 28" />
  </vehicle>
  <vehicle id="v8" depart="31.25" departLane="best" departSpeed="max" departPos="100.8" color="#E69F00">
    <route edges="-9 10 15 18 23 28" />
  </vehicle>
  <vehicle id="v9" depart="37.50" departLane="best" departSpeed="max" departPos="120.0" color="#E69F00">
    <route edges="18 23 28" />
  </vehicle>
  <vehicle id="v10" depart="43.75" departLane="best" departSpeed="max" departPos="120.0" color="#0072B2">
    <route edges="-7 -2 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
  </vehicle>
  <vehicle id="v11" depart="50.00" departLane="best" departSpeed="max" departPos="14.4" color="#E69F00">
    <route edges="5 20 22 24 28" />
  </vehicle>
  <vehicle id="v12" depart="56.25" departLane="best" departSpeed="max" departPos="110.4" color="#E69F00">
    <route edges="17 24 28" />
  </vehicle>
  <vehicle id="v14" depart="62.50" departLane="best" departSpeed="max" departPos="110.4" color="#E69F00">
    <route edges="9 16 18 23 28" />
  </vehicle>
  <vehicle id="v15" depart="68.75" departLane="best" departSpeed="max" departPos="33.6" color="#0072B2">
    <route edges="3 14 -9 -8 -1 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
  </vehicle>
  <vehicle id="v17" depart="75.00" departLane="best" departSpeed="max" departPos="14.4" color="#0072B2">
    <route edges="-7 -2 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
  </vehicle>
  <vehicle id="v19" depart="81.25" departLane="best" departSpeed="max" departPos="4.8" color="#E69F00">
    <route edges="-12 -13 6 19 21 23 28" />
  </vehicle>
  <vehicle id="v21" depart="87.50" departLane="best" departSpeed="max" departPos="168.0" color="#E69F00">
    <route edges="-16 11 22 24 28" />
  </vehicle>
  <vehicle id="v22" depart="93.75" departLane="best" departSpeed="max" departPos="43.2" color="#E69F00">
    <route edges="14 16 18 23 28" />
  </vehicle>
  <vehicle id="v24" depart="100.00" departLane="best" departSpeed="max" departPos="62.4" color="#E69F00">
    <route edges="-10 -7 4 13 12 21 23 28" />
  </vehicle>
  <vehicle id="v25" depart="106.25" departLane="best" departSpeed="max" departPos="158.4" color="#0072B2">
    <route edges="-8 -1 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
  </vehicle>
  <vehicle id="v27" depart="112.50" departLane="best" departSpeed="max" departPos="110.4" color="#E69F00">
    <route edges="22 24 28" />
  </vehicle>
  <vehicle id="v29" depart="118.75" departLane="best" departSpeed="max" departPos="14.4" color="#0072B2">
    <route edges="-2 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
  </vehicle>
  <vehicle id="v30" depart="125.00" departLane="best" departSpeed="max" departPos="72.0" color="#0072B2">
    <route edges="7 -8 -1 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
  </vehicle>
  <vehicle id="v34" depart="131.25" departLane="best" departSpeed="max" departPos="158.4" color="#0072B2">
    <route edges="-3 -1 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
  </vehicle>
  <vehicle id="v35" depart="137.50" departLane="best" departSpeed="max" departPos="148.8" color="#E69F00">
    <route edges="-11 16 17 24 28" />
  </vehicle>
  <vehicle id="v37" depart="143.75" departLane="best" departSpeed="max" departPos="177.6" color="#E69F00">
    <route edges="20 22 24 28" />
  </vehicle>
  <vehicle id="v39" depart="150.00" departLane="best" departSpeed="max" departPos="100.8" color="#E69F00">
    <route edges="11 22 24 28" />
  </vehicle>
  <vehicle id="v42" depart="156.25" departLane="best" departSpeed="max" departPos="168.0" color="#0072B2">
    <route edges="-13 -4 -2 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
  </vehicle>
  <vehicle id="v43" depart="162.50" departLane="best" departSpeed="max" departPos="148.8" color="#E69F00">
    <route edges="14 16 18 23 28" />
  </vehicle>
  <vehicle id="v45" depart="168.75" departLane="best" departSpeed="max" departPos="100.8" color="#E69F00">
    <route edges="-17 18 23 28" />
  </vehicle>
  <vehicle id="v51" depart="175.00" departLane="best" departSpeed="max" departPos="151.4" color="#E69F00">
    <route edges="21 23 28" />
  </vehicle>
  <vehicle id="v52" depart="181.25" departLane="best" departSpeed="max" departPos="129.6" color="#E69F00">
    <route edges="12 21 23 28" />
  </vehicle>
  <vehicle id="v54" depart="187.50" departLane="best" departSpeed="max" departPos="110.4" color="#E69F00">
    <route edges="-22 -11 16 17 24 28" />
  </vehicle>
  <vehicle id="v55" depart="193.75" departLane="best" departSpeed="max" departPos="4.8" color="#E69F00">
    <route edges="16 18 23 28" />
  </vehicle>
  <vehicle id="v58" depart="200.00" departLane="best" departSpeed="max" departPos="4.8" color="#0072B2">
    <route edges="8 -7 -2 25 gate_8.997320_48.000000.in gate_8.997320_48.000000.yard" />
  </vehicle>
</routes>
