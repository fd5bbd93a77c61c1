"""Counts as a laboratory has them, made into one clean table."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np

from ..measures.inputs import checks
from ..measures.inputs.labels import is_labelled, is_numbered, order_among, order_by_value, pairing
from ..measures.numerics import Array

_WHOLE = 1e-6
"""A count that was worked out from a share, even in single precision, is this near to whole."""


def read_counts(doses: Any, tested: Any, positive: Any) -> tuple[Array, Array, Array, bool]:
    """The doses, and the numbers tested and positive with a row for each experiment.

    The last result says whether `positive` was a table of experiments.
    """
    doses, tested, positive = map(
        checks.listed, ("doses", "tested", "positive"), (doses, tested, positive)
    )
    x, lost, no_dose = _numbers("doses", doses)
    if x.ndim > 1 or not x.size:
        checks.vector("doses", x)
    tested, positive = _by_labels(doses, x, tested, positive)
    n, untested, no_tested = _whole("tested", tested)
    k, unread, _ = _whole("positive", positive)
    k = np.atleast_1d(k)
    if k.ndim > 2 or not k.size:
        raise ValueError(f"positive must be a list or a table, but has shape {k.shape}.")
    lists = {name: each for name, each in (("doses", x), ("tested", n)) if each.ndim}
    checks.same_length(**lists, positive=k)
    if n.ndim > 1 and n.shape != k.shape:
        raise ValueError(
            f"tested has shape {n.shape}, but positive has {k.shape}. They must agree."
        )

    _require_filled("doses", no_dose & ~unread & (untested | (n > 0)))
    _require_filled("tested", no_tested & ~unread & ~lost)
    many, missing = k.ndim == 2, lost | untested | np.atleast_1d(unread)
    x = np.broadcast_to(np.where(lost, 0, x), k.shape[-1])
    n, k = (np.atleast_2d(np.where(missing, 0, each)) for each in (n, k))
    _require_possible(x, n, k)
    if (empty := ~n[:, x > 0].any(axis=1)).any():
        where = f" in row {empty.argmax()}" if many else ""
        raise ValueError(
            f"No mouse was tested at doses above 0{where}, so there is nothing to estimate from."
        )
    used = (x > 0) & n.any(axis=0)
    return x[used], n[:, used], k[:, used], many


def pooled_by_dose(doses: Array, counts: Array) -> Array:
    """The counts of equal doses added up, with a column for each different dose in turn."""
    levels, level = np.unique(doses, return_inverse=True)
    pooled = np.zeros((len(counts), len(levels)))
    np.add.at(pooled.T, level, counts.T)
    return pooled


def _require_filled(name: str, blank: Array) -> None:
    """A spreadsheet saves merged cells with their number in the first, and the rest empty."""
    if len(rows := np.argwhere(np.atleast_1d(blank))):
        raise ValueError(
            f"{name} is empty at position {rows[0, -1]}, although positive has a count there. If "
            "its cells were merged, fill them down, as pandas' .ffill() does. Otherwise give the "
            "number, or drop the row."
        )


def _require_possible(x: Array, n: Array, k: Array) -> None:
    if x.min() < 0:
        raise ValueError(f"doses must be 0 or more, but one is {x.min():g}.")
    if (k > n).any():
        row, column = np.argwhere(k > n)[0]
        raise ValueError(
            f"positive cannot exceed tested, but at dose {x[column]:g} it is "
            f"{k[row, column]:g} of {n[row, column]:g}. Are the two swapped?"
        )
    if k[:, x == 0].any():
        raise ValueError(
            "A control is positive, although doses of 0 hold no cells. That is contamination, "
            "which the model leaves out, and the other counts may be too high as well."
        )


def _numbers(name: str, values: Any) -> tuple[Array, Array, Array]:
    """The numbers, with 0 for each that is masked or empty; where those are; and the empty ones.

    A mask over a number leaves it out on purpose. One over NaN or −1 is how NumPy reads a gap.
    """

    def unmasked(part: Any) -> tuple[Any, Any, Any]:
        if is_labelled(part) and (empty := np.asarray(part.isna())).any():
            return np.where(empty, 0, np.asarray(part, dtype=object)), empty, empty
        if isinstance(part, np.ma.MaskedArray):
            mask = np.ma.getmaskarray(part)
            is_number = part.data >= 0 if part.dtype.kind in "biuf" else False
            return part.filled(0), mask, mask & np.logical_not(is_number)
        if isinstance(part, list | tuple) and part:
            numbers, masks, empties = zip(*map(unmasked, part), strict=True)
            return list(numbers), masks, empties
        nowhere = False if isinstance(part, int | float) else np.zeros(np.shape(part), bool)
        return part, nowhere, nowhere

    filled, mask, empty = unmasked(values)
    if name == "positive":  # True is one positive well
        with contextlib.suppress(ValueError):
            filled = np.asarray(filled) + 0 if np.asarray(filled).dtype == bool else filled
    try:
        return checks.array(name, filled), np.array(mask), np.array(empty)
    except ValueError as error:
        advice = "If that stands for a merged cell, repeat its number. Otherwise drop the row."
        if name == "positive":
            advice = "To leave an entry out, use numpy.ma.masked_invalid."
        raise ValueError(f"{error} {advice}") from None


def _whole(name: str, values: Any) -> tuple[Array, Array, Array]:
    numbers, mask, empty = _numbers(name, values)
    counts = numbers.round()
    if (bad := numbers[(counts < 0) | ~np.isclose(numbers, counts, 1e-12, _WHOLE)]).size:
        raise ValueError(f"{name} must hold whole numbers, 0 or more, but holds {bad[0]:.10g}.")
    return counts + 0.0, mask, empty


def _by_labels(doses: Any, x: Array, tested: Any, positive: Any) -> tuple[Any, Any]:
    """The two, each with a column for each dose in turn, and with the same experiment in a row."""
    groups, positive, unplaced = _along_doses("positive", positive, doses, x)
    if groups is not None and is_labelled(tested) and tested.ndim == 1:
        order = order_among(groups, tested.index)
        if order is not None and order_by_value(x, tested.index) is None:  # one for each experiment
            return [[each] * x.size for each in tested.iloc[order]], positive
    its_groups, tested, its_unplaced = _along_doses("tested", tested, doses, x)
    if groups is not None and its_groups is not None and list(groups) != list(its_groups):
        raise ValueError("tested and positive must have the same groups, in the same order.")
    return _agreeing("tested", tested, its_unplaced, "positive", unplaced), positive


def _agreeing(name: str, values: Any, labels: Any, other: str, others: Any) -> Any:
    """Two lists of labels that are not the doses must agree, for neither says which is right."""
    if labels is None or others is None or list(labels) == list(others):
        return values
    if order_among(others, labels) is None and (is_numbered(labels) or is_numbered(others)):
        return values
    raise ValueError(
        f"The labels of {name} differ from those of {other}, or are in another order. Put them in "
        "the order of doses, or give doses as a Series with the same labels."
    )


def _along_doses(name: str, table: Any, doses: Any, x: Array) -> tuple[Any, Any, Any]:
    """The labels of a table's experiments, and its counts with a column for each dose in turn.

    Last come the labels of those columns, if they could not be matched with the doses.
    """
    if isinstance(table, list | tuple) and any(map(is_labelled, table)):
        _, rows, labels = zip(*(_along_doses(name, row, doses, x) for row in table), strict=True)
        first = next((each for each in labels if each is not None), None)
        for row, each in zip(rows, labels, strict=True):
            _agreeing(f"one row of {name}", row, each, "another", first)
        return None, rows, first
    if not is_labelled(table):
        return None, table, None
    if table.ndim == 1:
        order = pairing(name, table, "doses", doses, x)
        return (None, table, table.index) if order is None else (None, table.iloc[order], None)

    def names_the_doses(labels: Any) -> bool:
        if is_numbered(labels):
            return False
        shared = is_labelled(doses) and order_among(doses.index, labels) is not None
        return shared or order_by_value(x, labels) is not None

    across, down = names_the_doses(table.columns), names_the_doses(table.index)
    square = len(table.index) == len(table.columns) == x.size > 1
    if square and across == down and not (is_numbered(table.index) and is_numbered(table.columns)):
        raise ValueError(
            f"{name} is a square table, and its labels do not say which way the doses run. Make "
            "the doses its index or its columns, or pass an array with a row for each experiment."
        )
    beside = is_labelled(doses) and order_among(doses.index, table.index) is not None
    if not across and (down or (beside and not square)):  # its columns are the experiments
        table = table.T
    order = pairing(name, table.T, "doses", doses, x)
    groups = None if is_numbered(table.index) else table.index
    return (groups, table, table.columns) if order is None else (groups, table.iloc[:, order], None)
