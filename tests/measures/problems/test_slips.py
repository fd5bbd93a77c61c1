import numpy as np
import pytest

import dilution_widgets as dw


def moments(kind, bind):
    powers = [(lambda x, k=k: x**k) if bind else (lambda x: x**k) for k in (1, 2)]  # noqa: B023
    return [kind(dw.Integral(h), b) for h, b in zip(powers, (0.5, 0.3), strict=True)]


@pytest.mark.parametrize("domain", [(0, 1), dw.FiniteSet([0, 0.5, 1])])
def test_lambdas_from_a_loop_are_remarked_on(domain):
    def solved(constraints):
        return dw.solve(dw.MeasureProblem(dw.Integral(np.exp), domain, constraints=constraints))

    remark = "'constraint 1' and 'constraint 2' have the same function"
    assert remark in solved(moments(dw.AtMost, bind=False)).message
    with pytest.raises(dw.InfeasibleError, match=remark):
        solved(moments(dw.EqualTo, bind=False))
    mean = dw.Integral(lambda x: x)
    for meant in moments(dw.AtMost, bind=True), [dw.AtLeast(mean, 0.1), dw.AtMost(mean, 0.5)]:
        assert "same function" not in solved(meant).message


@pytest.mark.filterwarnings("ignore::dilution_widgets.ConvergenceWarning")
@pytest.mark.parametrize("domain", [(-1, 1), dw.FiniteSet([-1, 0, 1])])
def test_a_concave_criterion_that_is_minimised_is_probably_a_slip(domain):
    problem = dw.MeasureProblem(dw.AOptimal(lambda x: [1, x]), domain, minimize=True)
    ends = dw.Measure(problem.ends, [0.5, 0.5])  # its maximum, and so stationary
    try:
        words = dw.solve(problem).message
    except ValueError as error:
        words = str(error)
    assert "probably a slip: leave out minimize=True" in words
    assert "slip" not in dw.certify(dw.MeasureProblem(problem.objective, domain), ends).message
