import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import check, example
from dilution_widgets.course.exercises import lesson_10
from dilution_widgets.measures.methods import METHODS
from dilution_widgets.measures.methods.armijo import FAIR_SHARE
from dilution_widgets.runs.own_film import OWN
from dilution_widgets.runs.race import RACE_STEPS, Race
from tests.course.claims.exact import fraction, whole

SLIPS = {
    "gap of a vertex": ("30 * 7", "30 * 6", "no mass"),
    "multiplicative step": (" * masses.sum()", "", "need not be 1"),
    "armijo by hand": ("1 / 8", "1 / 4", "less than 30%"),
    "a method of your own": ("< 0.3 * (g @ move)", "< -np.inf", "value fell"),
}


def the_race(says, lesson):
    for phrase in (
        "# ways downhill",
        "derive # methods from # ways",
        "All # choose",
    ):
        says(phrase, *[len(METHODS)] * phrase.count("#"))
    says("loss in # steps", len(lesson.losses["frank_wolfe"]))
    says("optimum after # steps", RACE_STEPS)
    says("steps? Guess, tick Race all #", len(METHODS))
    last = {method: losses[-1] for method, losses in lesson.losses.items()}
    assert last.keys() == METHODS.keys()
    assert 10 * last.pop("particles") < min(last.values())
    assert max(last, key=last.get) == "frank_wolfe"
    slope = np.polyfit(np.log(np.arange(30, 101)), np.log(lesson.losses["frank_wolfe"][29:]), 1)[0]
    assert slope == pytest.approx(-1, abs=0.25)

    with pytest.warns(dw.ConvergenceWarning, match="stalled"):
        *_, stalled = dw.descend(lesson.wide, dw.Measure([2e-4], [30]), method="particles")
    assert stalled.measure.points == pytest.approx(dw.best_equal_dose(lesson.wide), rel=1e-4)
    valley = lesson.wide.gradient(stalled.measure.points * [0.9, 1, 1.1], stalled.measure)
    assert valley.argmin() == 1

    masses, change = np.array([1.0, 2, 4]), 1e-4 * np.array([2, 1, -3])
    entropy = (masses + change) @ np.log1p(change / masses)
    assert entropy == pytest.approx(change**2 @ (1 / (2 * masses)), rel=1e-3)
    says(r"\sum_j (m_j' - m_j)^2 / 2m_j$")


def her_race(says, lesson):
    race = Race(lesson.cubic, lesson.even, lesson.points, 0.15, OWN, own=lesson.my_method)
    while not race.finished:
        race.advance()
    says("others will you beat? Guess, tick Race all #", len(race.films))
    losses = {method: run[:, 1] for method, run in race.losses().items()}
    assert losses[OWN][-1] < losses["frank_wolfe"][-1]
    on_grid = dw.solve(lesson.cubic).value - dw.solve(lesson.cubic, grid=lesson.points).value
    assert [method for method in losses if losses[method][-1] < 0.99 * on_grid] == ["particles"]

    arguments = lesson.value, lesson.gradient, lesson.masses
    assert lesson_10.vertex_exchange(*arguments) == pytest.approx(lesson.step(*arguments))


def one_step(says):
    def variance(masses):
        return np.cov(points, aweights=masses, bias=True).item()

    points, start = np.array([0, 1, 2]), np.array([0.5, 0.5, 0])
    says("half at #, so that $f = #/#$", points[1], *fraction(variance(start)))
    slopes = [(variance(start + 1e-7 * (to - start)) - variance(start)) / 1e-7 for to in np.eye(3)]
    assert np.argmax(slopes) == 2
    says("a gain of #.", whole(max(slopes)))
    says("half way $f = #/#$", *fraction(variance((start + np.eye(3)[2]) / 2)))
    says("the atom at # slides", points[1])


