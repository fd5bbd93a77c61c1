"""The editor on a finite set. No atom can slide there: one chooses a label, and sets its mass."""

from collections.abc import Callable
from functools import partial

import ipywidgets as widgets
import numpy as np
import traitlets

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
from ...scenes.panels.labelled.pairs import Pairs
from ...scenes.primitives.playable import Label
from ...scenes.primitives.scales import Scale
from ...scenes.primitives.scene import Scene
from ...scenes.text import wording
from ...scenes.text.labels import name_of
from ...scenes.text.subject import subject_of
from ..parts import NumberSlider, classed, even_stops, menu
from ..stage import Request
from .editor import Edit, Editor, Way, as_label, pulled_mass, stops_along

_MENU = 1000
"""Of more labels than this, one is chosen by typing it, and not from a menu."""
_OFFERED, _STOPS, _FEW_STOPS = 24, 21, 11
"""With no kernel: the labels that can be set, and each one's stops at first, and later."""


def _as_typed(name: str) -> str:
    return "".join(name.split()).strip("()").replace("−", "-")


class _LabelBox(widgets.HBox):
    """A box that takes a label as it is written. Its `value` is that label's position."""

    value = traitlets.Int()

    def __init__(self, called: str, names: list[str]) -> None:
        self._names = names
        self._positions = {_as_typed(name): position for position, name in enumerate(names)}
        self._box = widgets.Text(names[0], description=called, continuous_update=False)
        super().__init__([self._box])
        self._box.observe(self._typed, "value")
        self.observe(self._follow, "value")

    def _typed(self, _: object) -> None:
        """Text that names no label is replaced by the label that is chosen."""
        self.value = self._positions.get(_as_typed(self._box.value), self.value)
        self._follow()

    def _follow(self, _: object = None) -> None:
        self._box.value = self._names[self.value]


class LabelEditor(Editor):
    """Its drafts have an entry for every label."""

    has_examples, most_atoms = False, np.inf

    def __init__(self, problem: Problem) -> None:
        labels: FiniteSet = problem.domain
        self._problem, self._labels = problem, labels
        self.mass = NumberSlider(as_label(problem.words.mass), "At the chosen label", [0, 1], 0)
        called = "Label" if problem.words.point == "x" else as_label(problem.words.point)
        names = [subject_of(problem).place(position) for position in labels.points]
        if len(labels) <= _MENU:
            self.choice = menu(called, [(name, k) for k, name in enumerate(names)])
        else:
            self.choice = _LabelBox(called, names)
        self.buttons, self.switches = {}, []
        self.sliders = {
            self.mass: lambda now: partial(self._weighed, {self.choice.value: self.mass.value})
        }
        self.boxes = [self.choice, classed(self.mass, "dw-stretch")]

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
        self.mass.set_stops(even_stops(0, self._room, 60))
        self._first_masses = self._labels.masses(first)
        self.choice.value = int(self._first_masses.argmax())

    def price_labels(self, problem: Problem) -> list[str]:
        """A row or a column of a table gives its name to its price, as it does in the figure."""
        names = [problem.words.total, *(limit.name for limit in problem.limits)]
        if pairs := Pairs.of(problem):
            are_alike = bool(set(pairs.first.levels) & set(pairs.second.levels))
            for side, word in ((pairs.first, "row"), (pairs.second, "column")):
                for level, index in side.limits.items():
                    name = name_of(side.levels[level])
                    names[index + 1] = f"{side.name or word} {name}" if are_alike else name
            if pairs.shares_out_the_mass(problem):
                names[0] = ""
        return names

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
        return Outcome(self.draft_of(after), "stopped" if remark else "as asked", remark=remark)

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
            self.mass.value = float(f"{draft.masses[self.choice.value]:.9g}")

    def painter(self, previous: Scene | None) -> Callable[[Showing], Scene]:
        if previous is None:
            self._figure = label_figure_for(self._problem)
        return partial(label_scene, self._figure, self._room, previous)

    def _offered(self, optimum: Measure) -> list[int]:
        """The positions whose mass can be set with no kernel. Of many, those that matter most."""
        weights = self._first_masses + self._labels.masses(optimum)
        heaviest = np.argsort(-weights, kind="stable")[:_OFFERED].tolist()
        return sorted({self.choice.value, *heaviest})

    def labels(self, optimum: Measure) -> tuple[Label, ...]:
        name, place = subject_of(self._problem).place, self._figure.place_of
        return tuple(Label(f"label {k}", name(k), *place(k)) for k in self._offered(optimum))

    def ways(
        self, draft: Draft, optimum: Measure, touching: Array, frame: Scene, is_start: bool
    ) -> list[Way]:
        scale, best, ways = Scale(0, self._room), self._labels.masses(optimum), []
        count = _STOPS if is_start and len(self._labels) <= _OFFERED else _FEW_STOPS

        def weighed(position: int, mass: float, draft: Draft) -> Outcome:
            return self._weighed({position: mass}, draft)

        for k in self._offered(optimum):
            goals = np.array(stops_along(scale, count, [0, float(f"{best[k]:.3g}")]))
            ways.append(Way(f"label {k}", "y", k, k, goals, partial(weighed, k)))
        return ways
