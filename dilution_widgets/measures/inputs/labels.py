"""Pair the entries of two inputs by their labels, or refuse to where that would be a guess.

`order_of` pairs labels with labels. `pairing` is for a list of numbers, such as doses or points,
which may themselves be the labels of what goes with them.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..numerics import Array
from ..values import cached_property
from . import checks
from .checks import SINGLE


def is_labelled(values: Any) -> bool:
    """Whether it is a Series or a DataFrame."""
    return hasattr(values, "iloc")


def has_labels(values: Any) -> bool:
    return is_labelled(values) or isinstance(values, Mapping)


def entries(values: Any) -> list:
    """The values of a dict or a Series, or the rows of a DataFrame, without their labels."""
    return list(values.values() if isinstance(values, Mapping) else np.asarray(values))


def is_numbered(labels: Any) -> bool:
    """Whether these are the 0, 1, 2, … that pandas gives to what has no labels."""
    return labels.name is None and list(labels) == list(range(len(labels)))


@dataclass(frozen=True)
class Labels:
    """What the entries along one axis are called."""

    keys: tuple
    levels: tuple = ()
    """The names of a key's parts, as pandas has them: None for each that has no name."""
    across: tuple = ()
    """The `levels` of the other axis, if this is one of a DataFrame's two."""
    is_default: bool = False
    """Whether the keys are pandas' 0, 1, 2, …, which nobody need have chosen."""
    rows: Labels | None = None
    """If the keys were read from the columns of a table: its index."""

    @classmethod
    def of(cls, values: Any) -> Labels:
        """The keys of a dict, or the index of a Series or a DataFrame."""
        if isinstance(values, Mapping):
            return cls(tuple(values))
        index, across = values.index, values.columns.names if values.ndim == 2 else ()
        return cls(tuple(index.tolist()), tuple(index.names), tuple(across), is_numbered(index))

    def __len__(self) -> int:
        return len(self.keys)

    @cached_property
    def places(self) -> dict[Hashable, int]:
        return {key: place for place, key in enumerate(self.keys)}

    def take(self, places: Array) -> Labels:
        return Labels(tuple(self.keys[place] for place in places), self.levels)

    def keys_as(self, other: Labels) -> tuple:
        """The keys, with their parts in the other's order if the names of the levels differ on it.

        >>> Labels((("Hull", "York"),), ("to", "from")).keys_as(Labels((), ("from", "to")))
        (('York', 'Hull'),)
        """
        own, wanted = self.levels, other.levels
        shared = set(own) & set(wanted) - {None}
        if len(own) != len(wanted) or all(own.index(k) == wanted.index(k) for k in shared):
            return self.keys
        rest = (k for k, level in enumerate(own) if level not in shared)
        if len(own) - len(shared) > 1:
            raise ValueError(f"The levels {own} do not match {wanted}. Give them the same names.")
        parts = [own.index(level) if level in shared else next(rest) for level in wanted]
        return tuple(tuple(key[k] for k in parts) for key in self.keys)

    def order(self, wanted: Labels) -> Array | None:
        """Where each wanted key stands among these, or −1. None unless each of these has a place
        of its own among the wanted."""
        keys = self.keys_as(wanted)
        if keys == wanted.keys:
            return np.arange(len(keys))
        places = [wanted.places.get(key, -1) for key in keys]
        if -1 in places or len(set(places)) < len(keys) or len(wanted.places) < len(wanted):
            return None
        order = np.full(len(wanted), -1)
        order[places] = np.arange(len(keys))
        return order


def order_of(name: str, given: Labels, wanted: Labels, of: str, complete: bool = True) -> Array:
    """For each wanted label, the place of its entry among the given ones.

    The given keys may be the labels, or row numbers. If both readings fit, they must agree. Unless
    it must be `complete`, a label may be left out, and gets the place −1.

    >>> order_of("cost", Labels(("b", "c", "a")), Labels(("a", "b", "c")), "the labels")
    array([2, 0, 1])
    """
    refusal = f"The index of {name} does not pair it with {of}"
    if given.levels != wanted.levels and any(
        any(own) and own == other
        for own, other in ((given.levels, wanted.across), (given.across, wanted.levels))
    ):
        raise ValueError(f"{refusal}: by the names of its axes, the table must be transposed.")
    by_label = given.order(wanted)
    by_row = _by_row(given, wanted, is_all_labels=by_label is not None)
    if by_label is not None and by_row is not None and not np.array_equal(by_label, by_row):
        raise ValueError(
            f"{refusal}: it may as well be row numbers. To pair it by label pass a dict, and by "
            "position an array."
        )
    order = by_row if by_label is None else by_label
    if order is None or (complete and (order < 0).any()):
        raise ValueError(f"{refusal}: {_mismatch(given, wanted, complete)}.")
    return order