def by_hand(says):
    g, masses = np.array([3, 6, 7, 5, 2]), np.array([10, 5, 0, 11, 4])
    points = np.arange(1, len(g) + 1)
    for label, row in {"point": points, "$g$": g, "mass": masses}.items():
        says(f"| {label} | # | # | # | # | # |", *row)
    goal = dw.Integral(lambda x: np.interp(x, points, g))
    problem = dw.MeasureProblem(goal, (1, 5), masses.sum())
    assert check("gap of a vertex", dw.certify(problem, dw.Measure(points, masses)).gap)

    slope, bend, first = 3, 10, 1
    says("We take #%", FAIR_SHARE)
    gain_over_prediction = 1 - bend * 1e-9 / slope
    says("tends to # as", gain_over_prediction)
    says("$#t - #t^2", slope, bend)
    says("begins at $t = #$", first)
    says(r"\ge #\,t$, that is $t \le #$", FAIR_SHARE * slope, (1 - FAIR_SHARE) * slope / bend)
    steps = first * 0.5 ** np.arange(20)
    assert check("armijo by hand", steps[slope - bend * steps >= FAIR_SHARE * slope][0])


def the_rate(says, lesson):
    def share(k):
        return 2 / (k + 2)

    says(r"\gamma_0 = #$", share(0))
    says("2C/#$", 2 / share(1))
    first = next(k for k in range(9) if share(k) < 1)
    says("induction at $k = #$", first)
    says("Begin at $k = #$", first)
    says("{k + #},$$", 2 / share(1))
    says("(k + 1)(k + #)", 2 / share(1))
    bound = 1 / 2  # the recursion at its worst, with C = 1
    for k in range(1, 1000):
        assert bound <= share(k)
        bound = (1 - share(k)) * bound + share(k) ** 2 / 2

    # The worst segment runs from all the mass at one end to all of it at the other.
    start, end = np.eye(len(lesson.grid))[[0, -1]]
    error = lesson.value(end) - lesson.value(start) - lesson.gradient(start) @ (end - start)
    curvature = whole(-2 * error)
    says("an interval of length #, so $C = #$", np.ptp(lesson.grid), curvature)
    g = lesson.gradient(lesson.uniform)
    assert lesson.uniform.sum() == pytest.approx(1)
    assert g @ lesson.uniform == pytest.approx(g.max())
    losses = lesson.value(lesson.uniform) - np.array(lesson.values)
    assert (losses <= curvature * share(lesson.k)).all()
    assert (np.diff(losses) > 0).any()

    def multiplicative(value, gradient, masses, t=1):
        g = gradient(masses)
        after = lesson.multiply(g, masses, t)
        passes = value(after) - value(masses) >= FAIR_SHARE * g @ (after - masses)
        return after if passes else multiplicative(value, gradient, masses, t / 2)

    says("beginning with $t = #$", *multiplicative.__defaults__)
    assert check("a method of your own", multiplicative)
    says("add up to #.", lesson.masses.sum())
    lines = {line for *_, line in lesson.step.__code__.co_lines() if line}
    says("in # lines or fewer", max(10, len(lines)))
    says("fall to # within # steps", lesson_10.GAP, lesson_10.STEPS)
    says("is # times steeper, so # will do", lesson_10.STEEPER, lesson_10.STEEPER * lesson_10.GAP)


def numbers(says, lesson):
    the_race(says, lesson)
    her_race(says, lesson)
    one_step(says)
    by_hand(says)
    the_rate(says, lesson)


def test_on_a_mixture_the_full_step_ruins_the_loop_and_a_later_start_mends_it():
    problem, grid = example("Illness counts"), np.linspace(0, 24, 49)

    def after(first, last):
        masses = np.full(len(grid), 1 / len(grid))
        for k in range(first, last):
            top = np.argmax(problem.gradient(grid, dw.Measure(grid, masses)))
            masses = k / (k + 2) * masses + 2 / (k + 2) * (np.arange(len(grid)) == top)
        return problem.value(dw.Measure(grid, masses))

    best = dw.solve(problem, grid=grid).value
    assert after(0, 1) < after(0, 0) - 1000
    assert after(1, 2000) == pytest.approx(best, abs=0.1)
