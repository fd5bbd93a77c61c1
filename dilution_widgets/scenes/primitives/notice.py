"""A scene with nothing in it but some words."""

import textwrap

import numpy as np

from .layout import cell
from .marks import text
from .scene import Panel, Scene, Verdict

_SETTINGS = ((760, 84, 17), (440, 56, 14), (0, 30, 13))
"""From each width on: the letters that a line holds, and their size."""


def notice(headline: str, reason: str) -> Scene:
    panels, layouts = [], []
    for least_width, letters, size in _SETTINGS:
        lines = textwrap.wrap(reason, letters, max_lines=12, placeholder=" …")
        heights = 0.5 + 0.075 * ((len(lines) - 1) / 2 - np.arange(len(lines)))
        words = text("reason", "ink", 0.5, heights, lines, size, anchor="middle")
        panels.append(Panel(f"notice {letters}", (words,)))
        layouts.append(cell(panels[-1].key, 336).from_width(least_width))
    verdict = Verdict(headline, story=reason, tone="refused")
    return Scene(tuple(panels), tuple(layouts), reason, verdict)
