"""A method of one's own: a function that yields measures. They are read, and never repaired."""

import reprlib
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from ..domains.finite_set import FiniteSet
from ..inputs.labels import entries, has_labels
from ..numerics import Array
from ..problems.problem import Problem
from ..theory.measure import Measure, SignedMeasure

OwnMethod = Callable[[Any, Measure, Array], Iterable[Any]]
"""method(problem, start, grid) yields each iterate after the start."""
EXPECTED = "A method must yield each iterate, as a Measure or as a pair (points, masses)."


class IterateError(ValueError):
    """A method gave something that is not a measure."""


def yielded(
    method: OwnMethod,
    problem: Problem,
    start: Measure,
    grid: Array,
    warn: Callable[[str], None] = warnings.warn,
) -> Iterator[Measure]:
    """The method's iterates, feasible or not. It is first called when the first is asked for."""
    made = method(problem, start, grid.copy())
    if not isinstance(made, Iterator | list):
        raise IterateError(f"{EXPECTED} This one returned {_named(made)}: write yield, not return.")
    items = iter(made)
    while True:
        try:
            item = next(items)
        except StopIteration as end:
            if end.value is not None:
                warn("The method ends with a return, whose value is left out: yield it instead.")
            return
        yield _as_measure(item, problem)


def _as_measure(item: Any, problem: Problem) -> Measure:
    domain = problem.domain
    if isinstance(item, SignedMeasure):
        item = item.points, item.masses
    elif isinstance(domain, FiniteSet) and has_labels(item):
        item = None, item
    if not (isinstance(item, tuple | list) and len(item) == 2):
        raise IterateError(f"{EXPECTED} This one yielded {_named(item)}.")
    try:
        points, masses = item
        values = entries(masses) if has_labels(masses) else masses
        if problem.is_free and not any(map(bool, values)):  # Measure() refuses the zero measure
            return Measure.unchecked(np.zeros(0), np.zeros(0))
        if isinstance(domain, FiniteSet) and has_labels(masses) and not has_labels(points):
            return domain.measure(masses) if points is None else domain.at(points, masses)
        return Measure(points, masses)
    except (TypeError, ValueError) as error:
        raise IterateError(f"{EXPECTED} In this one, {error}") from None


def _named(thing: object) -> str:
    return "a Measure" if isinstance(thing, Measure) else " ".join(reprlib.repr(thing).split())
