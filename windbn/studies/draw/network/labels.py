"""The numbers, marks and caption of a network's picture, as text."""

import math
from collections.abc import Mapping

from windbn.base.units import number_text
from windbn.model.evidence import CheckedEvidence, SeenBand
from windbn.model.tree import FaultTree
from windbn.present import numbers
from windbn.studies.draw.marginals import Chance, Marginals, Question

Bar = tuple[str, float, str]
"""A band, its probability, and that as text."""

_TINY = 1e-99
_MOST_BANDS = 8
_METHODS = {"bn": "the Bayesian network", "exact": "decision diagrams"}
_RENAMED = {"_life": "a waiting part's life in use", "_own": "a failure without the triggers"}


def chance(found: Chance) -> str:
    """Four digits of the value, or of its complement if that is small. What was sampled or is rough says so.

    >>> [chance(Chance(*each)) for each in [(0.0487192, 0.9512808), (1, 2e-17), (0, 1), (0.25, 0.75, (0.249, 0.251))]]
    ['0.04872', '1 - 2.000e-17', '< 1e-99', '≈ 0.25 ± 0.0011']
    """
    small, near_one = min(found.value, found.complement), found.complement < 1e-3
    if found.certain and not small:
        return f"{found.value:.0f}"
    if found.interval:
        reach = numbers.error(max(abs(end - found.value) for end in found.interval))
        if not small:
            return f"> 1 - {reach} (sampled)" if near_one else f"< {reach} (sampled)"
        return f"≈ {'1 - ' * near_one}{small if near_one else found.value:.3g} ± {reach}"
    if small < _TINY:
        return f"> 1 - {_TINY}" if near_one else f"< {_TINY}"
    digits = 2 if found.rough else 4
    text = f"{small:.{digits - 1}e}" if small < 1e-3 else f"{found.value:#.{4 if found.value > 0.9 else digits}g}"
    return "≈ " * found.rough + "1 - " * near_one + text


def values(found: Marginals | None, name: str) -> list[str]:
    """The lines of numbers on a node."""
    if found is None:
        return []
    if name in found.failed:
        return [chance(found.failed[name])]
    return [f"{key} {numbers.quantity(mean, 5)}" for key, mean in found.means.get(name, {}).items()]


def bars(found: Marginals | None, name: str) -> list[Bar]:
    """A factor's bands. Of very many, the least probable share the last bar."""
    bands: Mapping[str, Chance] = found.bands.get(name, {}) if found else {}
    if len(bands) > _MOST_BANDS:
        rest = sorted(bands, key=lambda band: -bands[band].value)[_MOST_BANDS - 1 :]
        kept = {band: each for band, each in bands.items() if band not in rest}
        share, ends = math.fsum(bands[band].value for band in rest), [bands[band].interval for band in rest]
        interval = (sum(end[0] for end in ends if end), sum(end[1] for end in ends if end)) if any(ends) else None
        others = Chance(share, 1 - share, interval, all(bands[band].certain for band in rest))
        rows = [*kept.items(), (f"{len(rest)} others", others)]
    else:
        rows = list(bands.items())
    return [(band, each.value, chance(each)) for band, each in rows]


def placeholders(tree: FaultTree, name: str, kind: str) -> tuple[list[str], list[Bar]]:
    """Lines and bars of the usual size, to measure a node by."""
    if kind == "environment":
        return [], [(band, 0, "0.0000") for band in tree.environment[name].bands[:_MOST_BANDS]]
    return {"intermediate": [], "uncertainty": ["scale 000000"]}.get(kind, ["0.000000"]), []


def marks(evidence: CheckedEvidence) -> dict[str, list[str]]:
    """What was seen of each node, or done to it."""
    found = {name: [f"forced {'failed' if failed else 'working'}"] for name, failed in evidence.forced.items()}
    for seen in evidence.observations:
        words = seen.band if isinstance(seen, SeenBand) else seen.words.removeprefix(f"{seen.name} ")
        found.setdefault(seen.name, []).append(f"seen: {words}")
    return found


def _added_names(tree: FaultTree) -> list[str]:
    """What the variables mean that spares and triggers add."""
    added = [name.rstrip("_") for name in tree.wiring if name not in tree.nodes]
    meanings = [f"{end} is {words}" for end, words in _RENAMED.items() if any(name.endswith(end) for name in added)]
    return [f"A name that ends in {', and one in '.join(meanings)}."] if meanings else []


def caption(question: Question, found: Marginals | None, kinds: set[str], uncertainty: bool) -> list[str]:
    """The time, the evidence and the method."""
    seen, forced = [each.words for each in question.evidence.observations], question.evidence.interventions()
    evidence = [f"{what}: {'; '.join(each)}." for what, each in (("Observed", seen), ("Intervention", forced)) if each]
    if found is None:
        return [*_added_names(question.tree), *evidence]
    shown = [f"Numbers: the probability of having failed by {number_text(question.time)} {question.tree.time_unit}"]
    shown += ["for a state, by its own time"] * ("state" in kinds)
    shown += ["for a factor, of each band"] * ("environment" in kinds)
    shown += [f"for a parameter, its mean (time unit: {question.tree.time_unit})"] * ("uncertainty" in kinds)
    exactly = "" if question.tree.why_dynamic() else " (exact)"
    methods = dict.fromkeys(
        f"sampling (± at {each.sampling.level:.0%} confidence)" if each.sampling else _METHODS[each.method] + exactly
        for each in found.analyses
    )
    held = "" if uncertainty else ", with parameters held at their given values"
    rough = " A number after ≈ is approximate." * any(each.rough or each.interval for each in found.failed.values())
    return [
        *_added_names(question.tree),
        f"{'; '.join(shown)}.",
        " ".join(evidence) or "No evidence.",
        f"The numbers are the full model's at every stage{held}. Method: {' and '.join(methods)}.{rough}",
    ]
