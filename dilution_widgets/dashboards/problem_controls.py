"""The controls that choose a problem: the example, the criterion, the prior, costs and limits."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace

import ipywidgets as widgets
import numpy as np

from ..course.examples import EXAMPLES
from ..course.recipes import EXTRAS, FAMILIES, GIVEN, KNOBS, Recipe
from ..dilution.problem import DilutionProblem
from ..measures.problem import Problem
from ..plots.sweep_figure import TITLES
from .parts import Dial, geometric_stops, menu, reveal, row, set_options

YOURS, EDITED = "Your problem", "Edited below"


def _dial(name: str) -> Dial:
    knob = KNOBS[name]
    stops = geometric_stops(knob.low, knob.high)
    if name in EXTRAS:
        stops = np.append(0, stops)
    return Dial(
        knob.label, knob.meaning, np.unique(stops.round()) if name == "n" else stops, knob.default
    )


class ProblemControls:
    """Calls changed(name) after an edit: the name of a knob, "example", "prior" or "criterion"."""

    def __init__(
        self,
        problem: Problem,
        changed: Callable[[str], None],
        watch: Callable[..., None],
        hush: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self._changed, self._hush = changed, hush
        known = [name for name, each in EXAMPLES.items() if each == problem]
        self._examples: dict[str, Problem] = {**({} if known else {YOURS: problem}), **EXAMPLES}
        self.home = known[0] if known else YOURS
        self._examples[self.home] = problem
        self.example = menu("Example", [*self._examples, EDITED], short=True)
        self.example.value = self.home
        self.criterion = menu("Criterion", [(title, name) for name, title in TITLES.items()])
        self.prior = menu("Prior", list(FAMILIES), "What is believed about λ")
        self.dials = {name: _dial(name) for name in KNOBS}
        common = [dial for name, dial in self.dials.items() if name not in EXTRAS]
        self.panel = row(self.prior, *common, self.criterion)
        self._extras = row(*(self.dials[name] for name in EXTRAS))
        self._hint = widgets.Label()
        self.fold = widgets.VBox([self._hint, self._extras])
        self._load(problem)
        watch(self._pick, self.example)
        for name, control in {
            "prior": self.prior,
            "criterion": self.criterion,
            **self.dials,
        }.items():
            watch(lambda name=name: self._edit(name), control)

    @property
    def recipe(self) -> Recipe:
        assert isinstance(self._loaded, DilutionProblem)
        values = {name: dial.value for name, dial in self.dials.items()}
        return replace(
            Recipe.of(self._loaded),
            family=self.prior.value,
            criterion=self.criterion.value,
            values=values,
        )

    def problem(self) -> Problem:
        return self.recipe.problem() if self._edited else self._loaded

    def set_quietly(self, name: str, value: float) -> None:
        with self._hush():
            self.dials[name].value = value
            self._mark_edited()

    def _load(self, problem: Problem) -> None:
        self._loaded, self._edited = problem, False
        if isinstance(problem, DilutionProblem):
            recipe = Recipe.of(problem)
            with self._hush():
                given = [GIVEN] if recipe.family == GIVEN else []
                set_options(self.prior, [*given, *FAMILIES], recipe.family)
                self.criterion.value = recipe.criterion
                for name, value in recipe.values.items():
                    self.dials[name].value = value
        self._show_what_matters()

    def _show_what_matters(self) -> None:
        dilution = isinstance(self._loaded, DilutionProblem)
        reveal(self.panel, dilution)
        reveal(self._extras, dilution)
        self._hint.value = "These are for dilution problems."
        if dilution:
            self._hint.value = "Here 0 means off. A cost or limit on spoiling needs a least dose."
            shown = self.recipe.parameters
            for name, dial in self.dials.items():
                reveal(dial, name in shown)

    def _pick(self) -> None:
        if self.example.value != EDITED:
            self._load(self._examples[self.example.value])
            self._changed("example")

    def _mark_edited(self) -> None:
        self._edited = True
        self.example.value = EDITED

    def _edit(self, name: str) -> None:
        if isinstance(self._loaded, DilutionProblem):
            with self._hush():
                self._mark_edited()
            self._show_what_matters()
            self._changed(name)
