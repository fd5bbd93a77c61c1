"""Counts in the shapes in which a laboratory has them."""

import copy
import io
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import dilution_widgets as dw

DOSES, POSITIVE = [50, 100, 200, 400, 800], [2, 6, 9, 15, 21]
CLEAN = dw.estimate(DOSES, [24] * 5, POSITIVE)


def test_a_negative_control_changes_nothing_and_a_positive_one_is_contamination():
    result = dw.estimate([0, *DOSES], [24] * 6, [0, *POSITIVE])
    assert result == CLEAN
    assert "(1 in 403.06)" in repr(result)
    with pytest.raises(ValueError, match="contamination"):
        dw.estimate([0, *DOSES], 24, [1, *POSITIVE])


def test_one_number_serves_for_every_row():
    assert dw.estimate(DOSES, 24, POSITIVE) == CLEAN
    assert dw.estimate(0.5, [4, 6], [1, 2]).concentration == pytest.approx(-2 * np.log(0.7))
    assert dw.estimate(0.5, 10, 3).concentration == pytest.approx(-2 * np.log(0.7))


@pytest.mark.parametrize(
    "kind", [list, np.array, pd.Series, lambda v: pd.Series(v, dtype="boolean")]
)
def test_a_row_for_each_well(kind):
    grew = [well < count for count in POSITIVE for well in range(24)]
    assert dw.estimate(np.repeat(DOSES, 24), 1, kind(grew)) == CLEAN


@pytest.mark.parametrize("precision", [np.float64, np.float32])
def test_counts_worked_out_from_shares(precision):
    negative = 1 - np.array(POSITIVE, precision) / 24
    assert dw.estimate(DOSES, 24, 24 * (1 - negative)) == CLEAN
    assert dw.estimate([1], [6], [6 * (1 - 5 / 6)]) == dw.estimate([1], [6], [1])
    with pytest.raises(ValueError, match="whole numbers"):
        dw.estimate([1], [10**6], [500_000.4])


@pytest.mark.parametrize("method", ["likelihood_ratio", "wald"])
def test_each_experiment_may_have_its_own_numbers_tested(method):
    result = dw.estimate(0.00085, [[20486], [19626]], [[10940], [15347]], method=method)
    assert result.concentration == pytest.approx([898.38, 1791.92], abs=0.005)
    tested, positive = [[4, 6], [3, 0], [2, 5], [7, 1]], [[1, 5], [3, 0], [2, 5], [0, 0]]
    together = dw.estimate([0.1, 1], tested, positive, method=method)
    for row, counts in enumerate(zip(tested, positive, strict=True)):
        alone = dw.estimate([0.1, 1], *counts, method=method)
        for name in ("concentration", "lower", "upper", "fit"):
            assert getattr(together, name)[row] == pytest.approx(getattr(alone, name), nan_ok=True)


def test_masked_entries_are_left_out():
    doses, positive = [4000, 2000, 1000, 500, 250], [6, 5, 0, 3, 1]
    mask = [0, 0, 1, 0, 0]
    results = [
        dw.estimate(doses, 6, np.ma.array(positive, mask=mask)),
        dw.estimate(doses, 6, np.ma.masked_invalid([6, 5, np.nan, 3, 1])),
        dw.estimate(doses, 6, [6, 5, np.ma.masked, 3, 1]),
        dw.estimate(doses, np.ma.array([6] * 5, mask=mask), positive),
        dw.estimate(np.ma.array(doses, mask=mask), 6, [6, 5, 4, 3, 1]),
    ]
    assert [each.concentration for each in results] == pytest.approx([0.001052] * 5, abs=5e-7)
    both = dw.estimate(doses, 6, [np.ma.array(positive, mask=mask), positive])
    assert both.concentration == pytest.approx([0.001052, 0.000659], abs=5e-7)


MERGED = "dose,tested,positive\n100,12,11\n,12,7\n,12,8\n20,12,5\n,12,2\n,12,2\n"


