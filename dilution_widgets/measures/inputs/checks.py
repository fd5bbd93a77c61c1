"""Turn arguments into clean numbers and arrays, or say what is wrong with them."""

import math
import numbers
import re
import reprlib
from collections.abc import Collection, Iterator, Mapping, MappingView, Sequence, Set
from contextlib import suppress
from itertools import chain, islice, repeat
from typing import Any, TypeVar, cast

import numpy as np
from scipy.sparse import issparse

from ..numerics import Array
from ..numerics.tolerances import MISSED_END

T = TypeVar("T")

SINGLE = 4 * float(np.finfo(np.float32).eps)
"""The relative error of a number that has passed through single precision."""
MOST_GENERATED = 2_000_000
"""A generator is read only this far, since it may never end."""
THOUSANDS = r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?"
"""A number in which each comma could separate thousands."""
MOST_DENSE = 50_000_000
"""A sparse matrix is filled in with its zeros, and this many numbers take 400 MB."""


def as_real(value: Any) -> float | None:
    """The value as a float if it is one real number, of any library's type. Or else None."""
    if isinstance(value, numbers.Real):
        return float(value)
    if hasattr(value, "__float__") and not (np.iterable(value) or np.iscomplexobj(value)):
        with suppress(TypeError, ValueError):
            return float(value)
    return None


def number(name: str, value: Any) -> float:
    """A finite real number."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | np.bool_) or (result := as_real(value)) is None:
        raise TypeError(f"{name} must be a number, not {reprlib.repr(value)}.")
    if not math.isfinite(result):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    return result


def positive(name: str, value: Any) -> float:
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be above 0, not {result:g}.")
    return result


def not_negative(name: str, value: Any) -> float:
    result = number(name, value)
    if result < 0:
        raise ValueError(f"{name} must be 0 or more, not {result:g}.")
    return result


def whole(name: str, value: Any, least: int = 1, most: float = math.inf) -> int:
    result = number(name, value)
    if result != round(result) or result < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {result:.10g}.")
    if result > most:
        raise ValueError(f"{name} is {result:,.15g}, and the limit is {most:,.0f}. Use fewer.")
    return int(result)


def ordered(low: float, high: float, what: str = "low must be below high") -> None:
    if not low < high:
        raise ValueError(f"{what}, but {low:g} is not below {high:g}.")


def listed(name: str, values: Any) -> Any:
    """A generator or a dictionary's view as a list, and a sparse matrix as an array."""
    if issparse(values):
        whole(f"The number of entries in {name}", math.prod(values.shape), 0, MOST_DENSE)
        return values.toarray()
    if isinstance(values, np.matrix):  # its rows are matrices again, without end
        return np.asarray(values)
    if not isinstance(values, Iterator | MappingView):
        return values
    result = list(islice(cast(Iterator[Any], values), MOST_GENERATED + 1))
    if len(result) > MOST_GENERATED:
        raise ValueError(f"{name} yields over {MOST_GENERATED:,} entries. Use fewer.")
    return result


def _not_numbers(name: str, values: Any) -> str:
    """The first entry that is not a number, and what to do about it."""
    if isinstance(values, Mapping):
        return f"{name} is a dictionary. Pass its .keys() or its .values()."
    if isinstance(values, Set):
        return f"{name} is a set, which has no order. Pass sorted(...) of it."
    if isinstance(values, str | bytes):
        return (
            f"{name} is the text {reprlib.repr(values)}. Write numbers without quotes, with a "
            "decimal point, as in 0.1 or [0, 1]."
        )
    if not np.iterable(values):
        return f"{name} must hold numbers, not {reprlib.repr(values)}."
    entries = list(np.asarray(values) if hasattr(values, "iloc") else values)
    # One cell of text makes text of a whole column, so name a cell that float() cannot read.
    for place, entry in sorted(enumerate(entries), key=lambda pair: _is_plain(pair[1])):
        where = f"{name}[{place}]"
        if isinstance(entry, str):
            return f"{where} is the text {str(entry)!r}. {_advice_on_text(entry, entries)}"
        if np.iterable(entry):
            try:
                array(where, entry)
            except (TypeError, ValueError) as error:
                return str(error)
        elif isinstance(entry, bool | np.bool_) or as_real(entry) is None:
            return f"{where} is {reprlib.repr(entry)}, which is not a number. Replace it with one."
    return f"{name} has rows of different lengths. Make them equal."


def _is_plain(entry: Any) -> bool:
    """Whether it is text that float() reads."""
    try:
        float(entry if isinstance(entry, str) else "")
    except ValueError:
        return False
    return True


