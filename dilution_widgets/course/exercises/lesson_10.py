"""Lesson 10: four ways downhill."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...measures.numerics import Array
from ...measures.numerics.tolerances import EMPTIED
from ..marking import Feedback, Formula, Marker, Number, is_blank, unfinished
from ..one_page import armijo


def _shared(weights: Array, total: float) -> Array:
    return total * weights / weights.sum()


STEPS, GAP = 500, 1e-3
"""A method has this many steps to bring the gap down to this, on an objective of size 1."""
STEEPER = 50
"""The second trial's objective is multiplied by this, and so is the gap that it must reach."""
_MOST_CALLS = 200 * STEPS
"""Two hundred halvings leave nothing of a step, so a method that asks for more is in a loop."""
_ROUNDING = 1e-9


def vertex_exchange(
    value: Callable[[Array], float], gradient: Callable[[Array], Array], masses: Array
) -> Array:
    """The model answer: move the worst atom's mass to the top of g, as far as Armijo allows."""
    g = gradient(masses)
    worst = np.argmin(np.where(masses > 0, g, np.inf))
    move = np.zeros(len(masses))
    move[np.argmax(g)] += masses[worst]
    move[worst] -= masses[worst]
    return masses + armijo(value, g, masses, move)


def _trial(step: Callable[..., Any], grid: Array, power: int, scale: float) -> Feedback:
    """Run a method on scale·(∬ |x − y| dμ dμ − ∫ |x|^power dμ), from equal masses."""
    distances, springs, calls = abs(grid[:, None] - grid), abs(grid) ** power, 0

    def value(masses: Array) -> float:
        nonlocal calls
        if (calls := calls + 1) > _MOST_CALLS:
            raise RuntimeError("your step keeps asking for values. Does its loop ever end?")
        return scale * float(masses @ distances @ masses - masses @ springs)

    def gradient(masses: Array) -> Array:
        return scale * (2 * distances @ masses - springs)

    masses, short_steps = np.full(len(grid), 1 / len(grid)), 0
    for number in range(1, STEPS + 1):
        with np.errstate(all="ignore"):
            after = step(value, gradient, masses.copy())
        if is_blank(after):
            return unfinished(after)
        after = np.asarray(after, dtype=float)
        if fault := _fault(masses, after, lambda each: value(each) / scale):
            return Feedback(False, f"At step {number}, {fault}")
        twice = 2 * after - masses
        short_steps += twice.min() >= 0 and value(twice) >= value(after)
        masses, g = after, gradient(after) / scale
        if (gap := g.max() - g @ masses) <= GAP:
            return Feedback(True, "Every step was feasible and uphill, and the gap closed.")
    if masses[g.argmax()] < _ROUNDING:
        advice = "The top of g has next to no mass. Did a long step empty it? Can you put any back?"
    elif short_steps > STEPS / 2:
        advice = "Most of your steps are too short: twice the step would have gained as much."
    else:
        advice = (
            "Your steps are long enough, so change their direction. Does mass leave the worst "
            "atoms faster than the others?"
        )
    words = f"After {STEPS} steps the gap is still {scale * gap:.2g}, and must be {scale * GAP:g}."
    return Feedback(False, f"{words} {advice}")


def _fault(before: Array, after: Array, value: Callable[[Array], float]) -> str:
    if after.shape != before.shape:
        return f"the result is not an array of {len(before)} masses, one for each point."
    if not np.isfinite(after).all():
        return "a mass is not finite. An exponential can overflow, or vanish: try a shorter step."
    if after.min() < -EMPTIED:
        return "a mass is negative. An atom cannot give more than it holds."
    if abs(after.sum() - 1) > _ROUNDING:
        return f"the masses add up to {after.sum():.10g}, and not to 1."
    if value(after) < value(before) - _ROUNDING:
        return "the value fell. Move toward high g, and shorten the step until Armijo's rule holds."
    return ""


def _own_method(answer: Any) -> Feedback:
    if not callable(answer):
        return Feedback(False, "Pass the function itself, with no brackets after its name.")
    first = _trial(answer, np.linspace(-2, 2, 11), power=2, scale=1)
    if not first:
        return first
    second = _trial(answer, np.linspace(-1.5, 2, 8), power=4, scale=STEEPER)
    if second:
        return second
    return Feedback(False, f"It solves one problem, but not a steeper one. {second.message}")


MARKERS: dict[str, Marker] = {
    "gap of a vertex": Number(
        87,
        "The gap is the slope of the objective along the Frank–Wolfe segment.",
        {
            "That is ∫g dν. Subtract what μ has already.": 210,
            "That is ∫g dμ. How much more has the best ν?": 123,
            "That is for one unit of mass, and there are 30.": 87 / 30,
            "The best ν may use a point where μ has no mass.": 57,
        },
    ),
    "multiplicative step": Formula(
        lambda g, masses, t: _shared(masses * np.exp(t * g), masses.sum()),
        [
            (np.array([3.0, 6, 7, 5, 2]), np.array([10.0, 5, 0, 11, 4]), 0.2),
            (np.array([-1.0, 0.5, 2]), np.array([0.5, 0.3, 0.2]), 1.5),
        ],
        "A point with no mass still has none, however high g is there.",
        {
            "The total mass has changed. Scale the masses to restore it.": (
                lambda g, masses, t: masses * np.exp(t * g)
            ),
            "The total mass need not be 1. Keep what it was.": (
                lambda g, masses, t: _shared(masses * np.exp(t * g), 1)
            ),
            "We maximise, so mass grows where g is high.": (
                lambda g, masses, t: _shared(masses * np.exp(-t * g), masses.sum())
            ),
            "Multiply the old masses by the exponentials. Do not replace them.": (
                lambda g, masses, t: _shared(np.exp(t * g), masses.sum())
            ),
            "Where is t?": lambda g, masses, t: _shared(masses * np.exp(g), masses.sum()),
        },
    ),
    "armijo by hand": Number(
        1 / 8,
        "It is not the best step, but it is near enough, and it cost four values of f.",
        {
            "That step gains, but less than 30% of what was predicted.": 1 / 4,
            "That is the best step. Armijo's rule tries only 1, 1/2, 1/4 and so on.": 0.15,
            "That is the longest step that would pass. The rule only ever halves.": 0.21,
            "That passes, but so does a longer one, which is tried first.": 1 / 16,
            "At that step the value falls.": 1 / 2,
        },
    ),
    "a method of your own": _own_method,
}
