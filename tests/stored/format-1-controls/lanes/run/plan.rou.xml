<?xml version='1.0' encoding='utf-8'?>
<routes>
  <vehicle id="v0" depart="0.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v1" depart="0.22" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v2" depart="0.45" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v3" depart="0.67" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v4" depart="0.90" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v5" depart="1.12" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v6" depart="1.35" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v7" depart="1.57" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v8" depart="1.80" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v9" depart="2.02" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v10" depart="2.25" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v11" depart="2.47" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v12" depart="2.70" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v13" depart="2.92" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v14" depart="3.15" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v15" depart="3.37" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v16" depart="3.60" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v17" depart="3.82" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v18" depart="4.04" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v19" depart="4.27" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v20" depart="4.49" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v21" depart="4.72" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v22" depart="4.94" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v23" depart="5.17" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v24" depart="5.39" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v25" depart="5.62" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v26" depart="5.84" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v27" depart="6.07" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v28" depart="6.29" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v29" depart="6.52" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v30" depart="6.74" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v31" depart="6.97" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v32" depart="7.19" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v33" depart="7.42" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v34" depart="7.64" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v35" depart="7.87" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v36" depart="8.09" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v37" depart="8.31" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v38" depart="8.54" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v39" depart="8.76" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v40" depart="8.99" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v41" depart="9.21" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v42" depart="9.44" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v43" depart="9.66" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v44" depart="9.89" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v45" depart="10.11" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v46" depart="10.34" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v47" depart="10.56" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v48" depart="10.79" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v49" depart="11.01" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v50" depart="11.24" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v51" depart="11.46" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v52" depart="11.69" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v53" depart="11.91" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v54" depart="12.13" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v55" depart="12.36" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v56" depart="12.58" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v57" depart="12.81" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v58" depart="13.03" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v59" depart="13.26" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v60" depart="13.48" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v61" depart="13.71" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v62" depart="13.93" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v63" depart="14.16" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v64" depart="14.38" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v65" depart="14.61" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v66" depart="14.83" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v67" depart="15.06" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v68" depart="15.28" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v69" depart="15.51" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v70" depart="15.73" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v71" depart="15.96" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v72" depart="16.18" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v73" depart="16.40" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v74" depart="16.63" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v75" depart="16.85" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v76" depart="17.08" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v77" depart="17.30" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v78" depart="17.53" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v79" depart="17.75" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v80" depart="17.98" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v81" depart="18.20" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v82" depart="18.43" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v83" depart="18.65" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v84" depart="18.88" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v85" depart="19.10" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v86" depart="19.33" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v87" depart="19.55" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v88" depart="19.78" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
  <vehicle id="v89" depart="20.00" departLane="best" departSpeed="max" color="#0072B2">
    <route edges="1 2 3" />
  </vehicle>
</routes>