def _by_row(given: Labels, wanted: Labels, is_all_labels: bool) -> Array | None:
    """The order, if the keys can be row numbers: of the table that held the labels, or 0, 1, 2, …

    A key that is also a label puts this in doubt. It then takes that table's own index, or else
    pandas' default one, which is returned only so that the two readings can be compared.
    """
    count, in_table = len(wanted), None if wanted.rows is None else given.order(wanted.rows)
    if any(key in wanted.places for key in given.keys_as(wanted)):
        if in_table is not None and wanted.rows and given.levels == wanted.rows.levels:
            return in_table
        is_counting = given.is_default and is_all_labels and len(given) == count
        return np.arange(count) if is_counting else None
    if len(given) != count:
        return None
    if in_table is not None:
        return in_table
    is_unlabelled = wanted.is_default and given.levels  # a dict's order means nothing
    return np.arange(count) if is_unlabelled or given.keys == tuple(range(count)) else None


def _mismatch(given: Labels, wanted: Labels, complete: bool) -> str:
    keys = given.keys_as(wanted)
    known = set(keys)
    faults = [f"it lacks {key!r}" for key in wanted.keys if complete and key not in known][:1]
    strays = [key for key in keys if key not in wanted.places]
    faults += [f"it names {key!r}, which is not one of the labels" for key in strays[:1]]
    if not faults:
        return "a label occurs twice"
    return ", and ".join(faults) + ". Mend that, or pass an array in their order"


def order_among(wanted: Any, labels: Any) -> Array | None:
    """Where each key of one pandas index stands in another. None unless it has one place there."""
    own, other = (Labels(tuple(each), tuple(each.names)) for each in (labels, wanted))
    return own.order(other) if len(own) == len(other) else None


def as_numbers(labels: Any) -> Array:
    """The labels as numbers, or NaN for each if they are not."""
    try:
        return np.array(list(labels), dtype=float).reshape(len(labels))
    except (TypeError, ValueError):
        return np.full(len(labels), np.nan)


def order_by_value(x: Array, labels: Any) -> Array | None:
    """Where each of the numbers x stands among the labels. None if the labels are not the x."""
    values = as_numbers(labels)
    if values.shape != x.shape:
        return None
    order = np.empty(len(x), int)
    order[np.argsort(x, kind="stable")] = np.argsort(values, kind="stable")
    return order if np.allclose(values[order], x, SINGLE, 0) else None


def pairing(name: str, series: Any, key_name: str, key: Any, x: Array) -> Array | None:
    """The order that pairs the rows of `series` with `key`, whose numbers are x.

    Its labels may be those of `key`, or the numbers x themselves. None if they say nothing.
    """
    if not is_labelled(series) or x.shape != (len(series),):
        return None
    labels, own = series.index, key.index if is_labelled(key) else None
    by_label = None if own is None else order_among(own, labels)
    if own is not None and list(own) == list(labels):
        return by_label
    counted = getattr(series, "name", None) in ("count", "proportion")  # by value_counts
    by_value = None if is_numbered(labels) and not counted else order_by_value(x, labels)
    if by_value is not None:
        # The labels 2, 0, 1 may as well be the row numbers of a table that has been sorted.
        rows = not counted and is_numbered(labels.sort_values())
        other = by_label if by_label is not None else np.arange(len(x)) if rows else by_value
        if np.array_equal(by_value, other):
            return by_value
    elif by_label is not None:
        return by_label
    else:
        foreign = own is not None and not (is_numbered(own) or is_numbered(labels))
        if not (foreign or _are_mostly(x, labels, counted)):
            return None
    raise ValueError(
        f"The labels of {name} do not say how to pair it with {key_name}. Give both the same "
        f"labels, or pass {name} as an array in the order of {key_name}."
    )


def _are_mostly(x: Array, labels: Any, counted: bool) -> bool:
    """Whether labels that are no row numbers match most of the x, and not in their order."""
    if not (counted or labels.name is not None or labels.dtype.kind != "i"):
        return False
    values = as_numbers(labels)
    known = np.isin(values.astype(np.float32), x.astype(np.float32))
    return bool(known.mean() > 1 / 2) and not np.allclose(values[known], x[known], SINGLE, 0)


def paired(
    key_name: str, key: Any, name: str, values: Any, most: float = np.inf
) -> tuple[Array, Array]:
    """Two lists of numbers of one length, with the second in the order of the first."""
    x, y = checks.vector(key_name, key, most), checks.vector(name, values, most)
    checks.same_length(**{key_name: x, name: y})
    order = pairing(name, values, key_name, key, x)
    return x, y if order is None else y[order]
