<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vehicle id="v0" depart="0.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v2" depart="0.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v4" depart="0.01" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v6" depart="0.01" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v8" depart="0.02" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v10" depart="0.02" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v12" depart="0.02" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v14" depart="0.03" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v16" depart="0.03" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v18" depart="0.03" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v20" depart="0.04" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v22" depart="0.04" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v24" depart="0.05" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v25" depart="0.05" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v27" depart="0.05" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v29" depart="0.06" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v31" depart="0.06" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v33" depart="0.07" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v35" depart="0.07" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v37" depart="0.07" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v39" depart="0.08" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v41" depart="0.08" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v43" depart="0.08" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v45" depart="0.09" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v47" depart="0.09" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v49" depart="0.10" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v50" depart="0.10" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v52" depart="0.10" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v54" depart="0.11" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v56" depart="0.11" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v58" depart="0.12" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v60" depart="0.12" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v62" depart="0.12" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v64" depart="0.13" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v66" depart="0.13" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v68" depart="0.14" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v70" depart="0.14" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v72" depart="0.14" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v74" depart="0.15" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v75" depart="0.15" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v77" depart="0.15" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v79" depart="0.16" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v81" depart="0.16" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v83" depart="0.17" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v85" depart="0.17" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v87" depart="0.17" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v89" depart="0.18" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v91" depart="0.18" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v93" depart="0.19" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v95" depart="0.19" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v97" depart="0.19" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v99" depart="0.20" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v100" depart="0.20" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v102" depart="0.20" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v104" depart="0.21" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v106" depart="0.21" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v108" depart="0.22" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v110" depart="0.22" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v112" depart="0.22" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v114" depart="0.23" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v116" depart="0.23" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v118" depart="0.24" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v120" depart="0.24" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v122" depart="0.24" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v124" depart="0.25" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v125" depart="0.25" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v127" depart="0.25" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v129" depart="0.26" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v131" depart="0.26" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v133" depart="0.27" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v135" depart="0.27" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v137" depart="0.27" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v139" depart="0.28" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v141" depart="0.28" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v143" depart="0.29" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v145" depart="0.29" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v147" depart="0.29" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v149" depart="0.30" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v150" depart="0.30" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v152" depart="0.31" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v154" depart="0.31" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v156" depart="0.31" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v158" depart="0.32" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v160" depart="0.32" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v162" depart="0.32" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v164" depart="0.33" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v166" depart="0.33" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v168" depart="0.34" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v170" depart="0.34" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v172" depart="0.34" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v174" depart="0.35" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v175" depart="0.35" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v177" depart="0.36" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v179" depart="0.36" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v181" depart="0.36" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v183" depart="0.37" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v185" depart="0.37" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v187" depart="0.37" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v189" depart="0.38" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v191" depart="0.38" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v193" depart="0.39" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v195" depart="0.39" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v197" depart="0.39" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v199" depart="0.40" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v200" depart="0.40" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v202" depart="0.41" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v204" depart="0.41" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v206" depart="0.41" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v208" depart="0.42" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v210" depart="0.42" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v212" depart="0.42" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v214" depart="0.43" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v216" depart="0.43" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v218" depart="0.44" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v220" depart="0.44" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v222" depart="0.44" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v224" depart="0.45" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v225" depart="0.45" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v227" depart="0.46" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v229" depart="0.46" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v231" depart="0.46" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v233" depart="0.47" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v235" depart="0.47" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v237" depart="0.47" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v239" depart="0.48" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v241" depart="0.48" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v243" depart="0.49" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v245" depart="0.49" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v247" depart="0.49" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v249" depart="0.50" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v250" depart="0.50" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v252" depart="0.51" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v254" depart="0.51" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v256" depart="0.51" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v258" depart="0.52" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v260" depart="0.52" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v262" depart="0.53" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v264" depart="0.53" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v266" depart="0.53" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v268" depart="0.54" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v270" depart="0.54" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v272" depart="0.54" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v274" depart="0.55" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v275" depart="0.55" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v277" depart="0.56" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v279" depart="0.56" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v281" depart="0.56" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v283" depart="0.57" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v285" depart="0.57" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v287" depart="0.58" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v289" depart="0.58" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v291" depart="0.58" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v293" depart="0.59" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v295" depart="0.59" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v297" depart="0.59" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v299" depart="0.60" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v300" depart="0.60" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v302" depart="0.61" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v304" depart="0.61" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v306" depart="0.61" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v308" depart="0.62" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v310" depart="0.62" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v312" depart="0.63" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v314" depart="0.63" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v316" depart="0.63" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v318" depart="0.64" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v320" depart="0.64" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v322" depart="0.64" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v324" depart="0.65" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v325" depart="0.65" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v327" depart="0.66" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v329" depart="0.66" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v331" depart="0.66" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v333" depart="0.67" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v335" depart="0.67" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v337" depart="0.68" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v339" depart="0.68" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v341" depart="0.68" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v343" depart="0.69" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v345" depart="0.69" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v347" depart="0.69" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v349" depart="0.70" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v350" depart="0.70" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v352" depart="0.71" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v354" depart="0.71" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v356" depart="0.71" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v358" depart="0.72" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v360" depart="0.72" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v362" depart="0.73" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v364" depart="0.73" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v366" depart="0.73" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v368" depart="0.74" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v370" depart="0.74" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v372" depart="0.75" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v374" depart="0.75" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v375" depart="0.75" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v377" depart="0.76" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v379" depart="0.76" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v381" depart="0.76" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v383" depart="0.77" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v385" depart="0.77" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v387" depart="0.78" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v389" depart="0.78" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v391" depart="0.78" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v393" depart="0.79" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v395" depart="0.79" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v397" depart="0.80" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v399" depart="0.80" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v400" depart="0.80" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v402" depart="0.81" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v404" depart="0.81" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v406" depart="0.81" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v408" depart="0.82" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v410" depart="0.82" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v412" depart="0.83" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v414" depart="0.83" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v416" depart="0.83" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v418" depart="0.84" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v420" depart="0.84" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v422" depart="0.85" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v424" depart="0.85" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v425" depart="0.85" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v427" depart="0.86" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v429" depart="0.86" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v431" depart="0.86" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v433" depart="0.87" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v435" depart="0.87" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v437" depart="0.88" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v439" depart="0.88" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v441" depart="0.88" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v443" depart="0.89" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v445" depart="0.89" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v447" depart="0.90" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v449" depart="0.90" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v450" depart="0.90" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v452" depart="0.91" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v454" depart="0.91" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v456" depart="0.92" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v458" depart="0.92" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v460" depart="0.92" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v462" depart="0.93" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v464" depart="0.93" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v466" depart="0.93" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v468" depart="0.94" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v470" depart="0.94" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v472" depart="0.95" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v474" depart="0.95" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v475" depart="0.95" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v477" depart="0.96" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v479" depart="0.96" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v481" depart="0.97" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v483" depart="0.97" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v485" depart="0.97" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v487" depart="0.98" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v489" depart="0.98" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v491" depart="0.98" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v493" depart="0.99" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v495" depart="0.99" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v497" depart="1.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v499" depart="1.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v1" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v3" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v5" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v7" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v9" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v11" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v13" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v15" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v17" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v19" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v21" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v23" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v26" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v28" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v30" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v32" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v34" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v36" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v38" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v40" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v42" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v44" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v46" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v48" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v51" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v53" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v55" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v57" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v59" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v61" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v63" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v65" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v67" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v69" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v71" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v73" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v76" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v78" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v80" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v82" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v84" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v86" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v88" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v90" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v92" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v94" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v96" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v98" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v101" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v103" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v105" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v107" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v109" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v111" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v113" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v115" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v117" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v119" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v121" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v123" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v126" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v128" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v130" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v132" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v134" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v136" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v138" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v140" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v142" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v144" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v146" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v148" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v151" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v153" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v155" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v157" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v159" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v161" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v163" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v165" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v167" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v169" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v171" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v173" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v176" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v178" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v180" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v182" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v184" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v186" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v188" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v190" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v192" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v194" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v196" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v198" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v201" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v203" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v205" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v207" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v209" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v211" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v213" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v215" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v217" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v219" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v221" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v223" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v226" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v228" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v230" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v232" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v234" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v236" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v238" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v240" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v242" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v244" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v246" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v248" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v251" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v253" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v255" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v257" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v259" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v261" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v263" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v265" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v267" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v269" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v271" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v273" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v276" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v278" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v280" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v282" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v284" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v286" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v288" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v290" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v292" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v294" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v296" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v298" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v301" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v303" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v305" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v307" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v309" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v311" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v313" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v315" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v317" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v319" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v321" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v323" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v326" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v328" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v330" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v332" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v334" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v336" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v338" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v340" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v342" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v344" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v346" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v348" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v351" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v353" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v355" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v357" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v359" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v361" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v363" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v365" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v367" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v369" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v371" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v373" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v376" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v378" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v380" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v382" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v384" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v386" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v388" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v390" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v392" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v394" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v396" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v398" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v401" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v403" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v405" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v407" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v409" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v411" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v413" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v415" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v417" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v419" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v421" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v423" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v426" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v428" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v430" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v432" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v434" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v436" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v438" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v440" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v442" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v444" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v446" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v448" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v451" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v453" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v455" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v457" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v459" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v461" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v463" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v465" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v467" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v469" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v471" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v473" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v476" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v478" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v480" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v482" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v484" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v486" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v488" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v490" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v492" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v494" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v496" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
  <vehicle id="v498" depart="300.00" departLane="best" departSpeed="max" color="#E69F00">
    <route edges="2.200 3 4" />
  </vehicle>
</routes>