def _advice_on_text(text: str, column: list) -> str:
    """A comma may mark decimals or thousands, and the wrong reading is out by a factor of 1,000."""
    text = text.strip()
    if _is_plain(text):
        return "Convert it with float()."
    if spaced := re.fullmatch(r"\d{1,3}(?:([\s'’])\d{3})+(?:[.,]\d+)?", text):
        return f"To read its thousands, pandas.read_csv takes thousands={spaced[1]!r}."
    if not (commas := [each.strip() for each in column if _has_comma(each)]) or text not in commas:
        return "Replace it with a number. If it stands for none, pandas.read_csv takes na_values."
    as_thousands = "pandas.read_csv takes thousands=','"
    as_decimal = "pandas.read_csv takes decimal=','"
    if not all(re.fullmatch(THOUSANDS, each) for each in commas):
        points = " and thousands='.'" if any("." in each for each in commas) else ""
        return f"A decimal comma must first become a point: {as_decimal}{points}."
    if any(each.count(",") > 1 or "." in each for each in commas):
        return f"Its comma separates thousands: {as_thousands}."
    return (
        f"If that means {text.replace(',', '')}, {as_thousands}. Only if it means "
        f"{float(text.replace(',', '.')):g} is it a decimal comma."
    )


def _has_comma(entry: Any) -> bool:
    return isinstance(entry, str) and bool(re.fullmatch(r"\s*[-+]?[\d.]*,[\d.,eE+-]+\s*", entry))


def array(
    name: str, values: Any, infinite: bool = False, kinds: str = "iufO", axes: Sequence[Any] = ()
) -> Array:
    """A fresh array of any shape. Its numbers are finite, unless they may be `infinite`.

    An error names the entry by `axes`, the keys along each axis, or else by pandas' own.
    """
    if np.ma.is_masked(values := listed(name, values)):
        raise ValueError(f"{name} has masked entries. Leave them out, or fill them in.")
    try:
        raw = np.asarray(with_nan(values))
        if raw.dtype.kind not in kinds or values is None:
            raise TypeError
        result = raw.astype(float)
    except (TypeError, ValueError):
        raise TypeError(_not_numbers(name, values)) from None
    if (bad := np.isnan(result) if infinite else ~np.isfinite(result)).any():
        wanted = "numbers" if infinite else "finite numbers"
        where = _entry(np.argwhere(bad)[0].tolist(), axes or getattr(values, "axes", ()))
        raise ValueError(f"{name} must hold {wanted}, but holds {result[bad][0]}{where}.")
    return result


def with_nan(values: Any) -> Any:
    """pandas' own mark for a missing value as NaN, since `float` refuses it."""
    if hasattr(values, "iloc") and (empty := np.asarray(values.isna())).any():
        return np.where(empty, np.nan, np.asarray(values, dtype=object))
    return values


def _entry(place: list[int], axes: Sequence[Any]) -> str:
    parts = [
        f"position {k}" if keys is None else repr(list(keys)[k])
        for k, keys in zip(place, chain(axes, repeat(None)), strict=False)
    ]
    return f" at {', '.join(parts)}" if parts else ""


def vector(name: str, values: Any, most: float = math.inf, infinite: bool = False) -> Array:
    """A fresh flat array of numbers, not empty. A single number counts as one entry."""
    values = listed(name, values)
    if isinstance(values, range | list | tuple | np.ndarray) and np.iterable(values):
        size = len(values)
        if size > most:
            raise ValueError(f"{name} has {size:,} entries; the limit is {most:,.0f}. Use fewer.")
    result = np.atleast_1d(array(name, values, infinite))
    if result.ndim != 1:
        raise ValueError(f"{name} must be a flat list of numbers, but has shape {result.shape}.")
    if result.size == 0:
        raise ValueError(f"{name} is empty. Give at least one number.")
    return result


def points(name: str, values: Any, low: float, high: float, most: float) -> Array:
    """Sorted points, with any that misses an end only by rounding put on it, as np.arange's do."""
    x = vector(name, values := listed(name, values), most)
    error = SINGLE if np.asarray(values).dtype == np.float32 else MISSED_END
    for end in filter(math.isfinite, (low, high)):
        x[np.abs(x - end) <= error * abs(end)] = end
    return np.unique(x)


def same_length(**arrays: Array) -> None:
    if len({each.shape[-1] for each in arrays.values()}) > 1:
        sizes = " and ".join(f"{name} has {each.shape[-1]}" for name, each in arrays.items())
        raise ValueError(f"The lengths must be equal, but {sizes}.")


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        known = ", ".join(repr(option) for option in options)
        raise ValueError(f"{name} must be one of {known}, not {reprlib.repr(value)}.")
    return value


def instance(name: str, value: Any, kind: type[T], example: str) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be {example}, not a {type(value).__name__}.")
    return value


def frozen(values: Array) -> Array:
    values.flags.writeable = False
    return values


def store(instance: object, **fields: Any) -> None:
    """Set the fields of a frozen dataclass, while it is being built."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)


def functional(name: str, value: T) -> T:
    if isinstance(value, type):
        raise TypeError(f"{name} is a class. Pass {value.__name__}() instead.")
    if not all(callable(getattr(value, m, None)) for m in ("value", "gradient")):
        raise TypeError(
            f"{name} must have the methods value(measure) and gradient(x, measure). "
            "For the integral of a function h, pass Integral(h), and for a function of "
            "several integrals, Composite(outer, integrands)."
        )
    return value
