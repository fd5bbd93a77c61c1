"""The verdict, and the story of each step, in plain words."""

import numpy as np

from ..dilution.problem import DilutionProblem
from ..measures.certificate import Certificate
from ..measures.checks import Array
from ..measures.film import Film
from ..measures.measure import SignedMeasure
from ..measures.problem import Problem
from .style import multiplier, number, percentage

Checklist = list[tuple[bool, str]]


def line_word(problem: Problem) -> str:
    straight = len(problem.limits) == isinstance(problem, DilutionProblem)
    return "line" if straight else "curve"


def line_formula(problem: Problem) -> str:
    if line_word(problem) == "curve":
        return "curve Σ uᵢhᵢ(x)"
    return "line u₁ + u₂x" if problem.limits else "level line u₁"


def headline(certificate: Certificate, on_grid: Certificate | None = None) -> str:
    if certificate.optimal:
        return "Condition met" + (
            ": a global maximum" if certificate.sufficient else ", to first order only"
        )
    if not certificate.feasible:
        return "Not feasible"
    if certificate.obstacle:
        return f"Not optimal: no {line_word(certificate.problem)} fits"
    gap = f"relative gap {percentage(certificate.relative_gap)}"
    if on_grid is not None and on_grid.optimal:
        return f"{on_grid.message[:-1]}, but not off it: {gap}"
    return f"Not optimal: {gap}"


def slack_words(problem: Problem) -> str:
    if line_word(problem) == "line":
        return "No priced volume left unused"
    return "No priced limit left slack"


def checklist(certificate: Certificate) -> Checklist:
    """Each part of the condition, and whether it holds."""
    problem, line = certificate.problem, line_word(certificate.problem)
    if not certificate.feasible:
        return [(False, certificate.message)]
    if certificate.obstacle:
        return [(True, "Feasible"), (False, certificate.obstacle.capitalize())]

    def part(amount: float, words: str) -> tuple[bool, str]:
        share = certificate.relative(amount)
        holds = certificate.optimal or share <= certificate.tolerance / 2
        return holds, words if holds else f"{words} (off by {percentage(share)})"

    parts = [
        (True, "Feasible"),
        (True, f"{line.capitalize()} above g"),
        part(certificate.shortfall, "Touches g at every atom"),
    ]
    if not problem.equalities.all():
        parts.append(part(float(certificate.unused.sum()), slack_words(problem)))
    return parts


def price_names(problem: Problem) -> list[str]:
    names = [problem.words.mass, *(limit.name for limit in problem.limits)]
    return [f"{multiplier(index)} ({name})" for index, name in enumerate(names)]


def prices(certificate: Certificate) -> str:
    if certificate.obstacle or not certificate.feasible:
        return ""
    typical = 1e-7 * certificate.size / certificate.problem.mass
    first, *rest = certificate.multipliers
    values = [first if abs(first) > typical else 0.0, *rest]
    pairs = zip(price_names(certificate.problem), values, strict=True)
    return "Prices: " + ", ".join(f"{name} = {number(value)}" for name, value in pairs)


def _listed(points: Array) -> str:
    names = [number(point) for point in points]
    if len(names) > 3:
        return f"{len(names)} atoms between {names[0]} and {names[-1]}"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def amount(problem: Problem, mass: float) -> str:
    if isinstance(problem, DilutionProblem):
        return f"{number(mass)} {'mouse' if number(mass) == '1' else 'mice'}"
    return f"mass {number(mass)}"


def move_words(before: Certificate, move: SignedMeasure, grid: Array) -> str:
    """What a steepest move does, and why: the rest of a sentence."""
    problem, sources = before.problem, move.points[move.masses < 0]
    targets = move.points[move.masses > 0]
    if not (len(sources) and len(targets)):
        return "moves too little mass to see."
    start = f"moves {amount(problem, move.total_variation / 2)} from {_listed(sources)}"
    g = problem.f.gradient(np.append(targets, grid), before.measure)
    if len(targets) == 1 and g[0] >= g.max():
        return f"{start}, where g is lowest, to {_listed(targets)}, where g is highest."
    limit = "volume allows" if line_word(problem) == "line" else "limits allow"
    why = f"the largest gain in g that the {limit}" if problem.limits else "g is high there"
    return f"{start} to {_listed(targets)}: {why}."


def design_words(certificate: Certificate) -> str:
    measure = certificate.measure
    if len(measure.points) > 4:
        return _listed(measure.points)
    return ", ".join(
        f"{amount(certificate.problem, mass)} at {number(point, 4)}"
        for point, mass in zip(measure.points, measure.masses, strict=True)
    )


def story(film: Film, index: int) -> str:
    """What the step that leads to a scene does, and why."""
    scene = film.scenes[index]
    if scene.kind == "start":
        if scene.certificate.optimal:
            return "The start is optimal already, so there is nothing to move."
        return "The start. Which atom is worth least, and where is g highest?"
    before = film.scenes[index - 1]
    if scene.kind == "step":
        move = scene.measure - before.measure
        return f"Step {index} {move_words(before.certificate, move, film.grid)}"
    cause = "No step on the grid gains more, so the atoms slide off it"
    if before.on_grid is not None and not before.on_grid.optimal:
        cause = "The descent has slowed to a crawl, so the solver finishes off the grid"
    return f"{cause}: {design_words(scene.certificate)}."
