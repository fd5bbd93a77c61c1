"""Ordinary slips and unusual containers: each is read rightly, or refused with its remedy."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest

import dilution_widgets as dw

MEAN = dw.Integral(lambda x: x)
HALF = dw.EqualTo(MEAN, 0.5)


@pytest.mark.parametrize(
    "h",
    [lambda x: x * (1.8 - x) - np.max(x - 0.5, 0), np.mean, np.var, lambda x: x - x.mean()],
)
def test_a_function_that_runs_over_the_whole_array_is_refused(h):
    class Mine:
        def value(self, measure):
            return np.sum(measure.masses * h(measure.points))

        def gradient(self, x, measure):
            return h(x)

    tail = dw.Integral(lambda x: x >= 0.7)
    for functional in (dw.Integral(h), Mine()):
        for problem in (
            dw.MeasureProblem(functional, (0, 1)),
            dw.MeasureProblem(tail, (0, 1), constraints=[dw.EqualTo(functional, 0.5)]),
        ):
            for run in (
                dw.solve,
                lambda p: next(dw.descend(p)),
                lambda p: dw.solve(p, grid=[0, 1]),
            ):
                with pytest.raises(ValueError, match=r"point by point.*np\.maximum"):
                    run(problem)
    with pytest.raises(ValueError, match="point by point"):
        dw.Integral(h).value(dw.Measure([0.1, 0.2], [1, 1]))


def shifted_in_place(x):
    x -= 1
    return -(x**2)


@pytest.mark.parametrize(
    ("h", "best"),
    [
        (math.exp, (1 + math.e) / 2),
        (lambda x: max(x - 0.6, 0), 0.2),
        (lambda x: 1 if x >= 0.7 else 0, 5 / 7),
        (shifted_in_place, -1 / 4),
    ],
)
def test_an_integrand_may_be_written_for_one_number(h, best):
    constant = dw.AtMost(dw.Integral(lambda x: 2), 3)
    problem = dw.MeasureProblem(dw.Integral(h), (0, 1), constraints=[HALF, constant])
    assert dw.solve(problem).value == pytest.approx(best)


def test_the_fault_in_such_an_integrand_is_the_one_reported():
    with pytest.raises(ValueError, match=r"math domain error|positive input"):
        dw.solve(dw.MeasureProblem(dw.Integral(math.log), (-1, 1)))


@pytest.mark.parametrize("domain", [(0.1, 0.7), (0.7, 1.1), (1990.1, 2020.3)])
def test_single_precision_reaches_the_ends_of_the_domain(domain):
    grid = np.linspace(*domain, 7, dtype=np.float32)
    problem = dw.MeasureProblem(MEAN, domain, landmarks=grid)
    assert dw.solve(problem, grid=grid).measure.points == [domain[1]]
    assert (problem.landmarks[0], problem.landmarks[-1]) == domain


def test_single_precision_thirds_are_probabilities():
    assert dw.Discrete([1, 2, 6], np.full(3, 1 / 3, np.float32)).mean == pytest.approx(3, rel=1e-12)


def test_generators_and_dictionary_views_are_read():
    mice = {0.3: 5, 0.1: 4}
    assert dw.Measure(mice.keys(), mice.values()) == dw.Measure([0.1, 0.3], [4, 5])
    assert dw.estimate(iter(mice), mice.values(), (k for k in (4, 1))) == dw.estimate(
        [0.3, 0.1], [5, 4], [4, 1]
    )
    assert dw.solve(dw.MeasureProblem(MEAN, iter([0, 1])), grid=map(float, "01")).value == 1


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ("0,1", r"points is the text '0,1'.*decimal point"),
        ([0.5, "0,1"], r"points\[1\] is the text '0,1'.*decimal comma"),
        (pd.Series(["0,5", "0,1"]), r"points\[0\] is the text '0,5'"),
        ([0.5, 1j], r"points\[1\] is 1j"),
        ({0.5: 1, 0.1: 2}, r"\.keys\(\)"),
        ({0.5, 0.1}, "no order"),
        (itertools.repeat(1), "Use fewer"),
    ],
)
def test_what_is_no_number_is_named_with_its_remedy(points, words):
    with pytest.raises((TypeError, ValueError), match=words):
        dw.Measure(points, [1, 1])


@pytest.mark.parametrize("dtype", [float, "Int64", "Float32"])
def test_an_empty_cell_of_a_pivot_was_not_tested(dtype):
    table = pd.DataFrame([[2, 3, 4], [np.nan, 3, 4]], columns=[10, 20, 40]).astype(dtype)
    for shape in (table, table.T, [table.loc[0], table.loc[1][::-1]]):
        found = dw.estimate([40, 20, 10], 6, shape).concentration
        assert found == pytest.approx([0.0322, 0.0303], abs=5e-5)


def test_series_are_paired_by_their_labels():
    doses = pd.Series([0.1, 0.2, 0.7], list("abc"))
    tested, positive = pd.Series([5, 6, 9], list("abc")), pd.Series([1, 3, 8], list("abc"))
    expected = dw.estimate([0.1, 0.2, 0.7], [5, 6, 9], [1, 3, 8])
    assert dw.estimate(doses, tested[::-1], positive[["b", "c", "a"]]) == expected
    assert dw.estimate(doses, tested, positive[::-1].to_frame()).concentration == [
        expected.concentration
    ]
    single = pd.Series([8, 3, 1], np.float32([0.7, 0.2, 0.1]))
    assert dw.estimate([0.1, 0.2, 0.7], [5, 6, 9], single) == expected
    assert dw.Measure(doses, tested[::-1]) == dw.Measure([0.1, 0.2, 0.7], [5, 6, 9])
    numbered = pd.Series([5, 6, 9])
    assert dw.Measure(pd.Series([0.1, 0.2, 0.7]), numbered[::-1]) == dw.Measure(doses, tested)


def test_numbers_tested_may_be_labelled_by_experiment():
    table = pd.DataFrame([[1, 3], [2, 5]], list("AB"), [10, 20])
    assert dw.estimate([10, 20], pd.Series({"B": 8, "A": 4}), table) == dw.estimate(
        [10, 20], [[4, 4], [8, 8]], [[1, 3], [2, 5]]
    )


def test_value_counts_are_paired_with_their_values():
    s = pd.Series([10, 50, 50, 50])
    assert dw.Discrete(s.unique(), s.value_counts(normalize=True)).mean == pytest.approx(40)
    s = pd.Series([1, 0, 0, 0])
    assert dw.Measure(s.unique(), s.value_counts()) == dw.Measure([0, 1], [3, 1])


def test_row_numbers_are_not_taken_for_labels():
    sheet = pd.DataFrame({"dose": [9, 8, 4, 2, 1], "k": [5, 4, 3, 2, 0]})[1:]
    assert dw.estimate([8, 4, 2, 1], 5, sheet.k) == dw.estimate([8, 4, 2, 1], 5, [4, 3, 2, 0])
    assert dw.Measure([1, 0], pd.Series([3, 4])) == dw.Measure([0, 1], [4, 3])


@pytest.mark.parametrize(
    "call",
    [
        lambda: dw.Measure(pd.Series([1, 2], list("ab")), pd.Series([1, 2], list("bc"))),
        lambda: dw.Measure(pd.Series([1, 2, 3], list("aab")), pd.Series([1, 2, 3], list("baa"))),
        lambda: dw.Measure([0, 1, 2], pd.Series([4, 5, 6], [2, 0, 1])),
        lambda: dw.estimate([40, 20, 10], 6, pd.Series([1, 2, 3], [10.0, 20.0, 50.0])),
        lambda: dw.estimate([1, 2], pd.Series({"a": 4, "b": 5}), pd.Series({"b": 1, "a": 2})),
        lambda: dw.estimate([1, 2], 5, [pd.Series({"a": 4, "b": 5}), pd.Series({"b": 1, "a": 2})]),
    ],
)
def test_labels_that_leave_the_pairing_in_doubt_are_refused(call):
    with pytest.raises(ValueError, match="labels"):
        call()
