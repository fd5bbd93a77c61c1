"""A scene is one picture: panels of marks, and a verdict. An animation is scenes in time."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..measures.checks import Array
from .marks import Mark
from .scales import Scale

WIDTH, HEIGHT = 940, 336
"""The usual size of a scene, in its own pixels. A painter scales it to any size."""

Box = tuple[float, float, float, float]
"""Left, top, width and height, in pixels from the scene's top left corner."""
Checklist = tuple[tuple[bool, str], ...]


@dataclass(frozen=True, eq=False)
class Move:
    """How a mark gets to this scene from the one before, item by item.

    It stands in for the mark with the same key, if there is one, and is gone on arrival.
    """

    start: Mark
    end: Mark
    hop: Array | None = None
    """How far each item has risen above the straight way at half time, in pixels."""


@dataclass(frozen=True)
class Handle:
    """A place where the picture can be taken hold of. The dashboard hears where it is taken.

    An "atom" goes sideways or up and down, and can be dragged away. It can be held anywhere in
    its column of the zoomable panels. A "ring" goes up and down, and a "cursor" sideways.
    """

    key: str
    kind: Literal["atom", "ring", "cursor"]
    x: float
    y: float
    label: str
    chosen: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    """A rectangle with two scales. Its marks are painted in order."""

    key: str
    box: Box
    marks: tuple[Mark, ...]
    x: Scale = field(default_factory=Scale)
    y: Scale = field(default_factory=Scale)
    moves: tuple[Move, ...] = ()
    handles: tuple[Handle, ...] = ()
    reads: str = ""
    """What x is called in the readout. Panels with the same left edge are read off together."""
    zooms: bool = False
    """Whether x is the scene's main axis, which a reader may zoom."""
    click: Literal["", "seek", "add", "cursor"] = ""
    """What a click does. To "seek" is to go to the scene whose dot, of the mark "stops", is
    nearest. Of the others the dashboard is told."""


@dataclass(frozen=True)
class Verdict:
    """The words under a figure. All are plain text. The table's first row is its header."""

    headline: str
    aside: str = ""
    parts: Checklist = ()
    story: str = ""
    table: tuple[tuple[str, ...], ...] = ()
    tone: Literal["plain", "met", "refused"] = "plain"

    def __str__(self) -> str:
        parts = (f"{'✓' if holds else '✗'} {words}" for holds, words in self.parts)
        cells = (cell for row in self.table for cell in row)
        return " ".join(filter(None, (self.headline, self.aside, *parts, *cells, self.story)))


@dataclass(frozen=True, eq=False)
class Scene:
    """`alt` says what the picture shows, for a reader who cannot see it."""

    panels: tuple[Panel, ...]
    alt: str
    verdict: Verdict | None = None
    width: float = WIDTH
    height: float = HEIGHT
    reach: tuple[float, float] | None = None
    """How far the main axis may be zoomed out, if further than it stands."""

    def panel(self, key: str) -> Panel:
        return next(panel for panel in self.panels if panel.key == key)


@dataclass(frozen=True, eq=False)
class Animation:
    """Scenes, and the seconds that it takes to get to each from the one before.

    A position such as 2.5 is half way from scene 2 to scene 3. A still has one scene.
    """

    scenes: tuple[Scene, ...]
    seconds: tuple[float, ...] = (0.0,)
    complete: bool = True
    """False while more scenes are being worked out."""

    @property
    def last(self) -> int:
        return len(self.scenes) - 1

    @property
    def times(self) -> Array:
        return np.cumsum(self.seconds)
