"""Writing fitted lives into a copy of a fault tree. What an event gets depends on what it has.

- An event with a regulation factor or an uncertainty has a prior, and gets the posterior (see ``posterior``).
- Any other event gets the fitted lifetime.
- If there are too few failures for a fit, it gets an exponential lifetime whose rate has the posterior of Jeffreys'
  prior. For n failures in the exposure T, that is a gamma distribution with the shape n + 1/2 and the scale 1 / T.
  With a known shape b the lifetime is a Weibull, and the same holds of scale^-b, with every age raised to the power b.

A prior keeps its event's family, so a known shape or a shift that the event does not have is refused. A share that is
dead on arrival becomes an event of its own (see ``TreeCopy.set_dead_on_arrival``).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from windbn.base.arguments import argument, argument_name, as_list
from windbn.base.errors import ArgumentError, DataError, Place, choices, shown
from windbn.base.notes import Note
from windbn.fitting.copies.text_copy import ScipyFamily
from windbn.fitting.copies.tree_copy import TreeCopy
from windbn.fitting.life.arrival import leaving_out_zeros, working_on_arrival
from windbn.fitting.life.families import lifetime_of
from windbn.fitting.life.known_shape import at_constant_rate, scale_of_rate
from windbn.fitting.life.lives import Lives
from windbn.fitting.life.maximum_likelihood import FITTED_FAMILIES
from windbn.fitting.life.posterior import Posterior, update_prior
from windbn.fitting.life.records.values import Records
from windbn.fitting.life.result import ComponentLife, Update
from windbn.fitting.life.searches import LARGEST_COST
from windbn.fitting.life.shifted import ShiftedWeibull
from windbn.model.distributions import ClosedForm, Distribution, Family
from windbn.model.events import Event
from windbn.model.families import Exponential, Gamma, PowerLaw, Weibull
from windbn.model.lifetimes import Constant
from windbn.model.scipy_distributions import Scipy
from windbn.model.uncertainty import Draws
from windbn.tables.records.log import name_key

EventChoice = str | Sequence[str] | Mapping[str, str] | None
"""The events that take the fits: ``"EVENT"``, ``"COMPONENT=EVENT"``, a list of those, or ``{COMPONENT: EVENT}``."""

_CONFLICT = 3.3  # in log-likelihood, which chance alone gives about one time in a hundred
_FEWEST_POINTS = 20  # effective ones, for a posterior's spread to be trusted
_MOVABLE_FAMILIES = (*FITTED_FAMILIES, PowerLaw.key)


def write_fits(
    copy: TreeCopy,
    fits: Mapping[str, ComponentLife],
    records: Records,
    choice: EventChoice,
    *,
    level: float,
    use_priors: bool,
) -> dict[str, ComponentLife]:
    """Change the event of each component that has one.

    Args:
        copy: The model.
        fits: Each component's fit.
        records: The data behind the fits.
        choice: The events that the user named. Other components go to the events of their own names.
        level: The probability of the credible intervals.
        use_priors: Whether to update an event's prior where it has one, and not replace its lifetime.

    Returns:
        The fits, each with its posterior if it updated a prior.
    """
    factor = copy.pace(records.time_unit)
    events = copy.events()
    fits = dict(fits)
    matched = _match_events(copy, list(fits), choice)
    _refuse_shared_events(copy, matched, records.modes)
    for component, name in matched.items():
        fit, lives = fits[component], working_on_arrival(records.lives[component]).scaled(factor)
        posterior = _posterior_of(name, events[name], lives, level) if use_priors else None
        if posterior is not None:
            _refuse_what_a_prior_would_drop(name, events[name], posterior, fit)
            fits[component] = replace(fit, posterior=_write_posterior(copy, name, events[name], posterior))
            _note_doubts(copy, name, events[name], posterior, lives)
        elif fit.lifetime is not None:
            copy.replace(name, _as_written(lifetime_of(fit.distribution, fit.parameters, factor)))
        else:
            _write_jeffreys_posterior(copy, name, events[name], lives, fit.known_shape)
        if fit.dead_on_arrival:
            copy.set_dead_on_arrival(name, fit.dead_on_arrival.share, leaving_out_zeros(records.columns))
        elif (part := copy.part_of(name)) != name:
            text = f"No part failed at the age 0, but the share of {part!r} that is dead on arrival stays as it was."
            copy.add_note(Note("dead-on-arrival-kept", text, part))
    if any(mode in matched for modes in records.modes.values() for mode in modes):
        text = "A failure mode's event has only that mode's failures. The part needs all its modes, under an 'or' gate."
        copy.add_note(Note("modes-in-model", text))
    return fits


def _as_written(lifetime: ClosedForm | ShiftedWeibull) -> Family | ScipyFamily:
    """Return a lifetime as a model file holds it."""
    if not isinstance(lifetime, ShiftedWeibull):
        return lifetime
    if not lifetime.shift:
        return Weibull(lifetime.scale, lifetime.shape)
    return ScipyFamily("weibull_min", {"c": lifetime.shape, "loc": lifetime.shift, "scale": lifetime.scale})


def _refuse_what_a_prior_would_drop(name: str, event: Event, posterior: Posterior, fit: ComponentLife) -> None:
    """Refuse a known shape or a shift, unless the lifetime whose prior is updated has it too."""
    own = event.lifetimes[0]
    replace_it = f"Give {argument('prior', False)} to replace its lifetime"
    if fit.known_shape is not None:
        shapes = {Exponential: 1.0, Weibull: own.parameters().get("shape")}
        if shapes.get(type(own)) != fit.known_shape or "shape" in posterior.draws:
            raise ArgumentError(
                f"the event {name!r} has a prior, and updating that keeps its own family and shape, not the shape "
                f"{fit.known_shape:g}. {replace_it}, or leave out {argument('shape')} to update the prior."
            )
    is_shifted = isinstance(own, Scipy) and own.public_name == "weibull_min" and own.parameters()["loc"] > 0
    if fit.parameters.get("shift") and not is_shifted:
        raise ArgumentError(
            f"the event {name!r} has a prior, and updating that keeps its own family, which is no shifted Weibull. "
            f"{replace_it}, or leave out {argument('distribution')} to update the prior."
        )


def _match_events(copy: TreeCopy, components: Sequence[str], choice: EventChoice) -> dict[str, str]:
    """Return each component's event: the one that was named for it, or else the one of the same name."""
    named = _named_events(copy, components, choice)
    free = {name_key(copy.part_of(event)): event for event in copy.events() if event not in named.values()}
    matched = {}
    for component in components:
        event = named.get(component) or free.get(name_key(component))
        if event:
            matched[component] = event

    pairing = argument("event", "COMPONENT=EVENT")
    if not matched and len(components) == 1:
        return {components[0]: copy.event(None)}
    if not matched:
        raise ArgumentError(f"no component has the name of an event. Pair them with {pairing}.")
    unmatched = [component for component in components if component not in matched]
    if unmatched:
        copy.add_note(Note("no-event", f"No event is named like {', '.join(unmatched)}. {pairing} pairs them."))
    return matched


