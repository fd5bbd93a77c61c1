"""The middle of a tour for any problem: g, a step, the line, and the film."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat

import numpy as np

from ...editing.bounds import BEST, TILTS, RestingLine, has_resting_lines, is_tilted
from ...measures.verdicts.certificate import shown_multipliers
from ...measures.words.numbers import number, told_apart
from ...runs.film import Film, seconds_for
from ..panels.transitions import paired, transition_to
from ..primitives.scene import Chapter, Choice, Verdict
from ..text import wording
from ..text.subject import subject_of
from .figures import Charts
from .parts import Part, move_words, place, steered, verdict_on
from .tilting import FEWEST, distinct, ring_place, tilt_steering, tilted_scene
from .worth import worth

_MOST_CHOICES = 5


def descent(film: Film, charts: Charts) -> Iterator[Part]:
    problem, subject, last = film.problem, subject_of(film.problem), len(film.frames) - 1
    mass = subject.mass
    group = "group of mice" if subject.assay else "atom"
    start, choices = charts.frame(0, has_line=False), _choices(film)
    yield from worth(
        film, charts, "Make a guess" if choices else "Take a step" if last else "Draw the line"
    )

    if choices:
        some = "a few mice to where they are" if subject.assay else f"some {mass} to where it is"
        words = (
            f"One step moves {some} {'worth more' if problem.sign > 0 else 'cheaper'}. "
            f"Which {group} will shrink the most? Pick one here, or in the picture."
        )
        asking = replace(start, panels=tuple(replace(p, click="guess") for p in start.panels))
        yield Chapter("Your guess", words, "Just show me", (0,), choices), [asking], []
    step = min(last, 1)
    if step:
        words = move_words(film, 1)
        if subject.assay:
            words += " (Fractions of a mouse are allowed until the end.)"
        chapter = Chapter("One step", words, "Is that the best?", (0, 1))
        yield chapter, [start, charts.first_step()], [2.2]

    yield from _the_line(film, charts, step)
    yield playing(film, charts, step)


def _the_line(film: Film, charts: Charts, step: int) -> Iterator[Part]:
    """Where the limits have a price, she first looks for it by tilting the line."""
    problem, certificate = film.problem, film.judged(film.frames[step])
    line, most, mass = wording.line_word(problem), problem.sign > 0, subject_of(problem).mass
    words = f"A {line} comes {'down' if most else 'up'} until it meets g. "
    if problem.is_free and not problem.limits:
        words = f"With a free {mass} the line is level at 0, and g must not cross it. "
    if has_resting_lines(certificate) and is_tilted(certificate):
        for part in _tilting(film, charts, step):
            words = f"Here is the {line} that gives the tightest bound. It is not level, because "
            words += f"{mass} in some places uses up more of what is limited. "
            yield part
    words += (
        f"Nowhere is {mass} {'worth more' if most else 'cheaper'} than the {line} says. "
        "A stalk shows how far an atom is from it, and so how much there may be to gain."
    )
    chapter = Chapter(f"The {line}", words, "Go on", (step, step))
    yield chapter, list(charts.line_coming_down(step)), [1.2]


def _tilting(film: Film, charts: Charts, step: int) -> Iterator[Part]:
    """There is no such chapter if the line moves both ways at every point in view."""
    problem, certificate = film.problem, film.judged(film.frames[step])
    base, lines = (
        charts.frame(step, has_line=False),
        RestingLine.family(certificate, TILTS[:FEWEST]),
    )
    top, line = base.panel("gradient"), wording.line_word(problem)
    x = next(mark.x for mark in top.marks if mark.key == "g")
    assert not isinstance(x, str)
    if (ring := ring_place(lines, x[np.abs(top.x.share(x) - 0.5) < 0.45])) is None:
        return
    steering = tilt_steering(ring, lines)
    reach = [top.y.low, top.y.high, *steering.heights]
    scale, scenes = top.y.between(min(reach), max(reach)).padded(0.08), []
    gains = distinct([each.gain for each in lines])
    for notch, each in enumerate(lines):
        verdict = Verdict(f"At most {gains[notch]} to gain", story="Can the bound go lower?")
        if notch == BEST:
            story = "No other tilt gives less."
            verdict = Verdict(f"{verdict.headline}: the lowest bound", story=story, tone="met")
        scenes.append(tilted_scene(base, each, x, ring, scale, verdict))
    mass = subject_of(problem).mass
    order = "" if certificate.details.sufficient else ", to first order"
    words = (
        f"This {line} stays {wording.side(problem)} g, so counting {mass} at its height can only "
        "flatter a plan. It is made from the constraints, so they cap that count for every plan at "
        f"once. That bounds what is left to gain{order}. Take the ring and tilt the {line}, or use "
        "the slider. How low can you get the bound?"
    )
    yield steered("Find the lowest bound", words, "Go on", step, steering, scenes)


def playing(film: Film, charts: Charts, step: int) -> Part:
    """The film, from this step on."""
    problem, points, spent = film.problem, charts.points, ""
    line, is_assay = wording.line_word(problem), subject_of(problem).assay is not None
    if (shown_multipliers(film.frames[-1].certificate)[1:][~problem.equalities] != 0).any():
        only_tube = is_assay and len(problem.limits) == 1
        spent = " and the tube is used up," if only_tube else " and no priced limit is slack,"
    moving = "mice move" if is_assay else f"{subject_of(problem).mass} moves"
    words = (
        f"Press Play, and watch the stalks shrink as {moving}. "
        f"When the {line} touches g at every black dot,{spent} no move can gain any more. "
        "That is the condition for the best plan."
    )
    steps = tuple(range(step, len(film.frames)))
    verdicts = [verdict_on(film, index) for index in steps]
    if points:
        far = ", which is far below the ceiling" if points.certificate.relative_gap > 0.5 else ""
        words = (
            f"Back to her first plan{far}. A stalk shows how far each "
            "group falls short of the line.\n"
            "Each step moves a few mice to where they gain most, within the one tube. When every "
            f"group touches the line,{spent} the condition for the best plan is met."
        )
        if not points.is_exact:
            words += " As they move g changes, so the line is found anew."
    if points and points.is_exact:
        ceiling = points.ceiling(*RestingLine.family(points.certificate, np.ones(1)))
        for index in steps:
            score = points.score(film.frames[index].measure)
            is_reached = film.judged(film.frames[index]).optimal
            figures = map(number, (score, ceiling)) if is_reached else told_apart(score, ceiling)
            aside = "Score {}, ceiling {}".format(*figures)
            verdicts[index] = replace(verdicts[index], aside=aside)
    is_proved = points and film.judged(film.frames[-1]).optimal
    action = "Why is it best?" if is_proved else "What was gained?"
    scenes = [charts.frame(*each) for each in zip(steps, repeat(True), verdicts)]
    seconds = list(seconds_for(film.frames, film.step_mass)[step + 1 :])
    return Chapter("Step after step", words, action, steps, waits=True), scenes, seconds


def _choices(film: Film) -> tuple[Choice, ...]:
    """The atoms that a reader may guess will lose most in the first step, with a reply to each."""
    if len(film.frames) < 2:
        return ()
    start, frame = film.frames[0].measure, film.frames[1]
    (points, before), (_, after) = paired(
        start, frame.measure, transition_to(film, frame), frame.origins
    )
    lost = np.array([(before - after)[points == point].sum() for point in start.points])
    if len(lost) < 2 or lost.max() <= 0:
        return ()
    offered = np.linspace(0, len(lost) - 1, min(len(lost), _MOST_CHOICES)).round().astype(int)
    offered[np.abs(offered - lost.argmax()).argmin()] = lost.argmax()
    places = [place(film, point) for point in start.points]
    wrong = f"No: the most is taken from {places[lost.argmax()]}."
    return tuple(
        Choice(
            f"{wording.amount(film.problem, float(start.masses[atom]))} at {places[atom]}",
            float(start.points[atom]),
            "Yes." if lost[atom] > 0.999 * lost.max() else wrong,
        )
        for atom in offered
    )
