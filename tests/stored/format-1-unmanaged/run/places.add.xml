<?xml version='1.0' encoding='utf-8'?>
<additional>
  <poly id="origin0" shape="600.0,18.2 584.3,-9.1 615.7,-9.1 600.0,18.2" color="#B00020" fill="true" layer="199" />
  <poi id="origin0" x="600.0" y="39.9" color="0,0,0,0" layer="200">
    <param key="name" value="Home" />
  </poi>
  <poly id="shelter0" shape="1011.2,212.8 985.6,212.8 985.6,187.2 1011.2,187.2 1011.2,212.8" color="#0072B2" fill="true" layer="199" />
  <poi id="shelter0" x="998.4" y="239.9" color="0,0,0,0" layer="200">
    <param key="name" value="Hall" />
  </poi>
  <poly id="shelter1" shape="12.8,212.9 -12.8,212.9 -12.8,187.2 12.8,187.2 12.8,212.9" color="#E69F00" fill="true" layer="199" />
  <poi id="shelter1" x="0.0" y="240.0" color="0,0,0,0" layer="200">
    <param key="name" value="West" />
  </poi>
</additional>
