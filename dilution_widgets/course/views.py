"""Views for a dashboard's `view=`: what a measure means in a fit, a mixture and a regression."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..measures.inputs.calls import Rows
from ..measures.numerics import Array
from ..measures.problems.problem import Problem
from ..measures.theory.measure import Measure
from .applications import APPLICATIONS, CHILDREN, READINGS, SPELLS, chances_of_spells

View = Callable[[Measure], dict[str, Any]]
Features = Callable[[Array], Array]
"""A row for each x."""


def fit_view(places: ArrayLike, readings: ArrayLike, features: Features) -> View:
    """The readings yᵢ, their fit ∫ φᵢ dμ, and the total mass: for least squares, and the lasso."""

    def view(measure: Measure) -> dict[str, Any]:
        return {
            "readings": (places, readings, "bars"),
            "fit": (places, measure.masses @ features(measure.points), "curve"),
            "total mass": measure.total_mass,
            "xlabel": "position",
        }

    return view


def mixture_view(outcomes: ArrayLike, counts: ArrayLike, chances: Features, **labels: str) -> View:
    """How often each outcome y was seen, and how often the mixture expects it: n·∫ p(y | x) dμ."""

    def view(measure: Measure) -> dict[str, Any]:
        expected = np.sum(counts) * measure.masses @ chances(measure.points)
        return {
            "observed": (outcomes, counts, "bars"),
            "expected": (outcomes, expected, "curve"),
            **labels,
        }

    return view


def regression_view(
    regressors: Callable[[Array], ArrayLike], domain: tuple[float, float], runs: int = 20
) -> View:
    """How far a fitted curve may be from the true one, after so many runs with noise of size 1.

    Its standard error at x is √(r(x)ᵀ M⁻¹ r(x) / runs), where M = ∫ r rᵀ dμ / μ(X).
    """
    rows, x = Rows("regressors", regressors), np.linspace(*domain, 101)

    def view(measure: Measure) -> dict[str, Any]:
        # With √mⱼ·r(xⱼ) as the rows of A = U·S·Vᵀ, rᵀM⁻¹r = ‖S⁻¹Vᵀr‖², and M is never formed.
        a = np.sqrt(measure.masses / measure.total_mass)[:, None] * rows(measure.points)
        error = np.full(len(x), np.inf)
        if np.linalg.matrix_rank(a) == rows.width:
            _, s, vt = np.linalg.svd(a, full_matrices=False)
            error = np.linalg.norm(rows(x) @ vt.T / s, axis=1) / np.sqrt(runs)
        return {
            "true curve": (x, 0 * x),
            f"± standard error, {runs} runs": (x, -error, error),
            "largest standard error": error.max(),
            "xlabel": "x",
            "ylabel": "error of the fit",
        }

    return view


def example_view(problem: Problem) -> View | None:
    """The view that goes with a problem of the Example menu, if it has one."""
    if problem == APPLICATIONS["Illness counts"]:
        labels = {"xlabel": "spells of illness", "ylabel": "children"}
        return mixture_view(SPELLS, CHILDREN, chances_of_spells, **labels)
    if problem == (spikes := APPLICATIONS["Blurred spikes"]):
        objective: Any = spikes.objective
        return fit_view(np.arange(len(READINGS)), READINGS, objective.blur)
    return None
