"""How to call a user's function of x on an array, however it was written."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..numerics import Array
from .labels import Labels, entries, has_labels, is_labelled, order_of

WANTS_A_SCALAR = ("Python scalars", "truth value of an array")
"""Words in the errors that NumPy raises when a function of one number is given an array."""
TEST_POINTS, LONG_ARRAY = 16, 100
"""Points on which to test that a function acts point by point, and a scan's least length."""
DEPENDENCE = 1e-3
"""A value may change with the other points in the array by this share of the function's range. An
adaptive quadrature's does, and still acts point by point."""
ENTRIES = 500_000
"""Numbers to ask for in one call. More would leave the processor's cache, and take memory."""


class FunctionalError(ValueError):
    """A functional raised an exception, or returned something that is not a number."""


def on_array(function: Callable[[Any], ArrayLike], x: Array) -> Array:
    """function(x), even if it was written for one number, with `math`, `max` or `if`.

    >>> on_array(lambda x: max(x - 1, 0), np.array([0.5, 3]))
    array([0., 2.])
    """
    try:
        return np.asarray(function(x.copy()))  # the function may change what it is given
    except Exception as error:
        try:
            return np.array([function(point) for point in x.ravel()], float).reshape(x.shape)
        except Exception:
            if any(words in str(error) for words in WANTS_A_SCALAR):
                raise  # the array was only the first thing to go wrong
        raise


