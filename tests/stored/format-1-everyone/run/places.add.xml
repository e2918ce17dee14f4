<?xml version='1.0' encoding='utf-8'?>
<additional>
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.4" id="origin0" shape="500.0,318.8 483.7,290.6 516.3,290.6 500.0,318.8" />
  <poi id="origin0" x="500.0" y="341.4" color="0,0,0,0" layer="200">
    <param key="name" value="Area" />
  </poi>
  <poly color="#B00020" fill="false" layer="4" id="line2" shape="830.0,300.0 829.3,278.4 827.2,256.9 823.6,235.6 818.7,214.6 812.5,193.9 804.9,173.7 796.0,154.1 785.8,135.0 774.4,116.7 761.8,99.1 748.1,82.4 733.3,66.7 717.6,51.9 700.9,38.2 683.3,25.6 665.0,14.2 645.9,4.0 626.3,-4.9 606.1,-12.5 585.4,-18.7 564.4,-23.6 543.1,-27.2 521.6,-29.3 500.0,-30.0 478.4,-29.3 456.9,-27.2 435.6,-23.6 414.6,-18.7 393.9,-12.5 373.7,-4.9 354.0,4.0 335.0,14.2 316.6,25.6 299.1,38.2 282.4,51.9 266.6,66.7 251.9,82.4 238.2,99.1 225.6,116.7 214.2,135.0 204.0,154.1 195.1,173.7 187.5,193.9 181.2,214.6 176.3,235.6 172.8,256.9 170.7,278.4 170.0,300.0 170.7,321.6 172.8,343.1 176.3,364.4 181.2,385.4 187.5,406.1 195.1,426.3 204.0,446.0 214.2,465.0 225.6,483.3 238.2,500.9 251.9,517.6 266.6,533.4 282.4,548.1 299.1,561.8 316.6,574.4 335.0,585.8 354.0,596.0 373.7,604.9 393.9,612.5 414.6,618.8 435.6,623.7 456.9,627.2 478.4,629.3 500.0,630.0 521.6,629.3 543.1,627.2 564.4,623.7 585.4,618.8 606.1,612.5 626.3,604.9 645.9,596.0 665.0,585.8 683.3,574.4 700.9,561.8 717.6,548.1 733.3,533.4 748.1,517.6 761.8,500.9 774.4,483.3 785.8,465.0 796.0,446.0 804.9,426.3 812.5,406.1 818.7,385.4 823.6,364.4 827.2,343.1 829.3,321.6 830.0,300.0" lineWidth="2.4" />
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.4" id="origin1" shape="196.8,254.2 180.5,226.0 213.1,226.0 196.8,254.2" />
  <poi id="origin1" x="196.8" y="276.8" color="0,0,0,0" layer="200">
    <param key="name" value="Stop: An unnamed road" />
  </poi>
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.4" id="origin2" shape="432.3,220.4 416.0,192.2 448.6,192.2 432.3,220.4" />
  <poi id="origin2" x="432.3" y="243.0" color="0,0,0,0" layer="200">
    <param key="name" value="Stop: An unnamed road (2)" />
  </poi>
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.4" id="origin3" shape="499.9,615.6 483.6,587.4 516.2,587.4 499.9,615.6" />
  <poi id="origin3" x="499.9" y="638.2" color="0,0,0,0" layer="200">
    <param key="name" value="Stop: An unnamed road (3)" />
  </poi>
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.4" id="origin4" shape="598.4,254.2 582.1,226.0 614.7,226.0 598.4,254.2" />
  <poi id="origin4" x="598.4" y="276.8" color="0,0,0,0" layer="200">
    <param key="name" value="Stop: An unnamed road (4)" />
  </poi>
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.4" id="origin5" shape="499.9,615.6 483.6,587.4 516.2,587.4 499.9,615.6" />
  <poi id="origin5" x="499.9" y="638.2" color="0,0,0,0" layer="200">
    <param key="name" value="=Home &lt;b&gt;" />
  </poi>
  <poly color="#B00020" fill="true" layer="199" lineWidth="2.4" id="origin6" shape="196.8,254.2 180.5,226.0 213.1,226.0 196.8,254.2" />
  <poi id="origin6" x="196.8" y="276.8" color="0,0,0,0" layer="200">
    <param key="name" value="Ward" />
  </poi>
  <poly color="#0072B2" fill="true" layer="199" lineWidth="2.4" id="shelter0" shape="-19.6,1.3 -46.2,1.3 -46.2,-25.3 -19.6,-25.3 -19.6,1.3" />
  <poi id="shelter0" x="-32.9" y="29.4" color="0,0,0,0" layer="200">
    <param key="name" value="West" />
  </poi>
  <poly color="#E69F00" fill="true" layer="199" lineWidth="2.4" id="shelter1" shape="1013.2,613.4 986.6,613.4 986.6,586.8 1013.2,586.8 1013.2,613.4" />
  <poi id="shelter1" x="999.9" y="641.4" color="0,0,0,0" layer="200">
    <param key="name" value="East" />
  </poi>
  <poly color="#009E73" fill="true" layer="199" lineWidth="2.4" id="shelter2" shape="1013.3,13.4 986.7,13.4 986.7,-13.2 1013.3,-13.2 1013.3,13.4" />
  <poi id="shelter2" x="1000.0" y="41.4" color="0,0,0,0" layer="200">
    <param key="name" value="Clinic" />
  </poi>
</additional>
