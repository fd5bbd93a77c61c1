"""A sandbox's moves, worked out beforehand, so that it can be played with no kernel.

From the start every handle is dragged through a row of stops, by the sandbox's own editor. That is
a track. All designs cannot be treated so, and tracks are made again only from those at which a
player is likely to let go. These origins are, in turn:

1. the designs in which some of the atoms have gone to the nearest point at which the optimal line
   touches g, if the atoms are few;
2. on each track the best design and the nearest to the optimum, greedily, until that is reached;
3. the same in order of their depth, for as long as there is room.
"""

import re
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import cycle, product

import numpy as np
from scipy.spatial.distance import cdist

from ...editing.draft import Draft, Outcome
from ...editing.drawn_line import pulled, through_atoms, try_line
from ...measures.numerics import Array
from ...measures.solver.solution import Solution, search
from ...measures.verdicts.certificate import Certificate
from ...measures.verdicts.examination import examine
from ...scenes.figures.sandbox import Showing
from ...scenes.panels.window import window_for
from ...scenes.primitives.playable import Join, Playable, Track
from ...scenes.primitives.scene import Animation, Scene
from ...scenes.text.advice import rounded_story
from ..recording import Recording, recorded
from ..stage.wire import pack
from .editor import Editor, Way, stops_along

_ENOUGH, _MOST = 800, 1200
"""No origin is added beyond so many scenes: once the optimum has been reached, and until then."""
_BULKY = 200
"""So many labels make a scene twice as large, and it then counts as two."""
_CYCLE = 3
"""A move among labels that has limits to keep is a linear programme, and counts as so many."""
_FEW_ATOMS = 3
"""With k atoms, there are 2ᵏ sets of them that may have gone to their places."""
_PATIENCE = 120.0
"""No origin is added after this many seconds of processor time, as with a slow objective."""
_REACHED = 1e-3
"""A design with a smaller relative gap is as near to the optimum as a hand is asked to come."""
_UNSEEN = 0.005
"""Designs whose handles are nearer than this share of the axes, in all, look alike."""
_RING_STOPS = 11
_DIGITS = 8
"""Masses or values that agree to so many digits are the same."""


def _name(draft: Draft) -> bytes:
    """The points are not rounded, since g may jump."""
    mantissas, powers = np.frexp(draft.masses)
    return np.append(draft.points, np.ldexp(mantissas.round(_DIGITS), powers)).tobytes()


@dataclass(frozen=True, eq=False)
class _Candidate:
    """A scene that may become an origin. The fewer moves it takes, the less its `depth`."""

    scene: int
    depth: int
    value: float
    distance: float
    is_placed: bool = False
    """Whether it is one of the first kind."""


