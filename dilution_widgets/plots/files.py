"""Write scenes to files: a still as PNG, SVG or PDF, an animation as a GIF, and a poster."""

import io
import math
import os
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image

from ..scenes.primitives.layout import cell, column
from ..scenes.primitives.marks import COLOURS, text
from ..scenes.primitives.scene import WIDTH, Animation, Panel, Scene, Verdict
from ..scenes.primitives.tween import Placed, at_position, place
from .painter import Painting

STILL_FORMATS = (".png", ".svg", ".pdf")
_GIF_RATE = 20
_HEAD, _LINE, _LETTERS = 28, 18, 132
"""The pixels for a headline and for a line of a caption, and the letters that such a line holds."""


def as_path(path: str | os.PathLike[str], formats: tuple[str, ...]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file name, not a {type(path).__name__}.")
    path = Path(path)
    if path.suffix.lower() not in formats:
        raise ValueError(f"path must end in one of {', '.join(formats)}, but is {path.name!r}.")
    if not path.parent.is_dir():
        raise ValueError(f"path is in the folder {str(path.parent)!r}, which does not exist.")
    return path


def _caption(verdict: Verdict | None) -> list[str]:
    if verdict is None:
        return []
    return textwrap.wrap(verdict.story or verdict.aside, _LETTERS, max_lines=3, placeholder=" …")


def _headed(scene: Scene, lines: int | None = None, caption: Verdict | None = None) -> Scene:
    """The scene with its verdict written in: the headline above, and the story below."""
    if (verdict := scene.verdict) is None:
        return scene
    story = _caption(caption or verdict)
    figure, below = scene.layout(), _LINE * (len(story) if lines is None else lines) + 6
    role = {"met": "met", "refused": "fault"}.get(verdict.tone, "ink")
    headline = "   ".join(filter(None, (verdict.headline, verdict.value)))
    rows = 1 - _LINE * (np.arange(len(story)) + 0.5) / below
    words = (
        Panel("headline", (text("headline", role, 0, 0.46, headline, 16, bold=True),)),
        Panel("story", (text("story", "ink", 0, rows, story, 13),)),
    )
    layout = column(cell("headline", _HEAD, left=12), figure, cell("story", below, left=12))
    return replace(scene, panels=(*scene.panels, *words), layouts=(layout,))


def _figure(panels: Sequence[Placed], scene: Scene, dpi: float = 100) -> Figure:
    size = WIDTH / 100, scene.layout().height / 100
    figure = Figure(size, dpi, frameon=False)
    figure.set_layout_engine("none")
    figure.add_artist(Painting(panels, WIDTH))
    return figure


def _image(panels: Sequence[Placed], scene: Scene, zoom: float) -> Image.Image:
    renderer = RendererAgg(round(zoom * WIDTH), round(zoom * scene.layout().height), 100 * zoom)
    _figure(panels, scene, 100 * zoom).artists[0].draw(renderer)
    return Image.fromarray(np.asarray(renderer.buffer_rgba())).convert("RGB")


def picture(scene: Scene, zoom: float = 1.0) -> Image.Image:
    """The scene with its verdict, at `zoom` pixels for each of its own."""
    scene = _headed(scene)
    return _image(place(scene), scene, zoom)


def still(scene: Scene, ending: str) -> bytes:
    """The contents of a file with this ending, one of STILL_FORMATS."""
    buffer = io.BytesIO()
    if ending == ".png":
        picture(scene, zoom=2).save(buffer, "png", dpi=(200, 200))
        return buffer.getvalue()
    scene = _headed(scene)
    figure: Any = _figure(place(scene), scene)
    if ending == ".svg":
        FigureCanvasSVG(figure).print_svg(buffer, metadata={"Title": scene.alt, "Date": None})
    else:
        FigureCanvasPdf(figure).print_pdf(buffer, metadata={"Title": scene.alt})
    return buffer.getvalue()


def few_colours(image: Image.Image) -> Image.Image:
    """In tints of the roles' colours, so that a file is small and a GIF does not flicker."""
    inks = np.array([to_rgb(light) for light, _ in COLOURS.values()])
    tints = 1 - np.linspace(0, 1, 13)[:, None, None] * (1 - inks)
    colours = np.unique((255 * tints.reshape(-1, 3)).round().astype(np.uint8), axis=0)
    palette = Image.new("P", (1, 1))
    darkest = colours.min(axis=1)  # Pillow reads white as 252, and would take it for a pale tint
    palette.putpalette(colours[(darkest < 249) | (darkest == 255)].tobytes())
    return image.quantize(palette=palette, dither=Image.Dither.NONE)


def poster(scenes: Sequence[Scene]) -> bytes:
    """A PNG of the scenes one above another, for a reader who has no kernel."""
    pictures = [picture(scene) for scene in scenes]
    sheet = Image.new("RGB", (pictures[0].width, sum(each.height for each in pictures)))
    top, buffer = 0, io.BytesIO()
    for each in pictures:
        sheet.paste(each, (0, top))
        top += each.height
    few_colours(sheet).save(buffer, "png")
    return buffer.getvalue()


def frames(animation: Animation) -> Iterator[tuple[Image.Image, float]]:
    """Each picture of the animation, and the seconds for which it stays."""
    lines = max(len(_caption(scene.verdict)) for scene in animation.scenes)
    for index, (scene, seconds) in enumerate(zip(animation.scenes, animation.seconds, strict=True)):
        # On the way the verdict is the last scene's, and the story is that of the move.
        before = _headed(animation.scenes[max(index - 1, 0)], lines, scene.verdict)
        move = Animation((before, _headed(scene, lines)))
        count = max(math.ceil(_GIF_RATE * seconds), 1)
        rest = 2.5 if index == animation.last else 1.5 if index == 0 else 0
        for done in range(1, count + 1):
            pause = rest if done == count else 0
            yield _image(at_position(move, done / count), before, 1), seconds / count + pause


def gif(pictures: Iterator[tuple[Image.Image, float]]) -> bytes:
    """The contents of a GIF that shows each picture for its seconds, for ever."""
    images, seconds = zip(*((few_colours(image), stay) for image, stay in pictures), strict=True)
    delays, buffer = [max(20, 10 * round(100 * each)) for each in seconds], io.BytesIO()
    images[0].save(buffer, "gif", save_all=True, append_images=images[1:], duration=delays, loop=0)
    return buffer.getvalue()
