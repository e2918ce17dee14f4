<?xml version='1.0' encoding='utf-8'?>
<additional>
  <poly id="origin0" shape="0.0,123.4 -18.9,90.7 18.9,90.7 0.0,123.4" color="#B00020" fill="true" layer="199" />
  <poi id="origin0" x="0.0" y="149.7" color="0,0,0,0" layer="200">
    <param key="name" value="Farm" />
  </poi>
  <poly id="origin1" shape="70.0,321.8 51.1,289.1 89.0,289.1 70.0,321.8" color="#B00020" fill="true" layer="199" />
  <poi id="origin1" x="70.0" y="348.1" color="0,0,0,0" layer="200">
    <param key="name" value="Street" />
  </poi>
  <poly color="#B00020" fill="false" layer="4" id="line4" shape="-50.0,250.0 -50.0,350.0 190.0,350.0 190.0,250.0 -50.0,250.0" lineWidth="2.7" />
  <poly color="black" fill="false" layer="4" id="line5" shape="1196.8,301.6 800.0,301.6" lineWidth="2.7" />
  <poly color="black" fill="false" layer="4" id="line6" shape="800.0,298.4 1196.8,298.4" lineWidth="2.7" />
  <poly id="shelter0" shape="1215.5,565.8 1184.6,565.8 1184.6,534.9 1215.5,534.9 1215.5,565.8" color="#0072B2" fill="true" layer="199" />
  <poi id="shelter0" x="1200.0" y="598.4" color="0,0,0,0" layer="200">
    <param key="name" value="Hall" />
  </poi>
</additional>