def _named_events(copy: TreeCopy, components: Sequence[str], choice: EventChoice) -> dict[str, str]:
    """Return the events that the user named, by component, with both spelt as the data and the model have them."""
    if isinstance(choice, Mapping):
        pairs = list(choice.items())
    else:
        pairs = [_component_and_event(text, components) for text in _event_texts(choice)]
    spellings = {name_key(component): component for component in components}
    named = {}
    for given, event in pairs:
        component = spellings.get(name_key(str(given)))
        if component is None:
            raise ArgumentError(f"the data have no component {shown(given)}.{choices(given, components)}")
        named[component] = copy.event(event)
    return named


def _event_texts(choice: object) -> list[str]:
    """Return the texts that were given as ``event``, and refuse anything else."""
    given = [] if choice is None else as_list(choice)
    if not all(isinstance(each, str) for each in given):
        raise ArgumentError(
            f"{argument_name('event')} must be an event's name as text, 'COMPONENT=EVENT', a list of those or a "
            f"mapping, not {shown(choice)}. To say which status marks a failure, give {argument('failed')}."
        )
    return given


def _component_and_event(text: str, components: Sequence[str]) -> tuple[str, str]:
    """Split ``COMPONENT=EVENT``. Either name may itself hold "=", so the longest known component is taken."""
    known = {name_key(component) for component in components}
    for position in reversed(range(len(text))):
        if text[position] == "=" and name_key(text[:position]) in known:
            return text[:position], text[position + 1 :]
    if len(components) == 1:
        return components[0], text
    component, equals_sign, event = text.partition("=")
    if not equals_sign:
        pairing = argument("event", f"COMPONENT={text}")
        raise ArgumentError(f"there are {len(components)} components, so write {pairing}.")
    return component, event