class PointwiseTest:
    """Refuses a function whose value at a point depends on the other points that it is given.

    To save time, an array is tested only if |last − first| is over four times that of any array
    tested before. Arrays shorter than LONG_ARRAY are counted apart from the longer ones.
    """

    def __init__(self, name: str) -> None:
        self.name, self.widest = name, {False: 0.0, True: 0.0}

    def __call__(self, function: Callable[[Array], Array], x: Array) -> None:
        long = x.size >= LONG_ARRAY
        if x.size < 2 or (width := abs(x.flat[-1] - x.flat[0])) <= 4 * self.widest[long]:
            return
        sample = x.ravel()[:: x.size // TEST_POINTS + 1]
        together = function(sample)
        finite = together[np.isfinite(together)]
        allowed = DEPENDENCE * np.ptp(finite) if len(finite) else 0.0
        for place in sorted({0, len(sample) // 2, len(sample) - 1}):
            # An array of the same shape is rounded in the same way.
            try:
                alone = function(np.full(len(sample), sample[place]))[place]
            except ValueError:  # it may insist on points that differ
                break
            agree = np.isclose(alone, together[place], DEPENDENCE**3, allowed, equal_nan=True)
            if not agree and np.array_equal(function(sample), together):  # and it is not random
                raise FunctionalError(
                    f"{self.name} must act point by point, but at x = {sample[place]:g} it is "
                    f"{alone:.4g} alone and {together[place]:.4g} among other points. np.max, "
                    "np.min, np.mean, np.var and np.sum run over the whole array. For the greater "
                    "of two values use np.maximum, and for a mean use Integral(lambda x: x)."
                )
        self.widest[long] = width


def dot(phi: Array, slopes: Array) -> Array:
    """phi @ slopes, with 0·∞ = 0: a term that is absent adds nothing."""
    if np.isfinite(slopes).all() and slopes.all():
        return phi @ slopes
    with np.errstate(invalid="ignore"):
        return np.where((phi == 0) | (slopes == 0), 0, phi * slopes).sum(axis=-1)


class Rows:
    """A user's function with several values at each x, as a table with a row for each x.

    It may give that table, or its columns, or one x's row, or be a list of functions.

    >>> Rows("regressors", lambda x: [1, x, x**2])(np.array([2.0, 3.0]))
    array([[1., 2., 4.],
           [1., 3., 9.]])
    """

    def __init__(self, name: str, function: Any) -> None:
        parts = list(function) if isinstance(function, list | tuple) else [function]
        if not parts or not all(map(callable, parts)):
            raise TypeError(
                f"{name} must be a function that gives a row for each x, such as "
                "lambda x: [1, x, x**2], or else a list of functions."
            )
        self.name, self.function, self.parts = name, function, parts
        self.width = 0
        """The length of a row, once one has been seen."""
        self.columns: Labels | None = getattr(function, "columns", None)
        """The labels of a row's entries, if it has any, once one has been seen."""
        self._read: Callable[[Array], Array] | None = None

    def __call__(self, x: Array) -> Array:
        if not len(x):
            for point in (1.0, 0.0, -1.0):  # only for the length of a row
                with suppress(Exception), np.errstate(all="ignore"):
                    self.width = self.width or self(np.array([point])).shape[1]
            return np.zeros((0, self.width))
        self._read = self._read or self._layout(x[0])
        rows = self._read(x)
        self.width = rows.shape[1]
        return rows

    def blocks(self, x: Array) -> Iterator[tuple[slice, Array]]:
        """The table in parts that are small enough to keep, each with its place among the x."""
        size = ENTRIES // (self.width or self(x[:1]).shape[1] or 1) + 1
        for first in range(0, len(x), size):
            yield (part := slice(first, first + size)), self(x[part])

    def each(self, x: ArrayLike, of_rows: Callable[[Array], Array]) -> Array:
        """A number for each x, from its row."""
        x = np.asarray(x, float)
        parts = (of_rows(rows) for _, rows in self.blocks(x.ravel()))
        return np.concatenate([np.zeros(0), *parts]).reshape(x.shape)

    def weighted(self, x: Array, weights: Array) -> Array:
        """weights @ the table."""
        total = np.zeros((*weights.shape[:-1], self.width or self(x[:1]).shape[1]))
        for part, rows in self.blocks(x):
            used = weights[..., part].any(axis=-1) if weights.ndim > 1 else ...
            total[used] += weights[used][..., part] @ rows
        return total

    def _layout(self, point: float) -> Callable[[Array], Array]:
        """The first reading whose shape follows the number of points, and whose width does not."""
        for read in (self._as_rows, self._as_columns):
            with suppress(Exception):
                two, three = (read(np.full(count, point)).shape for count in (2, 3))
                if (two, three) == ((2, two[1]), (3, two[1])):
                    return read
        return self._one_by_one

    def _in_order(self, row: Any) -> Any:
        """A dict or a Series as a list, in the order of the first that was read."""
        if not has_labels(row) or not callable(self.function):
            return row
        values = entries(row)
        if self._read is None:  # the layout is only being tried
            return values
        self.columns = self.columns or Labels.of(row)
        order = order_of(f"a row of {self.name}", Labels.of(row), self.columns, "the first row")
        return [values[place] for place in order]

    def _as_rows(self, x: Array) -> Array:
        table = self.function(x.copy())
        if is_labelled(table) and table.ndim == 2:
            table = np.transpose(self._in_order(table.T))
        rows = np.asarray(table, dtype=float)
        return rows[:, None] if rows.ndim == 1 else rows

    def _as_columns(self, x: Array) -> Array:
        if not callable(self.function):
            return np.column_stack([on_array(each, x) + 0.0 * x for each in self.parts])
        columns = [
            np.asarray(each, dtype=float) for each in self._in_order(self.function(x.copy()))
        ]
        if not any(each.shape == x.shape for each in columns):
            raise FunctionalError(f"{self.name} must give a row for each x.")
        return np.column_stack(np.broadcast_arrays(*columns))

    def _one_by_one(self, x: Array) -> Array:
        try:
            rows = [np.squeeze([self._in_order(f(point)) for f in self.parts]) for point in x]
        except (IndexError, TypeError, AttributeError):
            if callable(self.function):
                self.function(x.copy())  # if it was written for an array, its error says more
            raise
        if rows[0].ndim > 1:
            raise FunctionalError(f"{self.name} must give one flat row of numbers for each x.")
        return np.array(rows, dtype=float).reshape(len(x), -1)
