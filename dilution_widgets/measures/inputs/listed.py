"""An array with the labels that it came with. On a finite set it serves as a function of x."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse

from ..numerics import Array
from ..values import Value
from . import checks
from .calls import FunctionalError
from .labels import Labels, entries, has_labels, is_labelled, order_of

WRONG_LENGTH = "{} needs an entry or a row for each of the {} labels, but has the shape {}."


@dataclass(frozen=True, eq=False)
class Listed(Value):
    """The function x ↦ values[x], of the positions x = 0, 1, 2, …"""

    name: str
    values: Array
    index: Labels | None = None
    """What each entry or row is called, if it came from a dict, a Series or a DataFrame."""
    columns: Labels | None = None

    @classmethod
    def of(cls, name: str, given: Any, missing: float | None = None) -> Listed:
        """Read an array, a sparse matrix, a Series, a DataFrame, a dict, or rows that have labels.

        True and False count as 1 and 0, so that `rows == 2` is an indicator function. If a row
        lacks a label that another has, its entry is `missing`; by default that is an error.

        >>> table = Listed.of("cost", {"mill": {"a": 1, "b": 2}, "farm": {"b": 4, "a": 3}})
        >>> table.columns.keys, table.values.tolist()
        (('a', 'b'), [[1.0, 2.0], [3.0, 4.0]])
        """
        if isinstance(given, Listed):
            return given
        index = Labels.of(given) if has_labels(given) else None
        columns = Labels.of(given.T) if is_labelled(given) and given.ndim == 2 else None
        values = entries(given) if isinstance(given, Mapping) else checks.listed(name, given)
        if isinstance(values, list | tuple) and any(map(has_labels, _one_of_each_type(values))):
            values, columns = _aligned(name, values, index, missing)
        axes = [each and each.keys for each in (index, columns)]
        numbers = checks.array(name, values, infinite=True, kinds="biufO", axes=axes)
        return cls(name, numbers, index, columns)

    def __call__(self, x: ArrayLike) -> Array:
        return self.values[as_positions(x, len(self.values))]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype)

    @property
    def T(self) -> Listed:
        return Listed(self.name, self.values.T, self.columns, self.index)

    def in_order(self, wanted: Labels | None, of: str = "the labels") -> Listed:
        """Its entries or rows in the order of `wanted`. If either side has no labels, as they are.

        `of` says in an error what the wanted labels are.
        """
        if wanted is None or self.index is wanted:
            return self
        if self.index is not None and self.values.ndim:
            order = order_of(self.name, self.index, wanted, of)
            return replace(self, values=self.values[order], index=wanted)
        if self.values.shape[:1] != (len(wanted),):
            raise ValueError(WRONG_LENGTH.format(self.name, len(wanted), self.values.shape))
        return self


def _one_of_each_type(values: Any) -> Any:
    return dict(zip(map(type, values), values, strict=True)).values()


def _aligned(
    name: str, rows: Any, index: Labels | None, missing: float | None
) -> tuple[list, Labels]:
    """The rows with their entries in one order, and the labels in that order."""
    labelled = {k: Labels.of(row) for k, row in enumerate(rows) if has_labels(row)}
    first = next(iter(labelled.values()))
    columns = first
    if any(each.keys != first.keys for each in labelled.values()):
        keys = (key for each in labelled.values() for key in each.keys_as(first))
        columns = Labels(tuple(dict.fromkeys(keys)), first.levels)
    table = list(rows)
    for k, labels in labelled.items():
        row = f"the row {index.keys[k] if index else k!r} of {name}"
        order = order_of(row, labels, columns, "the other rows", complete=missing is None)
        values = [*entries(checks.with_nan(rows[k])), missing]
        table[k] = [values[place] for place in order]
    return table, columns


def _tuples(labels: Labels) -> tuple:
    return labels.keys if len(labels.levels) > 1 else tuple((key,) for key in labels.keys)


def as_positions(x: ArrayLike, count: int) -> Array:
    """The x as indices into a list of `count` labels."""
    places = np.clip(x, 0, count - 1).astype(int)
    if len(stray := np.extract(places != x, x)):
        raise FunctionalError(f"The labels' positions are 0 to {count - 1}, and not {stray[0]:g}.")
    return places


def as_function(name: str, given: Any) -> Any:
    """An array as a `Listed`. Anything else is returned as it is, for its reader to judge."""
    parts = given if isinstance(given, list | tuple) else [given]
    is_array = issparse(given) or (np.iterable(given) and not any(map(callable, parts)))
    return Listed.of(name, given) if is_array else given


def as_integrand(given: Any, name: str = "integrand") -> Any:
    """As `as_function`, for one number at each label.

    A labelled table then gives a number to each pair (row, column), and a matrix with one row or
    one column is flat, as a row of a sparse matrix cannot be.
    """
    if isinstance(given, Mapping) and given and all(map(has_labels, given.values())):
        rows = {key: dict(row.items()) for key, row in given.items()}
        given = {(key, inner): each for key, row in rows.items() for inner, each in row.items()}
    elif (issparse(given) or isinstance(given, np.matrix)) and 1 in given.shape:
        given = np.ravel(checks.listed(name, given))
    found = as_function(name, given)
    if isinstance(found, Listed) and found.index is not None and found.columns is not None:
        pairs = tuple(a + b for a, b in product(_tuples(found.index), _tuples(found.columns)))
        index = Labels(pairs, found.index.levels + found.columns.levels)
        return Listed(found.name, found.values.ravel(), index)
    return found
