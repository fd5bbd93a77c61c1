"""The main figure: the condition's three panels, with the gap and the limits beside them."""

import math
from collections.abc import Sequence

import numpy as np

from ..measures.certificate import Certificate
from ..measures.film import Film
from ..measures.measure import parcels
from . import style, wording
from .condition import Curves, DifferencePanel, GradientPanel, MassPanel, axis_words, marked
from .gauges import GapChart, Gauges, Key
from .screen import HEIGHT, Screen
from .window import window_for


class MainFigure(Screen):
    def __init__(self, height: int = HEIGHT, counted: str = "step") -> None:
        super().__init__(height)
        left, width = 98, 590
        self.gradient = GradientPanel(self.axes(left, 28, width, 146))
        self.difference = DifferencePanel(self.axes(left, 182, width, 68))
        self.masses = MassPanel(self.axes(left, 258, width, 92))
        for panel in (self.gradient, self.difference):
            panel.ax.tick_params(labelbottom=False)
        self.gradient.ax.yaxis.set_label_coords(-0.135, 0.5)
        self.difference.ax.yaxis.set_label_coords(-0.09, 0.5)
        self.masses.ax.yaxis.set_label_coords(-0.135, 0.5)
        self.key = Key(self.axes(722, 8, 216, 104, bare=True))
        self.gaps = GapChart(self.axes(782, 146, 146, 112), counted)
        self.gauges = Gauges(self.axes(722, 288, 206, 98, bare=True))
        self.title = style.text(self.gradient.ax, 0, 1.06, size=13, weight="bold")
        self._pair: tuple[Certificate, Certificate, Curves, Curves] | None = None

    def frame(self, optimum: Certificate, start: Certificate, roomy: bool = False) -> None:
        """Fix every axis, for a journey from `start` to `optimum`. Detours need a roomy frame."""
        problem = optimum.problem
        self.window = window = window_for(problem, [optimum.measure, start.measure])
        self.gradient.frame(window, optimum, start, zoom=not roomy)
        self.difference.frame(window, wording.line_word(problem))
        tallest = max(optimum.measure.masses.max(), start.measure.masses.max())
        tallest = problem.mass if roomy else min(1.2 * tallest, problem.mass)
        self.masses.frame(window, tallest, problem.words.mass)
        style.label(self.masses.ax.xaxis, axis_words(problem.words.point, window))
        self.key.frame(problem)
        self.refresh()

    def show(
        self,
        before: Certificate,
        after: Certificate,
        phase: float,
        sliding: bool = False,
        fits: bool = True,
    ) -> None:
        """Draw the move from one measure to the next, a share `phase` of the way through.

        `fits` is False for a line that is not the best, whatever the measure.
        """
        if self._pair is None or self._pair[:2] != (before, after):
            x = self.window.samples(after.problem, marked(before, after))
            second = Curves.of(after, x)
            self._pair = before, after, second if before is after else Curves.of(before, x), second
        curves = self._pair[2].toward(self._pair[3], phase)
        now = after if phase == 1 else before
        points, masses = now.measure.points, now.measure.masses
        if 0 < phase < 1:
            sources, targets, sizes = parcels(after.measure - before.measure)
            kept = masses - np.bincount(np.searchsorted(points, sources), sizes, len(points))
            stays = kept > 1e-9 * masses
            points = np.append(points[stays], self.window.between(sources, targets, phase))
            masses = np.append(kept[stays], sizes)
        met = fits and now.optimal and phase in (0, 1)
        self.gradient.show(curves, points, masses / now.problem.mass, met)
        self.difference.show(curves, points, met)
        self.masses.show(before.measure, after.measure, phase, flying=not sliding)
        self.gauges.show(now, (1 - phase) * before.levels + phase * after.levels)
        self.key.show(met)

    def announce(self, words: str, met: bool, gaps: Sequence[float], total: int) -> None:
        """The headline, and the relative gaps so far, on a chart with room for `total` moves."""
        self.title.set(text=words, color=style.GREEN if met else style.INK)
        self.gaps.show(gaps, total)

    def show_film(self, film: Film, position: float) -> None:
        """Draw a film at a position such as 2.5, half way from scene 2 to scene 3."""
        self.masses.mark_grid(film.grid)
        reached, coming = math.floor(position), math.ceil(position)
        # Each move eases in and out, and then rests so that its result can be seen.
        phase = (1 - math.cos(math.pi * min((position - coming + 1) / 0.85, 1))) / 2
        before, after = film.scenes[max(coming - 1, 0)], film.scenes[coming]
        if reached < coming:
            phase = min(phase, 1 - 1e-9)
        self.show(before.certificate, after.certificate, phase, after.kind == "slide")
        scene = film.scenes[reached]
        self.announce(
            wording.headline(scene.certificate, scene.on_grid),
            scene.certificate.optimal,
            [each.certificate.relative_gap for each in film.scenes[: reached + 1]],
            film.last,
        )
