"""The guided opening of a descent: one picture and one thing to do at a time.

Every figure in its words is computed from the film. An assay begins with its tube and its mice,
and any other problem with its bars.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from ..dilution.priors import Discrete
from ..dilution.problem import DilutionProblem
from ..dilution.simulation import run_trial
from ..measures.certificate import shown_multipliers
from ..measures.measure import Measure
from . import narration, wording
from .descent import transition_to
from .dishes import Cage
from .film import Film, seconds_for
from .numbers import number, percentage, told_apart
from .scene import Animation, Chapter, Choice, Scene, Verdict
from .subject import subject_of
from .tour_figures import Charts, drawing
from .transitions import paired

Part = tuple[Chapter, list[Scene], list[float]]
"""A chapter, its scenes, and the seconds that it takes to get to each but the first."""
_MOST_CHOICES = 5
_LISTED = 4
"""A plan with more doses than this is not listed."""


def make_tour(film: Film) -> Animation:
    """The film must be finished."""
    charts, assay = Charts(film), subject_of(film.problem).assay
    opening = _experiment(assay, film, charts) if assay else _first_measure(film, charts)
    parts = [*opening, *_descent(film, charts)]
    parts.append(_better_plan(assay, film) if assay else _better_measure(film, charts))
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


# The beginning.


def whole_mice(design: Measure) -> Measure:
    """The masses rounded so that their total stays: the largest remainders are rounded up."""
    counts = np.floor(design.masses + 1e-9)
    spare = round(design.total_mass - counts.sum())
    counts[np.argsort(counts - design.masses)[:spare]] += 1
    return Measure(design.points, counts)


def _unused(problem: DilutionProblem, design: Measure) -> float:
    return 1 - float(design.masses @ design.points) / problem.volume


def _beliefs(problem: DilutionProblem) -> tuple[str, float]:
    """What she expects the tube to hold, and a concentration that she would not be surprised by."""
    prior, (low, high) = problem.prior, problem.volume * np.array(problem.prior.span)
    if isinstance(prior, Discrete) and len(prior.support) == 2:
        rule = prior.rule()
        other, likely = rule.points[np.argsort(rule.weights)]
        cells = (number(problem.volume * each) for each in (likely, other))
        return "about {}, or possibly {}".format(*cells), float(likely)
    words = (
        f"between {number(low, 2)} and {number(high, 2)}" if low < high else f"about {number(low)}"
    )
    return words, float(f"{prior.centre:.2g}")


def _experiment(problem: DilutionProblem, film: Film, charts: Charts) -> Iterator[Part]:
    plan, mice = whole_mice(film.frames[0].measure), wording.amount(problem, problem.n)
    cage, left, largest = Cage.of(plan), _unused(problem, plan), _largest_dose(film)
    beliefs, truth = _beliefs(problem)
    some = f" ({len(cage.doses)} of them are drawn.)" * (len(cage.doses) < problem.n)
    words = (
        f"How many stem cells are in this tube? A biologist expects {beliefs}, but she cannot see "
        f"them. She can share the tube among {mice}, and a mouse recovers only if its dose holds "
        f"a stem cell. Which doses will tell her most?{some}"
    )
    waiting = drawing(cage.panel(1), 0, f"A full tube, and {mice}, each with an empty dish.")
    yield Chapter(f"One tube and {mice}", words, "Give the doses", (0,)), [waiting], []

    small, large = (percentage(dose / problem.volume) for dose in plan.points[[0, -1]])
    sizes = f"tries {len(plan.points)} sizes of dose, from {small} of the tube up to {large}"
    sizes = sizes if len(plan.points) > 1 else f"gives every mouse {small} of the tube"
    words = f"Her first plan {sizes}. Each blue drop is one mouse's dose."
    dosed = drawing(replace(cage.panel(left, largest), moves=cage.pouring(largest)), 1, words)
    yield Chapter("A first plan", words, "Run the experiment", (0, 0)), [waiting, dosed], [1.4]

    cells = run_trial(
        Measure(cage.doses, np.ones(len(cage.doses))), truth, np.random.default_rng(0)
    ).cells
    tallies = [
        f"{np.count_nonzero(cells[cage.doses == dose])} of the {(cage.doses == dose).sum()}"
        for dose in cage.doses[[0, -1]]
    ]
    fewest = problem.prior.span[0]
    rescue = " With fewer cells, the large doses would tell her more." * bool(fewest < truth)
    seen = "At the smallest dose {} mice recover, and at the largest {}.".format(*tallies)
    words = (
        f"Here the tube holds about {number(truth * problem.volume)} cells. "
        f"{seen if len(plan.points) > 1 else f'Of the mice drawn, {tallies[0]} recover.'} "
        "A dose that nearly always fails, or nearly always works, tells her little: "
        f"she could have guessed the result.{rescue}"
    )
    run = drawing(cage.panel(left, largest, cells), 4, words)
    yield Chapter("One run", words, "Line the mice up", (0,)), [run], []

    words = (
        "Here is the same plan as a chart. Each bar counts the mice that get one dose. "
        "To improve the plan, she must move mice from one dose to another. But which, and where to?"
    )
    lined_up = charts.bars(words, cage, run.panels[0])
    yield (
        Chapter("The plan as bars", words, "What is a mouse worth?", (0, 0)),
        [run, lined_up],
        [1.6],
    )


def _first_measure(film: Film, charts: Charts) -> Iterator[Part]:
    words = (
        f"{subject_of(film.problem).question()} Here is a first try. Each bar is an atom: so much "
        "mass at one point. To improve on it, mass must move. But which, and where to?"
    )
    yield Chapter("A measure as bars", words, "What is mass worth?", (0,)), [charts.bars(words)], []


# The descent.


def _descent(film: Film, charts: Charts) -> Iterator[Part]:
    problem, subject, last = film.problem, subject_of(film.problem), len(film.frames) - 1
    moving, group = ("mice move", "group of mice") if subject.assay else ("mass moves", "atom")
    start, choices = charts.frame(0, has_line=False), _choices(film)
    words = (
        f"The blue curve is called g. It shows {subject.meaning_of_g()}"
        f"{': the higher it is, the more that mouse would tell her' * bool(subject.assay)}. "
        f"Each black dot marks where one {group} stands on it now."
    )
    title = subject.meaning_of_g().partition(" at each")[0].capitalize()
    action = "Make a guess" if choices else "Take a step" if last else "Draw the line"
    rising = [charts.bars(""), charts.before_g(), start]
    yield Chapter(title, words, action, (0, 0, 0)), rising, [0.7, 1.1]

    if choices:
        some = "a few mice to where they are" if subject.assay else "some mass to where it is"
        words = (
            f"One step moves {some} {'worth more' if problem.sign > 0 else 'cheaper'}. "
            f"Which {group} will shrink the most? Pick one here, or in the picture."
        )
        asking = replace(start, panels=tuple(replace(p, click="guess") for p in start.panels))
        yield Chapter("Your guess", words, "Just show me", (0,), choices), [asking], []
    step = min(last, 1)
    if step:
        halves = " (Fractions of a mouse are allowed until the end.)" * bool(subject.assay)
        chapter = Chapter("One step", _move_words(film, 1) + halves, "Is that the best?", (0, 1))
        yield chapter, [start, charts.first_step()], [2.2]

    yield (
        Chapter(*_line_words(film), "Go on", (step, step)),
        list(charts.line_coming_down(step)),
        [1.2],
    )

    line, spent = wording.line_word(problem), ""
    if (shown_multipliers(film.frames[-1].certificate)[1:][~problem.equalities] != 0).any():
        spent = " and the tube is used up," if line == "line" else " and no priced limit is slack,"
    words = (
        f"Press Play, and watch the red bars shrink as {moving}. "
        f"When the {line} touches g at every black dot,{spent} no move can gain any more. "
        "That is the condition for the best plan."
    )
    steps = tuple(range(step, last + 1))
    scenes = [charts.frame(index, True, _verdict(film, index)) for index in steps]
    seconds = list(seconds_for(film.frames, film.step_mass)[step + 1 :])
    yield Chapter("Step after step", words, "What was gained?", steps, waits=True), scenes, seconds


def _place(film: Film, point: float) -> str:
    """A dose is spoken of as a share of the tube."""
    assay = subject_of(film.problem).assay
    return percentage(point / assay.volume) if assay else wording.place_words(film.problem, point)


def _move_words(film: Film, index: int) -> str:
    """What leads to a frame, in fewer words than the whole dashboard uses."""
    frame = film.frames[index]
    if frame.by_solver:
        return "The last fine adjustments are made by the solver."
    return narration.story(film, index, place=partial(_place, film))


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
    places = [_place(film, point) for point in start.points]
    wrong = f"No: the most is taken from {places[lost.argmax()]}."
    return tuple(
        Choice(
            f"{wording.amount(film.problem, float(start.masses[atom]))} at {places[atom]}",
            float(start.points[atom]),
            "Yes." if lost[atom] > 0.999 * lost.max() else wrong,
        )
        for atom in offered
    )


def _line_words(film: Film) -> tuple[str, str]:
    line = wording.line_word(film.problem)
    shape, most = "straight line" if line == "line" else "curve", film.problem.sign > 0
    words = f"Lower a {shape} until it rests on top of g. "
    words = words if most else f"Raise a {shape} until it meets g from below. "
    if film.problem.is_free and not film.problem.limits:
        words = "With a free mass the line is level at 0, and g must not cross it. "
    if subject_of(film.problem).assay is None:
        worth = "be worth" if most else "cost"
        words += (
            f"It is the going rate: what mass ought to {worth} at each x, for what it uses up. "
        )
        return f"The {line}", f"{words}A red bar shows how far an atom falls short of that."
    words += "It is the going rate: the price of one mouse, plus that of its dose. "
    if line == "line" and shown_multipliers(film.frames[-1].certificate)[1] > 0:
        words += "It tilts up, because the tube is scarce, and a larger dose uses more of it. "
    return f"The {line}", f"{words}A red bar marks a group of mice that earns less than its price."


def _verdict(film: Film, index: int) -> Verdict:
    certificate = film.judged(film.frames[index])
    story = _move_words(film, index)
    if assay := subject_of(film.problem).assay:
        story += f" Tube used: {1 - _unused(assay, certificate.measure):.0%}."
    ratio = _gain(film, index)
    aside = f"{number(ratio)} × the information" if ratio else ""
    tone: Literal["met", "plain"] = "met" if certificate.optimal else "plain"
    return Verdict(wording.summary(certificate), aside, story=story, tone=tone)


# The ending.


def _gain(film: Film, index: int) -> float | None:
    """A frame's efficiency over the start's. With costs, or no mice, there is no such thing."""
    assay = subject_of(film.problem).assay
    if assay is None or assay.sterile_cost or assay.spoilt_cost:
        return None
    first, now = (assay.trial_value(film.frames[each].measure) for each in (0, index))
    share = assay.goal.efficiency(first, now)
    return 1 / share if share > 0 else None


def _rise(film: Film) -> str:
    first, last = (film.problem.value(film.frames[each].measure) for each in (0, -1))
    return "The objective was {} at the start, and is now {}.".format(*told_apart(first, last))


def _largest_dose(film: Film) -> float:
    return max(whole_mice(film.frames[each].measure).points[-1] for each in (0, -1))


def _ending(film: Film) -> Verdict:
    """The last verdict, with the design in figures that can be typed back."""
    certificate = film.judged(film.frames[-1])
    caution = wording.warning(film.problem, certificate.measure)
    story = f"In exact figures: {wording.design_words(certificate)}.{caution}"
    return replace(_verdict(film, len(film.frames) - 1), aside="", story=story)


def _better_plan(problem: DilutionProblem, film: Film) -> Part:
    last, verdict = len(film.frames) - 1, _ending(film)
    plan, largest = whole_mice(film.frames[-1].measure), _largest_dose(film)
    groups = [
        f"{wording.amount(problem, count)} {'gets' if count == 1 else 'get'} {percentage(share)}"
        for count, share in zip(plan.masses, plan.points / problem.volume, strict=True)
    ]
    groups[0] += " of the tube each"
    words = "About " + ", and ".join(filter(None, [", ".join(groups[:-1]), groups[-1]])) + "."
    if len(groups) > _LISTED:
        words = f"The mice get {len(groups)} sizes of dose."
    if not last:
        words += " That is the plan that she began with."
    elif ratio := _gain(film, last):
        times = number(ratio, 2 if ratio > 1.2 else 3)
        words += f" She can expect {times} times as much information as from her first plan"
        mice = wording.amount(problem, number(ratio * problem.n, 2))
        same = f", which would need about {mice} to be as precise"
        words += same * (problem.done is None and ratio > 1.05) + "."
    else:
        words += f" {_rise(film)}"
    cage = Cage.of(plan)
    dosed = replace(
        cage.panel(_unused(problem, film.frames[-1].measure), largest), moves=cage.pouring(largest)
    )
    scenes = [drawing(panel, 1, words, verdict) for panel in (cage.panel(1), dosed)]
    title = "The best plan" if verdict.tone == "met" else "Where this method ends"
    return Chapter(title, words, "Open the dashboard", (last, last)), scenes, [1.4]


def _better_measure(film: Film, charts: Charts) -> Part:
    last, verdict = len(film.frames) - 1, _ending(film)
    title = "The answer" if verdict.tone == "met" else "Where this method ends"
    chapter = Chapter(title, _rise(film), "Open the dashboard", (last,))
    return chapter, [charts.frame(last, True, verdict)], []
