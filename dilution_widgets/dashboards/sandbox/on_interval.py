"""The editor on an interval: atoms slide, trade mass, appear and go."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import ipywidgets as widgets
import numpy as np

from ...course.examples import carried_over, on_grid, poor_design
from ...editing.draft import MAX_ATOMS, Draft, Outcome
from ...editing.workspace import AtomEdits, Workspace
from ...measures.inputs import checks
from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...measures.words.numbers import multiplier
from ...scenes.figures.sandbox import Showing, interval_scene
from ...scenes.panels.window import window_for
from ...scenes.primitives.scales import Scale
from ...scenes.primitives.scene import Scene
from ...scenes.text.subject import subject_of
from ..parts import NumberSlider, classed, even_stops, geometric_stops, menu, reveal, set_options
from ..stage import Request
from .editor import Edit, Editor, Way, as_label, pulled_mass, round_mass, stops_along

_ALL_OTHERS = -1
_MASS_DIGITS = 4
_STOPS_AT_FIRST, _STOPS_LATER = 120, 30
"""With no kernel, the atoms share this many stops along each axis: from the start, and later."""
_STOPS_EACH = 5, 27


def _stops(window: Scale) -> Array:
    """Round numbers along the main axis."""
    if window.kind == "asinh":
        return np.unique([window.rounded(x, 200) for x in window.value(np.linspace(0, 1, 101))])
    return (geometric_stops if window.kind == "log" else even_stops)(window.low, window.high)


class IntervalEditor(Editor):
    has_examples, most_atoms = True, MAX_ATOMS

    def __init__(self, problem: Problem) -> None:
        self.choice = menu("Atom", [("A", 0)], "The atom that the two boxes change", short=True)
        self._point = point = NumberSlider("Position", "Where the atom is", [0, 1], 0)
        self.mass = mass = NumberSlider("Mass", "The atom's mass", [0, 1], 0)
        self._partner = menu(
            "from", [("all", _ALL_OTHERS)], "Who gives or takes the mass", short=True
        )
        self._keep = widgets.Checkbox(
            True,
            description="Drags keep the constraints",
            indent=False,
            tooltip="As you move one atom, the others give way. A typed number is taken as it is.",
        )
        add = widgets.Button(description="Add atom", tooltip="A new atom, with a fifth of the mass")
        remove = widgets.Button(description="Remove atom", tooltip="Remove the chosen atom")
        self._fill = widgets.Button(description="Use all volume", tooltip="Scale every dose alike")
        self.buttons = {
            add: lambda: partial(self._edits().added, self._axes()[0], None),
            remove: lambda: self._edits().removed,
            self._fill: lambda: self._edits().filled,
        }
        # A design is typed in box by box, so a typed number must not disturb those before it.
        self.sliders = {
            point: lambda now: partial(self._edits(point.is_sliding, now).moved, point.value),
            mass: lambda now: partial(self._edits(mass.is_sliding, now).weighed, mass.value),
        }
        stretched = classed(point, "dw-stretch"), classed(mass, "dw-stretch")
        self.boxes, self.switches = [self.choice, *stretched, self._partner], [self._keep]

    def how(self, has_line: bool) -> str:
        atoms = "Drag an atom sideways, pull its bar up or down, or click to add one."
        return f"{atoms} The line can be taken by its rings." if has_line else atoms

    @staticmethod
    def check_start(problem: Problem, start: Measure) -> None:
        checks.whole("The number of atoms in start", len(start.points), 1, MAX_ATOMS)
        has_mass = problem.is_free or abs(start.total_mass / problem.mass - 1) <= 1e-6
        if not (has_mass and problem.contains(start.points).all()):
            mass = "" if problem.is_free else f"have total mass {problem.mass:g} and "
            raise ValueError(f"start must {mass}lie in {problem.X}.")

    def first_design(self, problem: Problem, grid: Array | None, wanted: Measure | None) -> Measure:
        design = poor_design(problem, grid) if wanted is None else carried_over(problem, wanted)
        return design if grid is None else on_grid(design, grid)

    def begin(self, problem: Problem, grid: Array | None, first: Measure, optimum: Measure) -> None:
        self._window, subject = window_for(problem, [optimum, first]), subject_of(problem)
        self._workspace, stops = Workspace(problem, grid, self._window), _stops(self._window)
        most = problem.mass or 2 * first.masses.max(initial=problem.typical_mass)
        self._point.set_stops(stops[problem.contains(stops)] if grid is None else grid)
        self.mass.set_stops(even_stops(0, most, subject.mass_stops))
        words = problem.words
        self._point.box.description = "Position" if words.point == "x" else as_label(words.point)
        self.mass.box.description = as_label(words.mass)
        reveal(self._fill, subject.assay is not None)
        reveal(self._keep, bool(problem.limits))

    def price_labels(self, problem: Problem) -> list[str]:
        return [multiplier(index) for index in range(len(problem.limits) + 1)]

    def draft_of(self, measure: Measure) -> Draft:
        return Draft.of(measure, self._workspace.problem)

    def _axes(self) -> tuple[Scale, Scale]:
        """The main axis, and the scale of mass, as they are on show."""
        if self.scene is None:
            return self._window, Scale(0, self._workspace.problem.typical_mass)
        return self.scene.panel("masses").x, self.scene.panel("masses").y

    def _edits(self, may_project: bool = True, now: Draft | None = None) -> AtomEdits:
        atom, partner = self.choice.value, self._partner.value
        projected = may_project and self._keep.value and bool(self._workspace.problem.limits)
        trades_with = None if partner in (_ALL_OTHERS, atom) else partner
        return AtomEdits(self._workspace, projected, atom, trades_with, now)

    def gesture(self, request: Request, start: Draft, now: Draft) -> Edit | None:
        (window, masses), workspace = self._axes(), self._workspace
        if request["kind"] == "add":
            return partial(self._edits().added, window, request["x"])
        atom = int(request["handle"].split()[1])
        if atom >= min(len(start.points), len(self.choice.options)):
            return None
        self.choice.value = atom
        if request["kind"] != "drag":
            return None
        edits, mass, point = self._edits(now=now), pulled_mass(request, masses), None
        if request.get("x") is not None and not request["away"]:
            point = workspace.pointed_at(request["x"], window)
            if request.get("nudge") and point == now.points[atom]:
                point = workspace.next_to(point, request["nudge"])

        def dragged(draft: Draft) -> Outcome:
            outcome = edits.dragged(point, mass, draft)
            if mass == 0 and not outcome.draft.masses[atom]:
                if not request["ended"]:
                    return replace(outcome, remark="Let go to remove the atom.")
                return replace(outcome, draft=outcome.draft.removed(atom, edits.partner))
            if request["away"] and outcome.kind == "stopped":
                return Outcome(draft, "stopped")
            return outcome

        return dragged

    def follow(self, draft: Draft, boxes: bool) -> None:
        atoms = [(name, index) for index, name in enumerate(draft.names)]
        set_options(self.choice, atoms)
        atom, everyone = self.choice.value, "outside" if draft.is_free else "all others"
        others = [each for each in atoms if each[1] != atom]
        set_options(self._partner, [(everyone, _ALL_OTHERS), *others])
        if boxes:
            self._point.show(draft.points[atom], self._window.digits + 1)
            self.mass.show(draft.masses[atom], _MASS_DIGITS)

    def painter(self, previous: Scene | None) -> Callable[[Showing], Scene]:
        return partial(interval_scene, self._window, self._workspace.grid, previous)

    def ways(
        self, draft: Draft, optimum: Measure, touching: Array, frame: Scene, is_start: bool
    ) -> list[Way]:
        """The stops take in the landmarks, and what a pointer would make of the optimum."""
        workspace, panel, ways = self._workspace, frame.panel("masses"), []
        in_all = _STOPS_AT_FIRST if is_start else _STOPS_LATER
        count = int(np.clip(in_all / len(draft.points), *_STOPS_EACH))
        special = [*touching, *getattr(workspace.problem, "landmarks", ())]
        along = stops_along(panel.x, count, [x for x in special if panel.x.holds(x)])
        points = np.unique([workspace.pointed_at(x, panel.x) for x in along])
        masses = stops_along(panel.y, count, [0, *(round_mass(m, panel.y) for m in optimum.masses)])
        for atom in range(len(draft.points)):
            edits = AtomEdits(workspace, bool(workspace.problem.limits), atom)
            ways.append(Way(f"atom {atom}", "x", atom, 0, points, edits.moved))
            ways.append(Way(f"atom {atom}", "y", atom, 0, np.array(masses), edits.weighed))
        return ways
