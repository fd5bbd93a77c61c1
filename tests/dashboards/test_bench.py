import re

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.dashboards import BenchSimulator
from tests.dashboards.driver import mark


def spoilt_counts(d):
    return [int(each.replace(",", "")) for each in re.findall(r"([\d,]+) \(", d.verdict)]


def test_the_table_compares_the_spread_with_the_theory(drive):
    d = drive(BenchSimulator(dw.DilutionProblem(dw.Fixed(1e4), n=1000), seed=0))
    spread, predicted = re.search(r"1,000 × \S+ (\S+) (\S+)", d.verdict).groups()
    assert float(predicted) == pytest.approx(1e4 / np.sqrt(1000 * 0.64761), abs=0.5)
    assert float(spread) == pytest.approx(float(predicted), rel=0.03)


def test_a_wrong_guess_spoils_runs_and_they_are_counted(drive):
    d = drive(BenchSimulator(concentration=300, seed=0))
    optimal, series = spoilt_counts(d)
    assert optimal == pytest.approx(1e4 * (1 - np.exp(-3 * 1.5936)) ** 30, abs=200)
    cells = 3 * 1.5936 * 2.0 ** np.arange(-2, 3)
    assert series == pytest.approx(1e4 * np.prod(1 - np.exp(-cells)) ** 6, abs=100)
    d.set("True λ", 1e9)
    assert spoilt_counts(d) == [10_000, 10_000]


def test_a_design_of_ones_own(drive):
    d = drive(BenchSimulator(rival=dw.Measure([0.01, 0.02], [10, 20])))
    assert "Your own 10 × 0.01, 20 × 0.02" in d.verdict
    d.set("Your doses", "0.01 0.2")
    assert "Not a fair contest, since the rival is not feasible (volume: 4.1," in d.verdict
    for text, words in [("1, <b>", "numbers with commas"), ("1", "lengths"), ("0, 1", "above 0")]:
        d.set("Your doses", text)
        d.click("Run once")
        assert words in d.verdict


def test_the_optimal_design_has_whole_mice_and_a_seed_repeats_the_picture(drive):
    first, second = (drive(BenchSimulator(example("Mixture"), seed=4)) for _ in range(2))
    assert first.board.measure.masses.tolist() == [19, 11]
    assert first.stage.animation == second.stage.animation
    first.click("Repeat")
    assert first.verdict != second.verdict


def test_one_run_is_animated_whatever_the_number_of_mice(drive):
    d = drive(BenchSimulator(dw.DilutionProblem(dw.Fixed(1e9), n=10**9)))
    d.click("Run once")
    assert d.stage.playhead["play"]
    first, last = (mark(d.animation.scenes[index], "mice", "cells") for index in (0, -1))
    scale = d.scene.panel("mice").y
    assert not scale.holds(first.y).any()
    assert scale.holds(last.y).all()


def test_doses_that_are_done_count_in_the_simulation(drive):
    dose = 1.59362426 / 100
    d = drive(BenchSimulator(dw.DilutionProblem(dw.Fixed(100), done=dw.Measure([dose], [70]))))
    predicted = re.search(r"30 × \S+ \S+ (\S+)", d.verdict)[1]
    assert float(predicted) == pytest.approx(100 / np.sqrt(100 * 0.64761), abs=0.05)
    assert "includes the doses done" in d.verdict


def test_whole_mice_on_a_list_of_doses(drive):
    problem = dw.DilutionProblem(dw.LogUniform(10, 1e3), "log_information", n=12, volume=0.2)
    d = drive(BenchSimulator(problem, grid=[0.001, 0.003, 0.01, 0.03, 0.1]))
    assert d.board.measure == dw.Measure([0.003, 0.01, 0.03], [5, 3, 4])  # by brute force
