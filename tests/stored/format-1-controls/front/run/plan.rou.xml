<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vehicle id="v1" depart="0.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="-1 13" />
  </vehicle>
  <vehicle id="v2" depart="0.00" departLane="best" departSpeed="max" departPos="122.1" color="#0072B2">
    <route edges="-7 -6 -1 13" />
  </vehicle>
  <vehicle id="v4" depart="12.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="-1 13" />
  </vehicle>
  <vehicle id="v5" depart="12.00" departLane="best" departSpeed="max" departPos="24.9" color="#0072B2">
    <route edges="8 -9 -4 -2 13" />
  </vehicle>
  <vehicle id="v8" depart="24.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="-1 13" />
  </vehicle>
  <vehicle id="v9" depart="24.00" departLane="best" departSpeed="max" departPos="100.8" color="#0072B2">
    <route edges="-5 -2 13" />
  </vehicle>
  <vehicle id="v11" depart="36.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="-1 13" />
  </vehicle>
  <vehicle id="v12" depart="36.00" departLane="best" departSpeed="max" departPos="161.2" color="#0072B2">
    <route edges="-7 -6 -1 13" />
  </vehicle>
  <vehicle id="v15" depart="48.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="-1 13" />
  </vehicle>
  <vehicle id="v16" depart="48.00" departLane="best" departSpeed="max" departPos="72.0" color="#0072B2">
    <route edges="6 -5 -2 13" />
  </vehicle>
  <vehicle id="v18" depart="60.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="-1 13" />
  </vehicle>
  <vehicle id="v19" depart="60.00" departLane="best" departSpeed="max" departPos="148.8" color="#0072B2">
    <route edges="6 -5 -2 13" />
  </vehicle>
</routes>
