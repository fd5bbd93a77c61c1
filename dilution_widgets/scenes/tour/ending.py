"""The tour's last chapter: the answer, and what it has gained."""

from dataclasses import replace

from ...dilution.problem import DilutionProblem
from ...measures.words.numbers import number, percentage, told_apart
from ...runs.film import Film
from ..panels.dishes import Cage
from ..primitives.scene import Chapter, Verdict
from ..text import wording
from ..text.subject import subject_of
from .figures import Charts, drawing
from .parts import Part, gain, largest_dose, unused_share, verdict_on, whole_mice

_LISTED = 4
"""A plan with more doses than this is not listed."""


def _rise(film: Film) -> str:
    first, last = (film.problem.value(film.frames[each].measure) for each in (0, -1))
    was, now = told_apart(first, last)
    return f"At the start {subject_of(film.problem).objective} was {was}, and it is now {now}."


def _ending(film: Film) -> Verdict:
    """The last verdict, with the design in figures that can be typed back."""
    certificate = film.judged(film.frames[-1])
    caution = wording.warning(film.problem, certificate.measure)
    story = f"Before rounding: {wording.design_words(certificate)}.{caution}"
    return replace(verdict_on(film, len(film.frames) - 1), aside="", story=story)


def better_plan(problem: DilutionProblem, film: Film) -> Part:
    last, verdict = len(film.frames) - 1, _ending(film)
    plan, largest = whole_mice(film.frames[-1].measure), largest_dose(film)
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
    elif ratio := gain(film, last):
        times = number(ratio, 2 if ratio > 1.2 else 3)
        words += f" She can expect {times} times as much information as from her first plan"
        if problem.done is None and ratio > 1.05:
            mice = wording.amount(problem, number(ratio * problem.n, 2))
            words += f", which would need about {mice} to be as precise"
        words += "."
    else:
        words += f" {_rise(film)}"
    words += (
        "\nThe dashboard, next, uses the general names. A group is an atom, its mice are its mass, "
        "and g is the gradient function. It shows doses and g in their own units."
    )
    cage = Cage.of(plan)
    dosed = replace(
        cage.panel(unused_share(problem, film.frames[-1].measure), largest),
        moves=cage.pouring(largest),
    )
    scenes = [drawing(panel, 1, words, verdict) for panel in (cage.panel(1), dosed)]
    title = "The best plan" if verdict.tone == "met" else "Where this method ends"
    return Chapter(title, words, "Open the dashboard", (last, last)), scenes, [1.4]


def better_measure(film: Film, charts: Charts) -> Part:
    last, verdict = len(film.frames) - 1, _ending(film)
    title = "The answer" if verdict.tone == "met" else "Where this method ends"
    chapter = Chapter(title, _rise(film), "Open the dashboard", (last,))
    return chapter, [charts.frame(last, True, verdict)], []
