<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vehicle id="v1" depart="35.79" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="3 15 -15 10 12" />
  </vehicle>
  <vehicle id="v2" depart="41.03" departLane="best" departSpeed="max" departPos="141.6" color="#E69F00">
    <route edges="-7 8 -9" />
  </vehicle>
  <vehicle id="v4" depart="51.67" departLane="best" departSpeed="max" departPos="151.3" color="#0072B2">
    <route edges="-10 15 -15 10 12" />
  </vehicle>
  <vehicle id="v5" depart="59.37" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="-1 2 4" />
  </vehicle>
  <vehicle id="v6" depart="61.85" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="3 15 -15 10 12" />
  </vehicle>
  <vehicle id="v9" depart="120.00" departLane="best" departSpeed="max" departPos="102.5" color="#0072B2">
    <route edges="7 12" />
  </vehicle>
  <vehicle id="v10" depart="120.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="3 15 -15 10 12" />
  </vehicle>
</routes>
