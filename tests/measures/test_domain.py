"""The solver knows of the space only what `Domain` says: it can work on a rectangle."""

from dataclasses import dataclass

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.measures.domain import Domain
from dilution_widgets.measures.problem import Problem

STAR = np.array([1, 1 + 1j, 1j, -1 + 1j, -1, -1 - 1j, -1j, 1 - 1j])


@dataclass(frozen=True, eq=False)
class Rectangle(Domain):
    """The points x + iy between two corners. Its atoms are added and merged, but do not slide."""

    low: complex
    high: complex

    def nearest(self, x):
        low, high = self.low, self.high
        return x.real.clip(low.real, high.real) + 1j * x.imag.clip(low.imag, high.imag)

    @property
    def scan(self):
        side = np.linspace(self.low, self.high, 21)
        return self.nearest(np.add.outer(side.real, 1j * side.imag).ravel())

    def around(self, atoms):
        return self.nearest(np.add.outer(atoms, np.outer(0.1 ** np.arange(2, 6), STAR)).ravel())

    def refinement(self, x, height, noise, unit):
        """A pattern search about the highest point."""
        top = x[height.argmax()]
        return np.setdiff1d(self.around(np.array([top])), x) if np.ptp(height) else x[:0]

    def peaks(self, x, height, atoms):
        return x[np.argsort(-height)[:1]]

    def distances(self, points):
        return np.abs(points[:, None] - points) + np.diag(np.full(len(points), np.inf))


class Planar(Problem):
    def __init__(self, objective, space, *limits):
        self.objective, self.space, self.limits = objective, space, limits
        self.mass, self.concave = 1.0, True

    def contains(self, x):
        return self.space.contains(x)


def test_the_d_optimal_quadratic_surface_on_a_square():
    """The 3 × 3 factorial of Kiefer, *Optimum designs in regression problems, II*."""
    criterion = dw.DOptimal(lambda z: [1, z.real, z.imag, z.real * z.imag, z.real**2, z.imag**2])
    solution = dw.solve(Planar(criterion, Rectangle(-1 - 1j, 1 + 1j)))
    assert solution.converged
    found = dict(zip(solution.measure.points.round(2), solution.measure.masses, strict=True))
    expected = {0: 0.0962} | dict.fromkeys(STAR[::2], 0.0802) | dict.fromkeys(STAR[1::2], 0.1458)
    assert found == pytest.approx(expected, abs=1e-4)


def test_a_constraint_on_a_rectangle_has_its_price_and_an_atom_off_the_scan():
    """By Cauchy and Schwarz, ∫(x + 2y) dμ ≤ √(5b) if ∫(x² + y²) dμ ≤ b, at one atom on y = 2x."""
    b = 0.3
    limit = dw.AtMost(dw.Integral(lambda z: np.abs(z) ** 2), b)
    problem = Planar(dw.Integral(lambda z: z.real + 2 * z.imag), Rectangle(0j, 2 + 1j), limit)
    solution = dw.solve(problem)
    assert solution.converged
    assert solution.value == pytest.approx(np.sqrt(5 * b))
    assert solution.measure.points == pytest.approx([np.sqrt(b / 5) * (1 + 2j)], abs=1e-3)
    assert solution.certificate.multipliers[1] == pytest.approx(np.sqrt(5 / b) / 2, rel=1e-3)
