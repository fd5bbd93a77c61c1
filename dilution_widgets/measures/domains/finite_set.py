"""A finite set of labels, as a domain. The solver sees only their positions: 0, 1, 2, …"""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from ..inputs import checks
from ..inputs.labels import Labels, is_labelled, order_of
from ..inputs.listed import Listed, as_integrand, as_positions
from ..numerics import Array
from ..theory.measure import Measure, SignedMeasure
from .grid import Grid
from .searched import COUNTS, evenly_chosen

MOST_LABELS, MOST_ENTRIES = 1_000_000, 20_000_000
"""The limits on labels, and on labels × constraints. At either, a solve takes seconds."""
USE_POT = "For transport on this scale, use the package POT (pip install pot), and its ot.emd."


def require_size(
    labels: int,
    constraints: int = 0,
    what: str = "A problem",
    most_labels: int = MOST_LABELS,
    most_entries: int = MOST_ENTRIES,
) -> None:
    if labels > most_labels:
        raise ValueError(f"{what} may have at most {most_labels:,} labels. {USE_POT}")
    if labels * constraints > most_entries:
        raise ValueError(
            f"{labels:,} labels times {constraints:,} constraints is {labels * constraints:,}. "
            f"{what} may have at most {most_entries:,}. {USE_POT}"
        )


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
    index: Labels
    """The labels, with all that helps to pair others with them."""
    is_grid = False

    def __init__(self, labels: Any) -> None:
        rows = labels.itertuples(index=False) if hasattr(labels, "columns") else labels
        is_list = np.iterable(rows) and not isinstance(rows, str | set | frozenset)
        given = list(islice(rows, MOST_LABELS + 1)) if is_list else []
        require_size(len(given))
        if not (found := tuple(map(_plain, given))):
            raise ValueError(f"labels must be a list of one or more, not {reprlib.repr(labels)}.")
        if (commonest := Counter(found).most_common(1)[0])[1] > 1:
            raise ValueError("labels must differ, but {!r} occurs {} times.".format(*commonest))
        checks.store(self, labels=found, points=checks.frozen(np.arange(float(len(found)))))
        checks.store(self, columns=tuple(getattr(labels, "columns", getattr(labels, "names", ()))))
        rows = Labels.of(labels) if is_labelled(labels) else None
        checks.store(self, index=Labels(found, self.columns or _level(labels), rows=rows))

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
        given = as_integrand(masses, "masses")
        if not isinstance(given, Listed) or given.index is None:
            return Measure(self.points, Listed.of("masses", given).in_order(self.index).values)
        order = order_of("masses", given.index, self.index, "the labels", complete=False)
        return Measure(self.points[order >= 0], given.values[order[order >= 0]])

    def at(self, points: Any, masses: Any) -> Measure:
        """`Measure(points, masses)`, for a Series or a dict that may have the points' labels."""
        places = as_positions(checks.vector("points", points), len(self))
        given, table = Listed.of("masses", masses), self.index.rows
        rows = table.take(places) if table else Labels(tuple(places.tolist()), (None,))
        wanted = replace(self.index.take(places), rows=rows)
        return Measure(places, given.in_order(wanted, "the labels of the points").values)

    def point_words(self, x: float, form: Callable[[float], str]) -> str:
        return label_words(self.labels[int(x)])

    def supports(self, grid: Array) -> Iterator[Array]:
        """A start on a short list has all its labels, each once."""
        return (evenly_chosen(grid, min(count, len(grid))) for count in (*COUNTS[1:], len(grid)))


def _level(labels: Any) -> tuple:
    """The name of a Series of labels."""
    return (labels.name,) if is_labelled(labels) else ()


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
