<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vehicle id="v0" depart="0.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v1" depart="0.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v2" depart="0.01" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v3" depart="0.01" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v4" depart="0.02" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v5" depart="0.03" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v6" depart="0.03" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v7" depart="0.04" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v8" depart="0.05" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v9" depart="0.05" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v10" depart="0.06" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v11" depart="0.07" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v12" depart="0.07" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v13" depart="0.08" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v14" depart="0.09" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v15" depart="0.09" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v16" depart="0.09" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v17" depart="0.10" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v18" depart="0.11" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v19" depart="0.11" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v20" depart="0.12" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v21" depart="0.13" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v22" depart="0.13" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v23" depart="0.14" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v24" depart="0.15" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v25" depart="0.15" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v26" depart="0.16" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v27" depart="0.17" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v28" depart="0.17" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v29" depart="0.18" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v30" depart="0.18" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v31" depart="0.19" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v32" depart="0.19" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v33" depart="0.20" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v34" depart="0.21" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v35" depart="0.21" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v36" depart="0.22" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v37" depart="0.23" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v38" depart="0.23" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v39" depart="0.24" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v40" depart="0.25" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v41" depart="0.26" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v42" depart="0.26" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v43" depart="0.27" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v44" depart="0.27" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v45" depart="0.28" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v46" depart="0.28" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v47" depart="0.29" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v48" depart="0.30" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v49" depart="0.30" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v50" depart="0.31" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v51" depart="0.32" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v52" depart="0.32" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v53" depart="0.33" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v54" depart="0.34" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v55" depart="0.34" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v56" depart="0.35" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v57" depart="0.36" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v58" depart="0.36" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v59" depart="0.36" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v60" depart="0.37" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v61" depart="0.38" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v62" depart="0.38" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v63" depart="0.39" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v64" depart="0.40" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v65" depart="0.40" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v66" depart="0.41" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v67" depart="0.42" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v68" depart="0.42" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v69" depart="0.43" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v70" depart="0.44" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v71" depart="0.44" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v72" depart="0.45" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v73" depart="0.45" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v74" depart="0.46" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v75" depart="0.46" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v76" depart="0.47" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v77" depart="0.48" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v78" depart="0.48" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v79" depart="0.49" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v80" depart="0.50" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v81" depart="0.50" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v82" depart="0.51" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v83" depart="0.52" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v84" depart="0.52" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v85" depart="0.53" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v86" depart="0.54" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v87" depart="0.54" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v88" depart="0.55" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v89" depart="0.55" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v90" depart="0.56" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v91" depart="0.56" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v92" depart="0.57" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v93" depart="0.58" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v94" depart="0.58" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v95" depart="0.59" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v96" depart="0.60" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v97" depart="0.60" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v98" depart="0.61" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v99" depart="0.62" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v100" depart="0.62" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v101" depart="0.63" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v102" depart="0.64" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v103" depart="0.64" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v104" depart="0.64" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v105" depart="0.65" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v106" depart="0.66" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v107" depart="0.66" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v108" depart="0.67" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v109" depart="0.68" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v110" depart="0.68" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v111" depart="0.69" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v112" depart="0.70" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v113" depart="0.70" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v114" depart="0.71" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v115" depart="0.72" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v116" depart="0.72" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v117" depart="0.73" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v118" depart="0.73" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v119" depart="0.74" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v120" depart="0.74" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v121" depart="0.75" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v122" depart="0.76" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v123" depart="0.77" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v124" depart="0.77" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v125" depart="0.78" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v126" depart="0.79" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v127" depart="0.79" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v128" depart="0.80" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v129" depart="0.81" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v130" depart="0.81" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v131" depart="0.82" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v132" depart="0.82" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v133" depart="0.83" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v134" depart="0.83" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v135" depart="0.84" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v136" depart="0.85" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v137" depart="0.85" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v138" depart="0.86" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v139" depart="0.87" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v140" depart="0.87" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v141" depart="0.88" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v142" depart="0.89" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v143" depart="0.89" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v144" depart="0.90" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v145" depart="0.91" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v146" depart="0.91" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v147" depart="0.91" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v148" depart="0.92" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v149" depart="0.93" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v150" depart="0.93" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v151" depart="0.94" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v152" depart="0.95" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v153" depart="0.95" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v154" depart="0.96" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v155" depart="0.97" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v156" depart="0.97" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v157" depart="0.98" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v158" depart="0.99" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v159" depart="0.99" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
  <vehicle id="v160" depart="1.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="2#0 1#1" />
  </vehicle>
  <vehicle id="v161" depart="1.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1#0 1#1" />
  </vehicle>
</routes>
