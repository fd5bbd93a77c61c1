"""The controls that choose a problem: the example, the criterion, the prior, costs and limits."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace

import ipywidgets as widgets
import numpy as np

from ..course.examples import ALL_EXAMPLES, EXAMPLES
from ..course.recipes import EXTRAS, FAMILIES, GIVEN, PARAMETERS, Recipe
from ..measures.inputs import checks
from ..measures.numerics import Array
from ..measures.problems.problem import Problem
from ..measures.theory.measure import Measure
from ..scenes.figures.dose_sweep import TITLES
from ..scenes.text.subject import subject_of
from .parts import ListBox, NumberSlider, classed, geometric_stops, menu, reveal, row, set_options

YOURS, EDITED = "Your problem", "Edited below"


def _slider(name: str) -> NumberSlider:
    parameter = PARAMETERS[name]
    stops = geometric_stops(parameter.low, parameter.high)
    if name in EXTRAS:
        stops = np.append(0, stops)
    return NumberSlider(
        parameter.label,
        parameter.meaning,
        np.unique(stops.round()) if name == "n" else stops,
        parameter.default,
    )


class ProblemControls:
    """Calls changed(name) after an edit.

    The name is a parameter's, or "example", "prior", "criterion", "done" or "grid".
    """

    def __init__(
        self,
        problem: Problem,
        changed: Callable[[str], None],
        watch: Callable[..., None],
        callbacks_off: Callable[[], AbstractContextManager[None]],
        grid: Array | None = None,
        needs_doses: bool = False,
    ) -> None:
        self._changed, self._callbacks_off, self._given_grid = changed, callbacks_off, grid
        offered = EXAMPLES if needs_doses else ALL_EXAMPLES
        known = [name for name, each in offered.items() if each == problem]
        self._examples: dict[str, Problem] = {**({} if known else {YOURS: problem}), **offered}
        self._given_name = known[0] if known else YOURS
        self._examples[self._given_name] = problem
        self.example = menu("Example", [*self._examples, EDITED], short=True)
        self.example.value = self._given_name
        criteria = [(title, name) for name, title in TITLES.items()]
        self.criterion = classed(menu("Criterion", criteria), "dw-whole")
        self.prior = menu("Prior", list(FAMILIES), "What is believed about λ")
        self.sliders = {name: _slider(name) for name in PARAMETERS}
        beliefs = [
            slider for name, slider in self.sliders.items() if name not in (*EXTRAS, "n", "volume")
        ]
        self.panel = row(
            self.prior, self.sliders["n"], *beliefs, self.sliders["volume"], self.criterion
        )
        self._grid = ListBox("Only these doses", "grid: atoms may stand only here", "any")
        self._done = (
            ListBox("Doses done", "done: the doses of an experiment already run", "none"),
            ListBox("Mice done", "done: the number of mice that had each of those doses", "none"),
        )
        self._extras = row(*(self.sliders[name] for name in EXTRAS))
        self._hint = widgets.Label()
        self.fold = widgets.VBox([self._hint, self._extras, row(self._grid, *self._done)])
        self._load(problem)
        watch(self._pick, self.example)
        watch(lambda: changed("grid"), self._grid)
        watch(lambda: self._edit("done"), *self._done)
        for name, control in {
            "prior": self.prior,
            "criterion": self.criterion,
            **self.sliders,
        }.items():
            watch(lambda name=name: self._edit(name), control)

    @property
    def shows_given(self) -> bool:
        """Whether the menu shows the problem with which the dashboard was made."""
        return self.example.value == self._given_name

    @property
    def began_as_given(self) -> bool:
        """Whether it shows that problem, or an edit of it."""
        return self._loaded is self._examples[self._given_name]

    @property
    def recipe(self) -> Recipe:
        assert self._assay is not None
        values = {name: slider.value for name, slider in self.sliders.items()}
        return replace(
            Recipe.of(self._assay),
            family=self.prior.value,
            criterion=self.criterion.value,
            values=values,
            done=self._doses_done(),
        )

    @property
    def grid(self) -> Array | None:
        """The only points at which atoms may stand, if there is such a list."""
        return self._grid.numbers

    def problem(self) -> Problem:
        return self.maker()()

    def maker(self) -> Callable[[], Problem]:
        """It makes the problem as the controls now stand, and may be called in a job."""
        loaded = self._loaded
        return self.recipe.problem if self._edited else lambda: loaded

    def set_quietly(self, name: str, value: float) -> None:
        with self._callbacks_off():
            self.sliders[name].value = value
            self._mark_edited()

    def keep_to(self, grid: Array | None) -> None:
        with self._callbacks_off():
            self._given_grid = self._grid.numbers = grid

    def _doses_done(self) -> Measure | None:
        doses, mice = (box.numbers for box in self._done)
        if doses is None and mice is None:
            return None
        if doses is None or mice is None:
            raise ValueError("Fill in both Doses done and Mice done, or leave both empty.")
        checks.same_length(**{"Doses done": doses, "Mice done": mice})
        return Measure(doses, mice)

    def _load(self, problem: Problem) -> None:
        self._loaded, self._assay, self._edited = problem, subject_of(problem).assay, False
        with self._callbacks_off():
            self._grid.numbers = self._given_grid if self.shows_given else None
            if self._assay is not None:
                recipe, done = Recipe.of(self._assay), self._assay.done
                given = [GIVEN] if recipe.family == GIVEN else []
                set_options(self.prior, [*given, *FAMILIES], recipe.family)
                self.criterion.value = recipe.criterion
                for name, value in recipe.values.items():
                    self.sliders[name].value = value
                self._done[0].numbers = None if done is None else done.points
                self._done[1].numbers = None if done is None else done.masses
        self._show_what_matters()

    def _show_what_matters(self) -> None:
        dilution = self._assay is not None
        for part in (self.panel, self._extras, *self._done):
            reveal(part, dilution)
        reveal(self._grid, not self._loaded.X.is_finite)
        self._grid.description = f"Only these {'doses' if dilution else 'points'}"
        if not dilution:
            self._hint.value = "This problem's limits are set in its code."
            return
        self._hint.value = "Here 0 means off. A cost or limit on spoiling needs a least dose."
        family = self.prior.value
        for name, slider in self.sliders.items():
            fields = () if family == GIVEN else FAMILIES[family][1]
            reveal(slider, name in (*fields, "n", "volume", *EXTRAS))

    def _pick(self) -> None:
        if self.example.value != EDITED:
            self._load(self._examples[self.example.value])
            self._changed("example")

    def _mark_edited(self) -> None:
        self._edited = True
        self.example.value = EDITED

    def _edit(self, name: str) -> None:
        if self._assay is not None:
            with self._callbacks_off():
                self._mark_edited()
            self._show_what_matters()
            self._changed(name)


def within_domain(problem: Problem, grid: Array | None) -> Array | None:
    """The points of a list that a problem allows. An edit may have ruled some of them out."""
    if grid is None:
        return None
    if not problem.contains(grid).any():
        raise ValueError(f"None of the listed points lies in the domain {problem.X}.")
    return problem.as_grid(grid[problem.contains(grid)])
