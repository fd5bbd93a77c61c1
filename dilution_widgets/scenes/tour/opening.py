"""The tour's first chapters: the experiment, and a plan for it as bars."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...dilution.priors import Discrete
from ...dilution.problem import DilutionProblem
from ...dilution.simulation import run_trial
from ...measures.theory.measure import Measure
from ...measures.words.numbers import number, percentage
from ...runs.film import Film
from ..panels.dishes import MOST_CELLS, Cage
from ..primitives.scene import Chapter
from ..text import wording
from ..text.subject import subject_of
from .figures import Charts, drawing
from .parts import Part, largest_dose, unused_share, whole_mice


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


def experiment(problem: DilutionProblem, film: Film, charts: Charts) -> Iterator[Part]:
    plan, mice = whole_mice(film.frames[0].measure), wording.amount(problem, problem.n)
    cage, left, largest = Cage.of(plan), unused_share(problem, plan), largest_dose(film)
    beliefs, truth = _beliefs(problem)
    have = "has" if problem.n == 1 else "have"
    some = f" ({len(cage.doses)} of them are drawn.)" if len(cage.doses) < problem.n else ""
    words = (
        f"How many stem cells are in this tube? A biologist expects {beliefs}, but she cannot see "
        f"them. She can share the tube among {mice} that {have} no stem cells. A mouse recovers "
        "only if its dose holds "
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
    rescue = " With fewer cells, the large doses would tell her more." if fewest < truth else ""
    seen = "At the smallest dose {} mice recover, and at the largest {}.".format(*tallies)
    words = (
        f"Here the tube holds about {number(truth * problem.volume)} cells. "
        f"{seen if len(plan.points) > 1 else f'Of the mice drawn, {tallies[0]} recover.'} "
        "A dose that nearly always fails, or nearly always works, tells her little: "
        f"she could have guessed the result.{rescue}"
    )
    if cells.max() > MOST_CELLS:
        words += f" (At most {MOST_CELLS} cells are drawn in a dose.)"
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


def first_measure(film: Film, charts: Charts) -> Iterator[Part]:
    question, mass = subject_of(film.problem).question(), subject_of(film.problem).mass
    words = (
        f"{question} Here is a first try. Each bar is an atom: so much {mass} at one point. "
        f"To improve on it, {mass} must move. But which, and where to?"
    )
    chapter = Chapter("A measure as bars", words, f"What is {mass} worth?", (0,))
    yield chapter, [charts.bars(words)], []
