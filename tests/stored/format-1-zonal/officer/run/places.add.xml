<?xml version='1.0' encoding='utf-8'?>
<additional>
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.0" id="origin0" shape="0.0,316.4 -14.2,291.8 14.2,291.8 0.0,316.4" />
  <poi id="origin0" x="0.0" y="336.0" color="0,0,0,0" layer="200">
    <param key="name" value="West" />
  </poi>
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.0" id="origin1" shape="600.0,16.4 585.8,-8.2 614.2,-8.2 600.0,16.4" />
  <poi id="origin1" x="600.0" y="36.0" color="0,0,0,0" layer="200">
    <param key="name" value="South" />
  </poi>
  <poly color="#D55E00" fill="false" layer="199" lineWidth="2.0" id="control0" shape="616.4,300.0 614.2,308.2 608.2,314.2 600.0,316.4 591.8,314.2 585.8,308.2 583.6,300.0 585.8,291.8 591.8,285.8 600.0,283.6 608.2,285.8 614.2,291.8 616.4,300.0" />
  <poi id="control0" x="600.0" y="336.0" color="0,0,0,0" layer="200">
    <param key="name" value="Officer" />
  </poi>
  <poly color="#0072B2" fill="true" layer="199" lineWidth="2.0" id="shelter0" shape="911.6,311.6 888.4,311.6 888.4,288.4 911.6,288.4 911.6,311.6" />
  <poi id="shelter0" x="900.0" y="336.0" color="0,0,0,0" layer="200">
    <param key="name" value="East" />
  </poi>
</additional>
