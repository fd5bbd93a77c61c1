"""Paint a scene with matplotlib's renderers. Nothing here reads or sets the user's rcParams.

Everything is a path, the letters too. So no style, font or TeX setting can reach a saved figure,
and a figure can be painted on one thread while a cell plots on another.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from pathlib import Path as File
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.colors import to_rgba
from matplotlib.font_manager import get_font
from matplotlib.ft2font import LoadFlags
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox

from ..scenes.primitives.marks import COLOURS, Mark, bars, text
from ..scenes.primitives.scene import Box
from ..scenes.primitives.tween import Placed

_FONTS = File(matplotlib.get_data_path(), "fonts", "ttf")
_NARROWER = 0.92
"""DejaVu Sans is wide. At this share of a size it takes the room that a browser's font does."""
_EM = 100
_LEAST_MARGIN = 20
"""An axis with a narrower margin shares its neighbour's words, and has none of its own."""


class Painting(Artist):
    """Placed panels, as one artist that fills its figure. `width` is the scene's, in pixels."""

    def __init__(self, panels: Sequence[Placed], width: float) -> None:
        super().__init__()
        self._panels, self._width = panels, width

    def draw(self, renderer: RendererBase) -> None:
        figure: Any = self.figure
        zoom = figure.bbox.width / self._width
        brush = _Brush(renderer, zoom, figure.bbox.height)
        brush.fill(_polygon([0, 1e5, 1e5, 0], [0, 0, 1e5, 1e5]), "paper")
        for placed in self._panels:
            brush.axes(placed)
            for mark in placed.marks:
                brush.mark(mark, placed.panel.box)


class _Brush:
    def __init__(self, renderer: RendererBase, zoom: float, height: float) -> None:
        self.renderer, self.zoom = renderer, zoom
        self.transform = Affine2D().scale(zoom, -zoom).translate(0, height)
        self.clip: Box | None = None

    def axes(self, placed: Placed) -> None:
        panel = placed.panel
        left, top, width, height = panel.box
        bottom, marks = top + height, []
        if panel.x.drawn:
            marks.append(bars("", "faint", left, bottom, bottom, 1, x2=left + width))
            middle = left + width / 2
            marks.append(text("", "ink", middle, bottom + 29, panel.x.label, anchor="middle"))
        for x, words, opacity in placed.x_ticks:
            marks.append(bars("", "faint", x, bottom, bottom + 4, 1, opacity=opacity))
            look: dict[str, Any] = {"anchor": "middle", "opacity": opacity}
            marks.append(text("", "faint", x, bottom + 13, words, 12, **look))
        if panel.y.drawn:
            marks.append(bars("", "faint", left, top, bottom, 1))
        has_words = bool(left - panel.room[0] > _LEAST_MARGIN)
        for y, words, opacity in placed.y_ticks:
            marks.append(bars("", "faint", left - 4, y, y, 1, x2=left, opacity=opacity))
            look = {"anchor": "end", "opacity": opacity}
            marks.append(text("", "faint", left - 7, y, words if has_words else "", 12, **look))
        for mark in marks:
            self.mark(mark, None)
        lines = panel.y.label.split("\n") if has_words else []
        for row, words in enumerate(lines):
            x = panel.room[0] + 8 + 14 * row
            self.fill(lettering(words, x, top + height / 2, 12.5, "middle", turned=True), "ink")

    def mark(self, mark: Any, box: Box | None) -> None:
        self.clip = box if mark.clipped and mark.kind in ("curve", "band", "bar") else None
        x, y, size = mark.x, mark.y, np.broadcast_to(mark.size, mark.x.shape)
        if not len(x):
            return
        if mark.kind == "curve":
            self.stroke(_strokes(x[None], y[None]), mark)
        elif mark.kind == "band":
            known = np.isfinite(y + mark.y2)
            outline = np.append(x[known], x[known][::-1]), np.append(y[known], mark.y2[known][::-1])
            self.fill(_polygon(*outline), mark.role, mark.opacity)
        elif mark.kind == "bar":
            self.stroke(_strokes(np.c_[x, mark.x2], np.c_[y, mark.y2]), mark)
        elif mark.kind == "arc":
            self.stroke(Path.make_compound_path(*_arrows(mark)), mark)
        elif mark.kind == "dot":
            shown = np.flatnonzero(_inside(mark, box) & (size > 0.05))
            rim = [("paper", 0.9)] if mark.opacity == 1 else []
            hole = [("paper", -1.4)] if mark.hollow else []
            for role, more in [*rim, (mark.role, 0.0), *hole]:
                discs = (Path.circle((x[i], y[i]), max(size[i] + more, 0)) for i in shown)
                self.fill(Path.make_compound_path(*discs), role, mark.opacity)
        else:
            for index in np.flatnonzero(_inside(mark, box)):
                place = x[index] + mark.shift[0], y[index] + mark.shift[1]
                letters = lettering(mark.words[index], *place, size[index], mark.anchor, mark.bold)
                if box is not None:
                    self._draw(letters, None, to_rgba(COLOURS["paper"][0]), 3)
                self.fill(letters, mark.role, mark.opacity)
        self.clip = None

    def fill(self, path: Path, role: str, opacity: float = 1.0) -> None:
        self._draw(path, to_rgba(COLOURS[role][0], opacity), (0, 0, 0, 0), 0)

    def stroke(self, path: Path, mark: Mark) -> None:
        colour = to_rgba(COLOURS[mark.role][0], mark.opacity)
        self._draw(path, None, colour, mark.size[0], mark.dash)

    def _draw(self, path: Path, face: Any, edge: Any, width: float, dash: Any = ()) -> None:
        if not len(path):
            return
        points = self.zoom / np.asarray(self.renderer.points_to_pixels(1.0)).item()
        pen: Any = self.renderer.new_gc()
        pen.set_foreground(edge, isRGBA=True)
        pen.set_linewidth(points * width)
        pen.set_joinstyle("round")
        pen.set_snap(False)
        if dash:
            pen.set_dashes(0, [points * each for each in dash])
        if self.clip:
            left, top, across, down = self.clip
            corners = self.transform.transform([(left, top + down + 1), (left + across, top - 1)])
            pen.set_clip_rectangle(Bbox(corners))
        path.should_simplify = False
        self.renderer.draw_path(pen, path, self.transform, face)
        pen.restore()


