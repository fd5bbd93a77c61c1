"""A gauge for each limit: how much of it a design uses."""

from collections.abc import Iterable

from ...measures.verdicts.certificate import Certificate
from ...measures.words.numbers import number, told_apart
from ..primitives.marks import bars, text
from ..primitives.scene import Panel
from ..text.labels import abbreviation, width_of
from ..text.numerals import spoken
from ..text.wording import is_broken

_LETTERS, _FIGURES = 32, 22
"""The characters that a gauge's words have room for, and the most that its figures may take."""
_WIDTH = 205
"""The pixels that so many characters take."""


def _reading(certificate: Certificate, index: int) -> tuple[str, float, bool]:
    """A gauge's words, the share of it that is filled, and whether its limit is broken."""
    limits = certificate.problem.limits
    limit, reached = limits[index], float(certificate.levels[index])
    broken = is_broken(certificate, index)
    if not broken and abs(reached - limit.bound) <= 1e-6 * (abs(limit.bound) or 1e-4):
        reached = limit.bound
    shown, bound = told_apart(reached, limit.bound)
    if reached == limit.bound:
        shown = bound = spoken(limit.bound, 6)
    if limit.is_equality:
        figures, share = f"{shown}, not {bound}" if broken else f"= {bound}", 1.0
    elif limit.sign < 0:
        figures, share = f"{shown} {'<' if broken else '≥'} {bound}", float(reached <= limit.bound)
    elif limit.bound > 0 and reached >= 0:
        figures, share = f"{shown} of {bound}", min(reached / limit.bound, 1)
    else:
        figures, share = f"{shown} {'>' if broken else '≤'} {bound}", float(reached >= limit.bound)
    if len(figures) > _FIGURES:
        distance = number(abs(reached - limit.bound), 2)
        figures = (
            f"{distance} {'off' if broken else 'spare'}" if distance != "0" else "at its limit"
        )
    names = [" ".join(each.name.removeprefix("chance of ").split()) for each in limits]
    if len(name := names[index]) > _LETTERS - 2 - len(figures):
        name = abbreviation(name, names, _WIDTH - width_of(f": {figures}"))
    return f"{name}{'' if figures[0] == '=' else ':'} {figures}", share, broken


def gauges(certificate: Certificate, indices: Iterable[int] | None = None) -> list[Panel]:
    """For the limits with these indices, or for all. A broken limit's is red."""
    panels = []
    for index in range(len(certificate.problem.limits)) if indices is None else indices:
        words, share, broken = _reading(certificate, index)
        marks = (
            text("words", "fault" if broken else "ink", 0, 0.3, words, 12, shift=(0, -12)),
            bars("track", "pale", 0, 0.3, 0.3, 6, x2=1),
            bars("used", "fault" if broken else "main", 0, 0.3, 0.3, 6, x2=share),
        )
        panels.append(Panel(f"limit {index}", marks))
    return panels
