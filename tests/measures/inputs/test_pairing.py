"""No answer changes when a labelled argument is put in another order."""

from itertools import islice, permutations

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dilution_widgets as dw

TOWNS, BETS, OUTCOMES = ["Hull", "York", "Bath"], ["cash", "red", "black"], ["u", "v", "w"]
NUMBERS = np.array([[1.0, 2, 4], [3, 1, 7], [5, 6, 9]])
COST = pd.DataFrame(NUMBERS, pd.Index(TOWNS, name="from"), pd.Index(TOWNS, name="to"))
PAYS = pd.DataFrame(NUMBERS, BETS, OUTCOMES)
COUNTS = pd.Series([1.0, 10, 100], OUTCOMES)
MASSES = np.array([0.2, 0.3, 0.5])
MU = dw.Measure([0, 1, 2], MASSES)
ORDERS = list(map(list, permutations(range(3))))
SHUFFLED = [PAYS.iloc[rows, columns] for rows in ORDERS for columns in ORDERS]


def value(f, labels=BETS):
    return dw.MeasureProblem(f, dw.FiniteSet(labels)).value(MU)


def entries(function, labels):
    options = dw.FiniteSet(labels)
    problem = dw.MeasureProblem(dw.Integral(function), options)
    return problem.gradient(options.points, dw.Measure([0], [1])).tolist()


def each_row_shuffled(table):
    return {key: table.loc[key].iloc[ORDERS[k + 2]] for k, key in enumerate(table.index)}


TABLES = {
    "DataFrame": lambda table: table,
    "dict of dicts": lambda table: table.to_dict("index"),
    "dict of Series": each_row_shuffled,
    "list of Series": lambda table: [each_row_shuffled(table)[bet] for bet in BETS],
    "list of dicts": lambda table: [dict(each_row_shuffled(table)[bet]) for bet in BETS],
    "callable, Series": lambda table: each_row_shuffled(table).get,
    "callable, dict": lambda table: table.to_dict("index").get,
    "callable, one row": lambda table: lambda bet: table[table.index == bet],
}


@pytest.mark.parametrize("form", TABLES.values(), ids=TABLES)
def test_counts_and_weights_go_by_the_labels_of_a_row(form):
    inverse = np.linalg.inv(NUMBERS.T * MASSES @ NUMBERS)
    weights = pd.DataFrame([[2.0, 1, 0], [1, 5, 2], [0, 2, 9]], OUTCOMES, OUTCOMES)
    for k, table in enumerate(SHUFFLED[::5]):
        one, other = ORDERS[k % 6], ORDERS[(k + 3) % 6]
        for counts in (COUNTS.iloc[one], dict(COUNTS.iloc[one])):
            found = value(dw.MixtureLikelihood(form(table), counts))
            assert found == pytest.approx(COUNTS.to_numpy() @ np.log(MASSES @ NUMBERS))
            found = value(dw.AOptimal(form(table), counts))
            assert found == pytest.approx(-COUNTS.to_numpy() @ inverse.diagonal())
        for matrix in (weights.iloc[one, other], weights.iloc[one, other].to_dict("index")):
            found = value(dw.AOptimal(form(table), matrix))
            assert found == pytest.approx(-np.trace(weights.to_numpy() @ inverse))


@pytest.mark.parametrize(
    "densities",
    [
        lambda x: pd.DataFrame({"heads": x, "tails": 1 - x}),
        lambda x: pd.Series({"heads": x, "tails": 1 - x}),
        lambda x: {"heads": x, "tails": 1 - x},
        lambda x: pd.Series({"heads": float(x), "tails": 1 - float(x)}).sort_values(),
    ],
)
def test_on_an_interval_too(densities):
    coin = dw.MixtureLikelihood(densities, pd.Series({"tails": 1, "heads": 3}))
    assert coin.value(dw.Measure([0.2, 0.9], [0.5, 0.5])) == pytest.approx(np.log(0.55**3 * 0.45))
    line = dw.AOptimal(densities, pd.Series({"tails": 1, "heads": 4}))
    assert line.value(dw.Measure([0, 1], [0.25, 0.75])) == pytest.approx(-1 / 0.25 - 4 / 0.75)


@pytest.mark.parametrize(
    "form",
    [
        lambda table: table.stack(),
        lambda table: table.unstack(),
        lambda table: table.rename_axis(columns=None).unstack(),
        lambda table: table,
        lambda table: table.T,
        lambda table: table.to_dict("index"),
        lambda table: table.stack().to_dict(),
    ],
)
def test_the_parts_of_a_label_go_by_the_names_of_their_levels(form):
    routes = COST.stack().index
    for rows, columns in zip(ORDERS, ORDERS[::-1], strict=True):
        cost = form(COST.iloc[rows, columns])
        for labels in (routes, routes.to_frame(index=False)):
            assert entries(cost, labels) == NUMBERS.ravel().tolist()
            options = dw.FiniteSet(labels)
            assert options.masses(options.measure(cost)).tolist() == NUMBERS.ravel().tolist()


def test_two_series_go_by_the_names_of_their_levels():
    assert dw.Measure(COST.stack(), COST.unstack()) == dw.Measure(NUMBERS.ravel(), NUMBERS.ravel())


