"""What the kernel sends is JSON that a browser accepts, and it says what the scene said."""

import json

import numpy as np
import pytest

from dilution_widgets.dashboards.stage.wire import pack
from dilution_widgets.scenes.primitives.marks import curve, text
from dilution_widgets.scenes.primitives.scales import Scale
from dilution_widgets.scenes.primitives.scene import Animation, Handle, Panel, Scene, Verdict


def panel(*marks, **details):
    return Panel("panel", marks, **details)


def sent(*panels, verdict=None):
    packed = pack(Animation((Scene(panels, (), "A test", verdict),)))
    return json.loads(packed, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_gaps_and_infinities_travel_as_json():
    marks = curve("g", "main", [0, 0.25, 0.5, 1], [np.nan, np.inf, -np.inf, 0.5])
    animation = sent(panel(marks, handles=(Handle("ring", "ring", np.nan, -np.inf, ""),)))
    assert animation["arrays"][animation["marks"][0]["y"]] == [None, 1e300, -1e300, 0.5]
    (handle,) = animation["scenes"][0]["panels"][0]["handles"]
    assert (handle["x"], handle["y"]) == (None, -1e300)


def test_words_that_look_like_those_numbers_stay_words():
    words = 'NaN, nan, inf, "Infinity" and \\"NaN\\'
    animation = sent(panel(text("name", "ink", 0, np.nan, words)), verdict=Verdict(words))
    assert animation["marks"][0]["words"] == [words]
    assert animation["scenes"][0]["verdict"]["headline"] == words


def test_a_shared_array_is_sent_once_but_a_finer_panel_gets_its_digits():
    x = np.array([1.000012345678])
    first, second = (curve(key, "main", x, [0]) for key in "ab")
    animation = sent(panel(first, second), panel(first, x=Scale(1.00001, 1.00002)))
    first, second, fine = (mark["x"] for mark in animation["marks"])
    assert first == second
    assert animation["arrays"][fine] == pytest.approx(x, rel=0, abs=1e-5 / 1000)


def test_a_mark_is_whole_once_the_usual_fields_are_put_back():
    animation = sent(
        panel(curve("a", "main", 0, 0), curve("b", "main", 0, 0, clipped=False, opacity=0))
    )
    assert not {"clipped", "opacity"} & animation["marks"][0].keys()
    plain, unusual = (animation["usual"] | mark for mark in animation["marks"])
    assert (plain["clipped"], plain["opacity"]) == (True, 1)
    assert (unusual["clipped"], unusual["opacity"]) == (False, 0)
