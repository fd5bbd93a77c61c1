"""A figure that redraws only what moves, and packs each frame into a small PNG."""

import io
import os
import textwrap
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from PIL import Image

from . import style
from .renderer import StampingRenderer

WIDTH, HEIGHT = 940, 390
STILL_FORMATS = (".png", ".svg", ".pdf")


def _palette() -> Image.Image:
    """White, and a few tints of each colour for smooth edges. Few colours make small frames."""
    inks = (style.BLUE, style.RED, style.GREEN, style.ORANGE)
    tints = [(style.INK, share) for share in (0, 0.1, 0.2, 0.4, 0.6, 0.8, 1)]
    tints += [(ink, share) for ink in inks for share in (0.3, 0.65, 1)]
    colours = [1 - share * (1 - np.array(to_rgb(ink))) for ink, share in tints]
    image = Image.new("P", (1, 1))
    image.putpalette((255 * np.ravel(colours)).round().astype(np.uint8).tobytes())
    return image


def as_path(path: str | os.PathLike[str], formats: tuple[str, ...]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name, not a {type(path).__name__}.")
    path = Path(path)
    if path.suffix.lower() not in formats:
        raise ValueError(f"path must end in one of {', '.join(formats)}, but is {path.name!r}.")
    if not path.parent.is_dir():
        raise ValueError(f"path is in the folder {str(path.parent)!r}, which does not exist.")
    return path


class Screen:
    """Axes, ticks and labels are drawn once. Lines, markers and texts are drawn in each frame.

    It uses no pyplot and shares nothing with other figures, so each may have its own thread.
    """

    def __init__(self, height: int = HEIGHT) -> None:
        self.height = height
        self.figure = Figure((WIDTH / 100, height / 100), dpi=100, facecolor="white")
        self.figure.set_layout_engine("none")
        self._renderer = StampingRenderer(WIDTH, height, 100)
        self._palette = _palette()
        self._background: object = None

    def axes(self, left: int, top: int, width: int, height: int, bare: bool = False) -> Axes:
        """New Axes, placed in pixels from the top left corner."""
        bottom = self.height - top - height
        ax = self.figure.add_axes(
            (left / WIDTH, bottom / self.height, width / WIDTH, height / self.height)
        )
        ax.set_autoscale_on(False)
        style.tidy(ax)
        # Labels at fixed places spare matplotlib from measuring every tick to find room for them.
        ax.xaxis.set_label_coords(0.5, -21 / height)
        ax.yaxis.set_label_coords(-64 / width, 0.5)
        ax.set_title("", y=1.0)
        if bare:
            ax.set_axis_off()
        return ax

    def refresh(self) -> None:
        """Call this when limits or labels have changed."""
        self._background = None

    def image(self) -> Image.Image:
        moving: list[Artist] = [
            artist
            for ax in self.figure.axes
            if ax.get_visible() and ax.get_label() != "still"
            for artist in (*ax.patches, *ax.lines, *ax.collections, *ax.texts)
        ]
        renderer = self._renderer
        if self._background is None:
            for artist in moving:
                artist.set_animated(True)
            self.figure.draw(renderer)
            self._background = renderer.copy_from_bbox(self.figure.bbox)
            for artist in moving:
                artist.set_animated(False)
        renderer.restore_region(self._background)
        for artist in sorted(filter(_has_ink, moving), key=Artist.get_zorder):
            artist.draw(renderer)
        pixels = Image.frombytes("RGB", (WIDTH, self.height), renderer.buffer_rgba(), "raw", "RGBX")
        return pixels.quantize(palette=self._palette, dither=Image.Dither.NONE)

    def png(self) -> bytes:
        return to_png(self.image())

    def save(self, path: Path) -> None:
        self.figure.savefig(path, dpi=200, facecolor="white")


def _has_ink(artist: Artist) -> bool:
    if isinstance(artist, Line2D):
        return bool(np.size(artist.get_xdata()))
    return not isinstance(artist, Text) or bool(artist.get_text())


def to_png(image: Image.Image) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=6)
    return buffer.getvalue()


def notice(words: str) -> Screen:
    """A screen with nothing on it but some words."""
    screen = Screen()
    ax = screen.axes(0, 0, WIDTH, HEIGHT, bare=True)
    style.text(ax, 0.5, 0.5, textwrap.fill(words[:400], 80), 13, ha="center", va="center")
    return screen
