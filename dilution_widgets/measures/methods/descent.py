"""Descent, one step at a time, by one of the four methods or by one's own. A maximum climbs."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from ..domains.grid import Grid
from ..domains.spare import SPARE, in_use
from ..inputs import checks
from ..numerics import Array
from ..numerics.tolerances import TOLERANCE
from ..problems.arguments import as_problem, into_domain, require_feasible
from ..problems.free_mass import HEADROOM, SlackProblem
from ..problems.problem import Problem
from ..solver.solution import ConvergenceWarning
from ..solver.start import feasible_start, nearest_feasible, require_finite
from ..theory.measure import Measure, SignedMeasure, on_points
from ..verdicts.certificate import Certificate
from ..verdicts.examination import examine
from ..words.messages import Reason
from ..words.tables import Result, Table, abridged, precise
from . import METHODS
from .armijo import armijo
from .linearisation import Linearisation
from .own import OwnMethod, yielded
from .projection import widely_spread

MAX_STEPS = 100_000
PARTICLES = 24
"""Enough to put one on every hump of most gradient functions, and few enough to follow by eye."""


@dataclass(frozen=True, repr=False, eq=False)
class Step(Result):
    """One iterate of `descend`, and the move that led to it.

    Attributes
    ----------
    number : int
        0 for the start.
    measure : Measure
        The iterate. It is feasible, unless the method is your own.
    value : float
        The objective there. It is never worse than the last, unless the method is your own.
    certificate : Certificate
        For the grid; or for the whole domain, if the atoms are particles or the method is your own.
    move : SignedMeasure
        This measure less the last.
    origins : array or None
        For particles, where each atom stood one step before.
    """

    number: int
    measure: Measure
    value: float
    certificate: Certificate
    move: SignedMeasure
    origins: Array | None = None

    def table(self) -> Table:
        points = np.union1d(self.measure.points, self.move.points)
        columns = points, on_points(self.measure, points), on_points(self.move, points)
        problem, rows = self.certificate.problem, zip(*columns, strict=True)
        return Table(
            f"Step {self.number}: {problem.words.value} {self.value:.7g}",
            (problem.words.point, problem.words.mass, "change"),
            abridged([(problem.point_words(x, precise), *map(precise, rest)) for x, *rest in rows]),
            (self.certificate.message,),
        )


def iterates(
    problem: Problem,
    measure: Measure,
    grid: Array,
    step_mass: float,
    tolerance: float = TOLERANCE,
    method: str = "steepest",
) -> Iterator[Step]:
    """The descent itself. It ends at the optimum, or where no step gains anything."""
    way, number, previous, origins, size = METHODS[method], 0, measure, None, step_mass
    on_whole_domain = way.leaves_grid or problem.original.X.is_finite
    judged = problem if on_whole_domain else problem.within(Grid(grid))
    while True:
        certificate = examine(judged, measure, tolerance)
        value = problem.sign * problem.f.value(measure)
        yield Step(number, measure, value, certificate, measure - previous, origins)
        if certificate.optimal:
            return
        here = _linearised(problem, measure, grid if way.creates_atoms else grid[:0], step_mass)
        found, size = armijo(way.step, here, size, step_mass)
        if found is None and way.creates_atoms:
            here.avoid_spikes()
            found, size = armijo(way.step, here, step_mass, step_mass)
        if found is None:
            return
        number, previous, measure = number + 1, measure, in_use(found.measure)
        origins = None if found.origins is None else found.origins[found.origins != SPARE]


def _own_iterates(
    problem: Problem, start: Measure, grid: Array, tolerance: float, method: OwnMethod
) -> Iterator[Step]:
    """Its atoms may leave the grid, so they are judged on the whole domain, as `certify` would."""
    previous = start
    for number, measure in enumerate(chain([start], yielded(method, problem, start, grid))):
        certificate = examine(problem, into_domain(problem, measure), tolerance)
        value = problem.sign * certificate.details.value
        yield Step(number, measure, value, certificate, measure - previous)
        if certificate.optimal:
            return
        previous = measure


def _linearised(problem: Problem, measure: Measure, grid: Array, step_mass: float) -> Linearisation:
    """A free mass is drawn from a reserve, and returned to it. Each step has a new one."""
    if problem.is_free:
        problem = SlackProblem(problem, HEADROOM * (measure.total_mass + step_mass))
        measure = problem.filled(measure)
    return Linearisation(problem, measure, grid, step_mass)


def descend(
    problem: Problem,
    start: Measure | None = None,
    grid: ArrayLike | None = None,
    step_mass: float | None = None,
    *,
    tolerance: float = TOLERANCE,
    max_steps: int = 2000,
    method: str | OwnMethod = "steepest",
) -> Iterator[Step]:
    """Yield the start, and then each step, until the measure is optimal on the grid.

    Armijo's rule chooses the size of each step. Every step is feasible, and better than the last.

    Parameters
    ----------
    problem : DilutionProblem or MeasureProblem
        The objective and the constraints.
    start : Measure, optional
        A feasible measure. By default the mass is spread out.
    grid : array, optional
        The points that may take mass, together with the atoms of `start`.
    step_mass : float, optional
        The most mass that may change hands in one step. By default a quarter of it.
    tolerance : float, default 1e-6
        The relative gap at which to stop.
    max_steps : int, default 2000
        The most steps to take.
    method : {"steepest", "frank_wolfe", "multiplicative", "particles"} or callable
        The best move of a given mass, which is the default; a blend with the linearised problem's
        optimum; each mass times exp(t·(g − line)); or that, with atoms that also slide off the
        grid. The last two create no atom, and take only constraints on an `Integral`.

        Or your own `method(problem, start, grid)`, which yields each iterate after the start, as a
        `Measure` or as (points, masses). Each is passed on as it is, feasible or not, until one is
        optimal on the whole domain.

    Yields
    ------
    Step
        With `.number`, `.measure`, `.value`, `.move` and `.certificate`.

    Warns
    -----
    ConvergenceWarning
        If the last step is not optimal.

    Examples
    --------
    >>> import dilution_widgets as dw
    >>> problem = dw.DilutionProblem(dw.Fixed(100))
    >>> steps = descend(problem, Measure([0.03], [30]), [0.01, 0.02, 0.03], step_mass=20)
    >>> [step.measure.masses.tolist() for step in steps]
    [[30.0], [20.0, 10.0], [30.0]]
    """
    tolerance = checks.positive("tolerance", tolerance)
    max_steps = checks.whole("max_steps", max_steps, 0, MAX_STEPS)
    if callable(method):  # it starts where steepest descent does, and sizes its own steps
        steps = _own_iterates(*prepare(problem, start, grid, step_mass)[:3], tolerance, method)
    else:
        steps = iterates(*prepare(problem, start, grid, step_mass, method), tolerance, method)

    def until_done() -> Iterator[Step]:
        for step in steps:
            yield step
            if step.number == max_steps:
                break
        if not step.certificate.optimal:
            message = _why_it_stopped(step, method, max_steps)
            warnings.warn(message, ConvergenceWarning, stacklevel=2)

    return until_done()


def _why_it_stopped(step: Step, method: str | OwnMethod, max_steps: int) -> str:
    words = f"The descent stopped after {step.number} steps. {step.certificate.message}"
    if step.certificate.doubt or callable(method):
        return words
    stalled = Reason.NO_GAIN if METHODS[method].creates_atoms else Reason.CANNOT_ADD
    return f"{words} {(Reason.OUT_OF_STEPS if step.number == max_steps else stalled).says()}"


def prepare(
    problem: Problem,
    start: Measure | None,
    grid: ArrayLike | None,
    step_mass: float | None,
    method: str = "steepest",
) -> tuple[Problem, Measure, Array, float]:
    """Check the arguments of a descent, and fill in those left out."""
    problem, way = as_problem(problem), METHODS[checks.choice("method", method, METHODS)]
    problem.require_maximum()
    if not way.creates_atoms and (curved := [h.name for h in problem.limits if not h.is_linear]):
        raise ValueError(
            f"method {method!r} takes only linear constraints, and {curved[0]} is not one. "
            "Use 'steepest' or 'frank_wolfe'."
        )
    step_mass = problem.typical_mass / 4 if step_mass is None else step_mass
    most = checks.positive("step_mass", step_mass)
    points = problem.default_grid() if grid is None else problem.as_grid(grid)
    if start is not None:
        start = require_feasible(problem, "start", start)
    elif not way.creates_atoms:
        start = widely_spread(problem, points, PARTICLES if way.leaves_grid else len(points))
    near = points[points.clip(*problem.core_ends) == points]  # keep a start out of the far tails
    start = start or nearest_feasible(problem, problem.uniform(points), near)
    start = start or feasible_start(problem.on(None if grid is None else points))
    require_finite(problem, start)
    return problem, start, np.union1d(points, start.points), min(most, problem.mass or np.inf)
