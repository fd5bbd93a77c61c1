"""What a user's functions show of a domain: their jumps, rounding and scale near 0."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from ..domains.interval import FINER_SCANS, Interval
from ..functionals.guarded import Guarded
from ..inputs.calls import FunctionalError
from ..numerics import Array
from ..numerics.cancellation import noise_about_zero
from ..theory.measure import equal_masses
from .guesses import rare_points, uneven
from .problem import Problem

Kind = TypeVar("Kind", bound=Interval)
PLATEAU_POINTS = 5000
"""Points at which to look for rounding where an integrand should be 0. They are scattered, since
evenly spaced ones can all round alike."""


def _noise(f: Guarded, part: Interval) -> float:
    x = np.sort(np.random.default_rng(0).uniform(part.low, part.high, PLATEAU_POINTS))
    raw = replace(f, tails={}, noise=[])
    return noise_about_zero(raw.gradient(x, equal_masses(x, 1.0)))


def surveyed(problem: Problem, X: Kind) -> Kind:
    """X, with the scale and the jumps of the user's functions."""
    mass = problem.mass or 1.0
    if not problem.users_functionals or X.low == X.high:
        return X

    for f in problem.users_functionals:
        with suppress(FunctionalError):
            if f.curvature == 0 and (error := max(_noise(f, part) for part in X.exhaustion[:2])):
                f.noise[:] = [error]

    def surplus(h: Guarded, bound: float, x: Array) -> Array:
        return h.gradient(x, equal_masses(x, mass)) - bound / mass

    for h, limit, bound in zip(problem.hs, problem.limits, problem.bounds, strict=True):
        if limit.is_linear and not (X.logarithmic or problem.is_free):
            with suppress(FunctionalError):
                X = X.scaled_to(partial(surplus, h, bound))
    if (rare := rare_points(problem, X.ever_finer(len(FINER_SCANS)))) is not None:
        X = replace(X, landmarks=np.union1d(X.landmarks, rare))
    # At an optimum a step up and a step down can cancel, but not if the masses are uneven.
    for points in X.ever_finer():
        probe = uneven(problem.uniform(points, mass, X))
        if finite := problem.trial_value(probe) > -np.inf:
            break

    def with_jumps(of: Sequence[Guarded]) -> Kind:
        return X.with_jumps(
            lambda x: np.array([each.gradient(x, probe) for each in of]), probe.points
        )

    found = X
    with suppress(FunctionalError):
        found = with_jumps(problem.users_functionals)
        if rare is not None and len(found.jumps):  # none of the objective's steps is hidden
            hides = bool(problem.hs) and with_jumps(problem.hs).may_hide_steps
            found = replace(found, may_hide_steps=hides)
        if finite:
            return found
    return replace(found, may_hide_steps=True)
