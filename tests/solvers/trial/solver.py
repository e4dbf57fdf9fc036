"""The closed form for a series system of exponential parts: R(t) = exp(-t * sum of the rates)."""

import numpy as np

from windbn.base.arrays import CdfSf
from windbn.base.notes import model_notes
from windbn.inference.curve import Curve
from windbn.inference.intervals import inferred_times
from windbn.model.families import Exponential
from windbn.network.variables import events_in, gates_in
from windbn.solvers.answer import Answer, Life, band_probabilities
from windbn.solvers.interface import Output, Solver


class SeriesSolver(Solver):
    name = method = "series"
    description = "the closed form of a series system"

    def refusal(self):
        query = self.task.request.query
        events, gates = events_in(query.network), gates_in(query.network)
        if query.observations or len(events) + len(gates) < len(query.network):
            return "it takes no observations, environment, uncertainty or dynamic gates"
        if any(gate.votes != 1 or gate.most is not None for gate in gates.values()):
            return "it takes only 'or' gates"
        if not all(isinstance(event.lifetimes[0], Exponential) for event in events.values()):
            return "it takes only exponential lifetimes"
        return None

    def costs_at_most(self, cost):
        return True

    def solve(self):
        request, wanted = self.task.request, self.task.wanted
        rate = sum(1 / event.lifetimes[0].mean_life() for event in events_in(request.query.network).values())

        def probabilities(times):
            return CdfSf(-np.expm1(-rate * times), np.exp(-rate * times))

        times = inferred_times(np.linspace(0, 40 / rate, 2000))
        life = Life(
            curve=Curve(times, probabilities(times)),
            mttf=1 / rate,
            mttf_error=1e-15 / rate,
            target_times=-np.log(request.targets) / rate,
        )
        return Answer(
            probabilities=probabilities(request.times),
            life=life,
            method=self.method,
            tolerance=1e-7,
            error=1e-7,
            relative_error=1e-14,
            converged=True,
            density=rate * np.exp(-rate * request.times) if Output.DENSITY in wanted else None,
            environment=band_probabilities(request.model, {}) if Output.POSTERIORS in wanted else None,
            notes=model_notes(request.model.notes),
        )
