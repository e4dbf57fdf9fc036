"""The result of a collapse calculation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from windbn.base.cross_check import Check
from windbn.base.display import Displayed
from windbn.base.plain_data import plain
from windbn.studies.collapse.model import SITUATIONS

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Improvement:
    """The effect of multiplying one term of a collapse model by the result's ``improve``.

    Attributes:
        probability: The probability of collapse in a year, with the term improved.
        factor: How many times lower that is than the model's own.
        limit_met: Whether the limits would then be met.

    Examples:
        Halving the safety system's failures does more than halving the structure's while that system works.

        >>> import windbn as wb
        >>> effects = wb.collapse(wb.load("safety_system")).improvements
        >>> round(effects["safety_fails"].factor, 2), round(effects["collapse.safety_works"].factor, 2)
        (1.6, 1.14)
    """

    probability: float
    factor: float
    limit_met: bool


@dataclass(frozen=True)
class Design:
    """A set of design measures, and the probabilities of collapse with them taken.

    Attributes:
        measures: The measures' names, in the model's order. There is none if the model meets its limits as it is.
        cost: What they cost together.
        probability: The probability of collapse in a year.
        situations: Its four parts, in the order of ``Collapse.situations``.

    Examples:
        >>> import windbn as wb
        >>> design = wb.collapse(wb.load("safety_system")).cheapest
        >>> design.cost, f"{design.probability:.2e}"
        (15000.0, '6.79e-04')
    """

    measures: tuple[str, ...]
    cost: float
    probability: float
    situations: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Collapse(Displayed):
    """The probability of collapse in a year, its parts, and what would lower it.

    Attributes:
        model: The model's name.
        probability: The probability of collapse in a year.
        situations: Its four parts, in the paper's order: a demand and a working safety system, no demand and a working
            one, a demand and a failed one, and no demand and a failed one.
        limit: The most that the third of them may be.
        total_limit: The most that ``probability`` may be, or None if there is no such limit.
        limit_met: Whether both limits are met.
        demands: Each demand's probability in a year.
        demand: The probability of any demand.
        safety_fails: The probability that the safety system fails, under ``"demand"`` and ``"no_demand"``.
        collapse: The probability of collapse given each situation, as in ``collapse["demand"]["safety_fails"]``.
        safety_failed_given_collapse: The probability that the safety system had failed, given a collapse. It is NaN if
            a collapse is impossible.
        improve: What each term was multiplied by in turn.
        improvements: The effect of that, by the term's name: ``"demands.NAME"``, ``"safety_fails.demand"``,
            ``"collapse.no_demand.safety_works"`` and so on. ``"safety_fails"``, ``"collapse.safety_works"`` and
            ``"collapse.safety_fails"`` each stand for two terms, with a demand and with none.
        measures: The names of all the model's design measures.
        cheapest: The cheapest set of them that meets the limits, or None if no set does.
        method: ``"closed_form"``.
        error: The largest error of ``probability``, for the given inputs. It may be more if a note says that the safety
            system's fault tree was solved to fewer digits.
        notes: Where the terms came from, and what else to know before relying on the result.
        checks: The comparisons with pgmpy, if they were asked for.
        agree: Whether all the checks agree, or None if none was made.

    Examples:
        >>> import windbn as wb
        >>> result = wb.collapse(wb.load("safety_system"))
        >>> [f"{each:.2e}" for each in result.situations]
        ['3.35e-05', '2.01e-04', '3.68e-04', '3.35e-04']
        >>> round(result.safety_failed_given_collapse, 2)
        0.75
    """

    model: str
    probability: float
    situations: tuple[float, ...]
    limit: float
    total_limit: float | None
    limit_met: bool
    demands: Mapping[str, float]
    demand: float
    safety_fails: Mapping[str, float]
    collapse: Mapping[str, Mapping[str, float]]
    safety_failed_given_collapse: float
    improve: float
    improvements: Mapping[str, Improvement]
    measures: tuple[str, ...]
    cheapest: Design | None
    method: str
    error: float
    notes: tuple[str, ...]
    checks: tuple[Check, ...]
    agree: bool | None

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as plain data, which is what ``windbn collapse --json`` prints.

        Examples:
            >>> import windbn as wb
            >>> wb.collapse(wb.load("safety_system")).to_dict()["demands"]
            {'extreme_wind': 0.1}
        """
        return plain(self)

    def to_frame(self) -> "pd.DataFrame":
        """Return a table with a row for each situation: the probability of collapse given it, and together with it.

        Examples:
            >>> import windbn as wb
            >>> list(wb.collapse(wb.load("safety_system")).to_frame().columns)
            ['condition', 'safety', 'collapse', 'probability']
        """
        import pandas as pd

        rows = [
            (condition, safety, self.collapse[condition][safety], probability)
            for (condition, safety), probability in zip(SITUATIONS, self.situations, strict=True)
        ]
        return pd.DataFrame(rows, columns=["condition", "safety", "collapse", "probability"])
