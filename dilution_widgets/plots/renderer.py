"""An Agg renderer that remembers its texts. Setting a line of type costs more than any curve."""

from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties

_MARGIN = 24


class StampingRenderer(RendererAgg):
    """Draws each text once, on a scrap of its own, and stamps the scrap wherever it is wanted."""

    def __init__(self, width: int, height: int, dpi: float) -> None:
        super().__init__(width, height, dpi)
        self._stamps: dict[object, tuple[np.ndarray, int, int]] = {}

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        key = (s, hash(prop), angle, tuple(gc.get_rgb()))
        if key not in self._stamps:
            if len(self._stamps) > 300:
                self._stamps.clear()
            self._stamps[key] = self._stamp(gc, s, prop, angle)
        pixels, right, up = self._stamps[key]
        if pixels.size:
            self.draw_image(gc, round(x) + right, self.height - round(y) + up, pixels)

    def _stamp(
        self, gc: GraphicsContextBase, s: str, prop: FontProperties, angle: float
    ) -> tuple[np.ndarray, int, int]:
        """The pixels of a level or upright text, and their offset from where the text begins."""
        length = int(self.get_text_width_height_descent(s, prop, False)[0]) + 2 * _MARGIN
        width, height = (2 * _MARGIN, length) if angle else (length, 2 * _MARGIN)
        scrap = RendererAgg(width, height, self.dpi)
        pen = scrap.new_gc()
        pen.set_foreground(gc.get_rgb(), isRGBA=True)
        scrap.draw_text(pen, _MARGIN, height - _MARGIN, s, prop, angle)
        pixels = np.asarray(scrap.buffer_rgba())[::-1]
        rows, columns = (np.flatnonzero(pixels[..., 3].any(axis=axis)) for axis in (1, 0))
        if not len(rows):
            return np.zeros(0), 0, 0
        inked = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1].copy()
        return inked, int(columns[0]) - _MARGIN, int(rows[0]) - _MARGIN
