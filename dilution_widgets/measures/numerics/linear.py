"""A linear programme in any units, solved to rounding error:

    maximise c·z   over 0 ≤ z ≤ most   with   A·z ≤ b, or = b.

HiGHS's tolerances are absolute, so by itself it overlooks a bound of 10⁻¹² beside one of 1, and
every ordinary cost beside one of 10¹². So A is scaled, and HiGHS is asked for corrections: what is
still wrong with z and the prices u is magnified, and is a linear programme again. This is the
iterative refinement of Gleixner, Steffy and Wolter. One round is usual.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from . import Array
from .highs import by_column_generation
from .tolerances import LENIENT, ROUNDING

CANCELLED = 16 * ROUNDING
"""A slack b − A·z, or a profit c − u·A, is 0 if it is below this share of the size of its terms."""
EASINGS = (0.0, float(np.finfo(np.float32).eps), 0.9 * LENIENT)
"""Bounds that contradict each other may move by rounding error, and by these shares of themselves:
for data in double precision, in single precision, and typed to seven digits."""
MAGNIFIED = 1e3
"""HiGHS is given masses and costs of about this size. Its tolerance is then 10⁻¹³ of them."""
ORDINARY = 1e6
"""The costs within this factor of the least are the ordinary ones."""
DEAR, PENALTY = 1e3, 1e2
"""Beside the greatest ordinary cost: the most that HiGHS is told of any cost, so that an unused one
of 10¹² does not reach the prices; and the cost of moving a bound, which must be the less."""
UNREACHED = 1e6
"""A mass this many times as large as a correction cannot be emptied by it, so it needs no bound."""
MOST_ROUNDS = 12
"""Each gains about ten digits, in either the masses or the prices."""
SCALINGS = 8
"""Passes over the rows and the columns. More hardly change the scales."""


@dataclass(frozen=True, eq=False)
class Optimum:
    masses: Array
    prices: Array
    bounds: Array
    """The b that it keeps: those that were asked for, but for any EASINGS."""


@dataclass(frozen=True, eq=False)
class Programme:
    gains: Array
    rows: sparse.csr_array
    bounds: Array
    equal: Array
    most: Array | float = np.inf
    resolution: Array | float = 0.0
    """For each row, a slack that is too small to matter, however small its own terms are."""
    firm: Array | bool = False
    """Which bounds must not be moved by more than rounding error."""

    @cached_property
    def sizes(self) -> sparse.csr_array:
        return abs(self.rows)

    def slack_noise(self, masses: Array) -> Array:
        return CANCELLED * (np.abs(self.bounds) + self.sizes @ masses) + self.resolution

    def profit_noise(self, prices: Array) -> Array:
        return CANCELLED * (np.abs(self.gains) + np.abs(prices) @ self.sizes)

    def slacks(self, masses: Array) -> Array:
        """b − A·z."""
        return _denoised(self.bounds - self.rows @ masses, self.slack_noise(masses))

    def profits(self, prices: Array) -> Array:
        """c − u·A. At an optimum none is positive, and those of the columns in use are 0."""
        return _denoised(self.gains - prices @ self.rows, self.profit_noise(prices))

    def optimum(self) -> Optimum | None:
        """None if none was found. `closest` and `ray` can then show why."""
        for of_rows, of_columns in _scales(self.sizes):
            scaled = Programme(
                self.gains * of_columns,
                sparse.csr_array(self.rows * of_rows[:, None] * of_columns),
                self.bounds * of_rows,
                self.equal,
                self.most / of_columns,
                self.resolution * of_rows,
                self.firm,
            )
            if best := _refined(scaled):
                masses, prices = best.masses * of_columns, best.prices * of_rows
                return Optimum(masses, prices, best.bounds / of_rows)
        return None

    def closest(self) -> Optimum | None:
        """The z with the least sum of relative breaches. Only the `firm` bounds are kept.

        If that sum is above 0, its prices are Farkas's proof that no z keeps all the bounds.
        """
        count, soft = len(self.gains), ~np.broadcast_to(self.firm, len(self.bounds))
        largest = self.sizes.max(axis=1).toarray().ravel()
        usual = ordinary(self.bounds[largest > 0] / largest[largest > 0]) * largest
        units = np.where(self.bounds != 0, np.abs(self.bounds), usual)
        breach = sparse.diags_array(units, format="csc")[:, soft]
        rows = sparse.hstack([self.rows, breach, -breach], format="csr")
        gains = np.append(np.zeros(count), -np.ones(2 * soft.sum()))
        best = replace(self, gains=gains, rows=rows).optimum()
        return best and replace(best, masses=best.masses[:count])

    def ray(self) -> Array | None:
        """A d ≥ 0 with c·d > 0 and A·d ≤ 0, or = 0: any multiple of it may be added to z."""
        most = np.divide(1, self.gains, out=np.full(len(self.gains), np.inf), where=self.gains > 0)
        best = Programme(self.gains, self.rows, 0 * self.bounds, self.equal, most).optimum()
        if best and self.gains @ best.masses > LENIENT * np.abs(self.gains) @ best.masses:
            return best.masses
        return None


def ordinary(amounts: Array) -> float:
    """The size of the greatest of the ORDINARY amounts, or 1 if all are 0."""
    sizes = np.abs(amounts[amounts != 0])
    return float(sizes[sizes <= ORDINARY * sizes.min()].max()) if len(sizes) else 1.0


def _denoised(amounts: Array, noise: Array | float) -> Array:
    return np.where(np.abs(amounts) <= noise, 0.0, amounts)


def _scales(sizes: sparse.csr_array) -> list[tuple[Array, Array]]:
    """Two sets of factors for the rows and the columns. They are powers of 2, and so exact.

    The first brings the geometric mean of each to 1, which undoes any choice of units. The second
    brings the greatest entry of each to 1, which suits a table whose entries fade away to nothing.
    """
    table = sizes.tocoo()
    (i, j), logs, (height, width) = table.coords, np.log2(table.data), table.shape

    def mean(index: Array, values: Array, count: int) -> Array:
        return np.bincount(index, values, count) / np.bincount(index, minlength=count).clip(1)

    def greatest(index: Array, values: Array, count: int) -> Array:
        found = np.full(count, -np.inf)
        np.maximum.at(found, index, values)
        return np.nan_to_num(found, neginf=0)

    scales = []
    for typical, passes in (mean, SCALINGS), (greatest, 1):
        of_columns = np.zeros(width)
        for _ in range(passes):
            of_rows = -typical(i, logs + of_columns[j], height)
            of_columns = -typical(j, logs + of_rows[i], width)
        scales.append((np.exp2(of_rows.round()), np.exp2(of_columns.round())))
    return scales


def _refined(stated: Programme) -> Optimum | None:
    """Correct z = 0 and u = 0 until they are feasible, and complementary, to rounding error."""
    found = Optimum(np.zeros(len(stated.gains)), np.zeros(len(stated.bounds)), stated.bounds)
    for count in range(MOST_ROUNDS):
        programme, z, u = replace(stated, bounds=found.bounds), found.masses, found.prices
        slacks, profits = programme.slacks(z), programme.profits(u)
        breaches = np.where(stated.equal | (u > 0), np.abs(slacks), -slacks).clip(0)
        missed = np.maximum(profits * (z < stated.most), -profits * (z > 0))
        if not (breaches.any() or missed.any()):
            return found
        if missed.any() or not count:  # any mass may have to move
            mass = max(breaches.max(initial=0), z.max()) or ordinary(slacks)
            cost = missed.max() if count else max(missed.max(), ordinary(profits))
        else:
            mass, cost = breaches.max(), ordinary(profits)
        if not (better := _corrected(stated, found, profits, mass, cost)):
            break
        found = better
    return None


def _corrected(
    stated: Programme, found: Optimum, profits: Array, mass: float, cost: float
) -> Optimum | None:
    """One round of refinement. It expects changes of about `mass` in z, and of `cost` in u.

    The correction's gains are the profits, and its bounds are the slacks. An inequality that has a
    price becomes an equality, with a slack variable that costs this price.
    """
    z, u, count = found.masses, found.prices, len(found.masses)
    mass, cost = np.exp2(np.log2(np.array([mass, cost]) / MAGNIFIED).round())
    identity, priced = sparse.eye_array(len(u), format="csc"), ~stated.equal & (u > 0)
    rows = sparse.hstack([stated.rows, identity[:, priced]], format="csr")
    gains, equal = np.append(profits, -u[priced]) / cost, stated.equal | priced
    least = np.append(-z, np.zeros(priced.sum())) / mass
    most = np.append(stated.most - z, np.full(priced.sum(), np.inf)) / mass
    least[(least < -UNREACHED * MAGNIFIED) & (gains == 0)] = -np.inf
    room, moved = (found.bounds - stated.rows @ z) / mass, np.zeros(len(u))
    capped = gains.clip(-DEAR * MAGNIFIED, DEAR * MAGNIFIED)

    def solved(room: Array) -> tuple[Array, Array] | None:
        result = by_column_generation(capped, rows, room, equal, most, least)
        if result is None and (capped != gains).any():  # the cap may have made it unbounded
            return by_column_generation(gains, rows, room, equal, most, least)
        return result

    result = solved(room)
    for share in EASINGS:
        if result:
            break
        reach = share * np.abs(stated.bounds) * ~np.asarray(stated.firm) + stated.slack_noise(z) / 2
        so_far = found.bounds - stated.bounds
        eased = by_column_generation(
            np.append(capped, np.full(2 * len(u), -PENALTY * MAGNIFIED)),
            sparse.hstack([rows, -identity, identity], format="csr"),
            room,
            equal,
            np.append(most, np.append(reach - so_far, reach + so_far).clip(0) / mass),
            np.append(least, np.zeros(2 * len(u))),
        )
        if eased:  # its prices hold the penalty, so solve again with the bounds that it found
            up, down = eased[0][len(gains) :].reshape(2, -1)
            moved = up - down
            result = solved(room + moved) or eased
    if result is None:
        return None
    change, of_prices = mass * result[0][:count], cost * result[1]
    z = _denoised(z + change, CANCELLED * z).clip(0, stated.most)
    u = _denoised(u + of_prices, CANCELLED * (np.abs(u) + cost * MAGNIFIED))
    prices = np.where(stated.equal, u, u.clip(0))
    return Optimum(_without_dust(stated, z), prices, found.bounds + mass * moved)


def _without_dust(programme: Programme, masses: Array) -> Array:
    """Leave out each mass that is only a rounding error in every row. It may be very dear."""
    terms = programme.sizes @ masses
    shares = (1 / np.where(terms > 0, terms, np.inf)) @ programme.sizes * masses
    return np.where((shares > 0) & (shares < CANCELLED / 2), 0.0, masses)