class Moves:
    """`start` is the sandbox as it opens, with no history, and `solution` is where it may lead."""

    def __init__(
        self, editor: Editor, start: Showing, solution: Solution, grid: Array | None
    ) -> None:
        optimum = solution.measure
        self._editor, self._optimum, self._grid = editor, optimum, grid
        self._touching = np.append(optimum.points, solution.ties)
        start = self._start = replace(start, heaviest=optimum.masses.max(initial=0))
        self._share = window_for(start.best.problem, [optimum, start.best.measure]).share
        self._frame = editor.painter(None)(start)
        """A scene whose main axis and scale of mass all the others keep."""
        self._showings, self._tracks = [replace(start, held="line")], list[Track]()
        self._scenes = {self._key(start.outcome, start.chosen): 0}
        self._judged = {_name(start.outcome.draft): start.best}
        self._origins = {_name(start.outcome.draft): 0}
        self._explore()

    def _explore(self) -> None:
        problem, count = self._start.best.problem, len(self._draft(0).points)
        places = count <= _FEW_ATOMS and not problem.X.is_finite
        began, waiting = time.process_time(), self._branch(0, depth=0, places=places)
        bulk = (1 + count / _BULKY) * (_CYCLE if problem.X.is_finite and problem.limits else 1)
        greedy = cycle([lambda each: each.distance, lambda each: (-each.value, each.distance)])
        while waiting and time.process_time() - began < _PATIENCE:
            is_reached = any(
                c.feasible and c.relative_gap < _REACHED for c in self._judged.values()
            )
            placed = [each for each in waiting if each.is_placed]
            if len(self._showings) > (_ENOUGH if is_reached and not placed else _MOST) / bulk:
                return
            if placed:
                chosen = placed[0]
            elif is_reached:
                chosen = min(waiting, key=lambda each: (each.depth, -each.value, each.distance))
            else:
                chosen = min(waiting, key=next(greedy))
            self._origins[_name(self._draft(chosen.scene))] = chosen.scene
            waiting += self._branch(chosen.scene, chosen.depth, chosen.is_placed)
            waiting = [c for c in waiting if _name(self._draft(c.scene)) not in self._origins]

    def _draft(self, scene: int) -> Draft:
        return self._showings[scene].outcome.draft

    def _branch(self, origin: int, depth: int, places: bool) -> list[_Candidate]:
        """Make every track from a scene, and return the likely designs at which to let go.

        With `places`, they include those of the first kind.
        """
        draft, found = self._draft(origin), []
        for way in self._editor.ways(draft, self._optimum, self._touching, self._frame, not depth):
            scenes = {
                float(f"{way.place(outcome.draft):.{_DIGITS}g}"): self._scene_of(outcome, way)
                for outcome in self._outcomes(way, draft)
            }
            values = sorted(scenes)
            row = tuple(scenes[value] for value in values)
            self._tracks.append(Track(origin, way.handle, way.axis, tuple(values), row))
            stops = [self._candidate(scene, depth + 1) for scene in (origin, *row)]
            if places and way.axis == "x" and depth < len(draft.points) and len(self._touching):
                distances = np.abs(self._share(self._touching) - self._share(way.place(draft)))
                goal = self._share(self._touching[distances.argmin()])
                stop = int(np.abs(self._share(values) - goal).argmin())
                found.append(replace(stops[stop + 1], is_placed=True))
            found.append(min(stops, key=lambda each: each.distance))
            found.append(min(stops, key=lambda each: (-each.value, each.distance)))
        return [each for each in found if _name(self._draft(each.scene)) not in self._origins]

    def _outcomes(self, way: Way, draft: Draft) -> Iterator[Outcome]:
        """Those that can be judged, going outwards on each side. The design itself comes last."""
        here = way.place(draft)
        for goals in (way.goals[way.goals < here][::-1], way.goals[way.goals > here]):
            for goal in goals:
                with suppress(ValueError):  # the sandbox would decline this move
                    outcome = way.edit(float(goal), draft)
                    if (name := _name(outcome.draft)) not in self._judged:
                        problem = self._start.best.problem.on(self._grid)
                        self._judged[name] = examine(problem, outcome.draft.measure)
                    yield outcome
                    if outcome.kind == "stopped":
                        break
        yield Outcome(draft)

    @staticmethod
    def _key(outcome: Outcome, chosen: int) -> tuple[object, ...]:
        """All that tells one scene from another."""
        shifts = outcome.shifts.astype(np.float32).tobytes()
        return _name(outcome.draft), outcome.kind, outcome.remark, shifts, chosen

    def _scene_of(self, outcome: Outcome, way: Way) -> int:
        if (key := self._key(outcome, way.chosen)) not in self._scenes:
            self._scenes[key] = len(self._showings)
            best = self._judged[_name(outcome.draft)]
            remark = outcome.remark or rounded_story(best)
            self._showings.append(
                replace(
                    self._start,
                    best=best,
                    outcome=outcome,
                    chosen=way.chosen,
                    held="atom",
                    remark=remark,
                )
            )
        return self._scenes[key]

    def _candidate(self, scene: int, depth: int) -> _Candidate:
        best, optimum = self._showings[scene].best, self._optimum
        value = float(f"{best.details.value:.{_DIGITS}g}") if best.feasible else -np.inf
        # Wasserstein's distance along the axis. A free mass is made or lost beyond the right end.
        move = best.measure - optimum
        gaps = np.diff(self._share(move.points).clip(0, 1), append=2)
        distance = float(np.abs(np.cumsum(move.masses)) @ gaps) / best.problem.typical_mass
        return _Candidate(scene, depth, value, round(distance, _DIGITS))

    def _joins(self) -> list[tuple[Join, ...]]:
        """For each scene, and each way to drag: the track that passes nearest, and its stop there.

        Of two that pass equally near, it is the one whose origin is nearer.
        """
        mass, share = self._start.best.problem.typical_mass, self._share
        drafts = (each.outcome.draft for each in self._showings)
        places = np.array([np.append(share(d.points), d.masses / mass) for d in drafts])
        distances = cdist(places, places, "cityblock").round(_DIGITS)
        joins = []
        for distance in distances:
            nearest: dict[tuple[str, str], list[tuple[float, float, int, int]]] = defaultdict(list)
            for index, track in enumerate(self._tracks):
                stop = int(distance[list(track.scenes)].argmin())
                passing = distance[track.scenes[stop]], distance[track.origin], index, stop
                nearest[track.handle, track.axis].append(passing)
            best = map(min, nearest.values())
            joins.append(tuple((index, stop, apart > _UNSEEN) for apart, _, index, stop in best))
        return joins

    def playable(self, has_line: bool, all_lines: bool) -> Playable:
        """Unless it has `all_lines`, only one ring of the line can be away from its start."""
        showings = [replace(each, has_line=has_line) for each in self._showings]
        tracks, joins = self._tracks, self._joins()
        frame = self._editor.painter(None)(replace(showings[0], held=""))
        lines = _Lines(self._start.best, frame, len(showings), all_lines)
        for line in lines.multipliers:
            attempt = try_line(self._start.best, line, self._grid)
            showings.append(replace(showings[0], attempt=attempt))
        of_rings = lines.joins(len(tracks))
        joins += [(*joins[0], *of_rings[scene]) for scene in range(len(joins), len(showings))]
        joins[0] += of_rings[0]
        labels = self._editor.labels(self._optimum)
        paint = self._editor.painter(frame)
        return Playable(
            tuple(_offline(paint(each), takes_clicks=bool(labels)) for each in showings),
            tracks=(*tracks, *lines.tracks),
            joins=tuple(joins),
            labels=labels,
            chosen=f"label {self._start.chosen}",
            mass=self._editor.mass.box.description,
        )


