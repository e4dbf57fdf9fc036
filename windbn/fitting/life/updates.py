"""Fitted lives, written into a model: as lifetimes, or as the posteriors of an expert's priors."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from windbn.base.errors import ArgumentError, DataError, choices, shown
from windbn.fitting.copies.tree_copy import ModelCopy
from windbn.fitting.life.likelihood import FORMS
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.posterior import Posterior, update
from windbn.fitting.life.result import ComponentLife, Update
from windbn.model.distributions import Family
from windbn.model.events import Event
from windbn.model.families import Exponential, Gamma
from windbn.model.lifetimes import Constant
from windbn.model.uncertainty import Draws
from windbn.tables.records.log import folded

Events = str | Sequence[str] | Mapping[str, str] | None

_CONFLICT = 3.3  # in log-likelihood, which chance alone gives about one time in a hundred
_FEWEST_STATES = 20


def match_events(copy: ModelCopy, components: list[str], given: Events) -> dict[str, str]:
    """Each component's event: the one that was named for it, or else the one of the same name."""
    by_name = {folded(name): name for name in components}
    pairs: list[tuple[str, str]] = list(given.items()) if isinstance(given, Mapping) else []
    for text in [given] if isinstance(given, str) else [] if isinstance(given, Mapping) else given or []:
        cuts = [at for at, letter in enumerate(text) if letter == "=" and folded(text[:at]) in by_name]
        if not cuts and len(components) > 1 and "=" not in text:
            raise ArgumentError(f"there are {len(components)} components, so write --event COMPONENT={text}.")
        cut = cuts[-1] if cuts else text.index("=") if len(components) > 1 else None
        pairs.append((components[0], text) if cut is None else (text[:cut], text[cut + 1 :]))
    named = {}
    for component, event in pairs:
        if folded(str(component)) not in by_name:
            raise ArgumentError(f"the data have no component {shown(component)}.{choices(component, components)}")
        named[by_name[folded(str(component))]] = copy.event(event)

    alike = {folded(name): name for name in copy.events() if name not in named.values()}
    found = {name: event for name in components if (event := named.get(name) or alike.get(folded(name), ""))}
    if not found and len(components) == 1:
        return {components[0]: copy.event(None)}
    if not found:
        raise ArgumentError("no component has the name of an event. Pair them with --event COMPONENT=EVENT.")
    owners: dict[Any, str] = {}
    for component, event in found.items():
        if (other := owners.setdefault(copy.places(event)[0], component)) != component:
            raise ArgumentError(
                f"{other!r} and {component!r} would both set the lifetime of {event!r}. Choose one with --component, "
                "or give them one name in the data."
            )
    if left := [name for name in components if name not in found]:
        copy.notes.append(f"No event is named like {', '.join(left)}. --event COMPONENT=EVENT pairs them.")
    return found


def write_life(
    copy: ModelCopy, name: str, event: Event, fit: ComponentLife, lives: Lives, pace: float, level: float, prior: bool
) -> ComponentLife:
    """Change one event. Returns the fit with its posterior, if it has one."""
    lives = lives.stretched(pace)
    try:
        found = update(event, lives, level) if prior and not isinstance(event.lifetimes[0], Constant) else None
    except DataError as error:
        raise DataError(f"the event {name!r}: {error} --no-prior replaces its lifetime instead.") from None
    if found:
        return replace(fit, posterior=_write_posterior(copy, name, event, found, lives))
    if fit.lifetime is not None:
        copy.replace(name, _stretched(fit.lifetime, pace))
    else:
        shape, scale = lives.failures + 0.5, 1 / lives.exposure()
        copy.replace(name, Exponential(rate=shape * scale), {"rate": Gamma(shape, scale)})
        copy.notes.append(
            f"{name!r} has too few failures for a fit, so its rate is the posterior of Jeffreys' prior. That reflects "
            "how long it was watched more than how good it is. A regulation factor would keep the expert's view."
        )
    return fit


def _stretched(lifetime: Any, pace: float) -> Family:
    moves = {"rate": 1 / pace, "scale": pace, "mean": pace, "sd": pace}
    values = {name: value * moves.get(name, 1) for name, value in lifetime.written().items()}
    return type(lifetime)(**values | ({"mu": values["mu"] + math.log(pace)} if "mu" in values else {}))


def _write_posterior(copy: ModelCopy, name: str, event: Event, found: Posterior, lives: Lives) -> Update:
    """The lifetimes move to the posterior's mean, so that they are right without their uncertainty too."""
    means = {key: mean for key, (mean, _) in found.posterior.items()}
    moved = Draws({key: np.array([mean]) for key, mean in means.items()}, event.lifetimes).values()
    written = copy.attributes(name)
    given = [written.get("lifetime"), *(case.lifetime for case in written.get("cases") or ())]
    is_movable = all(isinstance(each, Family) and each.key in (*FORMS, "power_law") for each in given if each)
    for place in copy.places(name):
        for position, (lifetime, values) in enumerate(zip(given, moved, strict=True)):
            if is_movable and lifetime is not None and values:
                here = (*place, "cases", position - 1) if position else place
                copy.set((*here, "lifetime"), _moved(lifetime, {key: float(each[0]) for key, each in values.items()}))
        copy.set((*place, "regulation"), None)
        copy.set((*place, "uncertainty"), {key: column.tolist() for key, column in found.draws.items()})
        copy.changes.append(f"{place[1]}: uncertainty from the posterior of its {' and '.join(means)}")

    if event.conditions or event.scalings:
        copy.notes.append(
            f"The data of {name!r} are taken to follow its own lifetime, not that of a case or another wind speed. "
            "Those move in proportion."
        )
    if _best_stretch(event.lifetimes[0].varied(means), lives) > found.peak + _CONFLICT:
        copy.notes.append(
            f"The data CONFLICT with the prior of {name!r}: they point to a life that it does not allow, and the "
            "posterior cannot leave it. Widen the prior, or replace the lifetime with --no-prior."
        )
    if found.states < _FEWEST_STATES:
        copy.notes.append(f"The posterior of {name!r} rests on few points of its prior, so its spread is rough.")
    return Update(
        name,
        getattr(given[0], "key", "scipy"),
        {key: mean for key, (mean, _) in found.prior.items()},
        {key: ends for key, (_, ends) in found.prior.items()},
        means,
        {key: ends for key, (_, ends) in found.posterior.items()},
        found.error,
    )


def _moved(lifetime: Any, values: dict[str, float]) -> Family:
    """In the parameters that the user wrote."""
    parameters = lifetime.varied(values).parameters()
    return type(lifetime)(**{key: float(parameters[key]) for key in lifetime.written()})


def _best_stretch(lifetime: Any, lives: Lives) -> float:
    """The highest log-likelihood of the lifetime, made longer or shorter by any factor."""
    from scipy.optimize import minimize_scalar

    exact = lives.count[lives.low == lives.high].sum()

    def cost(log: float) -> float:
        return min(-float(lives.stretched(math.exp(log)).log_likelihood(lifetime).item()) - exact * log, 1e100)

    with np.errstate(all="ignore"):
        start = min(np.linspace(-12, 12, 49), key=cost)
        return -minimize_scalar(cost, bounds=(start - 0.5, start + 0.5), method="bounded").fun
