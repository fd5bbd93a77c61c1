"""The editor on a finite set. No atom can slide there: one chooses a label, and sets its mass."""

from collections.abc import Callable
from functools import partial

import ipywidgets as widgets
import numpy as np

from ...editing.draft import Draft, Outcome
from ...editing.label_masses import NOT_FOUND, furthest, with_masses
from ...measures.domains.finite_set import FiniteSet
from ...measures.inputs import checks
from ...measures.methods.descent import prepare
from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...measures.words.numbers import number
from ...scenes.figures.sandbox import Showing, label_scene
from ...scenes.panels.choice import label_figure_for
from ...scenes.primitives.scales import Scale
from ...scenes.primitives.scene import Scene
from ...scenes.text import wording
from ...scenes.text.labels import name_of
from ..parts import NumberSlider, classed, even_stops, menu
from ..stage import Request
from .editor import Edit, Editor, pulled_mass

_MENU = 1000
"""Of more labels than this, one is chosen by its position."""


class LabelEditor(Editor):
    """Its drafts have an entry for every label."""

    has_examples, most_atoms = False, np.inf

    def __init__(self, problem: Problem) -> None:
        labels: FiniteSet = problem.domain
        self._problem, self._labels = problem, labels
        if len(labels) <= _MENU:
            self.choice = menu(
                "Label", [(name_of(each), k) for k, each in enumerate(labels.labels)]
            )
        else:
            self.choice = widgets.BoundedIntText(max=len(labels) - 1, description="Position")
        self._mass = NumberSlider("Mass", "The mass at the chosen label", [0, 1], 0)
        self.buttons, self.switches = {}, []
        self.sliders = {
            self._mass: lambda now: partial(self._weighed, {self.choice.value: self._mass.value})
        }
        self.boxes = [self.choice, classed(self._mass, "dw-stretch")]

    def how(self, has_line: bool) -> str:
        return "Click a label in the figure, and set its mass. The others give way."

    @staticmethod
    def check_start(problem: Problem, start: Measure) -> None:
        problem.domain.masses(start)  # it refuses an atom that is on no label

    def first_design(self, problem: Problem, grid: Array | None, wanted: Measure | None) -> Measure:
        return wanted or prepare(problem, None, None, None)[1]

    def begin(self, problem: Problem, grid: Array | None, first: Measure, optimum: Measure) -> None:
        heaviest = max(each.masses.max(initial=0) for each in (optimum, first))
        self._room = min(2 * heaviest, problem.mass or np.inf) or problem.typical_mass
        self._mass.set_stops(even_stops(0, self._room, 60))
        self.choice.value = int(self._labels.masses(first).argmax())

    def draft_of(self, measure: Measure) -> Draft:
        return Draft(self._labels.points, self._labels.masses(measure), self._problem.is_free)

    def _weighed(self, wanted: dict[int, float], draft: Draft) -> Outcome:
        """One label that cannot have the mass that is wanted gets the nearest that it can."""
        problem, ((position, mass), *others) = self._problem, wanted.items()
        checks.not_negative("A mass", mass)
        after, remark = with_masses(problem, draft.measure, wanted), ""
        if after is None and not others:
            least = mass < draft.masses[position]
            end, place = furthest(problem, position, least), wording.place_words(problem, position)
            after = with_masses(problem, draft.measure, {position: end})
            way = "less" if least else "more"
            remark = f"The constraints allow no {way} than {number(end, 4)} at {place}."
        if after is None:
            raise ValueError(NOT_FOUND)
        return Outcome(self.draft_of(after), remark=remark)

    def gesture(self, request: Request, start: Draft, now: Draft) -> Edit | None:
        """Up and down sets a label's mass. Sideways takes it all to another label."""
        if request["kind"] == "add":
            if (position := self._figure.label_at(request["x"], request.get("y"))) is not None:
                self.choice.value = position
            return None
        position = self.choice.value = int(request["handle"].split()[1])
        if request["kind"] != "drag":
            return None
        if (mass := pulled_mass(request, Scale(0, self._room))) is not None:
            return partial(self._weighed, {position: mass})
        x = position + request["nudge"] if request.get("nudge") else request["x"]
        target = self._figure.label_at(x, None) or 0
        pooled = float(start.masses[list({position, target})].sum())
        return partial(self._weighed, {position: 0.0} | {target: pooled})

    def follow(self, draft: Draft, boxes: bool) -> None:
        if boxes:
            self._mass.value = float(f"{draft.masses[self.choice.value]:.9g}")

    def painter(self) -> Callable[[Showing], Scene]:
        if self.scene is None:
            self._figure = label_figure_for(self._problem)
        return partial(label_scene, self._figure, self._room, self.scene)
