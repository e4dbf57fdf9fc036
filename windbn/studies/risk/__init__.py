"""``risk``: the distribution of the failures, downtime or cost in a period.

Start at ``risk``, which checks the question and gathers the ``result``. The work is done in this order::

    outcomes        how often each event may fail, and when it first does
    dependence      the order of the events, and the conditions under which they are independent
    scales          the amounts as whole numbers of steps: exact, or rounded to a grid
    system          one model's outcomes and plan, and the choice of a scale that can be afforded
    recursion       the distribution on one scale; ``enumeration`` finds the same by brute force
    distribution    the whole distribution, from one scale or several
    exceedance      the probability of reaching one level, and the events' importance for it

``pgmpy_check`` checks the distribution with pgmpy, and ``sampling_check`` with simulated turbines.
"""

from typing import TYPE_CHECKING

from windbn.base.display import shows_values_of

if TYPE_CHECKING:
    from windbn.studies.risk.result import Risk


@shows_values_of(__name__)
def _as_html(result: "Risk") -> str:
    from windbn.present.html import paragraphs
    from windbn.studies.risk.text import risk

    return paragraphs(risk(result))
