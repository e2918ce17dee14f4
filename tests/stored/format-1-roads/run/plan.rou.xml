<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vehicle id="v0" depart="0.00" departLane="best" departSpeed="max" departPos="161.0" color="#0072B2">
    <route edges="-5.101 1 2 3 -7" />
  </vehicle>
  <vehicle id="v1" depart="0.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="-5.101 1 2 -2 4" />
  </vehicle>
  <vehicle id="v2" depart="50.00" departLane="best" departSpeed="max" departPos="134.7" color="#0072B2">
    <route edges="1 4" />
  </vehicle>
  <vehicle id="v3" depart="100.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="-5.101 1 4" />
  </vehicle>
  <vehicle id="v4" depart="100.00" departLane="best" departSpeed="max" departPos="174.6" color="#0072B2">
    <route edges="1 4" />
  </vehicle>
  <vehicle id="v5" depart="150.00" departLane="best" departSpeed="max" departPos="5.0" color="#0072B2">
    <route edges="1 4" />
  </vehicle>
  <vehicle id="v6" depart="200.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="-5.101 1 4" />
  </vehicle>
  <vehicle id="v7" depart="200.00" departLane="best" departSpeed="max" departPos="144.7" color="#0072B2">
    <route edges="1 4" />
  </vehicle>
</routes>
