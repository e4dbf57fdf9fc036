"""``simulate``: a wind farm with its repairs, vessels and weather."""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.farm.model.farm import Farm
    from windbn.farm.result import FarmSweep, Simulation


@shows_values_of(__name__)
def _as_html(value: "Farm | FarmSweep | Simulation") -> str:
    from windbn.farm.model.farm import Farm
    from windbn.farm.result import FarmSweep
    from windbn.farm.text import farm, farm_sweep, simulation
    from windbn.present.html import paragraphs

    if isinstance(value, Farm):
        return paragraphs(farm(value))
    if isinstance(value, FarmSweep):
        return paragraphs(farm_sweep(value))
    return paragraphs(simulation(value))
