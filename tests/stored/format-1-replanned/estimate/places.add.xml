<?xml version='1.0' encoding='utf-8'?>
<additional>
  <poly color="#B00020" fill="true" layer="199" lineWidth="5.9" id="origin0" shape="0.0,1447.7 -40.9,1376.8 40.9,1376.8 0.0,1447.7" />
  <poi id="origin0" x="0.0" y="1504.4" color="0,0,0,0" layer="200">
    <param key="name" value="Home" />
  </poi>
  <poly color="#0072B2" fill="true" layer="199" lineWidth="5.9" id="shelter0" shape="2633.4,1433.4 2566.6,1433.4 2566.6,1366.6 2633.4,1366.6 2633.4,1433.4" />
  <poi id="shelter0" x="2600.0" y="1504.0" color="0,0,0,0" layer="200">
    <param key="name" value="Hall" />
  </poi>
</additional>
