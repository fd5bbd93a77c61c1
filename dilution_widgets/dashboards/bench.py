"""Run the experiment, once or thousands of times."""

from typing import Any

import ipywidgets as widgets
import numpy as np

from ..course.examples import example
from ..dilution.designs import dilution_series
from ..dilution.estimation import estimate
from ..dilution.problem import DilutionProblem, as_dilution_problem
from ..dilution.simulation import generator, run_trial, simulate, whole_counts
from ..dilution.whole import whole_design
from ..measures import checks
from ..measures.feasibility import breaches
from ..measures.measure import Measure
from ..plots.bench_figure import BenchFigure
from ..plots.style import number, percentage
from .base import Dashboard
from .jobs import Work, clock
from .parts import Dial, classed, geometric_stops, menu, reveal, row
from .problem_controls import ProblemControls
from .verdict import verdict

_SECONDS = 3.0
_OWN, _OPTIMAL = "Your own", "Optimal design"
_RIVALS = {
    "Two-fold series": lambda problem: dilution_series(problem, 2, min(5, problem.n)),
    "Ten-fold series": lambda problem: dilution_series(problem, 10, min(3, problem.n)),
    "All volume, equally": lambda problem: Measure([problem.volume / problem.n], [problem.n]),
}


def _numbers(name: str, text: str) -> np.ndarray:
    try:
        values = [float(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise ValueError(
            f"{name} must be numbers with commas between, not {text[:40]!r}."
        ) from None
    return checks.vector(name, values, 100)


def _listed(values: np.ndarray) -> str:
    return ", ".join(f"{value:.10g}" for value in values)


def _design_words(design: Measure) -> str:
    if len(design.points) > 3:
        ends = f"{number(design.points[0])} to {number(design.points[-1])}"
        return f"{len(design.points)} doses, {ends}"
    pairs = zip(design.masses, design.points, strict=True)
    return ", ".join(f"{count:,.0f} × {number(dose)}" for count, dose in pairs)


class BenchSimulator(Dashboard):
    """Simulate the problem's best whole design against a rival, at a true `concentration`.

    `rival` is a design of your own, with whole masses. `.measure` is the optimal design.
    """

    _stem = "bench"

    def __init__(
        self,
        problem: DilutionProblem | None = None,
        rival: Measure | None = None,
        concentration: float | None = None,
        seed: Any = None,
    ) -> None:
        problem = example("Many cells") if problem is None else as_dilution_problem(problem)
        if rival is not None:
            whole_counts(rival, "rival")
        if concentration is not None:
            concentration = checks.positive("concentration", concentration)
        self._rng, self._given_truth = generator(seed), concentration
        self._figure = BenchFigure()
        super().__init__(self._figure, problem)
        self._optimal: Measure | None = None
        self._designs: dict[str, Measure] = {}

        self._controls = ProblemControls(problem, self._changed, self._watch, self._hush)
        self._once = menu("with", [("the optimal design", 0), ("the rival", 1)], short=True)
        self._runs = menu("", [(f"{10**k:,} runs", 10**k) for k in range(2, 7)], "Runs", short=True)
        self._runs.value = 10_000
        self._truth = Dial("True λ", "The true concentration", geometric_stops(1, 1e4), 1)
        self._rival = menu("Rival", [*_RIVALS, _OWN], "The design to compare with")
        own = rival or Measure([0.005, 0.02], [15, 15])
        self._doses, self._mice = (
            widgets.Text(_listed(values), description=label, continuous_update=False)
            for label, values in (("Your doses", own.points), ("Mice at each", own.masses))
        )
        self._own = row(self._doses, self._mice)
        if rival is not None:
            self._rival.value = _OWN
        self._watch(self._repeat, self._runs, self._truth, self._rival, self._doses, self._mice)
        self._watch(self._run_once, self._once)
        once = classed(self._button("Run once", "Watch one experiment", self._run_once), "dw-play")
        once.button_style = "primary"
        again = self._button("Repeat", "Simulate both designs afresh", self._repeat)
        above = [
            row(once, self._once, again, self._runs, self._controls.example),
            row(self._truth, self._rival),
            self._own,
        ]
        self._lay_out(above, [self._controls.panel], {"Costs and limits": self._controls.fold})
        self._guard(lambda: self._changed("example"))

    def _changed(self, name: str) -> None:
        self._optimal, self._designs = None, {}
        problem = as_dilution_problem(self._controls.problem())
        self._problem, self._measure = problem, None
        if name == "example":
            home = self._controls.example.value == self._controls.home
            low, high = problem.prior.span
            with self._hush():
                self._truth.value = (home and self._given_truth) or float(
                    f"{problem.prior.centre:.2g}"
                )
                self._truth.set_stops(
                    geometric_stops(*(float(f"{x:.1g}") for x in (low / 20, high * 20)))
                )
        self._measure = self._optimal = whole_design(problem).measure
        self._repeat()

    def _rival_design(self) -> Measure:
        if self._rival.value != _OWN:
            return _RIVALS[self._rival.value](self._problem)
        doses, mice = _numbers("Your doses", self._doses.value), _numbers("Mice", self._mice.value)
        checks.same_length(doses=doses, mice=mice)
        design = Measure(doses, mice)
        whole_counts(design, "Your design")
        return design

    def _repeat(self) -> None:
        self._stop()
        self._designs = {}
        reveal(self._own, self._rival.value == _OWN)
        if self._optimal is None:
            return
        designs = {_OPTIMAL: self._optimal, self._rival.value: self._rival_design()}
        truth = checks.positive("The true λ", self._truth.value)
        results = [simulate(each, truth, self._runs.value, self._rng) for each in designs.values()]
        self._figure.show_many(list(designs), results)
        table = [["", "mice × dose", "spread", "1/√I", "bias", "spoilt runs"]]
        for name, each in zip(designs, results, strict=True):
            spoilt = f"{len(each.estimates) - len(each.usable):,} ({percentage(each.spoilt)})"
            figures = map(number, (each.spread, each.predicted_spread, each.bias))
            table.append([name, _design_words(each.measure), *figures, spoilt])
        broken = breaches(self._problem, results[1].measure)
        self._words = verdict(
            f"True λ = {number(truth, 4)}",
            "Spread and bias leave out the spoilt runs, whose estimate is 0 or ∞.",
            table=table,
            story=f"Not a fair contest: for the rival, {'; '.join(broken)}." if broken else "",
        )
        self._designs = designs
        self._new_trial()
        self._draw(_SECONDS)

    def _new_trial(self) -> None:
        name, design = list(self._designs.items())[self._once.value]
        trial = run_trial(design, self._truth.value, self._rng)
        self._trial = name, trial, estimate(design.points, design.masses, trial.positive)

    def _run_once(self) -> None:
        self._stop()
        if self._designs:
            self._new_trial()
            self._start(self._animation())

    def _animation(self) -> Work:
        return clock(_SECONDS, self._draw, lambda: 1.0)

    def _draw(self, elapsed: float) -> None:
        self._figure.show_one(*self._trial, elapsed / _SECONDS)
        self._show(self._words)
