"""A finite set of labels, as a domain. The solver sees only their positions: 0, 1, 2, …"""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..inputs import checks
from ..inputs.labels import is_labelled
from ..inputs.listed import Listed, as_positions
from ..numerics import Array
from ..theory.measure import Measure, SignedMeasure
from .grid import Grid
from .searched import COUNTS, evenly_chosen

WRONG_LENGTH = "{} needs an entry or a row for each of the {} labels, but has the shape {}."
MISPAIRED = "The index of {} does not pair it with the labels: {}. Pass an array in their order."


@dataclass(frozen=True, eq=False, init=False, repr=False)
class FiniteSet(Grid):
    """A domain whose points are labels, such as bets, the runs of a design, or routes.

    On it a function is an array with an entry or a row for each label. A Series, a DataFrame or a
    dictionary is paired with the labels by its index, and a callable is given one label at a time.
    A `Measure`'s points are the labels' positions: 0, 1, 2 and so on.

    Parameters
    ----------
    labels : list, array or DataFrame
        Names, numbers or tuples, all different. Each row of an array or a DataFrame is a tuple.

    Attributes
    ----------
    labels : tuple
    points : array
        The positions, as `certificate.line` and `problem.gradient` take them.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> options = FiniteSet(["cash", "red", "black"])
    >>> best = dw.solve(dw.MeasureProblem(dw.Integral([1.0, 0.9, 1.2]), options))
    >>> options.masses(best.measure)
    array([0., 0., 1.])
    """

    labels: tuple
    columns: tuple
    """What a DataFrame or a MultiIndex called the parts of a label."""
    row_names: tuple
    """The index of the DataFrame or Series that held the labels, if one did."""
    is_grid = False

    def __init__(self, labels: Any) -> None:
        rows = labels.itertuples(index=False) if hasattr(labels, "columns") else labels
        is_list = np.iterable(rows) and not isinstance(rows, str | set | frozenset)
        if not (is_list and (found := tuple(map(_plain, checks.listed("labels", rows))))):
            raise ValueError(f"labels must be a list of one or more, not {reprlib.repr(labels)}.")
        if (commonest := Counter(found).most_common(1)[0])[1] > 1:
            raise ValueError("labels must differ, but {!r} occurs {} times.".format(*commonest))
        checks.store(self, labels=found, points=checks.frozen(np.arange(float(len(found)))))
        checks.store(self, columns=tuple(getattr(labels, "columns", getattr(labels, "names", ()))))
        checks.store(self, row_names=tuple(labels.index) if is_labelled(labels) else ())

    def __len__(self) -> int:
        return len(self.labels)

    def __repr__(self) -> str:
        return f"FiniteSet({reprlib.repr(list(self.labels))}), with the points 0 to {len(self) - 1}"

    def masses(self, measure: SignedMeasure) -> Array:
        """The mass at each label.

        Parameters
        ----------
        measure : Measure
            A measure on this set, or the `move` of a step.

        Returns
        -------
        array
            An entry for each label, in their order.
        """
        checks.instance("measure", measure, SignedMeasure, "a Measure, such as solution.measure")
        return np.bincount(as_positions(measure.points, len(self)), measure.masses, len(self))

    def measure(self, masses: Any) -> Measure:
        """The measure with these masses.

        Parameters
        ----------
        masses : array, dict or Series
            An entry for each label. A dict or a Series may leave out labels that have no mass.

        Returns
        -------
        Measure
        """
        if isinstance(masses, Mapping) or (is_labelled(masses) and np.size(masses) < len(self)):
            if unknown := dict(masses).keys() - set(self.labels):
                raise ValueError(f"masses names {unknown.pop()!r}, which is not one of the labels.")
            masses = [masses.get(label, 0) for label in self.labels]
        return Measure(self.points, self.in_order(Listed.of("masses", masses)).values)

    def in_order(self, given: Listed) -> Listed:
        """The entries in the order of the labels.

        Their keys may be the labels. Or they may name rows: those of the table that held the
        labels, or else pandas' default 0, 1, 2, …. If both readings fit, they must agree.
        """
        name, values, keys, plain = given.name, given.values, given.keys, tuple(range(len(self)))
        if values.shape[:1] != (len(self),):
            raise ValueError(WRONG_LENGTH.format(name, len(self), values.shape))
        if keys is None or keys is self.labels:
            return given
        place = dict(zip(keys, plain, strict=True))
        by_label, by_row = (tuple(map(place.get, each)) for each in (self.labels, self.row_names))
        if keys == self.row_names or (keys == plain and set(by_row) != set(plain)):
            by_row = plain
        if len(orders := {each for each in (by_label, by_row) if set(each) == set(plain)}) != 1:
            lacks = (f"it lacks {each!r}" for each in self.labels if each not in place)
            raise ValueError(MISPAIRED.format(name, next(lacks, "it may as well be row numbers")))
        return Listed(name, values[np.array(orders.pop())], self.labels)

    def point_words(self, x: float, form: Callable[[float], str]) -> str:
        return label_words(self.labels[int(x)])

    def supports(self, grid: Array) -> Iterator[Array]:
        """A start on a short list has all its labels, each once."""
        return (evenly_chosen(grid, min(count, len(grid))) for count in (*COUNTS[1:], len(grid)))


def _plain(label: Any) -> Hashable:
    """NumPy's numbers and texts as Python's, and a row as a tuple."""
    if isinstance(label, tuple | list | np.ndarray):
        return tuple(map(_plain, label))
    return label.item() if isinstance(label, np.number | np.str_ | np.bool_) else label


def label_words(label: Any) -> str:
    """
    >>> label_words(("mill", 0.1 + 0.2))
    '(mill, 0.3)'
    """
    if isinstance(label, tuple):
        return f"({', '.join(map(label_words, label))})"
    return f"{label + 0.0:.10g}" if isinstance(label, float) else str(label)
