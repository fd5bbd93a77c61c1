"""A scene is one picture: panels of marks, and a verdict. An animation is scenes in time."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ...measures.numerics import Array
from .layout import Layout
from .marks import Mark
from .scales import Scale

WIDTH = 940
"""The width of a scene in a file, in its own pixels. The stage uses the width that it has."""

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
    """How far each item has risen above the straight way at half time, in panel heights."""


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
    stopped: bool = False
    """Whether it has been dragged as far as it can go, and so must not follow the pointer."""


@dataclass(frozen=True, eq=False)
class Reading:
    """A line of the readout, with `values` or `words`. Where it has none, it is left out."""

    name: str
    along: Literal["x", "y", "xy"]
    """It has an item for each column, for each row, or for each cell, row after row."""
    values: Array | None = None
    """They are shown with all their digits."""
    words: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Cells:
    """The places at which a panel of labels is read off, in place of its named marks."""

    readings: tuple[Reading, ...]
    x: Array
    y: Array | None = None
    """The middles of the columns, and of any rows."""


@dataclass(frozen=True, eq=False)
class Panel:
    """A rectangle with two scales. Its marks are painted in order."""

    key: str
    marks: tuple[Mark, ...]
    x: Scale = field(default_factory=Scale)
    y: Scale = field(default_factory=Scale)
    moves: tuple[Move, ...] = ()
    handles: tuple[Handle, ...] = ()
    reads: str = ""
    """What x is called in the readout. Without a name, the panel is not read off."""
    cells: Cells | None = None
    column: str = ""
    """Panels that name the same column stand one above another, and are read off together."""
    zooms: bool = False
    """Whether x is the scene's main axis, which a reader may zoom."""
    click: Literal["", "seek", "guess", "add", "cursor"] = ""
    """What a click does. To "seek" is to go to the scene whose dot, of the mark "stops", is
    nearest, and to "guess" is to pick the tour's nearest choice. Of the others the dashboard is
    told."""
    to_scale: bool = False
    """Whether it is a drawing: it keeps its shape, and its dots and strokes are sized in its own
    units, so that they grow and shrink with it."""
    box: Box = (0, 0, 1, 1)
    """Where it stands, once its scene has been arranged."""
    room: tuple[float, float] = (0, 1)
    """The left and right of its margins, likewise."""

    def placed_in(self, left: float, top: float, width: float, height: float) -> "Panel":
        if self.to_scale:
            across, up = self.x.high - self.x.low, self.y.high - self.y.low
            unit = min(width / across, height / up)
            left, top = left + (width - unit * across) / 2, top + (height - unit * up) / 2
            width, height = unit * across, unit * up
        return replace(self, box=(left, top, width, height))


@dataclass(frozen=True)
class Verdict:
    """The words under a figure. All are plain text. The table's first row is its header."""

    headline: str
    aside: str = ""
    parts: Checklist = ()
    story: str = ""
    table: tuple[tuple[str, ...], ...] = ()
    tone: Literal["plain", "met", "refused"] = "plain"
    value: str = ""
    """The objective's value, in words."""
    detail: str = ""
    """The aside, once the scene's details are switched on."""

    def __str__(self) -> str:
        parts = (f"{'✓' if holds else '✗'} {words}" for holds, words in self.parts)
        cells = (cell for row in self.table for cell in row)
        words = (self.headline, self.value, self.aside, *parts, *cells, self.story)
        return " ".join(filter(None, words))


@dataclass(frozen=True, eq=False)
class Scene:
    """`alt` says what the picture shows, for a reader who cannot see it."""

    panels: tuple[Panel, ...]
    layouts: tuple[Layout, ...]
    """The widest first. A layout leaves out any panel that has no cell in it."""
    alt: str
    verdict: Verdict | None = None
    reach: tuple[float, float] | None = None
    """How far the main axis may be zoomed out, if further than it stands."""
    detailed: tuple[Layout, ...] = ()
    """The layouts once the details are switched on. Without any, the stage has no such switch."""

    def with_details(self) -> "Scene":
        """The scene with its switch on. The stage's details.js does the same."""
        if not self.detailed:
            return self
        verdict = self.verdict and replace(self.verdict, aside=self.verdict.detail)
        return replace(self, layouts=self.detailed, verdict=verdict, detailed=())

    def panel(self, key: str) -> Panel:
        return next(panel for panel in self.panels if panel.key == key)

    def layout(self, width: float = WIDTH) -> Layout:
        return next(each for each in self.layouts if each.least_width <= width)

    def arranged(self, width: float = WIDTH) -> list[Panel]:
        """The panels in their places. The stage's layout.js does the same."""
        panels = []
        for cell in self.layout(width).cells:
            start, end = (share * width + pixels for share, pixels in (cell.left, cell.right))
            left, top, right, bottom = cell.margins
            size = end - start - left - right, cell.height - top - bottom
            panel = self.panel(cell.key).placed_in(start + left, cell.top + top, *size)
            panels.append(replace(panel, room=(start, end)))
        return panels


@dataclass(frozen=True)
class Choice:
    """One answer to a guess: its button's words, its place on the main axis, and the reply."""

    label: str
    x: float
    reply: str


@dataclass(frozen=True)
class Steering:
    """How a reader goes through a chapter's scenes by hand, with no kernel.

    She pulls a ring up or down, and sees the scene in which it is nearest to her hand.
    """

    label: str
    """Of the slider that does the same."""
    panel: str
    x: float
    heights: tuple[float, ...]
    """The ring's place in that panel, with a height for each scene."""
    found: tuple[int, int]
    """The first and the last of the scenes that she is to find."""
    stops: tuple[int, ...]
    """The scenes to which a clicker goes."""
    curve: str = ""
    """The key of a curve that can be held anywhere, in place of the ring."""


@dataclass(frozen=True)
class Chapter:
    """A stretch of a tour's scenes, and the plain words that stand beside it."""

    title: str
    words: str
    """A line break in them begins a new paragraph."""
    action: str
    """What the button that leads on says."""
    steps: tuple[int, ...]
    """For each of its scenes, the frame of the film that it shows."""
    choices: tuple[Choice, ...] = ()
    waits: bool = False
    """Whether it waits for Play. Any other chapter plays as soon as it is reached."""
    steering: Steering | None = None


@dataclass(frozen=True, eq=False)
class Animation:
    """Scenes, and the seconds that it takes to get to each from the one before.

    A position such as 2.5 is half way from scene 2 to scene 3. A still has one scene.
    """

    scenes: tuple[Scene, ...]
    seconds: tuple[float, ...] = (0.0,)
    complete: bool = True
    """False while more scenes are being worked out."""
    chapters: tuple[Chapter, ...] = ()
    """A tour's chapters, which take up its scenes in turn."""

    @property
    def last(self) -> int:
        return len(self.scenes) - 1

    @property
    def times(self) -> Array:
        return np.cumsum(self.seconds)
