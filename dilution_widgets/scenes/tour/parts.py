"""What the chapters share: their form, and the figures and words that several of them use."""

from functools import partial
from typing import Literal

import numpy as np

from ...dilution.problem import DilutionProblem
from ...measures.theory.measure import Measure
from ...measures.words.numbers import number, percentage
from ...runs.film import Film
from ..primitives.scene import Chapter, Scene, Steering, Verdict
from ..text import narration, wording
from ..text.subject import subject_of

Part = tuple[Chapter, list[Scene], list[float]]
"""A chapter, its scenes, and the seconds that it takes to get to each but the first."""
_NOTCH_SECONDS = 0.07


def steered(
    title: str, words: str, action: str, step: int, steering: Steering, scenes: list[Scene]
) -> Part:
    """A chapter whose scenes she goes through by hand, all at this step of the film."""
    chapter = Chapter(title, words, action, (step,) * len(scenes), steering=steering)
    return chapter, scenes, [_NOTCH_SECONDS] * (len(scenes) - 1)


def whole_mice(design: Measure) -> Measure:
    """The masses rounded so that their total stays: the largest remainders are rounded up."""
    counts = np.floor(design.masses + 1e-9)
    spare = round(design.total_mass - counts.sum())
    counts[np.argsort(counts - design.masses)[:spare]] += 1
    return Measure(design.points, counts)


def unused_share(problem: DilutionProblem, design: Measure) -> float:
    return 1 - float(design.masses @ design.points) / problem.volume


def largest_dose(film: Film) -> float:
    return max(whole_mice(film.frames[each].measure).points[-1] for each in (0, -1))


def gain(film: Film, index: int) -> float | None:
    """A frame's efficiency over the start's. With costs, or no mice, there is no such thing."""
    assay = subject_of(film.problem).assay
    if assay is None or assay.sterile_cost or assay.spoilt_cost:
        return None
    first, now = (assay.trial_value(film.frames[each].measure) for each in (0, index))
    share = assay.goal.efficiency(first, now)
    return 1 / share if share > 0 else None


def place(film: Film, point: float) -> str:
    """A dose is spoken of as a share of the tube."""
    assay = subject_of(film.problem).assay
    return percentage(point / assay.volume) if assay else wording.place_words(film.problem, point)


def move_words(film: Film, index: int) -> str:
    """What leads to a frame, in fewer words than the whole dashboard uses."""
    frame = film.frames[index]
    if not index:
        words = "The start. Press Play."
        if subject_of(film.problem).assay:
            words += " Fractions of a mouse are allowed for now."
        return words
    if frame.by_solver:
        return "A last fine adjustment."
    return narration.story(film, index, place=partial(place, film))


def verdict_on(film: Film, index: int) -> Verdict:
    certificate = film.judged(film.frames[index])
    story = move_words(film, index)
    if assay := subject_of(film.problem).assay:
        story += f" Tube used: {1 - unused_share(assay, certificate.measure):.0%}."
    ratio = gain(film, index)
    aside = f"{number(ratio)} × the information" if ratio else ""
    tone: Literal["met", "plain"] = "met" if certificate.optimal else "plain"
    return Verdict(wording.summary(certificate), aside, story=story, tone=tone)
