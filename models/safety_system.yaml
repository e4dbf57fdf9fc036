# Kozine, Tarp-Johansen and Rademakers (2003), ECN-RX--04-002, section 4: collapses recorded from 1984 to 2000.
windbn: 1
kind: collapse
name: Safety system
description: Collapse in extreme wind, from Kozine, Tarp-Johansen and Rademakers (2003), with synthetic design measures.

demands: {extreme_wind: 0.1}        # the chance in a year of wind above 25 m/s
safety_fails: {demand: 3.68e-3, no_demand: 3.68e-3}
collapse:
  demand: {safety_works: 3.36237e-4, safety_fails: 1}
  no_demand: {safety_works: 2.24158e-4, safety_fails: 0.101147}
limit: 2.0e-4                       # on a demand, a failed safety system and collapse together

# Synthetic: the paper prices no measures.
measures:
  second_pitch_battery: {cost: 9000, multiply: {safety_fails.demand: 0.7}}
  quarterly_brake_test: {cost: 6000, multiply: {safety_fails: 0.75}}
  independent_overspeed_trip: {cost: 22000, multiply: {safety_fails: 0.4}}
  heavier_tower: {cost: 60000, multiply: {collapse.safety_works: 0.5, collapse.safety_fails: 0.9}}
