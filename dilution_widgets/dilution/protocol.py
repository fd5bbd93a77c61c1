"""A design as a table for the bench, with a warning if the experiment is likely to fail."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..measures import checks
from ..measures.measure import Measure
from ..measures.tables import Table, exact, figure, percent

if TYPE_CHECKING:
    from .problem import DilutionProblem

LIKELY_SPOILT = 1 / 3
"""A design with this chance of spoiling gets a warning. The paper's stay below it."""


def scale_to(problem: DilutionProblem, volume_ul: float | None) -> float:
    return 1.0 if volume_ul is None else checks.positive("volume_ul", volume_ul) / problem.volume


def tabulate(
    problem: DilutionProblem, measure: Measure, shown: Measure, volume_ul: float | None
) -> Table:
    unit, suffix = ("", "") if volume_ul is None else (" µl", " (µl)")
    scale = scale_to(problem, volume_ul)
    mean = problem.prior.mean / scale
    used = figure(float(shown.points @ shown.masses))
    notes = [f"Volume used {used} of {figure(scale * problem.volume)}{unit}."]
    if scale != 1:
        notes.append(
            f"λ is read as cells per {figure(scale)} µl, so its mean is {figure(mean)} per µl. "
            f"If your λ is per µl, set volume={volume_ul:g} in the problem."
        )
    spoilt = f"Chance of a spoilt experiment {percent(_spoilt(problem, measure))}"
    if problem.done is not None:
        notes.append(f"The {figure(problem.done.total_mass)} doses done count in the value too.")
        spoilt += f", or {percent(problem.spoilt.value(measure))} for the new doses alone"
    notes += [f"{spoilt}.", remark(problem, measure)]
    if problem.min_dose is None and measure.points[0] <= problem.ruler.low:
        notes.append("The smallest dose stands for 0, which is excluded. Set min_dose.")
    return Table(
        "",
        (f"dose{suffix}", "count", f"volume{suffix}", "expected cells per dose"),
        tuple(
            (exact(dose), exact(count), figure(dose * count), f"{mean * dose:.3g}")
            for dose, count in zip(shown.points, shown.masses, strict=True)
        ),
        tuple(filter(None, notes)),
    )


def _spoilt(problem: DilutionProblem, measure: Measure) -> float:
    return problem.spoilt.value(problem.goal.with_done(measure))


def remark(problem: DilutionProblem, measure: Measure) -> str:
    """A warning that the experiment is likely to be spoilt, with the usual causes. Or else ""."""
    if (spoilt := _spoilt(problem, measure)) < LIKELY_SPOILT:
        return ""
    whole, rule = problem.goal.with_done(measure), problem.prior.rule()
    none = float(rule.weights @ np.exp(-rule.points * (whole.masses @ whole.points)))
    units = "Are the concentration and the doses in the same unit of volume?"
    if whole.total_mass < 2:
        cause = "one mouse can only repopulate or not. Raise n."
    elif none > spoilt / 2:
        cause = (
            f"the doses hold so few cells that no mouse may repopulate. {units} Is "
            f"volume={problem.volume:g} all that you have"
            + (f", and max_dose={problem.max_dose:g} all that fits?" if problem.max_dose else "?")
        )
    else:
        cause = (
            f"the doses hold so many cells that every mouse may repopulate. {units} If so, use "
            f"{'a lower min_dose' if problem.min_dose else 'some smaller doses'} or more mice, "
            "or set max_spoilt."
        )
    return f"This design is too likely to be spoilt: {cause}"
