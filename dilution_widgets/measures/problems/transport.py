"""The transport problem, stated by its table of costs and its two marginals."""

from __future__ import annotations

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
from scipy.sparse import issparse

from ..domains.finite_set import FiniteSet, label_words, require_size
from ..functionals.algebra import Integral
from ..inputs import checks
from ..inputs.labels import Labels, entries, has_labels, is_labelled
from ..inputs.listed import Listed
from ..numerics import Array
from ..numerics.tolerances import LENIENT
from ..theory.functional import EqualTo
from ..theory.measure import SignedMeasure
from ..words.tables import exact, precise
from .feasibility import InfeasibleError
from .measure_problem import MeasureProblem

ALL_WHOLE = 2**23
"""From here on every number in single precision is whole, so a whole one may have been rounded."""


@dataclass(frozen=True, init=False)
class TransportProblem(MeasureProblem):
    """Carry the supplies to the demands at the least cost: minimise Σ cᵢⱼ·mᵢⱼ over the loads mᵢⱼ.

    It is a `MeasureProblem` with a free mass. Its labels are the routes (i, j), row by row, and its
    constraints are the supplies and then the demands. Arrays go by position, and whatever has
    labels goes by them.

    Parameters
    ----------
    cost : array, sparse matrix, DataFrame, dict of dicts, or dict or Series on pairs
        The cost of a unit on each route, with a row for each supplier. A route is closed if its
        cost is `np.inf`, or if a dict or a Series leaves it out. In a sparse matrix it costs 0.
    supply, demand : array, Series or dict
        What each row sends, and what each column receives. The totals must be equal: to about
        seven digits, or exactly if all are whole numbers.
    options : optional
        Keywords of `MeasureProblem`, such as `names`.

    Examples
    --------
    >>> from dilution_widgets import solve
    >>> problem = TransportProblem([[5, 2, 4], [3, 6, 7]], supply=[7, 8], demand=[6, 5, 4])
    >>> best = solve(problem)
    >>> problem.plan(best.measure)
    array([[0., 5., 2.],
           [6., 0., 2.]])
    >>> problem.potentials(best.certificate)
    (array([0., 3.]), array([0., 2., 4.]))
    """

    _table: _CostTable = field(kw_only=True, repr=False, compare=False)

    def __init__(self, cost: Any = None, supply: Any = None, demand: Any = None, **options: Any):
        """`dataclasses.replace` gives no data, but every field among the options."""
        if "_table" not in options or any(each is not None for each in (cost, supply, demand)):
            stated = _stated(cost, supply, demand)
            if taken := sorted(options.keys() & {"objective", "domain", "constraints"}):
                raise TypeError(
                    f"A TransportProblem makes its own {taken[0]}. To add to its constraints, use "
                    "dataclasses.replace(problem, constraints=[*problem.constraints, ...])."
                )
            options = {"mass": None, "minimize": True} | options | stated
        checks.store(self, _table=options.pop("_table"))
        super().__init__(**options)

    def plan(self, measure: SignedMeasure) -> Any:
        """The load on each route.

        Parameters
        ----------
        measure : Measure
            A measure on the routes, such as `solution.measure`.

        Returns
        -------
        array, sparse matrix, DataFrame, Series or dict
            A table that is shaped and labelled as `cost` was.
        """
        return self._table.filled(self._table.routes.masses(measure))

    def potentials(self, certificate: Any) -> tuple[Any, Any]:
        """The prices α of the supplies and β of the demands, with αᵢ + βⱼ ≤ cᵢⱼ on every route.

        Parameters
        ----------
        certificate : Certificate
            One of this problem, such as `solution.certificate`.

        Returns
        -------
        (α, β)
            The first α is 0. They are Series or dicts if `cost` has labels, and otherwise arrays.
        """
        if not hasattr(certificate, "multipliers") or certificate.problem != self:
            raise ValueError(
                "certificate must be one of this problem, such as solution.certificate."
            )
        if certificate.details.obstacle:
            raise ValueError(f"This certificate has no prices. {certificate.message}")
        table, (of_mass, *prices) = self._table, certificate.multipliers
        alpha, beta, _ = np.split(prices, np.cumsum([len(table.rows), len(table.columns)]))
        return table.along(0, alpha - alpha[0]), table.along(1, beta + alpha[0] + of_mass)


@dataclass(frozen=True)
class _CostTable:
    """The form in which the costs were given, which the answers take too."""

    given: Any
    """None for an array."""
    rows: tuple
    columns: tuple
    routes: FiniteSet

    def filled(self, loads: Array) -> Any:
        given, table = self.given, loads.reshape(len(self.rows), -1)
        if not has_labels(given):
            return type(given)(table) if issparse(given) else table
        if hasattr(given, "columns"):
            return type(given)(table, given.index, given.columns)
        load = dict(zip(product(self.rows, self.columns), loads.tolist(), strict=True))
        if is_labelled(given):
            return type(given)([load[route] for route in given.index], given.index)
        if _is_on_pairs(given):
            return {route: load[route] for route in given}
        return {
            i: {j: load[i, j] for j in (dict(row) if has_labels(row) else self.columns)}
            for i, row in given.items()
        }

    def along(self, axis: int, values: Array) -> Any:
        given, keys = self.given, (self.rows, self.columns)[axis]
        if hasattr(given, "columns"):
            return type(given.iloc[0])(values, given.axes[axis])
        if is_labelled(given):
            return type(given)(values, given.index.unique(axis))
        return dict(zip(keys, values.tolist(), strict=True)) if has_labels(given) else values


