"""Each entry is paired with its own label, or else there is an error that says why not."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import dilution_widgets as dw
from tests.finite import problems

ABC = dw.FiniteSet(["a", "b", "c"])
TABLE = pd.DataFrame({"heat": [20, 40, 60], "oil": ["rape", "palm", "rape"], "gain": [1.0, 3, 2]})
SORTED = TABLE.sort_values("gain")


def entries(function, options):
    problem = dw.MeasureProblem(dw.Integral(function), options)
    return problem.gradient(options.points, dw.Measure([0], [1])).tolist()


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (np.array(["a", "b"]), ("a", "b")),
        (np.array([[1, 2], [3, 4]]), ((1, 2), (3, 4))),
        (TABLE[["heat", "oil"]][:2], ((20, "rape"), (40, "palm"))),
        (SORTED["heat"], (20, 60, 40)),
        (pd.MultiIndex.from_product([["a"], [1, 2]]), (("a", 1), ("a", 2))),
        (zip("ab", [1, 2], strict=True), (("a", 1), ("b", 2))),
        ({"a": 1, "b": 2}, ("a", "b")),
    ],
)
def test_labels_of_every_kind(labels, expected):
    assert repr(dw.FiniteSet(labels).labels) == repr(expected)


@pytest.mark.parametrize(
    ("function", "labels", "expected"),
    [
        (pd.Series({"c": 3, "a": 1, "b": 2}), "abc", [1, 2, 3]),
        ({"c": 3, "a": 1, "b": 2}, "abc", [1, 2, 3]),
        (pd.Series([1, 2, 3]), "abc", [1, 2, 3]),
        (pd.Series({30: 3, 10: 1, 20: 2}), [10, 20, 30], [1, 2, 3]),
        (pd.Series({2: 3, 0: 1, 1: 2}), [0, 1, 2], [1, 2, 3]),
        (SORTED["gain"], TABLE[["heat", "oil"]], [1, 3, 2]),
        (TABLE["gain"], SORTED[["heat", "oil"]], [1, 2, 3]),
        (SORTED.set_index(["heat", "oil"])["gain"], TABLE[["heat", "oil"]], [1, 3, 2]),
        (TABLE["oil"] == "rape", TABLE["heat"], [1, 0, 1]),
        (lambda x: x**2, [10, 30, 20], [100, 900, 400]),
        (len, ["one", "three", "four"], [3, 5, 4]),
        (lambda x: x[0] - x[1], np.array([[5, 1], [7, 2]]), [4, 5]),
    ],
)
def test_each_entry_goes_to_its_label(function, labels, expected):
    options = dw.FiniteSet(list(labels) if isinstance(labels, str) else labels)
    assert entries(function, options) == expected


def test_pairing_reaches_into_sums_constraints_and_counts():
    pays = pd.DataFrame(problems.PAYS, problems.BETS, list("wxyz"))
    chances = pd.Series(problems.CHANCES, list("wxyz"))
    nothing = dw.Integral(pays["w"][::-1]) - dw.Integral(pays["w"].to_numpy())
    growth = 2 * dw.MixtureLikelihood(pays[::-1], chances[::-1]) + nothing
    options, cash = dw.FiniteSet(problems.BETS), (pays["w"] == 1)[::-1]
    problem = dw.MeasureProblem(growth, options, constraints=[dw.AtLeast(dw.Integral(cash), 0.5)])
    solution = dw.solve(pickle.loads(pickle.dumps(problem)))
    assert options.masses(solution.measure) == pytest.approx(problems.STAKES, abs=1e-7)
    assert solution.certificate.levels == pytest.approx([21 / 22])


def test_regressors_are_given_the_labels_in_any_form():
    x = problems.runs(2, 3)
    for regressors in (lambda x: [1, *x], [lambda x: 1, lambda x: x[0], lambda x: x[1]]):
        solution = dw.solve(dw.MeasureProblem(dw.DOptimal(regressors), dw.FiniteSet(x)))
        assert solution.measure.points.tolist() == [0, 2, 6, 8]


def test_a_copy_on_another_set_is_paired_afresh():
    problem = dw.MeasureProblem(dw.Integral(lambda x: x), dw.FiniteSet([1, 5, 3]))
    assert dw.solve(replace(problem, domain=dw.FiniteSet([5, 3, 1]))).measure.points == [0]
    with pytest.raises(ValueError, match="lacks 7"):
        replace(problem, domain=dw.FiniteSet([7, 3, 1]))


@pytest.mark.parametrize(
    "masses",
    [[1, 0, 3], {"c": 3, "a": 1}, pd.Series({"c": 3, "a": 1}), pd.Series({"c": 3, "a": 1, "b": 0})],
)
def test_a_measure_is_made_by_label_and_read_back(masses):
    assert ABC.measure(masses) == dw.Measure([0, 2], [1, 3])
    assert ABC.masses(ABC.measure(masses)).tolist() == [1, 0, 3]


class Mean:
    def value(self, measure):
        return measure.masses @ measure.points

    def gradient(self, x, measure):
        return x


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda: dw.FiniteSet(["a", "b", "a"]), "'a' occurs 2 times"),
        (lambda: dw.FiniteSet(TABLE[["oil"]]), "'rape'.* occurs 2 times"),
        (lambda: dw.FiniteSet([]), "one or more"),
        (lambda: dw.FiniteSet("abc"), "must be a list"),
        (lambda: dw.FiniteSet(5), "must be a list"),
        (lambda: entries([1, 2], ABC), r"each of the 3 labels, but has the shape \(2,\)"),
        (lambda: entries(np.ones((3, 2)), ABC), "too many numbers"),
        (lambda: entries([1, np.nan, 2], ABC), "holds nan"),
        (lambda: entries(pd.Series({"a": 1, "b": 2, "d": 3}), ABC), "lacks 'c'"),
        (lambda: entries(SORTED["gain"], ABC), "lacks 'a'"),
        (lambda: entries(pd.Series([1, 2, 3]), dw.FiniteSet([2, 0, 1])), "row numbers"),
        (lambda: entries(lambda x: x**2, ABC), "given each label in turn"),
        (lambda: dw.MeasureProblem(Mean(), dw.FiniteSet([10, 20])), "positions"),
        (lambda: dw.MeasureProblem(dw.DOptimal(np.ones((2, 3))), ABC), r"shape \(2, 3\)"),
        (lambda: dw.MeasureProblem(2 * dw.Integral([1, 2]), (0, 1)), "needs a FiniteSet"),
        (lambda: dw.MeasureProblem(dw.Integral(len), ["a", "b", "c"]), "FiniteSet"),
        (lambda: dw.MixtureLikelihood(TABLE[["heat"]], pd.Series({"x": 1})), "table's columns"),
        (lambda: ABC.measure({"d": 1}), "'d', which is not one of the labels"),
        (lambda: ABC.measure([1, -1, 1]), "0 or more"),
        (lambda: ABC.masses(dw.Measure([0.5], [1])), "positions are 0 to 2"),
        (lambda: dw.solve(problems.kelly(), dw.Measure([7], [1])), "points 0 to 4"),
        (lambda: dw.solve(problems.kelly(), grid=[0, 1]), "smaller FiniteSet"),
        (lambda: dw.solve(problems.transport(np.eye(2), [1, 1], [1, 2])), "is infeasible:"),
        (
            lambda: dw.solve(problems.transport(np.eye(2), [3, 4], [5, 2], mass=1)),
            "Relax mass=1 or",
        ),
    ],
)
def test_a_slip_gets_a_clear_error(slip, words):
    with pytest.raises((TypeError, ValueError), match=words):
        slip()
