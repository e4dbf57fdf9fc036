# Mensah and Duenas-Osorio (2012), Energies 5, Table 1: about 5800 turbine years in Schleswig-Holstein, 1993 to 2004,
# recorded by the Landwirtschaftskammer (LWK). Downtimes are hours a failure, and costs are US dollars a failure.
windbn: 1
name: LWK subassemblies
description: Twelve subassemblies with failure rates, downtimes and costs, from Mensah and Duenas-Osorio (2012).
time_unit: year
top: turbine
mission_time: 1

gates:
  turbine:
    or: [electrical, blades, electrical_controls, yaw, generator, hydraulic, gearbox,
         pitch, air_brake, mechanical_brake, main_shaft, others]

events:
  electrical:
    lifetime: {exponential: {rate: 0.32}}
    consequences: {downtime_h: 251, cost_low: 5520, cost_high: 87056}
  blades:
    lifetime: {exponential: {rate: 0.19}}
    consequences: {downtime_h: 120, cost_low: 6581, cost_high: 52956}
  electrical_controls:
    lifetime: {exponential: {rate: 0.239}}
    consequences: {downtime_h: 60, cost_low: 440, cost_high: 6000}
  yaw:
    lifetime: {exponential: {rate: 0.116}}
    consequences: {downtime_h: 58, cost_low: 401, cost_high: 9121}
  generator:
    lifetime: {exponential: {rate: 0.139}}
    consequences: {downtime_h: 161, cost_low: 332, cost_high: 53228}
  hydraulic:
    lifetime: {exponential: {rate: 0.131}}
    consequences: {downtime_h: 70, cost_low: 158, cost_high: 1276}
  gearbox:
    lifetime: {exponential: {rate: 0.134}}
    consequences: {downtime_h: 345, cost_low: 1476, cost_high: 153601}
  pitch:
    lifetime: {exponential: {rate: 0.083}}
    consequences: {downtime_h: 65, cost_low: 2087, cost_high: 17832}
  air_brake:
    lifetime: {exponential: {rate: 0.04}}
    consequences: {downtime_h: 105, cost_low: 3076, cost_high: 3076}
  mechanical_brake:
    lifetime: {exponential: {rate: 0.055}}
    consequences: {downtime_h: 48, cost_low: 200, cost_high: 1483}
  main_shaft:
    lifetime: {exponential: {rate: 0.031}}
    consequences: {downtime_h: 135, cost_low: 4318, cost_high: 15668}
  others:
    lifetime: {exponential: {rate: 0.367}}
    consequences: {downtime_h: 60, cost_low: 94801, cost_high: 94801}
