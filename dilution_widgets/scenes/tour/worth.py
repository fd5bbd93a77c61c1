"""The chapters that bring in g, and say what information is."""

from collections.abc import Iterator

import numpy as np

from ...dilution.criteria import dose_information
from ...dilution.priors import Discrete
from ...measures.numerics import Array
from ...measures.words.numbers import number, percentage
from ...runs.film import Film
from ..primitives.scene import Chapter, Verdict
from ..text.subject import subject_of
from .figures import Charts
from .parts import Part
from .points import TOP, Points

_INFORMATION = (
    "Information means precision: twice as much is as good as doing the experiment twice."
)


def worth(film: Film, charts: Charts, action: str) -> Iterator[Part]:
    """`action` is what the button after them says."""
    subject, points = subject_of(film.problem), charts.points
    title = "W" + subject.meaning_of_g().partition(" at each")[0].removeprefix("w")
    group = "group of mice" if subject.assay else "atom"
    scenes, seconds = [charts.bars(""), charts.before_g()], [0.7, 1.1]
    words = f"The blue curve is called g. It shows {subject.meaning_of_g()}. "
    if subject.assay:
        words = f"The blue curve, g, shows {subject.meaning_of_g()}: the information that it adds"
        if subject.assay.sterile_cost or subject.assay.spoilt_cost:
            words += ", less its costs"
        words += f". {_INFORMATION} "
    if points and (beliefs := _two_beliefs(points, charts.x)):
        few, many = (cells for cells, _, _ in beliefs)
        apart = (
            f"Each mouse adds some information. {_INFORMATION}\n"
            f"With {many} cells a small dose tells her most, and with {few} a larger one. Each "
            "curve is scaled by the chance that she gives it."
        )
        if beliefs[0][2].max() > beliefs[1][2].max():
            apart += f" Still {few} is the taller: "
            apart += "a small count is easier to pin down to the nearest cell."
        curves = {f"if {cells} cells, chance {chance}": term for cells, chance, term in beliefs}
        scenes = [charts.bars(""), charts.terms(curves, 0), charts.terms(curves, 1, apart)]
        yield Chapter("What one mouse tells her", apart, "Add them up", (0, 0, 0)), scenes, seconds
        words = (
            "The two curves add up to the blue one, called g, and each gives it a hump. "
            if _has_two_humps(sum(curves.values(), np.zeros(1)))
            else "The two curves add up to the blue one, called g. "
        )
        words += f"It shows {subject.meaning_of_g()}. "
        scenes, seconds = [charts.terms(curves, 1, summed=0)], [1.4]
        last = charts.terms(curves, 1, summed=1, verdict=Verdict(points.first_score))
    else:
        last = charts.frame(
            0, has_line=False, verdict=Verdict(points.first_score) if points else None
        )
    if points:
        words += f"Call its top {TOP} points. "
    words = f"{words.rstrip()}\nEach black dot is one {group}, standing on g."
    if points:
        words += " A plan's score is the sum of the points of all its mice."
    yield Chapter(title, words, action, (0,) * (len(scenes) + 1)), [*scenes, last], seconds


def _has_two_humps(g: Array) -> bool:
    return bool(((g[1:-1] > g[:-2]) & (g[1:-1] > g[2:])).sum() == 2)


def _two_beliefs(points: Points, x: Array) -> list[tuple[str, str, Array]]:
    """If g = Σ chance·i(x; λ) has two terms: the cells, the chance and the term, fewest first."""
    assay, prior = points.assay, points.assay.prior
    if not (points.is_exact and isinstance(prior, Discrete) and len(prior.support) == 2):
        return []
    rule = prior.rule()
    terms = dose_information(x, rule, rule.log_weights).T
    if len(set(terms.argmax(axis=1))) < 2:  # both are best at the largest dose
        return []
    return [
        (number(assay.volume * rule.points[k]), percentage(rule.weights[k]), terms[k])
        for k in np.argsort(rule.points)
    ]
