<?xml version='1.0' encoding='utf-8'?>
<additional>
  <poly id="origin0" shape="0.0,18.2 -15.7,-9.0 15.7,-9.0 0.0,18.2" color="#B00020" fill="true" layer="199" />
  <poi id="origin0" x="0.0" y="40.1" color="0,0,0,0" layer="200">
    <param key="name" value="Home" />
  </poi>
  <poly id="shelter0" shape="1012.9,12.9 987.2,12.9 987.2,-12.8 1012.9,-12.8 1012.9,12.9" color="#0072B2" fill="true" layer="199" />
  <poi id="shelter0" x="1000.0" y="40.0" color="0,0,0,0" layer="200">
    <param key="name" value="East" />
  </poi>
</additional>
