"""The guided opening of a descent: one picture and one thing to do at a time.

Every figure in its words is computed from the film. An assay begins with its tube and its mice,
and any other problem with its bars. An assay that is limited only by its tube goes on by way of
`ceiling`, and any other problem by way of `descent`.
"""

from dataclasses import replace

from ...runs.film import Film
from ..primitives.scene import Animation, Scene, Verdict
from ..text.subject import subject_of
from .ceiling import finding_the_line, proof
from .descent import descent, playing
from .ending import better_measure, better_plan
from .figures import Charts
from .opening import experiment, first_measure
from .worth import worth


def make_tour(film: Film) -> Animation:
    """The film must be finished."""
    charts, assay = Charts(film), subject_of(film.problem).assay
    opening = experiment(assay, film, charts) if assay else first_measure(film, charts)
    if points := charts.points:
        middle = [*worth(film, charts, "Improve the plan"), *finding_the_line(film, charts, points)]
        middle += [playing(film, charts, 0), *proof(film, charts)]
    else:
        middle = list(descent(film, charts))
    parts = [*opening, *middle]
    parts.append(better_plan(assay, film) if assay else better_measure(film, charts))
    scenes = tuple(scene for _, shown, _ in parts for scene in shown)
    seconds = tuple(each for _, _, times in parts for each in (0.0, *times))
    return Animation(scenes, seconds, chapters=tuple(chapter for chapter, _, _ in parts))


def invitation(tour: Animation) -> Scene:
    """The picture that stands for a tour where it cannot play. It shows nothing of the ending."""
    first, second = tour.chapters[:2]
    scene = tour.scenes[
        len(first.steps) + len(second.steps) - 1 if tour.scenes[0].panels[0].to_scale else 0
    ]
    return replace(scene, verdict=Verdict(first.title, story=first.words))
