"""The Explorer, on problems whose optimal value is known in closed form."""

import asyncio
import base64
import json
import zlib
from xml.etree import ElementTree

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.dashboards import Explorer
from tests.dashboards.driver import live_widgets, mark

MEAN = dw.Integral(lambda x: x)
CROPS = dw.FiniteSet(["wheat", "beans", "fallow"])


def farm(kind=dw.AtMost, mass=1.0, **options):
    """Each unit of water earns 3 until all the land is under beans, then 1, and past 3 nothing."""
    water = kind(dw.Integral([3, 1, 0]), 0.5, "water")
    return dw.MeasureProblem(dw.Integral([5, 3, 0]), CROPS, mass, constraints=[water], **options)


def curve(d, panel):
    found = mark(d.scene, panel, "curve")
    return found.x, found.y


def test_the_tangents_slope_is_the_price_which_jumps_at_a_kink_and_falls_to_zero(drive):
    d = drive(Explorer(farm(), "water", 0.1, 4))
    x, y = curve(d, "value")
    assert y == pytest.approx(np.interp(x, [0, 1, 3], [0, 3, 5]))
    x, y = curve(d, "price")
    assert x[np.isnan(y)] == pytest.approx([1, 3], abs=2e-3)
    assert y[~np.isnan(y)] == pytest.approx(np.select([x < 1, x < 3], [3, 1])[~np.isnan(y)])
    assert "The price jumps near 1 and 3." in d.verdict
    for bound, price in (0.5, 3), (2, 1), (3.5, 0):
        d.drag("cursor", {"x": bound})
        tangent, value = mark(d.scene, "value", "tangent"), np.interp(bound, [0, 1, 3], [0, 3, 5])
        assert tangent.y == pytest.approx(value + price * (tangent.x - bound))
        assert d.board.problem.value(d.board.measure) == pytest.approx(value)
        assert d.board.problem.constraints[0].bound == d.control("at").value == bound
    assert "The limit is slack" in d.verdict
    d.set("at", 1)
    assert "corner" in d.verdict
    assert mark(d.scene, "paths", "names").words == ("fallow", "beans", "wheat")


def test_a_minimum_under_a_lower_bound_keeps_the_users_signs(drive):
    floor = dw.AtLeast(MEAN, 1, "mean")
    problem = dw.MeasureProblem(dw.Integral(np.square), (0, 5), minimize=True, constraints=[floor])
    d = drive(Explorer(problem, "mean", 0.5, 3))
    (x, values), (_, prices) = curve(d, "value"), curve(d, "price")
    assert values == pytest.approx(x**2, rel=1e-5) and prices == pytest.approx(2 * x, rel=1e-2)
    atoms = mark(d.scene, "paths", "atoms")
    assert atoms.y == pytest.approx(atoms.x, rel=1e-2)
    assert "jumps" not in d.verdict


def test_the_mass_is_swept_and_an_assays_is_whole(drive):
    x, y = curve(drive(Explorer(farm(), "mass", 0.05, 1)), "value")
    assert y == pytest.approx(np.interp(x, [0, 1 / 6, 0.5], [0, 5 / 6, 1.5]))
    d = drive(Explorer(example("Many cells"), "mass", 10, 14))
    d.ask("cursor", x=12.4)
    assert d.board.problem.n == 12 and curve(d, "value")[0].tolist() == [10, 11, 12, 13, 14]
    assert drive(Explorer(example("Many cells"), "volume", 0.9, 1.1)).board.problem.volume == 1


def test_no_curve_bridges_a_stretch_with_no_optimum(drive):
    def family(t):
        """Refused at 0, and infeasible where the water that must be used is above 3."""
        water = dw.EqualTo(dw.Integral([3, 1, 0]), 4 - abs(t - 2) + 0 / t, "water")
        return dw.MeasureProblem(dw.Integral([5, 3, 0]), CROPS, constraints=[water])

    d = drive(Explorer(family, "<b>t</b>", 0, 4))
    x, y = curve(d, "value")
    assert (np.isnan(y) == ((x == 0) | (abs(x - 2) < 1))).all()
    assert mark(d.scene, "value", "gap 1").x == pytest.approx([1, 3], abs=2e-3)
    assert "Infeasible: from about 1 to 3" in d.verdict and "Refused: at 0" in d.verdict
    assert d.board.measure is None and "<b>t</b> = 2: infeasible" in d.verdict
    assert not np.isfinite(mark(d.scene, "value", "tangent").y).any()
    d.set("at", 0)
    assert "The family raised ZeroDivisionError" in d.verdict
    d.set("at", 4)
    assert "Value 4." in d.verdict
    assert "<b>" not in d.board._intro.value


def test_a_value_that_is_not_certified_is_not_drawn(drive):
    def family(gain):
        rent = dw.Integral([gain, -1, -1])
        return dw.MeasureProblem(rent, CROPS, mass=None)

    d = drive(Explorer(family, "gain", -1, 1))
    x, y = curve(d, "value")
    assert (np.isnan(y) == (x > 0)).all()
    d.set("at", 0.5)
    assert "none certified" in d.verdict and "unbounded" in d.verdict


def test_it_saves_is_recorded_for_the_site_and_closes(tmp_path):
    async def session():
        before, board = live_widgets(), Explorer(farm(names={"value": "profit"}), "water", 0, 4)
        (film,) = board.recording()["films"]
        scenes = json.loads(zlib.decompress(base64.b64decode(film["animation"])))["scenes"]
        values = [each["verdict"]["value"] for each in scenes]
        assert [values[k] for k in (0, film["position"], -1)] == [
            f"profit: {each}." for each in (0, 1.5, 5)
        ]
        assert len(ElementTree.parse(board.save(tmp_path / "a.svg")).findall(".//*")) > 100
        board.close()
        assert live_widgets() == before

    asyncio.run(session())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((farm(), "rain", 0, 1), "'water'.*'mass'"),
        ((farm(mass=None), "mass", 0, 1), "mass is free"),
        ((farm(), "water", 1, 0), "low to high"),
        ((farm(), "water", 0, np.inf), "high"),
        ((lambda t: t, "t", 0, 1), "must return a problem"),
        ((CROPS, "t", 0, 1), "problem must be"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises((ValueError, TypeError), match=words):
        Explorer(*arguments)
