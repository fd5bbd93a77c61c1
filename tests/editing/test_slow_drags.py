"""No handle of a lesson's sandbox moves against the pointer."""

import os

import numpy as np
import pytest

from tests.course.sandboxes import SANDBOXES, sandbox

STEPS = 6 * int(os.environ.get("FUZZ_SEEDS", 1))


def place_of(d, key, axis):
    """Where a handle is drawn, as a share of its panel."""
    panel = d.scene.panel("masses")
    handle = next(each for each in panel.handles if each.key == key)
    return float(getattr(panel, axis).share(getattr(handle, axis)).clip(0, 1))


@pytest.mark.parametrize("title", SANDBOXES)
def test_dragged_slowly_to_both_sides_no_handle_jumps_back(drive, title):
    d, rng = drive(sandbox(title)), np.random.default_rng(32)
    for handle in [each for panel in d.scene.panels for each in panel.handles][-3:]:
        if handle.kind == "ring":
            continue
        for axis in "xy" if handle.key.startswith("atom") else "y":
            scale, gesture = getattr(d.scene.panel("masses"), axis), f"{handle.key} {axis}"
            pointer = place = place_of(d, handle.key, axis)
            for end in (0.0, 1.0):
                way = np.sign(end - pointer)
                for pointer in pointer + (end - pointer) * np.sort(rng.random(STEPS)):  # noqa: B020
                    asked = {axis: float(scale.value(pointer)), "away": False, "ended": False}
                    d.ask("drag", handle=handle.key, gesture=gesture, **asked)
                    before, place = place, place_of(d, handle.key, axis)
                    assert way * (place - before) > -1e-6, (gesture, asked)
                    assert "Not feasible" not in d.verdict
            d.ask("cancel", gesture=gesture)
