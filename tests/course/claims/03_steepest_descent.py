from inspect import signature

import numpy as np
from scipy import optimize

import dilution_widgets as dw
from dilution_widgets.course import check, example
from dilution_widgets.measures.methods.armijo import FAIR_SHARE
from tests.course.model import Y_MAX, information

SLIPS = {
    "gain of a step": ("4 * (7 - 2) + 2 * (7 - 3)", "6 * (7 - 2)", "holds only 4"),
    "steepest step": ("min(after[point], epsilon)", "epsilon * (after[point] > 0)", "negative"),
    "split atom": ("answer = ", "answer = 30 - ", "nearer point"),
    "bound on the optimum": ("+ 0.6", "- 0.6", "sign"),
}


def numbers(says, lesson):
    start, grid, concentration = lesson.start, lesson.grid, lesson.problem.prior.concentration
    n, move = start.total_mass, lesson.steps[1].move
    epsilon = move.masses.max()
    says(r"Here $\lambda = #$, and doses must lie on a **grid** of #", concentration, len(grid))
    says("The # mice start", n)
    says("at most # of them", epsilon)

    g = 1e6 * information(start.points, concentration)
    (worst, second, _), top = np.argsort(g), grid[information(grid, concentration).argmax()]
    held, peak = start.masses[worst], 1e6 * information(top, concentration)
    says("The atom lowest on $g$ is at #, and holds # mice", start.points[worst], held)
    says("We need # more, from the next lowest, at #.", epsilon - held, start.points[second])
    says("All # go to the top, at #.", epsilon, top)
    gain = held * (peak - g[worst]) + (epsilon - held) * (peak - g[second])
    terms = held, peak, g[worst], epsilon - held, peak, g[second], gain
    says(r"$$# \times (# - #) + # \times (# - #) \approx #.$$", *terms)

    g, masses, epsilon = np.array([3, 6, 7, 5, 2]), np.array([10, 5, 0, 11, 4]), 6
    says("On a grid of # points", len(g))
    says(r"moves $\varepsilon = #$", epsilon)
    says("cannot supply all #.", epsilon)
    for name, row in [("point", range(1, 6)), ("$g$", g), ("mass", masses)]:
        says(f"| {name} | # | # | # | # | # |", *row)
    leaving = optimize.linprog(g, A_eq=[[1] * 5], b_eq=[epsilon], bounds=[(0, m) for m in masses])
    assert check("gain of a step", epsilon * g.max() - leaving.fun)

    few, (low, high) = lesson.few.prior.concentration, lesson.last.measure.points
    says(r"With $\lambda = #$ the top", few)
    says("Our share is #%", FAIR_SHARE)
    says(r"For $\lambda = #$ the best dose is $1/#$", few, 1 / min(Y_MAX / few, 1 / n))
    says("steps of #, and $1/#$ is not on it", high - low, n)
    says("All # mice get either # or #", n, low, high)
    says("exactly the volume #. How many get #?", lesson.few.volume, low)
    says(r"Solve $#\,m + #\,(# - m) = #$", low, high, n, lesson.few.volume)
    assert check("split atom", lesson.last.measure.masses[0])

    says("relative gap is at most $#$", signature(dw.certify).parameters["tolerance"].default)
    value, gap = -184.5, 0.6
    says("the value $#$, with a gap of #.", value, gap)
    assert check("bound on the optimum", value + gap)


def test_with_few_cells_a_step_seldom_takes_from_one_atom_alone():
    _, *steps = dw.descend(example("Few cells"), step_mass=4.5)
    assert np.mean([np.sum(step.move.masses < 0) == 1 for step in steps]) < 0.2