def _refuse_shared_events(copy: TreeCopy, matched: Mapping[str, str], modes: Mapping[str, Sequence[str]]) -> None:
    """Refuse two components for one event, or for one common-cause group, whose members change together."""
    setters: dict[Place, str] = {}
    for component, event in matched.items():
        first = setters.setdefault(copy.places(event)[0], component)
        if first == component:
            continue
        remedy = f"Choose one with {argument('component')}, or give them one name in the data."
        if any(first in group and component in group for group in modes.values()):
            remedy = "They are failure modes of one part, so give each its own event, under an 'or' gate."
        raise ArgumentError(f"{first!r} and {component!r} would both set the lifetime of {event!r}. {remedy}")


def _write_jeffreys_posterior(copy: TreeCopy, name: str, event: Event, lives: Lives, shape: float | None) -> None:
    """Write a lifetime whose rate, or whose scale if its shape is known, has the posterior of Jeffreys' prior."""
    failures = lives.failures + 0.5
    lifetime: Family
    if shape is None:
        exposure = lives.exposure()
        parameter, lifetime = "rate", Exponential(rate=failures * (1 / exposure))
        posterior: Family | ScipyFamily = Gamma(failures, 1 / exposure)
        average = ScipyFamily("lomax", {"c": failures, "scale": exposure})
    else:
        exposure = scale_of_rate(1 / at_constant_rate(lives, shape).exposure(), lives, shape)
        parameter, lifetime = "scale", Weibull(exposure * failures ** (-1 / shape), shape)
        posterior = ScipyFamily("gengamma", {"a": failures, "c": -shape, "scale": exposure})
        average = ScipyFamily("burr12", {"c": shape, "d": failures, "scale": exposure})
    text = (
        f"{name!r} has too few failures for a fit, so its {parameter} is the posterior of Jeffreys' prior. That "
        "reflects how long it was watched more than how good it is. A regulation factor would keep the expert's view."
    )
    # An event's cases share its uncertainty, so each must have the parameter. The average needs no uncertainty.
    if all(isinstance(case, Constant) or parameter in case.parameters() for case in event.lifetimes[1:]):
        copy.replace(name, lifetime, {parameter: posterior})
    else:
        copy.replace(name, average)
        text += f" A case has no {parameter} to share that doubt, so the lifetime is the average over the posterior."
    copy.add_note(Note("jeffreys-prior", text, name))


def _posterior_of(name: str, event: Event, lives: Lives, level: float) -> Posterior | None:
    """Return the posterior of an event, or None if it has no uncertain lifetime to update."""
    if isinstance(event.lifetimes[0], Constant):
        return None
    try:
        return update_prior(event, lives, level)
    except DataError as error:
        remedy = f"{argument('prior', False)} replaces its lifetime instead."
        raise DataError(f"the event {name!r}: {error} {remedy}") from None


