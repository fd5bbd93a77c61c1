"""Where the atoms go along a sweep: a column of dots for each optimum."""

from collections.abc import Hashable, Mapping
from typing import NamedTuple

import numpy as np

from ...measures.problems.problem import Problem
from ...measures.solver.solution import Solution
from ..primitives.marks import Mark, dots, level, text
from ..primitives.scales import Scale
from ..text.labels import abbreviated, cut_to, told_apart, width_of
from ..text.subject import subject_of
from .window import window_for

_MOST_ROWS, _ROW, _HEIGHT = 12, 27, 130
"""So many labels get a row of their own, of so many pixels. Any other panel has that height."""
_NAME = 180
"""The pixels along a row on a phone."""
_TRACE = 1e-6
"""An atom with less than this share of its measure's heaviest is left out."""


class Paths(NamedTuple):
    marks: list[Mark]
    y: Scale
    height: float


class _Atom(NamedTuple):
    value: float
    point: float
    label: Hashable
    """None on an interval."""
    mass: float


def _atoms(solutions: Mapping[float, Solution]) -> list[_Atom]:
    found = []
    for value, solution in solutions.items():
        problem, measure = solution.certificate.problem, solution.measure
        for point, mass in zip(measure.points, measure.masses, strict=True):
            label = problem.domain.labels[int(point)] if problem.X.is_finite else None
            if mass > _TRACE * measure.masses.max():
                found.append(_Atom(value, point, label, mass))
    return found


def _row_names(labels: list) -> list[str]:
    """Each part of a pair is shortened on its own, so that both can still be told."""
    names = told_apart(labels)
    are_pairs = all(isinstance(each, tuple) and len(each) == 2 for each in labels)
    if not are_pairs or max(map(width_of, names)) <= _NAME:
        return abbreviated(names, _NAME)
    sides = []
    for parts in zip(*labels, strict=True):
        levels = list(dict.fromkeys(parts))
        short = abbreviated(told_apart(levels), _NAME / 2 - 4)
        sides.append([short[levels.index(each)] for each in parts])
    return [", ".join(pair) for pair in zip(*sides, strict=True)]


def atom_paths(
    problem: Problem, solutions: Mapping[float, Solution], cursor: Mapping[float, Solution]
) -> Paths:
    """`cursor` holds the optimum there, if there is one. A dot's area grows with its mass."""
    swept, chosen = _atoms(solutions), _atoms(cursor)
    heaviest = max((atom.mass for atom in swept + chosen), default=1.0)
    # The labels of a family may differ, so a row goes by its label and not by its position.
    in_order = sorted(swept + chosen, key=lambda atom: -atom.point)
    labels = list(dict.fromkeys(atom.label for atom in in_order))
    has_rows = None not in labels and 0 < len(labels) <= _MOST_ROWS

    def mark(key: str, role: str, atoms: list[_Atom], radius: float, name: str = "") -> Mark:
        x, shares = [atom.value for atom in atoms], [atom.mass / heaviest for atom in atoms]
        y = [labels.index(atom.label) if has_rows else atom.point for atom in atoms]
        return dots(key, role, x, y, radius * (0.25 + 0.75 * np.sqrt(shares)), name=name)

    name = "" if problem.X.is_finite else problem.words.point
    marks = [mark("atoms", "ink", swept, 4.5, name), mark("at cursor", "moving", chosen, 6.5)]
    if has_rows:
        heights = np.arange(len(labels))
        words = text("names", "ink", 0, heights, _row_names(labels), 12, across="x", shift=(4, -12))
        marks = [level("rows", "pale", heights), *marks, words]
        return Paths(marks, Scale(-0.35, len(labels) - 0.2).marked(), _ROW * len(labels) + 4)
    measures = [each.measure for each in {**solutions, **cursor}.values()]
    if not labels:
        return Paths(marks, Scale().marked(), _HEIGHT)
    window = window_for(problem, [each for each in measures if len(each.points)]).padded(0.04)
    axis = subject_of(problem).small_axis(window, cut_to(problem.words.point, _HEIGHT))
    return Paths(marks, axis, _HEIGHT)
