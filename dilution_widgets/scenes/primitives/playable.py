"""Scenes that a reader goes through by dragging handles, with no kernel. See stage/playing.js."""

from dataclasses import dataclass
from typing import Literal

from .scene import Animation

Join = tuple[int, int, bool]
"""The number of a track and of a stop along it, and whether the design there is another."""


@dataclass(frozen=True)
class Track:
    """The scenes that come of dragging one handle along one axis, from one scene."""

    origin: int
    handle: str
    axis: Literal["x", "y"]
    values: tuple[float, ...]
    """Where the handle is in each, in rising order."""
    scenes: tuple[int, ...]


@dataclass(frozen=True)
class Label:
    """A label whose mass can be set, and the place in the figure where a click chooses it."""

    handle: str
    name: str
    x: float
    y: float | None


@dataclass(frozen=True, eq=False)
class Playable(Animation):
    """Its first scene is the start."""

    tracks: tuple[Track, ...] = ()
    joins: tuple[tuple[Join, ...], ...] = ()
    """For each scene, where a drag sets out: one for each handle and axis."""
    labels: tuple[Label, ...] = ()
    chosen: str = ""
    """The handle of the label that is chosen at the start."""
    mass: str = ""
    """What the slider for a label's mass is called."""
