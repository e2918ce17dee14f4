<?xml version='1.0' encoding='utf-8'?>
<additional>
  <poly color="#B00020" fill="true" layer="199" lineWidth="4.1" id="origin0" shape="1600.0,232.7 1571.7,183.6 1628.4,183.6 1600.0,232.7" />
  <poi id="origin0" x="1600.0" y="272.0" color="0,0,0,0" layer="200">
    <param key="name" value="Around High Street" />
  </poi>
  <poly color="#B00020" fill="false" layer="4" id="line2" shape="1300.0,-50.0 1300.0,449.9 1900.0,450.0 1900.0,-50.0 1300.0,-50.0" lineWidth="4.1" />
  <poly color="#D55E00" fill="false" layer="199" lineWidth="4.1" id="control0" shape="1532.7,200.0 1528.4,216.4 1516.4,228.3 1500.0,232.7 1483.6,228.3 1471.7,216.4 1467.3,200.0 1471.7,183.6 1483.6,171.6 1500.0,167.3 1516.4,171.6 1528.4,183.6 1532.7,200.0" />
  <poi id="control0" x="1500.0" y="272.0" color="0,0,0,0" layer="200">
    <param key="name" value="Officer" />
  </poi>
  <poly color="#0072B2" fill="true" layer="199" lineWidth="4.1" id="shelter0" shape="623.2,223.2 576.9,223.2 576.9,176.9 623.2,176.9 623.2,223.2" />
  <poi id="shelter0" x="600.0" y="272.1" color="0,0,0,0" layer="200">
    <param key="name" value="Exit west (High Street)" />
  </poi>
  <poly color="#E69F00" fill="true" layer="199" lineWidth="4.1" id="shelter1" shape="2423.2,223.2 2376.9,223.2 2376.9,176.9 2423.2,176.9 2423.2,223.2" />
  <poi id="shelter1" x="2400.0" y="272.1" color="0,0,0,0" layer="200">
    <param key="name" value="Exit east (High Street)" />
  </poi>
</additional>
