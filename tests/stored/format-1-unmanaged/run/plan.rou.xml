<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vType id="DEFAULT_VEHTYPE" length="6.72" tau="1.4" />
  <vehicle id="v0" depart="15.21" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="1 -2#0" />
  </vehicle>
  <vehicle id="v1" depart="30.87" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="1 -2#0" />
  </vehicle>
  <vehicle id="v2" depart="32.46" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="1 -2#0" />
  </vehicle>
  <vehicle id="v3" depart="45.98" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="1 -2#0" />
  </vehicle>
  <vehicle id="v4" depart="48.43" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="1 -2#0" />
  </vehicle>
  <vehicle id="v5" depart="56.17" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2#1" />
  </vehicle>
  <vehicle id="v6" depart="66.58" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2#1" />
  </vehicle>
  <vehicle id="v7" depart="72.69" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2#1" />
  </vehicle>
  <vehicle id="v8" depart="120.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="1 -2#0" />
  </vehicle>
</routes>
