"""Designs side by side: the efficiency of each against the true λ."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...dilution.efficiency import LocalOptimum
from ...dilution.priors import Discrete, Fixed
from ...dilution.problem import DilutionProblem
from ...measures.problems.feasibility import breaches
from ...measures.theory.measure import Measure
from ..primitives.marks import SERIES, Mark, bars, curve, dots, level
from ..primitives.scales import Scale
from ..primitives.scene import Panel

_DASHES = ((), (7, 3), (2, 2.5), (9, 3, 2, 3))
"""Curves differ in dash as well as colour, since good designs often lie on top of each other."""
_FEW = 12


def efficiency_panel(
    problem: DilutionProblem, designs: Mapping[str, Measure], ticks: int = 6
) -> tuple[Panel, dict[str, str]]:
    """The panel, and the words of its legend. A dot marks each design's worst λ in the prior."""
    prior, local = problem.prior, LocalOptimum(problem)
    low, high = prior.span
    listed = np.zeros(0)
    if isinstance(prior, Fixed) or (isinstance(prior, Discrete) and len(prior.support) <= _FEW):
        listed = prior.support if isinstance(prior, Discrete) else np.array([low])
        margin = 10 if low == high else 1.5
        low, high = low / margin, high * margin
    # Under a limit, the best design at each λ takes a search of its own.
    x = np.union1d(np.geomspace(low, high, 400 if len(problem.limits) == 1 else 60), listed)
    possible = np.isin(x, listed) if len(listed) else np.full(len(x), True)

    marks: list[Mark] = [level("best", "pale", 1), bars("listed", "pale", listed, 0, 1, 1)]
    legend, top = {}, 1.0
    for place, (label, measure) in enumerate(designs.items()):
        key, role = f"design {place}", SERIES[place % len(SERIES)]
        y = local.efficiency(measure, x)
        worst = np.where(possible, y, np.inf).argmin()
        marks += [
            curve(key, role, x, y, dash=_DASHES[place % len(_DASHES)], name=label),
            dots(f"{key} at worst", role, x[worst], y[worst]),
        ]
        legend[key] = f"{label} (not feasible)" if breaches(problem, measure) else label
        top = max(top, min(y.max(), 2))
    across = Scale(low, high, "log").padded(0.02).ticked("true λ", ticks)
    up = Scale(0, 1.05 * top).ticked("efficiency")
    return Panel("efficiency", tuple(marks), across, up, reads="λ"), legend
