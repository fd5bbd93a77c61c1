"""The solver's moves one at a time, for a film."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ..measures.domains.spare import SPARE, in_use
from ..measures.numerics import Array
from ..measures.numerics.tolerances import TOLERANCE
from ..measures.problems.problem import Problem
from ..measures.solver.run import MAX_ROUNDS
from ..measures.solver.widening import run_for
from ..measures.theory.measure import Measure


@dataclass(frozen=True, eq=False)
class Substep:
    """One move of the solver, and the feasible measure that it leads to."""

    round: int
    action: Literal["add", "slide", "merge"]
    measure: Measure
    origins: Array | None = None
    """For a slide, where each atom began."""


def substeps(
    problem: Problem,
    start: Measure | None = None,
    tolerance: float = TOLERANCE,
    max_rounds: int = MAX_ROUNDS,
) -> Iterator[Substep]:
    """The moves that `solve` makes, one by one, but for those that change nothing."""
    before = start
    for number, each in enumerate(run_for(problem, start, tolerance, max_rounds), 1):
        origins = each.origins[each.origins != SPARE]
        for substep in (
            Substep(number, "merge" if number == 1 else "add", in_use(each.added)),
            Substep(number, "merge", in_use(each.merged)),
            Substep(number, "slide", in_use(each.certificate.measure), origins),
        ):
            if substep.measure != before:
                yield substep
            before = substep.measure
