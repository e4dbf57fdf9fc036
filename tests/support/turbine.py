"""The geared turbine's reliability by direct quadrature, with no network."""

import numpy as np

from tests.support.brute_force import band_shares, failed_by


def part_unreliability(tree, name, times, *, case):
    """F(t) of one part, in its own lifetime or in its one case."""
    given = tree.nodes[name]
    lifetime = given["cases"][0].lifetime if case and "cases" in given else given["lifetime"]
    return failed_by(lifetime, None, given["regulation"], np.asarray(times, dtype=float))


def reliability(tree, times):
    """Given the band, the parts are independent, and the safety system only chooses the blades' lifetime."""
    total = 0
    for high, share in enumerate(band_shares(tree.graph["environment"]["wind"])):

        def working(name, at=times, case=high):
            return 1 - part_unreliability(tree, name, at, case=case)

        brake = 1 - (1 - working("air_brake", [1000])) * (1 - working("mechanical_brake", [1000]))
        safe = brake * working("yaw", [1000]) * working("pitch", [1000]) * working("hydraulic", [1000])
        blades = safe * working("blades", case=False) + (1 - safe) * working("blades")
        total += (
            share * blades * working("gearbox") * working("generator") * working("electrical") * working("converter")
        )
    return total