def test_a_dict_of_dicts_may_have_only_some_routes():
    cost = {"a": {"b": 1, "c": 2}, "b": {"c": 3}}
    assert entries(cost, [("b", "c"), ("a", "b"), ("a", "c")]) == [3, 1, 2]


@pytest.mark.parametrize("kind", [sparse.csr_matrix, sparse.csr_array, sparse.coo_array])
def test_a_sparse_matrix_is_an_array(kind):
    expected = np.log(np.linalg.det(NUMBERS.T * MASSES @ NUMBERS))
    assert value(dw.DOptimal(kind(NUMBERS))) == pytest.approx(expected)
    assert entries(kind([[0, 2, 5]]), BETS) == [0, 2, 5]
    assert entries(sparse.csr_matrix(NUMBERS)[1].todense(), BETS) == [3, 1, 7]
    with pytest.raises(ValueError, match="the limit is"):
        dw.DOptimal(kind((10**5, 10**5)))


ROWS = pd.DataFrame({"dose": [1, 2, 3], "gain": [5, 2, 1]})


@pytest.mark.parametrize(
    ("function", "labels", "expected"),
    [
        ({0: 5, 1: 2, 2: 1}, [2, 0, 1], [1, 5, 2]),
        ({0: 5, 1: 2, 2: 1}, BETS, [5, 2, 1]),
        ({0: 5, 1: 2, 2: 1}, [10, 20, 30], [5, 2, 1]),
        (pd.Series([5, 2, 1]).rename_axis("k"), [2, 0, 1], [1, 5, 2]),
        (ROWS["gain"], ROWS["dose"], [5, 2, 1]),
        (ROWS["gain"][::-1], ROWS["dose"], [5, 2, 1]),
        (ROWS.set_index("dose")["gain"][::-1], ROWS["dose"], [5, 2, 1]),
    ],
)
def test_keys_that_are_whole_numbers(function, labels, expected):
    assert entries(function, labels) == expected


@pytest.mark.parametrize("labels", [BETS, [10, 30, 20], [3, 1, 2]])
@pytest.mark.parametrize("order", ORDERS[1:4])
def test_a_method_may_yield_labelled_masses(labels, order):
    masses, options = pd.Series(MASSES, labels).iloc[order], dw.FiniteSet(labels)

    def method(problem, start, grid):
        yield from [(grid, masses), (grid[::-1], masses), (grid, dict(masses)), masses]
        yield [2, 0], pd.Series([0.25, 0.75], labels[::2])

    problem = dw.MeasureProblem(dw.Integral([1, 2, 3]), options)
    steps = islice(dw.descend(problem, method=method), 6)
    found = [options.masses(step.measure).tolist() for step in steps]
    assert found[1:] == [*[MASSES.tolist()] * 4, [0.25, 0, 0.75]]


def test_a_short_series_never_goes_by_position():
    assert dw.FiniteSet([0, 1, "rest"]).measure(pd.Series({"rest": 2})) == dw.Measure([2], [2])


WITH_NAN = PAYS.where(PAYS != 7)


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda: entries({0: 5, 1: 2, 2: 1}, [1, 2, 3]), "lacks 3, and it names 0"),
        (lambda: entries({0: 5, 1: 2, 2: 1}, ROWS["dose"]), "lacks 3"),
        (lambda: entries(pd.Series([5, 2, 1]), [1, 2, 3]), "lacks 3"),
        (lambda: entries(pd.Series([5, 2, 1]).rename_axis("dose"), ROWS["dose"]), "lacks 3"),
        (lambda: dw.FiniteSet(ROWS["dose"]).measure(ROWS["gain"][1:]), "row numbers"),
        (lambda: dw.FiniteSet(BETS).measure(pd.Series([1, 2], ["red", "red"])), "twice"),
        (lambda: value(dw.DOptimal(COST.T), COST.index), "transposed"),
        (lambda: dw.MixtureLikelihood(COST, COST["Hull"]), "transposed"),
        (lambda: dw.DOptimal({"a": {"u": 1, "v": 2}, "b": {"u": 1}}), "'b' of regr.*lacks 'v'"),
        (lambda: dw.AOptimal(PAYS, {"u": 1, "v": 1, "z": 1}), "lacks 'w'"),
        (lambda: value(dw.MixtureLikelihood(NUMBERS, dict(COUNTS))), "no labels to pair"),
        (lambda: dw.DOptimal(WITH_NAN), "nan at 'red', 'w'"),
        (lambda: dw.DOptimal(WITH_NAN.astype("Float64")), "nan at 'red', 'w'"),
        (lambda: dw.DOptimal(WITH_NAN.to_dict("index")), "nan at 'red', 'w'"),
        (lambda: dw.Integral(WITH_NAN["w"]), "nan at 'red'"),
        (lambda: entries(WITH_NAN["w"].get, BETS), "nan at 'red'"),
        (lambda: dw.MixtureLikelihood(PAYS, WITH_NAN.loc["red"]), "nan at 'w'"),
        (lambda: dw.Measure([1, 2, 3], WITH_NAN["w"]), "nan at 'red'"),
    ],
)
def test_what_cannot_be_paired_is_refused(slip, words):
    with pytest.raises(ValueError, match=words):
        slip()
