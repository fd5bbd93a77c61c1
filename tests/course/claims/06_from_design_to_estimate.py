from inspect import signature

import numpy as np
import pytest
from scipy import optimize, stats

import dilution_widgets as dw
from dilution_widgets.course import check
from tests.course.model import Y_MAX, information

SLIPS = {
    "spoilt by a wrong guess": (" ** 30", "", "one mouse"),
    "mice for ten per cent": ("0.1**2", "0.1", "√n"),
    "estimate from counts": ("[2, 5, 8]", "[6, 3, 0]", "did repopulate"),
}


def numbers(says, lesson):
    n, guess = lesson.problem.n, lesson.problem.prior.concentration
    dose, truth = round(Y_MAX / guess, 3), 300
    says("# is not many", n)
    says("as small as 1/√I")
    says(r"design for $\lambda = #$", guess)
    says("True λ to #.", truth)
    says(r"# mice get the dose #, chosen for $\lambda = #$. The truth is #.", n, dose, guess, truth)
    spoilt = stats.binom.pmf(0, n, np.exp(-truth * dose))
    assert spoilt > 0.5
    assert check("spoilt by a wrong guess", spoilt)

    low, high = 30, 1000
    says("Log-uniform from # to #", low, high)
    honest = dw.whole_design(
        dw.DilutionProblem(dw.LogUniform(low, high), "log_information")
    ).measure
    assert np.prod((1 - np.exp(-truth * honest.points)) ** honest.masses) < 0.05

    says("With # mice the theory is all but exact. With # it", lesson.n, n)
    assert lesson.spread == pytest.approx(lesson.spread_theory, rel=0.01)
    few, p = 10, np.exp(-Y_MAX)
    says("With #, one experiment in # is spoilt", few, 1 / (p**few + (1 - p) ** few))

    r, error = information(Y_MAX, 1), 0.1
    says(r"$1/\sqrt{#\,n}$", r)
    says("down to #%", error)
    assert check("mice for ten per cent", np.ceil(1 / (r * error**2)))

    says("a problem with # mice", lesson.careful.n)
    says("at most #%", lesson.careful.max_spoilt)
    level = signature(dw.estimate).parameters["confidence"].default
    says("The #% interval", level)
    says("within # of the top; that is half the #% point", stats.chi2(1).ppf(level) / 2, level)
    bound = dw.estimate([dose], [n], [n]).lower
    says("a chance below #%", (1 - np.exp(-bound * dose)) ** n)

    each, doses, sterile = 8, np.array([0.004, 0.016, 0.064]), np.array([6, 3, 0])
    says("# mice got each of the doses #, # and #.", each, *doses)
    says("repopulate were #, # and #.", *sterile)
    root = optimize.brentq(
        lambda c: (each - sterile) @ (doses / np.expm1(c * doses)) - sterile @ doses, 1, 1000
    )
    assert check("estimate from counts", root)
