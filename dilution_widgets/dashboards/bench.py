"""Run the experiment, once or thousands of times."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from numpy.typing import ArrayLike

from ..course.examples import example, on_grid, series
from ..dilution.problem import DilutionProblem, as_dilution_problem
from ..dilution.simulation import Simulation, Trial, generator, run_trial, simulate, whole_counts
from ..measures.inputs import checks
from ..measures.integer.whole import whole_design
from ..measures.numerics import Array
from ..measures.theory.measure import Measure
from ..scenes.figures.bench import bench_animation, contest, estimates_window
from ..scenes.primitives.scene import Animation
from .base import Dashboard
from .jobs import Work
from .parts import ListBox, NumberSlider, classed, geometric_stops, menu, reveal, row
from .problem_controls import ProblemControls, within_domain

_OWN, _OPTIMAL = "Your own", "Optimal design"
_RIVALS: dict[str, Callable[[DilutionProblem], Measure]] = {
    "Two-fold series": lambda problem: series(problem, 2, 5),
    "Ten-fold series": lambda problem: series(problem, 10, 3),
    "All volume, equally": lambda problem: Measure([problem.full_dose], [problem.n]),
}
_QUESTION = (
    "Does the optimal design really estimate λ better than a rival? "
    "The experiment is run once, mouse by mouse, and then many times over, for the histograms."
)


@dataclass(frozen=True, eq=False)
class _Bench:
    """What has been worked out. A change of the controls empties the parts that it outdates."""

    problem: DilutionProblem
    grid: Array | None
    optimal: Measure | None = None
    designs: dict[str, Measure] | None = None
    results: dict[str, Simulation] | None = None
    trial: Trial | None = None


class BenchSimulator(Dashboard):
    """Simulate a problem's best whole design against a rival. `.measure` is the optimal design.

    Doses that the problem has `done` are simulated too, with each design.

    Parameters
    ----------
    problem : DilutionProblem, optional
        By default the example "Many cells".
    rival : Measure, optional
        A design of your own, with whole masses. By default a two-fold series.
    concentration : float, optional
        The true λ. By default the middle of the prior.
    seed : int or numpy.random.Generator, optional
        Makes the simulations repeatable.
    grid : array, optional
        The only doses that the optimal design and the named rivals may use.
    prompts : list of str, optional
        Things to do, in plain text. They are shown one at a time, just above the figure.

    Examples
    --------
    >>> board = BenchSimulator(seed=0)
    >>> board.measure.masses
    array([30.])
    >>> board.close()
    """

    _stem = "bench"

    def __init__(
        self,
        problem: DilutionProblem | None = None,
        rival: Measure | None = None,
        concentration: float | None = None,
        seed: Any = None,
        *,
        grid: ArrayLike | None = None,
        prompts: Iterable[str] | None = None,
    ) -> None:
        problem = example("Many cells") if problem is None else as_dilution_problem(problem)
        if rival is not None:
            whole_counts(rival, "rival")
        if concentration is not None:
            concentration = checks.positive("concentration", concentration)
        self._rng, self._given_truth = generator(seed), concentration
        doses = None if grid is None else problem.as_grid(grid)
        super().__init__(problem, prompts)
        self._bench: _Bench | None = None

        self._controls = ProblemControls(
            problem, self._changed, self._watch, self._callbacks_off, doses, needs_doses=True
        )
        self._once = menu("with", [("the optimal design", 0), ("the rival", 1)], short=True)
        self._runs = menu("Runs", [(f"{10**k:,}", 10**k) for k in range(2, 7)], short=True)
        self._runs.value = 10_000
        self._truth = NumberSlider("True λ", "The true concentration", geometric_stops(1, 1e4), 1)
        self._rival = menu("Rival", [*_RIVALS, _OWN], "The design to compare with")
        own = rival or Measure([0.005, 0.02], [15, 15])
        self._doses = ListBox("Your doses", "The rival's doses")
        self._mice = ListBox("Mice at each", "The number of mice that get each dose")
        self._doses.numbers, self._mice.numbers = own.points, own.masses
        if rival is not None:
            self._rival.value = _OWN
        self._watch(self._repeat, self._runs, self._truth, self._rival, self._doses, self._mice)
        self._watch(self._run_once, self._once)
        once = classed(self._button("Run once", "Watch one experiment", self._run_once), "dw-play")
        once.button_style = "primary"
        again = self._button("Repeat", "Simulate both designs afresh", self._repeat)
        above = [
            self._intro,
            row(self._controls.example, once, self._once, again, self._runs),
            row(self._truth, self._rival, self._doses, self._mice),
        ]
        self._introduce(_QUESTION)
        self._lay_out(above, [self._controls.panel], {"Costs and limits": self._controls.fold})
        self._open(lambda: self._changed("example"))

    def _changed(self, name: str) -> None:
        self._bench = None
        problem = as_dilution_problem(self._controls.problem())
        if name == "example":
            low, high = problem.prior.span
            given = self._given_truth if self._controls.shows_given else None
            with self._callbacks_off():
                self._truth.value = given or float(f"{problem.prior.centre:.2g}")
                self._truth.set_stops(
                    geometric_stops(*(float(f"{x:.1g}") for x in (low / 20, high * 20)))
                )
        self._bench = _Bench(problem, within_domain(problem, self._controls.grid))
        self._repeat()

    def _own_design(self) -> Measure:
        doses, mice = self._doses.numbers, self._mice.numbers
        if doses is None or mice is None:
            raise ValueError("Fill in Your doses and Mice at each: numbers with commas between.")
        checks.same_length(doses=doses, mice=mice)
        design = Measure(doses, mice)
        whole_counts(design, "Your design")
        return design

    def _repeat(self) -> None:
        for box in (self._doses, self._mice):
            reveal(box, self._rival.value == _OWN)
        self._zoom = None
        if self._bench is not None:
            self._bench = replace(self._bench, results=None, trial=None)
            self._redraw()

    def _run_once(self) -> None:
        if self._bench is not None:
            self._bench = replace(self._bench, trial=None)
            self._redraw(play=True)

    def _redraw(self, play: bool = False) -> None:
        if self._bench is None:
            return
        name, runs, once, zoom = self._rival.value, self._runs.value, self._once.value, self._zoom
        own = self._own_design() if name == _OWN else None
        truth = checks.positive("The true λ", self._truth.value)

        def work(bench: _Bench) -> Work:
            problem, grid, designs, results = (
                bench.problem,
                bench.grid,
                bench.designs,
                bench.results,
            )
            optimal = bench.optimal or whole_design(problem, grid=grid).measure
            yield None
            if designs is None or results is None:
                rival = own or _RIVALS[name](problem)
                rival = rival if own or grid is None else on_grid(rival, grid)
                designs, results = {_OPTIMAL: optimal, name: rival}, {}
                for each, design in designs.items():
                    results[each] = simulate(problem.goal.with_done(design), truth, runs, self._rng)
                    yield None
            watched, result = list(results.items())[once]
            trial = bench.trial or run_trial(result.measure, truth, self._rng)
            window = estimates_window(list(results.values()))
            window = window.between(*zoom) if zoom else window
            animation = bench_animation(
                results, watched, trial, window, contest(problem, designs, results)
            )
            done = _Bench(problem, grid, optimal, designs, results, trial)
            yield partial(
                self._present, done, animation if play else Animation(animation.scenes[-1:]), play
            )

        self._start(work(self._bench), self._bench.problem)

    def _present(self, bench: _Bench, animation: Animation, play: bool) -> None:
        self._bench, self._problem, self._measure = bench, bench.problem, bench.optimal
        self._show(animation, "The optimal design against a rival", play=play)
