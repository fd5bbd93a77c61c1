"""Where the atoms go along a sweep: a column of dots for each optimum."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...measures.problems.problem import Problem
from ...measures.solver.solution import Solution
from ..primitives.marks import Mark, dots, level, text
from ..primitives.scales import Scale
from ..text.labels import abbreviated, cut_to
from ..text.subject import subject_of
from .window import window_for

_MOST_ROWS, _ROW, _HEIGHT = 12, 27, 130
"""So many labels get a row of their own, of so many pixels. Any other panel has that height."""
_NAME = 180
"""The pixels along a row on a phone."""
_TRACE = 1e-6
"""An atom with less than this share of the heaviest is left out."""


class Paths(NamedTuple):
    marks: list[Mark]
    y: Scale
    height: float


def atom_paths(
    problem: Problem, solutions: Mapping[float, Solution], cursor: Mapping[float, Solution]
) -> Paths:
    """`cursor` holds the optimum there, if there is one. A dot's area grows with its mass."""
    everything = {**solutions, **cursor}.values()
    heaviest = max((each.measure.masses.max(initial=0) for each in everything), default=0) or 1.0

    def atoms(solutions: Mapping[float, Solution]) -> list[tuple[float, float, str, float]]:
        found = []
        for value, solution in solutions.items():
            own, measure = solution.certificate.problem, solution.measure
            for point, share in zip(measure.points, measure.masses / heaviest, strict=True):
                name = subject_of(own).place(point) if own.X.is_finite else ""
                if share > _TRACE:
                    found.append((value, point, name, share))
        return found

    swept, chosen = atoms(solutions), atoms(cursor)
    # The labels of a family may differ, so a row goes by its name.
    counts = Counter(name for _, _, name, _ in sorted(swept + chosen, key=lambda atom: atom[1]))
    has_rows = "" not in counts and 0 < len(counts) <= _MOST_ROWS
    rows = {name: len(counts) - 1 - index for index, name in enumerate(counts)}

    def mark(key: str, role: str, found: list, size: float) -> Mark:
        x, shares = [each[0] for each in found], np.array([each[3] for each in found])
        y = [rows[name] if has_rows else point for _, point, name, _ in found]
        name = "" if counts.keys() - {""} or key != "atoms" else problem.words.point
        return dots(key, role, x, y, size * (0.25 + 0.75 * np.sqrt(shares)), name=name, opacity=0.9)

    marks = [mark("atoms", "ink", swept, 4.5), mark("at cursor", "moving", chosen, 6.5)]
    if has_rows:
        heights, names = [*rows.values()], abbreviated(list(rows), _NAME)
        words = text("names", "ink", 0, heights, names, 12, across="x", shift=(4, -12))
        marks = [level("rows", "pale", heights), *marks, words]
        return Paths(marks, Scale(-0.35, len(rows) - 0.2).marked(), _ROW * len(rows) + 4)
    measures = [each.measure for each in everything if len(each.measure.points)]
    if not measures:
        return Paths(marks, Scale().marked(), _HEIGHT)
    subject, window = subject_of(problem), window_for(problem, measures).padded(0.04)
    return Paths(marks, subject.small_axis(window, cut_to(problem.words.point, _HEIGHT)), _HEIGHT)
