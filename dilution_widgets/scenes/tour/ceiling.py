"""The chapters in which she finds an assay's line herself, and sees what it proves.

She moves mice to the top of g, and runs out of tube. Any line L above g that does not slope down
puts a ceiling on the score: ∫g dν ≤ ∫L dν = n·L(average dose) ≤ n·L(V/n). She tilts it to find the
lowest ceiling, and in the end a plan reaches that.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...editing.bounds import BEST, RestingLine, is_tilted
from ...measures.theory.measure import Measure
from ...measures.words.numbers import number, told_apart
from ...runs.film import Film
from ..primitives.scene import Chapter, Steering, Verdict
from ..text import wording
from .figures import Charts
from .parts import Part, place, steered, unused_share
from .points import TOP, Points
from .tilting import CloseUp, distinct, tilt_steering

_MOST_NOTCHES = 30
_A_LITTLE = 5
"""The notch of the first tilted line that she is shown."""
_FULL = 1 + 1e-9
"""A plan that needs no more tubes than this is feasible, but for rounding."""


def finding_the_line(film: Film, charts: Charts, points: Points) -> Iterator[Part]:
    n, tubes = points.assay.n, points.top_dose / points.average_dose
    yield _to_the_top(film, charts, points)

    words = (
        f"With every mouse at the top of g she would need {told_apart(tubes, 1, 2)[0]} tubes, and "
        "she has one. So how well can she do?\n"
        if is_tilted(points.certificate)
        else "Here the tube is enough for every mouse to stand at the top of g.\n"
    )
    words += (
        f"Lay a level line on g. No mouse is worth more than {TOP} points, so no plan can score "
        f"more than {n}\u00a0×\u00a0{TOP}\u00a0=\u00a0{n * TOP}. That is a ceiling"
    )
    verdict = Verdict(f"Ceiling {n * TOP}", points.first_score)
    scenes = charts.level_line_coming_down(points.unit * TOP, verdict)
    if not is_tilted(points.certificate):
        words += ". There is tube to spare, so the line has no reason to slope."
        yield Chapter("A ceiling", words, "Go on", (0, 0)), scenes, [1.2]
        return
    words += ", but too high a one: it ignores the tube."
    yield Chapter("A ceiling", words, "Find a lower one", (0, 0)), scenes, [1.2]
    yield from _tilting(film, points)


def _to_the_top(film: Film, charts: Charts, points: Points) -> Part:
    """Every group gives up the same share of its mice."""
    assay, start = points.assay, points.certificate.measure
    counts = np.unique(np.linspace(0, assay.n, _MOST_NOTCHES + 1).round())
    doses, scenes, tubes = np.append(start.points, points.top_dose), [], []
    for count in counts:
        masses = np.append((1 - count / assay.n) * start.masses, count)
        plan = Measure.unchecked(doses, masses)
        tubes.append(used := 1 - unused_share(assay, plan))
        share = told_apart(100 * used, 100, 2)[0] if used > _FULL else f"{100 * used:.0f}"
        needs = f"With {wording.amount(assay, count)} moved, the plan needs {share}% of the tube."
        score = number(points.score(plan))
        verdict = Verdict(f"Score {score}", story=needs)
        if used > _FULL:
            verdict = Verdict(
                "Out of tube", f"It would score {score}.", story=needs, tone="refused"
            )
        scenes.append(charts.moved_to_the_top(np.array([doses, masses]), used, verdict))
    last = len(counts) - 1
    dry = next((index for index, used in enumerate(tubes) if used > _FULL), last)
    steering = Steering(
        "Mice moved",
        "masses",
        points.top_dose,
        tuple(counts),
        found=(dry, last),
        stops=tuple(sorted({0, dry // 2, dry, last})),
    )
    words = (
        f"A mouse is worth most at the top of g, at a dose of {place(film, points.top_dose)}. "
        "So move them there, some from every group: pull the orange ring up, or use the slider. "
        "Watch the score, and watch the tube."
    )
    if not points.is_exact:
        words += " (For now g is held still. In truth it changes with the plan.)"
    return steered("Move mice to the top", words, "How well can she do?", 0, steering, scenes)


def _touches(film: Film, points: Points) -> str:
    """Where the best line touches g."""
    vertex = points.certificate.details.vertex
    assert vertex is not None
    return " and ".join(dict.fromkeys(map(partial(place, film), vertex.points)))


def _tilting(film: Film, points: Points) -> Iterator[Part]:
    lines, n = RestingLine.family(points.certificate), points.assay.n
    close, ceilings = CloseUp(points, lines), distinct([points.ceiling(each) for each in lines])
    average, touches = place(film, points.average_dose), _touches(film, points)

    def verdict(notch: int, story: str) -> Verdict:
        if notch == BEST:
            return Verdict(f"Ceiling {ceilings[notch]}: the lowest", story=story, tone="met")
        return Verdict(f"Ceiling {ceilings[notch]}", story=story)

    words = (
        "Zoom in, and let the line slope up. Credit each mouse with the line's height at its dose. "
        "That is at least its true points.\n"
        "The line is straight, so the average credit is its height at the average dose. One tube "
        f"among {n} allows an average of {average} at most, and a smaller average gets less. "
        f"So no plan beats {n} times the height at {average}."
    )
    story = "The black dots are an example, with half the mice at each."
    scenes = [
        close.whole(lines[0]),
        close.scene(lines[0], verdict(0, "")),
        close.scene(lines[_A_LITTLE], verdict(_A_LITTLE, story), example=True),
    ]
    yield Chapter("A lower ceiling", words, "Let me tilt it", (0, 0, 0)), scenes, [1.4, 1.0]

    scenes = []
    for notch, line in enumerate(close.lines):
        story = f"The line rests on g at {place(film, line.touch)}. Can the ceiling go lower?"
        if notch == BEST:
            story = f"The line rests on g at {touches}. No other tilt gives less."
        scenes.append(close.scene(line, verdict(notch, story), ring=True))
    words = (
        "Take the line by its ring and tilt it, or use the slider. It always rests on\u00a0g.\n"
        f"Watch the spot where it crosses the average dose, {average}, for that sets the ceiling. "
        "How low can you get it?"
    )
    steering = tilt_steering(close.ring, close.lines)
    yield steered("Find the lowest ceiling", words, "Why does it slope?", 0, steering, scenes)

    slope = points.certificate.multipliers[1] * points.assay.volume / 100 / points.unit
    words = (
        "A level line treats the tube as free. But what one mouse takes, the others lose. The "
        f"slope is that loss, the tube's price: {number(slope, 2)} points for each 1%.\n"
        "Take that cost from each dose's points, and most is left where g touches the line: "
        f"at {touches}. Any other dose falls short of that, by its distance below the line."
    )
    story = "A flatter line rests on a larger dose than the average, and a steeper one on a "
    story += "smaller. Either way it is lifted at the average dose."
    scene = close.scene(lines[BEST], verdict(BEST, story), slope=True)
    yield Chapter("Why the line slopes", words, "Can a plan reach it?", (0,)), [scene], []


def proof(film: Film, charts: Charts) -> Iterator[Part]:
    """Why the last plan is best, if it is."""
    last = len(film.frames) - 1
    certificate = film.judged(film.frames[last])
    if not (certificate.optimal and (points := Points.of(certificate))):
        return
    lines = RestingLine.family(certificate)
    ceiling, score = number(points.ceiling(lines[BEST])), number(points.score(certificate.measure))
    verdict = Verdict(wording.summary(certificate), f"Score {score}, ceiling {ceiling}", tone="met")
    words = "Every mouse now stands where g touches the line, so its credit is its true points."
    if is_tilted(certificate):
        average = place(film, points.average_dose)
        words += f" The tube is used up, so the average dose is the full {average}."
        if len(certificate.measure.points) == 2:
            words += " That fixes how many mice go to each."
        scene = CloseUp(points, lines).scene(lines[BEST], verdict, plan=certificate.measure)
    else:
        scene = charts.frame(last, True, verdict)
    words += "\nSo this plan scores the ceiling itself, and no plan can score more. "
    words += (
        "That proves it best, without trying any other."
        if points.is_exact
        else "The points are now those of this plan's g, which never understates what a change "
        "would gain. So that proves it best."
    )
    yield Chapter("Why no plan can beat it", words, "What was gained?", (last,)), [scene], []
