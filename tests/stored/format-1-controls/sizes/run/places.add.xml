<?xml version='1.0' encoding='utf-8'?>
<additional>
  <poly id="origin0" shape="474.7,18.2 459.0,-9.1 490.4,-9.1 474.7,18.2" color="#B00020" fill="true" layer="199" />
  <poi id="origin0" x="474.7" y="40.0" color="0,0,0,0" layer="200">
    <param key="name" value="Street" />
  </poi>
  <poly color="#B00020" fill="false" layer="4" id="line2" shape="-50.3,-49.9 -50.2,50.1 999.6,50.0 999.7,-50.0 -50.3,-49.9" lineWidth="2.3" />
  <poly color="#332288" fill="false" layer="4" id="line3" shape="-50.3,-49.9 -50.2,50.1 999.6,50.0 999.7,-50.0 -50.3,-49.9" lineWidth="2.3" />
  <poly id="shelter0" shape="312.6,12.9 286.9,12.9 286.9,-12.8 312.6,-12.8 312.6,12.9" color="#0072B2" fill="true" layer="199" />
  <poi id="shelter0" x="299.7" y="40.0" color="0,0,0,0" layer="200">
    <param key="name" value="Hall" />
  </poi>
  <poly id="shelter1" shape="1012.5,12.9 986.8,12.9 986.8,-12.8 1012.5,-12.8 1012.5,12.9" color="#E69F00" fill="true" layer="199" />
  <poi id="shelter1" x="999.7" y="40.0" color="0,0,0,0" layer="200">
    <param key="name" value="Safe area" />
  </poi>
</additional>
