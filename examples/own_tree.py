"""Build a drive train as a graph, and compare seeing a failure with causing it. The numbers are synthetic."""

import networkx as nx

import windbn as wb

wind = wb.Factor(distribution=wb.Weibull(scale=14, shape=1.94), bands=["normal", "high"], edges=[20])
tree = nx.DiGraph(top="drive_train", time_unit="h", environment={"wind": wind})
tree.add_node("drive_train", gate="or")
for part, scale, scale_in_high_wind in [("gearbox", 120_000, 40_000), ("generator", 80_000, 10_000)]:
    in_high_wind = wb.Case(when={"wind": "high"}, lifetime=wb.Weibull(scale=scale_in_high_wind, shape=1.2))
    tree.add_node(part, lifetime=wb.Weibull(scale=scale, shape=1.2), regulation=0.1, cases=[in_high_wind])
    tree.add_edge(part, "drive_train")

print(wb.analyze(tree, at=["1y", "5y"]).to_frame())

for label, result in {
    "nothing known": wb.analyze(tree, node="gearbox"),
    "generator seen failed by 1000 h": wb.analyze(tree, node="gearbox", failed_by={"generator": 1000}),
    "generator forced failed": wb.analyze(tree, node="gearbox", force_failed="generator"),
}.items():
    print(f"{label:32} P(high wind) {result.environment['wind']['high']:.3f}, gearbox mean life {result.mttf:.0f} h")
