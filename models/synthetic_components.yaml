# Synthetic. Mensah and Duenas-Osorio (2012) give no table for their 45 components, only a total rate of 1.8 a year.
# Here each rate is about 0.92 of the one before, and the rarer a failure is, the longer it stops the turbine.
windbn: 1
name: Synthetic components
description: Forty-five components with synthetic rates that sum to 1.8 a year, and synthetic downtimes.
time_unit: year
top: turbine
mission_time: 1

gates:
  turbine:
    or: [part_01, part_02, part_03, part_04, part_05, part_06, part_07, part_08, part_09,
         part_10, part_11, part_12, part_13, part_14, part_15, part_16, part_17, part_18,
         part_19, part_20, part_21, part_22, part_23, part_24, part_25, part_26, part_27,
         part_28, part_29, part_30, part_31, part_32, part_33, part_34, part_35, part_36,
         part_37, part_38, part_39, part_40, part_41, part_42, part_43, part_44, part_45]

events:
  part_01: {lifetime: {exponential: {rate: 0.146}}, consequences: {downtime_h: 24}}
  part_02: {lifetime: {exponential: {rate: 0.136}}, consequences: {downtime_h: 26}}
  part_03: {lifetime: {exponential: {rate: 0.125}}, consequences: {downtime_h: 27}}
  part_04: {lifetime: {exponential: {rate: 0.115}}, consequences: {downtime_h: 29}}
  part_05: {lifetime: {exponential: {rate: 0.106}}, consequences: {downtime_h: 31}}
  part_06: {lifetime: {exponential: {rate: 0.097}}, consequences: {downtime_h: 34}}
  part_07: {lifetime: {exponential: {rate: 0.089}}, consequences: {downtime_h: 36}}
  part_08: {lifetime: {exponential: {rate: 0.082}}, consequences: {downtime_h: 39}}
  part_09: {lifetime: {exponential: {rate: 0.076}}, consequences: {downtime_h: 41}}
  part_10: {lifetime: {exponential: {rate: 0.07}}, consequences: {downtime_h: 44}}
  part_11: {lifetime: {exponential: {rate: 0.064}}, consequences: {downtime_h: 47}}
  part_12: {lifetime: {exponential: {rate: 0.059}}, consequences: {downtime_h: 51}}
  part_13: {lifetime: {exponential: {rate: 0.054}}, consequences: {downtime_h: 54}}
  part_14: {lifetime: {exponential: {rate: 0.05}}, consequences: {downtime_h: 58}}
  part_15: {lifetime: {exponential: {rate: 0.046}}, consequences: {downtime_h: 62}}
  part_16: {lifetime: {exponential: {rate: 0.042}}, consequences: {downtime_h: 66}}
  part_17: {lifetime: {exponential: {rate: 0.039}}, consequences: {downtime_h: 71}}
  part_18: {lifetime: {exponential: {rate: 0.036}}, consequences: {downtime_h: 76}}
  part_19: {lifetime: {exponential: {rate: 0.033}}, consequences: {downtime_h: 81}}
  part_20: {lifetime: {exponential: {rate: 0.03}}, consequences: {downtime_h: 87}}
  part_21: {lifetime: {exponential: {rate: 0.028}}, consequences: {downtime_h: 93}}
  part_22: {lifetime: {exponential: {rate: 0.026}}, consequences: {downtime_h: 99}}
  part_23: {lifetime: {exponential: {rate: 0.024}}, consequences: {downtime_h: 106}}
  part_24: {lifetime: {exponential: {rate: 0.022}}, consequences: {downtime_h: 114}}
  part_25: {lifetime: {exponential: {rate: 0.02}}, consequences: {downtime_h: 122}}
  part_26: {lifetime: {exponential: {rate: 0.018}}, consequences: {downtime_h: 130}}
  part_27: {lifetime: {exponential: {rate: 0.017}}, consequences: {downtime_h: 139}}
  part_28: {lifetime: {exponential: {rate: 0.016}}, consequences: {downtime_h: 149}}
  part_29: {lifetime: {exponential: {rate: 0.014}}, consequences: {downtime_h: 160}}
  part_30: {lifetime: {exponential: {rate: 0.013}}, consequences: {downtime_h: 171}}
  part_31: {lifetime: {exponential: {rate: 0.012}}, consequences: {downtime_h: 183}}
  part_32: {lifetime: {exponential: {rate: 0.011}}, consequences: {downtime_h: 195}}
  part_33: {lifetime: {exponential: {rate: 0.01}}, consequences: {downtime_h: 209}}
  part_34: {lifetime: {exponential: {rate: 0.009}}, consequences: {downtime_h: 224}}
  part_35: {lifetime: {exponential: {rate: 0.009}}, consequences: {downtime_h: 239}}
  part_36: {lifetime: {exponential: {rate: 0.008}}, consequences: {downtime_h: 256}}
  part_37: {lifetime: {exponential: {rate: 0.007}}, consequences: {downtime_h: 274}}
  part_38: {lifetime: {exponential: {rate: 0.007}}, consequences: {downtime_h: 293}}
  part_39: {lifetime: {exponential: {rate: 0.006}}, consequences: {downtime_h: 314}}
  part_40: {lifetime: {exponential: {rate: 0.006}}, consequences: {downtime_h: 336}}
  part_41: {lifetime: {exponential: {rate: 0.005}}, consequences: {downtime_h: 359}}
  part_42: {lifetime: {exponential: {rate: 0.005}}, consequences: {downtime_h: 385}}
  part_43: {lifetime: {exponential: {rate: 0.004}}, consequences: {downtime_h: 411}}
  part_44: {lifetime: {exponential: {rate: 0.004}}, consequences: {downtime_h: 440}}
  part_45: {lifetime: {exponential: {rate: 0.004}}, consequences: {downtime_h: 471}}
