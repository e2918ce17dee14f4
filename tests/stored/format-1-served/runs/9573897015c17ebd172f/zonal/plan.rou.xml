<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vType id="DEFAULT_VEHTYPE" length="6.72" tau="1.4" />
  <vehicle id="v0" depart="12.94" departLane="best" departSpeed="max" departPos="53.0" color="#0072B2">
    <route edges="-2 -1#1" />
  </vehicle>
  <vehicle id="v1" depart="17.85" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-3 1#3" />
  </vehicle>
  <vehicle id="v2" depart="25.10" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-2 1#2 1#3" />
  </vehicle>
  <vehicle id="v3" depart="25.78" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-2 1#2 1#3" />
  </vehicle>
  <vehicle id="v4" depart="31.59" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-2 1#2 1#3" />
  </vehicle>
  <vehicle id="v5" depart="35.03" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-3 1#3" />
  </vehicle>
  <vehicle id="v6" depart="37.27" departLane="best" departSpeed="max" departPos="53.0" color="#0072B2">
    <route edges="-2 -1#1" />
  </vehicle>
  <vehicle id="v7" depart="42.55" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-2 1#2 1#3" />
  </vehicle>
  <vehicle id="v8" depart="46.22" departLane="best" departSpeed="max" departPos="53.0" color="#0072B2">
    <route edges="-2 -1#1" />
  </vehicle>
  <vehicle id="v9" depart="48.46" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-2 1#2 1#3" />
  </vehicle>
  <vehicle id="v10" depart="50.49" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-2 1#2 1#3" />
  </vehicle>
  <vehicle id="v11" depart="55.47" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-2 1#2 1#3" />
  </vehicle>
  <vehicle id="v12" depart="57.70" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-3 1#3" />
  </vehicle>
  <vehicle id="v13" depart="61.04" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-3 1#3" />
  </vehicle>
  <vehicle id="v14" depart="65.18" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-2 1#2 1#3" />
  </vehicle>
  <vehicle id="v15" depart="66.49" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-2 1#2 1#3" />
  </vehicle>
  <vehicle id="v16" depart="74.38" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-3 1#3" />
  </vehicle>
  <vehicle id="v17" depart="78.49" departLane="best" departSpeed="max" departPos="53.0" color="#0072B2">
    <route edges="-2 -1#1" />
  </vehicle>
  <vehicle id="v18" depart="87.50" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-3 1#3" />
  </vehicle>
  <vehicle id="v19" depart="120.00" departLane="best" departSpeed="max" departPos="53.0" color="#E69F00">
    <route edges="-3 1#3" />
  </vehicle>
</routes>