class _Lines:
    """The lines that the rings of the `frame` can give. Their scenes are numbered from `offset`.

    Two rings that fix two multipliers may have `all_lines`: every pair of their stops.
    """

    def __init__(self, best: Certificate, frame: Scene, offset: int, all_lines: bool) -> None:
        rings = [each for panel in frame.panels for each in panel.handles if each.kind == "ring"]
        self.multipliers, self.tracks = list[Array](), list[Track]()
        if not rings:
            return
        x, start = np.array([each.x for each in rings]), tuple(each.y for each in rings)
        fitted = replace(best, multipliers=through_atoms(best)).line(x)
        scale = frame.panel("gradient").y
        stops = [stops_along(scale, _RING_STOPS, pair) for pair in zip(start, fitted, strict=True)]
        all_lines &= len(rings) == 2 == len(best.multipliers) - best.problem.is_free
        scenes = {start: 0}

        def scene_of(heights: tuple[float, ...]) -> int:
            if heights not in scenes:
                drawn = best
                for ring in np.flatnonzero(np.not_equal(heights, start)).tolist():
                    drawn = replace(best, multipliers=pulled(drawn, x, ring, heights[ring]))
                scenes[heights] = offset + len(self.multipliers)
                self.multipliers.append(drawn.multipliers)
            return scenes[heights]

        for origin in product(*stops) if all_lines else [start]:
            for k, (ring, values) in enumerate(zip(rings, stops, strict=True)):
                row = tuple(scene_of((*origin[:k], y, *origin[k + 1 :])) for y in values)
                self.tracks.append(Track(scene_of(origin), ring.key, "y", values, row))

    def joins(self, first_track: int) -> dict[int, tuple[Join, ...]]:
        """By scene. A ring that has no track of its own there goes on from the start."""
        own: dict[int, tuple[Join, ...]] = defaultdict(tuple)
        for index, track in enumerate(self.tracks, first_track):
            own[track.origin] += ((index, track.scenes.index(track.origin), False),)
        return defaultdict(lambda: own[0], own)


def _offline(scene: Scene, takes_clicks: bool) -> Scene:
    """A click can still choose a label. On an interval it does nothing."""
    if takes_clicks:
        return scene
    panels = (
        replace(p, click="", handles=tuple(replace(h, chosen=False) for h in p.handles))
        for p in scene.panels
    )
    return replace(scene, panels=tuple(panels), reach=None)


def sandbox_recording(editor: Editor, start: Showing, grid: Array | None, words: str) -> Recording:
    """The start, the optimum, and the moves: in a puzzle, without the line and then with it.

    `words` are those of the prompts and the lesson beside it.
    """
    solution = search(start.best.problem.on(grid))
    moves = Moves(editor, start, solution, grid)
    all_lines = bool(re.search(r"\brings?\b", words))
    families = [moves.playable(each, all_lines) for each in dict.fromkeys([start.has_line, True])]
    first = families[0]
    # The page opens on one scene, with just those tracks that its controls need.
    tracks = tuple(first.tracks[index] for index, *_ in first.joins[0])
    joins = tuple((index, stop, False) for index, (_, stop, _) in enumerate(first.joins[0]))
    opening = replace(first, scenes=first.scenes[:1], tracks=tracks, joins=(joins,))
    films, warnings = [recorded("The start", opening)], []
    if solution.converged and len(solution.measure.points) <= editor.most_atoms:
        solved = Showing(
            solution.certificate,
            Outcome(editor.draft_of(solution.measure)),
            start.chosen,
            remark=rounded_story(solution.certificate),
            details=start.details,
            view=start.view,
        )
        scene = editor.painter(None)(solved)
        panels = tuple(replace(each, click="", handles=()) for each in scene.panels)
        films.append(recorded("Solved", Animation((replace(scene, panels=panels, reach=None),))))
    else:
        reason = "It has too many atoms." if solution.converged else solution.message
        warnings.append(f"Its sandbox has no solved picture. {reason}")
    controls = ["Undo", "Show the line", "Hide the line"]
    if first.labels:
        controls += ["Label", first.mass]
    return {
        "kind": "sandbox",
        "films": films,
        "moves": [pack(each) for each in families],
        "controls": controls,
        "warnings": warnings,
    }
