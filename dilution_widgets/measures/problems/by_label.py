"""Put a user's functionals on a finite set: each function of x becomes an array in its order."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ..domains.finite_set import FiniteSet
from ..functionals.algebra import Builtin, Integral, Integrands, Sum
from ..inputs.labels import Labels
from ..inputs.listed import Listed
from ..theory.functional import Constraint

FUNCTIONS = ("integrand", "integrands", "regressors", "densities")
"""The fields in which the package's functionals hold their functions of x."""


def on_domain(f: Any, domain: object) -> Any:
    """The functional or constraint, ready for a `FiniteSet`. For an interval it is only checked."""
    if isinstance(f, Constraint):
        return replace(f, functional=on_domain(f.functional, domain))
    if isinstance(f, Sum) or isinstance(getattr(f, "integrand", None), Integrands):
        terms = tuple((c, on_domain(term, domain)) for c, term in getattr(f, "integrand", f).terms)
        return replace(f, terms=terms) if isinstance(f, Sum) else Integral(Integrands(terms))
    name = next((each for each in FUNCTIONS if isinstance(f, Builtin) and hasattr(f, each)), "")
    if not isinstance(domain, FiniteSet):
        if isinstance(getattr(f, name, None), Listed):
            raise TypeError(f"{name} must be a function of x. An array needs a FiniteSet domain.")
    elif name:
        listed = _listed(name, getattr(f, name), domain.index).in_order(domain.index)
        if listed.values.ndim > (1 if isinstance(f, Integral) else 2):
            raise ValueError(f"{name} has too many numbers for each label: {listed.values.shape}.")
        return replace(f, **{name: listed})
    elif isinstance(domain.labels[0], Real) and domain.labels != tuple(range(len(domain))):
        raise TypeError("Your class would be given positions, not these numbers. Label with text.")
    return f


def _listed(name: str, function: Any, index: Labels) -> Listed:
    """A function, or a list of them with one for each column, is given one label at a time."""
    if isinstance(function, Listed):
        return function
    try:
        rows = [function(x) if callable(function) else [f(x) for f in function] for x in index.keys]
    except Exception as error:
        raise ValueError(f"{name} was given each label in turn, and raised {error!r}.") from error
    flat = (row if isinstance(row, int | float | Mapping) else np.squeeze(row) for row in rows)
    return replace(Listed.of(name, dict(zip(index.keys, flat, strict=True))), index=index)