def _write_posterior(copy: TreeCopy, name: str, event: Event, posterior: Posterior) -> Update:
    """Make the posterior's draws the event's uncertainty, and return the summary of that.

    The lifetimes move to the posterior's mean, so that they are right without their uncertainty too.
    """
    attributes = copy.attributes(name)
    written = [attributes.get("lifetime"), *(case.lifetime for case in attributes.get("cases") or ())]
    moved = _moved_to_means(written, event, posterior.after.means)
    for place in copy.places(name):
        for key, lifetime in moved.items():
            copy.set((*place, *key), lifetime)
        copy.set((*place, "regulation"), None)
        copy.set((*place, "uncertainty"), {key: column.tolist() for key, column in posterior.draws.items()})
        copy.changes.append(f"{place[1]}: uncertainty from the posterior of its {' and '.join(posterior.draws)}")
    return Update(
        event=name,
        distribution=written[0].key if isinstance(written[0], Family) else "scipy",
        prior=posterior.before.means,
        prior_intervals=posterior.before.intervals,
        parameters=posterior.after.means,
        intervals=posterior.after.intervals,
        error=posterior.error,
    )


def _moved_to_means(written: Sequence[object], event: Event, means: Mapping[str, float]) -> dict[Place, ClosedForm]:
    """Return the lifetimes at these means, by their places within the event, in the parameters that the user wrote.

    ``written`` has the event's own lifetime and then each case's, or None for a case with none. A case's draws are
    relative to the event's own lifetime, so nothing moves unless all can.
    """
    lifetimes = {}
    for position, lifetime in enumerate(written):
        if isinstance(lifetime, ClosedForm) and lifetime.key in _MOVABLE_FAMILIES:
            lifetimes[position] = lifetime
        elif lifetime is not None:
            return {}
    # One draw, at the means, carries them over to the cases as any draw does.
    at_means = Draws({key: np.array([mean]) for key, mean in means.items()}, event.lifetimes).values()
    moved: dict[Place, ClosedForm] = {}
    for position, lifetime in lifetimes.items():
        values = {key: float(column[0]) for key, column in at_means[position].items()}
        if values:
            parameters = lifetime.varied(values).parameters()
            place = ("cases", position - 1, "lifetime") if position else ("lifetime",)
            moved[place] = type(lifetime)(**{key: float(parameters[key]) for key in lifetime.written()})
    return moved


def _note_doubts(copy: TreeCopy, name: str, event: Event, posterior: Posterior, lives: Lives) -> None:
    """Add a note for each reason not to take a posterior at its word."""
    if event.conditions or event.scalings:
        text = (
            f"The data of {name!r} are taken to follow its own lifetime, not that of a case or another wind speed. "
            "Those move in proportion."
        )
        copy.add_note(Note("own-lifetime-assumed", text, name))
    without_prior = _best_log_likelihood_of_any_size(event.lifetimes[0].varied(posterior.after.means), lives)
    if without_prior > posterior.best_log_likelihood + _CONFLICT:
        text = (
            f"The data CONFLICT with the prior of {name!r}: they point to a life that it does not allow, and the "
            f"posterior cannot leave it. Widen the prior, or replace the lifetime with {argument('prior', False)}."
        )
        copy.add_note(Note("prior-conflict", text, name, is_warning=True))
    if posterior.effective_points < _FEWEST_POINTS:
        text = f"The posterior of {name!r} rests on few points of its prior, so its spread is rough."
        copy.add_note(Note("rough-posterior", text, name))


def _best_log_likelihood_of_any_size(lifetime: Distribution, lives: Lives) -> float:
    """Return the highest log-likelihood of a lifetime that is made longer or shorter by any factor."""
    from scipy.optimize import minimize_scalar

    exact_failures = lives.count[lives.low == lives.high].sum()

    def cost(log_factor: float) -> float:
        # Not every lifetime has a scale, so the data are scaled in its place. Each density then gains the factor.
        log_likelihood = float(lives.scaled(math.exp(log_factor)).log_likelihood(lifetime).item())
        return min(-log_likelihood - exact_failures * log_factor, LARGEST_COST)

    with np.errstate(all="ignore"):
        start = min(np.linspace(-12, 12, 49), key=cost)
        return -minimize_scalar(cost, bounds=(start - 0.5, start + 0.5), method="bounded").fun
