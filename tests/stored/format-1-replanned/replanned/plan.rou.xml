<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vehicle id="v0" depart="0.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3 6" />
  </vehicle>
  <vehicle id="v1" depart="54.55" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3 6" />
  </vehicle>
  <vehicle id="v2" depart="109.09" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 4 6" />
  </vehicle>
  <vehicle id="v3" depart="163.64" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 4 6" />
  </vehicle>
  <vehicle id="v4" depart="218.18" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 4 6" />
  </vehicle>
  <vehicle id="v5" depart="272.73" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 4 6" />
  </vehicle>
  <vehicle id="v6" depart="327.27" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 4 6" />
  </vehicle>
  <vehicle id="v7" depart="381.82" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 5 6" />
  </vehicle>
  <vehicle id="v8" depart="436.36" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 5 6" />
  </vehicle>
  <vehicle id="v9" depart="490.91" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 5 6" />
  </vehicle>
  <vehicle id="v10" depart="545.45" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 5 6" />
  </vehicle>
  <vehicle id="v11" depart="600.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 5 6" />
  </vehicle>
</routes>