def _inside(mark: Any, box: Box | None) -> np.ndarray:
    if box is None or not mark.clipped:
        return np.isfinite(mark.x + mark.y)
    left, top, width, height = box
    across, down = np.abs(mark.x - left - width / 2), np.abs(mark.y - top - height / 2)
    return (across <= width / 2 + 1) & (down <= height / 2 + 1)


def _strokes(x: np.ndarray, y: np.ndarray) -> Path:
    """A stroke along each row of points. A NaN lifts the pen."""
    known = np.isfinite(x + y)
    joined = np.c_[np.zeros(len(x), bool), known[:, :-1]]
    return Path(np.c_[x[known], y[known]], np.where(joined, Path.LINETO, Path.MOVETO)[known])


def _polygon(x: Any, y: Any) -> Path:
    return Path(np.c_[x, y].astype(float))


def _arrows(mark: Any) -> Iterator[Path]:
    for start, end, rise in zip(
        mark.x + 1j * mark.y, mark.x2 + 1j * mark.y2, mark.rise, strict=True
    ):
        bend = (start + end) / 2 - 2j * rise
        back = 6 * np.exp(1j * (np.angle(bend - end) + np.array([-0.45, 0.45])))
        points = np.array([start, bend, end, end + back[0], end, end + back[1]])
        codes = [Path.MOVETO, Path.CURVE3, Path.CURVE3, Path.MOVETO, Path.LINETO, Path.LINETO]
        yield Path(np.c_[points.real, points.imag], codes)


def lettering(
    words: str,
    x: float,
    y: float,
    size: float,
    anchor: str = "start",
    bold: bool = False,
    turned: bool = False,
) -> Path:
    """The outlines of a line of words, centred in height on (x, y)."""
    outlines, advance = _outlines(words, bold)
    slide = {"start": 0, "middle": 0.5, "end": 1}[anchor] * advance
    scale = _NARROWER * size / _EM
    placing = Affine2D().translate(-slide, -0.36 * _EM).scale(scale, -scale)
    return outlines.transformed(placing.rotate_deg(-90 * turned).translate(x, y))


@lru_cache(maxsize=512)
def _outlines(words: str, bold: bool) -> tuple[Path, float]:
    paths, advance = [], 0.0
    for letter in words:
        path, width = _glyph(letter, bold)
        paths.append(Path(path.vertices + np.array([advance, 0]), path.codes))
        advance += width
    return Path.make_compound_path(*(path for path in paths if len(path))), advance


@lru_cache(maxsize=1024)
def _glyph(letter: str, bold: bool) -> tuple[Path, float]:
    """A letter's outline and its advance. One that the font lacks becomes a replacement mark."""
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    font: Any = get_font(_FONTS / name)  # each thread has its own
    font.set_size(_EM, 72)
    code = ord(letter) if font.get_char_index(ord(letter)) else 0xFFFD
    glyph = font.load_char(code, flags=LoadFlags.NO_HINTING)
    vertices, codes = font.get_path()
    return Path(vertices.reshape(-1, 2), codes), glyph.linearHoriAdvance / 65536
