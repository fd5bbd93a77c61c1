from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog, minimize_scalar
from scipy.stats import binom

import dilution_widgets as dw
from dilution_widgets.course import check
from tests.course.claims.exact import fraction

SLIPS = {
    "dose in microlitres": ("4000 / ", "1 / ", "dose in cells"),
    "least favourable chance": ("4 / 7", "3 / 7", "high λ"),
    "a plan to pipette": ("    done=dw.Measure([5], [12]),\n", "", "are done"),
}


def information(dose, concentration):
    return dose**2 / np.expm1(concentration * dose)


def spoilt(design, concentration):
    sterile, wells = np.exp(-np.outer(concentration, design.points)), design.masses
    return sum(binom.pmf(count, wells, sterile).prod(axis=1) for count in (0, wells)).squeeze()


BEST_CELLS = minimize_scalar(lambda y: -information(y, 1), bounds=(1, 2)).x


def the_plate(says, lesson):
    plate = lesson.plate
    says("You have # µl of a suspension, with somewhere", plate.volume)
    says("between # and # colony-forming", plate.prior.low, plate.prior.high)
    says("There are # wells", plate.n)
    says("at most # µl of suspension", plate.max_dose)
    says("less than # µl", plate.min_dose)
    roomy = 30
    says("Largest dose to #,", roomy)
    assert lesson.bayes.points[-1] == pytest.approx(plate.max_dose)
    assert plate.max_dose + 1 < dw.solve(replace(plate, max_dose=roomy)).measure.points[-1] < 20
    assert dw.efficiency(plate, lesson.whole) > 0.99

    says("so that its volume is #.", dw.DilutionProblem(dw.Fixed(20)).volume)
    says("The best is # (", BEST_CELLS)
    stem, among, cells = 1, 50_000, 4000
    says('"# in #"', stem, among)
    says("About # cell in # of", stem, among)
    says("holds # cells in each", cells)
    assert check("dose in microlitres", BEST_CELLS / (cells * stem / among))


def maximin(says, lesson):
    plate, values = lesson.plate, np.geomspace(0.02, 2, 2001)
    # With λ known, equal doses are best: the nearest to 1.594 cells that the bench allows.
    doses = np.clip(
        BEST_CELLS / values, plate.min_dose, min(plate.max_dose, plate.volume / plate.n)
    )
    most = plate.n * information(doses, values)
    bayes, safe, free = (
        mu.masses @ information(mu.points[:, None], values) / most
        for mu in (lesson.whole, lesson.rounded, lesson.maximin.measure)
    )
    assert np.mean(bayes > safe) > 0.7
    assert bayes.argmin() == len(values) - 1
    assert bayes[0] > safe[0]
    says("at the top it is #% efficient", bayes.min())
    says("keeps #% at its worst", safe.min())
    says("#% of its plates are spoilt there", spoilt(lesson.whole, values[-1]))
    says("about #% of its plates are spoilt at worst", spoilt(lesson.rounded, values).max())
    assert lesson.spoilt == pytest.approx(spoilt(lesson.rounded, lesson.values))
    dips = np.interp(lesson.worst.concentrations, values, free)
    assert dips == pytest.approx(free.min(), abs=1e-5)

    assert lesson.rounded.total_mass == plate.n
    assert lesson.rounded.masses @ lesson.rounded.points <= plate.volume

    table = np.array([[1, 0.2], [0.4, 1]])
    says("| large dose | # | # |", *table[0])
    says("| small dose | # | # |", *table[1])
    says(r"p + #\,(1 - p) = #\,p", table[0, 1], table[1, 0])
    game = linprog([0, 0, -1], np.column_stack([-table.T, [1, 1]]), [0, 0], [[1, 1, 0]], [1])
    says("then $#/#$", *fraction(-game.fun))
    says("with $#/#$ of the wells", *fraction(game.x[0]))
    assert check("least favourable chance", -game.ineqlin.marginals[0])


def stages(says, lesson):
    (dose,), (wells,) = lesson.pilot.points, lesson.pilot.masses
    says("put # µl into each of # wells", dose, wells)
    says("that # of her # wells", wells * -np.expm1(-lesson.found.concentration * dose), wells)
    after = dw.solve(replace(lesson.plate, done=lesson.pilot)).measure
    assert after.masses[0] > lesson.bayes.masses[0] + 5
    (single,) = dw.solve(lesson.second).measure.points
    assert lesson.plan.points.tolist() == [np.floor(single), np.ceil(single)]

    ends = (lesson.found.lower, lesson.found.upper, lesson.plate.prior.high)
    low, high, top = spoilt(lesson.both, ends)
    assert max(low, high) < 0.03 < 0.97 < top

    bench = lesson.bench
    says("You have # µl of a suspension with", bench.volume)
    says("between # and # active", bench.prior.low, bench.prior.high)
    says("There are # new wells, which take at most # µl", bench.n, bench.max_dose)
    says("in steps of # µl", 5)
    says("Already # wells have had # µl", *bench.done.masses, *bench.done.points)
    wanted = 0.995
    says("at least #%", wanted)
    for large in range(13, 19):
        plan = dw.Measure([10, 40], [bench.n - large, large])
        assert check("a plan to pipette", plan).correct == (dw.efficiency(bench, plan) >= wanted)


def numbers(says, lesson):
    for section in (the_plate, maximin, stages):
        section(says, lesson)
