"""Save a descent as a GIF, or as one HTML file that plays it."""

import base64
import json
import math
import textwrap
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import numpy as np
from PIL import Image

from ..measures.film import Film
from . import style, wording
from .main_figure import MainFigure
from .screen import HEIGHT, WIDTH, to_png

FILM_FORMATS = (".gif", ".html")
_RATE = 16
_CAPTION = 46


def _frames(film: Film) -> Iterator[tuple[Image.Image, float, int, str]]:
    """Each picture, the milliseconds for which it stays, its scene if it is one, and its words."""
    figure = MainFigure(HEIGHT + _CAPTION)
    strip = figure.axes(12, HEIGHT, WIDTH - 24, _CAPTION, bare=True)
    caption = style.text(strip, 0, 0.88, va="top")
    figure.frame(film.optimum, film.scenes[0].certificate)
    for index, seconds in enumerate(np.diff(film.times(), prepend=0)):
        count, words = max(math.ceil(_RATE * seconds), 1), wording.story(film, index)
        caption.set_text(textwrap.fill(words, 112, max_lines=2, placeholder=" …"))
        for place in range(1, count + 1):
            figure.show_film(film, index - 1 + place / count)
            rests = place == count
            pause = rests * (1000 * (index == 0) + 2500 * (index == film.last))
            yield figure.image(), 1000 * seconds / count + pause, index if rests else -1, words


def poster(figure: MainFigure, film: Film) -> bytes:
    """The first step under way, above the end: the film, for a reader who cannot play it."""
    positions = [0.4, film.last] if film.last else [0]
    pictures = []
    for position in positions:
        figure.show_film(film, position)
        pictures.append(figure.image())
    sheet = pictures[0].crop((0, 0, WIDTH, len(pictures) * (HEIGHT + 20) - 20))
    sheet.paste(pictures[-1], (0, sheet.height - HEIGHT))
    return to_png(sheet)


def save_film(film: Film, path: Path) -> None:
    film.finish()
    if path.suffix.lower() == ".gif":
        images, delays, _, _ = zip(*_frames(film), strict=True)
        durations = [max(20, 10 * round(delay / 10)) for delay in delays]
        images[0].save(
            path, "gif", save_all=True, append_images=images[1:], duration=durations, loop=0
        )
        return
    frames = [
        [base64.b64encode(to_png(image)).decode(), round(delay), scene, words]
        for image, delay, scene, words in _frames(film)
    ]
    page = files(__package__).joinpath("player.html").read_text(encoding="utf-8")
    data = json.dumps(frames).replace("<", "\\u003c")
    path.write_text(page.replace("/*FRAMES*/ []", data), encoding="utf-8")
