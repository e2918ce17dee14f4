<?xml version='1.0' encoding='utf-8'?>
<additional>
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.7" id="origin0" shape="0.0,21.9 -18.9,-10.9 18.9,-10.9 0.0,21.9" />
  <poi id="origin0" x="0.0" y="48.1" color="0,0,0,0" layer="200">
    <param key="name" value="Lower" />
  </poi>
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.7" id="origin1" shape="300.0,221.4 281.1,188.7 318.9,188.7 300.0,221.4" />
  <poi id="origin1" x="300.0" y="247.6" color="0,0,0,0" layer="200">
    <param key="name" value="Upper" />
  </poi>
  <poly color="black" fill="false" layer="4" id="line4" shape="600.0,401.6 450.0,401.6 303.2,401.6" lineWidth="2.7" />
  <poly color="black" fill="false" layer="4" id="line5" shape="303.2,398.4 450.0,398.4 600.0,398.4" lineWidth="2.7" />
  <poly color="#0072B2" fill="true" layer="199" lineWidth="2.7" id="shelter0" shape="1215.4,15.4 1184.6,15.4 1184.6,-15.4 1215.4,-15.4 1215.4,15.4" />
  <poi id="shelter0" x="1200.0" y="48.0" color="0,0,0,0" layer="200">
    <param key="name" value="South" />
  </poi>
  <poly color="#E69F00" fill="true" layer="199" lineWidth="2.7" id="shelter1" shape="1215.4,415.4 1184.5,415.4 1184.5,384.6 1215.4,384.6 1215.4,415.4" />
  <poi id="shelter1" x="1200.0" y="448.0" color="0,0,0,0" layer="200">
    <param key="name" value="North" />
  </poi>
</additional>
