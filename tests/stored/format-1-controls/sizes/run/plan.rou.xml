<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vType id="walker" vClass="pedestrian" desiredMaxSpeed="1.389" />
  <person id="v0" depart="0.00" departPos="285.00" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v1" depart="0.00" departPos="85.00" type="walker" color="#0072B2">
    <walk edges="w1" arrivalPos="0.00" departPosLat="random" />
  </person>
  <person id="v2" depart="0.00" departPos="604.90" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v3" depart="0.00" departPos="215.00" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v4" depart="0.00" departPos="185.00" type="walker" color="#0072B2">
    <walk edges="w0" arrivalPos="300.00" departPosLat="random" />
  </person>
  <person id="v5" depart="0.00" departPos="225.00" type="walker" color="#0072B2">
    <walk edges="w0" arrivalPos="300.00" departPosLat="random" />
  </person>
  <person id="v6" depart="0.00" departPos="75.00" type="walker" color="#0072B2">
    <walk edges="w0" arrivalPos="300.00" departPosLat="random" />
  </person>
  <person id="v7" depart="0.00" departPos="15.00" type="walker" color="#0072B2">
    <walk edges="w0" arrivalPos="300.00" departPosLat="random" />
  </person>
  <person id="v8" depart="0.00" departPos="554.90" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v9" depart="0.00" departPos="235.00" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v10" depart="0.00" departPos="394.90" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v11" depart="0.00" departPos="5.00" type="walker" color="#0072B2">
    <walk edges="w1" arrivalPos="0.00" departPosLat="random" />
  </person>
  <person id="v12" depart="0.00" departPos="694.90" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v13" depart="0.00" departPos="115.00" type="walker" color="#0072B2">
    <walk edges="w1" arrivalPos="0.00" departPosLat="random" />
  </person>
  <person id="v14" depart="0.00" departPos="404.90" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v15" depart="0.00" departPos="584.90" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v16" depart="0.00" departPos="494.90" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v17" depart="0.00" departPos="305.00" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v18" depart="0.00" departPos="135.00" type="walker" color="#0072B2">
    <walk edges="w0" arrivalPos="300.00" departPosLat="random" />
  </person>
  <person id="v19" depart="0.00" departPos="245.00" type="walker" color="#0072B2">
    <walk edges="w0" arrivalPos="300.00" departPosLat="random" />
  </person>
  <person id="v20" depart="0.00" departPos="345.00" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v21" depart="0.00" departPos="55.00" type="walker" color="#0072B2">
    <walk edges="w1" arrivalPos="0.00" departPosLat="random" />
  </person>
  <person id="v22" depart="0.00" departPos="444.90" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v23" depart="0.00" departPos="634.90" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v24" depart="0.00" departPos="155.00" type="walker" color="#0072B2">
    <walk edges="w1" arrivalPos="0.00" departPosLat="random" />
  </person>
  <person id="v25" depart="0.00" departPos="145.00" type="walker" color="#0072B2">
    <walk edges="w0" arrivalPos="300.00" departPosLat="random" />
  </person>
  <person id="v26" depart="0.00" departPos="285.00" type="walker" color="#0072B2">
    <walk edges="w0" arrivalPos="300.00" departPosLat="random" />
  </person>
  <person id="v27" depart="0.00" departPos="534.90" type="walker" color="#E69F00">
    <walk edges="w1" arrivalPos="699.90" departPosLat="random" />
  </person>
  <person id="v28" depart="0.00" departPos="65.00" type="walker" color="#0072B2">
    <walk edges="w0" arrivalPos="300.00" departPosLat="random" />
  </person>
  <person id="v29" depart="0.00" departPos="175.00" type="walker" color="#0072B2">
    <walk edges="w1" arrivalPos="0.00" departPosLat="random" />
  </person>
</routes>