def test_counts_beside_a_merged_cell_are_not_dropped():
    sheet = pd.read_csv(io.StringIO(MERGED))
    filled = sheet.ffill()
    assert 1 / dw.estimate(*filled.to_numpy().T).concentration == pytest.approx(75.6, abs=0.05)
    masked = np.genfromtxt(io.StringIO(MERGED), int, delimiter=",", skip_header=1, usemask=True)
    for doses in (sheet["dose"], np.ma.masked_invalid(sheet["dose"].to_numpy()), masked[:, 0]):
        with pytest.raises(ValueError, match=r"doses is empty at position 1.*merged"):
            dw.estimate(doses, 12, sheet["positive"])
    with pytest.raises(ValueError, match="merged cell"):
        dw.estimate(sheet["dose"].to_numpy(), 12, sheet["positive"])
    with pytest.raises(ValueError, match=r"tested is empty at position 1.*merged"):
        dw.estimate(filled["dose"], sheet["tested"].where(sheet["dose"] > 0), sheet["positive"])
    spaced = filled.reindex([0, 1, 2, 9, 3, 4, 5])  # a row with nothing in it is no loss
    assert dw.estimate(*(spaced[name] for name in spaced)) == dw.estimate(*filled.to_numpy().T)


@pytest.mark.parametrize(
    ("doses", "advice"),
    [
        (["500", "20,000"], "'20,000'. If that means 20000, pandas.read_csv takes thousands=','"),
        (["20,000", "1,000,000"], "separates thousands"),
        (["1,250", "0,125"], "takes decimal=','"),
        (["1.250,5", "2"], "decimal=',' and thousands='.'"),
        (["20 000", "500"], "thousands=' '"),
        (["500", "n.d."], "'n.d.'. Replace it with a number"),
    ],
)
def test_the_advice_on_a_number_in_text_would_read_it_rightly(doses, advice):
    with pytest.raises(TypeError, match=advice) as caught:
        dw.estimate(pd.Series(doses), 12, [1, 2])
    assert ("decimal=" in str(caught.value)) == ("decimal=" in advice)


def test_a_data_frame_is_read_by_its_labels():
    doses, rows = [100, 10, 1], [[6, 5, 1], [3, 1, 0], [6, 2, 0]]
    expected = dw.estimate(doses, 6, rows)
    frame = pd.DataFrame(rows, index=list("ABC"), columns=doses)
    for table in (
        frame,
        frame.T,
        frame.T.sort_index(),
        frame.rename(columns=str),
        pd.DataFrame(rows),
    ):
        assert dw.estimate(doses, 6, table) == expected
    assert dw.estimate(frame.T.index, 0 * frame.T + 6, frame.T) == expected
    assert dw.estimate(doses, 6, frame.T[["A", "B"]]) == dw.estimate(doses, 6, rows[:2])
    assert dw.estimate(doses, 6, frame.loc["A"].sort_index()) == dw.estimate(doses, 6, rows[0])
    sheet = frame.T.reset_index(names="dose")
    assert dw.estimate(sheet["dose"], 6, sheet[["A", "B"]]) == dw.estimate(doses, 6, rows[:2])
    with pytest.raises(ValueError, match="which way the doses run"):
        dw.estimate(doses, 6, frame.T.reset_index(drop=True))
    with pytest.raises(ValueError, match="same groups"):
        dw.estimate(doses, 0 * frame[::-1] + 6, frame)


def test_the_fit_is_the_deviance_test():
    k = np.array(POSITIVE)
    fitted = -np.expm1(-np.array(DOSES) / 403.06)
    deviance = 2 * (stats.binom.logpmf(k, 24, k / 24) - stats.binom.logpmf(k, 24, fitted)).sum()
    assert CLEAN.fit == pytest.approx(stats.chi2.sf(deviance, 4), rel=1e-6)
    assert "does not fit" not in repr(CLEAN)
    assert np.isnan(dw.estimate([0, 1, 1, 2], [5, 5, 5, 0], [0, 1, 4, 0]).fit)


def test_counts_in_reverse_are_said_not_to_fit():
    result = dw.estimate([1, 0.1, 0.01], 5, [0, 2, 5])
    assert result.fit < 1e-10
    assert "The model does not fit" in repr(result)
    assert "1 of 2 experiments" in repr(dw.estimate([1, 0.1, 0.01], 5, [[0, 2, 5], [5, 2, 0]]))


@pytest.mark.parametrize("again", [copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))])
def test_copies_are_equal_and_read_only(again):
    many, runs = dw.estimate(1, 5, [[1], [2]]), dw.simulate(dw.Measure([1], [5]), 1, 9, seed=0)
    assert again(many) == many != CLEAN
    assert again(runs) == runs != dw.simulate(dw.Measure([1], [5]), 1, 9, seed=1)
    for array in (again(many).concentration, again(many).fit, again(runs).estimates):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