def _stated(cost: Any, supply: Any, demand: Any) -> dict[str, Any]:
    """The fields of the problem."""
    if any(each is None for each in (cost, supply, demand)):
        raise TypeError("A TransportProblem needs cost, supply and demand.")
    supply, demand = checks.listed("supply", supply), checks.listed("demand", demand)
    sent, received = _marginal("supply", supply), _marginal("demand", demand)
    shape = len(sent.values), len(received.values)
    require_size(shape[0] * shape[1], sum(shape))
    table = _as_table(cost)
    sent = sent.in_order(table.index, "the rows of cost")
    received = received.in_order(table.columns, "the columns of cost")
    if table.values.shape != shape:
        raise ValueError(
            f"cost needs a row for each supply and a column for each demand, which is the shape "
            f"{shape}, but has the shape {table.values.shape}."
        )
    _require_equal_totals(sent.values, received.values, _are_integers(supply, demand))
    sides = table.index or sent.index, table.columns or received.index
    rows, columns = (
        side.keys if side else tuple(range(count)) for side, count in zip(sides, shape, strict=True)
    )
    routes = FiniteSet(product(rows, columns))
    levels = tuple(side.levels[0] if side and len(side.levels) == 1 else None for side in sides)
    if any(levels):
        checks.store(routes, columns=levels, index=replace(routes.index, levels=levels))
    i, j = np.indices(shape).reshape(2, -1)
    sets = [*(i == k for k in range(shape[0])), *(j == k for k in range(shape[1]))]
    marginals = zip(sets, [*sent.values, *received.values], _names(rows, columns), strict=True)
    is_kept = has_labels(cost) or issparse(cost)
    return {
        "objective": Integral(table.values.ravel()),
        "domain": routes,
        "constraints": [EqualTo(Integral(h), total, name) for h, total, name in marginals],
        "_table": _CostTable(deepcopy(cost) if is_kept else None, rows, columns, routes),
    }


def _marginal(name: str, given: Any) -> Listed:
    found = Listed.of(name, given)
    if found.values.ndim != 1 or not len(found.values):
        raise ValueError(
            f"{name} must be a flat list of numbers, but has the shape {found.values.shape}."
        )
    for k in np.flatnonzero((found.values < 0) | np.isinf(found.values)):
        label = found.index.keys[k] if found.index else int(k)
        raise ValueError(
            f"{name}[{label!r}] is {found.values[k]:g}, but must be finite, and 0 or more."
        )
    return found


def _is_on_pairs(cost: Any) -> bool:
    """Whether it is a dict or a Series with a number for each pair (from, to)."""
    if not has_labels(cost) or hasattr(cost, "columns") or any(map(np.iterable, entries(cost))):
        return False
    return all(isinstance(key, tuple) and len(key) == 2 for key in Labels.of(cost).keys)


def _as_table(cost: Any) -> Listed:
    if not _is_on_pairs(cost):
        return Listed.of("cost", cost, missing=np.inf)
    flat, rows = Listed.of("cost", cost), dict[Any, dict]()
    assert flat.index is not None
    for (i, j), each in zip(flat.index.keys, flat.values, strict=True):
        if j in rows.setdefault(i, {}):
            raise ValueError(f"cost has the route {(i, j)!r} twice.")
        rows[i][j] = each
    columns = Labels(tuple(dict.fromkeys(j for _, j in flat.index.keys)), flat.index.levels[1:])
    values = [[row.get(j, np.inf) for j in columns.keys] for row in rows.values()]
    first, second = flat.index.levels[:1], flat.index.levels[1:]
    return Listed(
        "cost", np.array(values), Labels(tuple(rows), first, second), replace(columns, across=first)
    )


def _are_integers(*marginals: Any) -> bool:
    lists = (entries(each) if isinstance(each, Mapping) else each for each in marginals)
    return all(np.asarray(each).dtype.kind in "iu" for each in lists)


def _require_equal_totals(supply: Array, demand: Array, are_integers: bool) -> None:
    both, totals = np.append(supply, demand), (supply.sum(), demand.sum())
    is_exact = are_integers or bool((both % 1 == 0).all() and both.max() < ALL_WHOLE)
    if abs(totals[0] - totals[1]) > (0 if is_exact else LENIENT * max(totals)):
        sent, wanted = map(exact if is_exact else precise, totals)
        spare = "column" if totals[0] > totals[1] else "row"
        raise InfeasibleError(
            f"The total supply is {sent}, but the total demand is {wanted}. Make them equal, or "
            f"add a {spare} that takes up the difference at no cost."
        )


def _names(rows: tuple, columns: tuple) -> list[str]:
    """Of the constraints: the labels themselves, if each is a text that only one side has."""
    labels = [*rows, *columns]
    if all(isinstance(each, str) for each in labels) and len(set(labels)) == len(labels):
        return labels
    return [f"from {label_words(i)}" for i in rows] + [f"to {label_words(j)}" for j in columns]
