"""All that the sandbox does differently on an interval and on a finite set."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

import ipywidgets as widgets
import numpy as np

from ...editing.draft import Draft, Outcome
from ...measures.numerics import Array
from ...measures.problems.problem import Problem
from ...measures.theory.measure import Measure
from ...scenes.figures.sandbox import Showing
from ...scenes.primitives.playable import Label
from ...scenes.primitives.scales import Scale
from ...scenes.primitives.scene import Scene
from ..parts import NumberSlider
from ..stage import Request

Edit = Callable[[Draft], Outcome]
"""It touches no widget, and raises ValueError with the reason if it cannot be done."""
_BAR = 130
"""A pointer is good to one part in this many of the scale of mass."""


def as_label(word: str) -> str:
    """A word as it stands on a control. A symbol, or a name with capitals, is left as it is.

    >>> [as_label(each) for each in ("share price", "q", "pH level")]
    ['Share price', 'q', 'pH level']
    """
    first = word.split()[0]
    return word[0].upper() + word[1:] if len(first) > 2 and first.islower() else word


def pulled_mass(request: Request, scale: Scale) -> float | None:
    """The mass that a drag asks for, if any."""
    if request["away"]:
        return 0.0
    return None if request.get("y") is None else round_mass(request["y"], scale)


def round_mass(mass: float, scale: Scale) -> float:
    return max(scale.rounded(mass, _BAR), 0.0)


def stops_along(scale: Scale, count: int, special: Iterable[float]) -> tuple[float, ...]:
    """About `count` round values, and the `special` ones, round which the others leave room."""
    even = np.array([scale.rounded(x, 2 * count) for x in scale.value(np.linspace(0, 1, count))])
    special = [float(each) for each in special]
    distances = np.abs(np.subtract.outer(scale.share(even), scale.share(special)))
    is_clear = distances.min(axis=1, initial=1) > 0.4 / count
    return tuple(sorted({*even[is_clear].tolist(), *special}))


class Way(NamedTuple):
    """One handle, along one axis. `edit` takes it to one of the `goals`."""

    handle: str
    axis: Literal["x", "y"]
    atom: int
    chosen: int
    goals: Array
    edit: Callable[[float, Draft], Outcome]

    def place(self, draft: Draft) -> float:
        return float((draft.points if self.axis == "x" else draft.masses)[self.atom])


class Editor(ABC):
    """The controls that change a design, what each gesture means, and the figure."""

    most_atoms: float
    has_examples: bool
    """Whether the menu of examples may replace its problem."""
    mass: NumberSlider
    choice: widgets.ValueWidget
    """Its value is the number of the chosen atom or label."""
    buttons: dict[widgets.Button, Callable[[], Edit]]
    sliders: dict[NumberSlider, Callable[[Draft], Edit]]
    """Each control, with what makes its edit. A slider's is told where the design has got to."""
    boxes: list[widgets.Widget]
    switches: list[widgets.Widget]
    """The controls that stand above the figure, and those under it."""
    scene: Scene | None = None
    """The one on show. It is None if the next is to choose its scales afresh."""

    @abstractmethod
    def __init__(self, problem: Problem) -> None: ...

    @abstractmethod
    def how(self, has_line: bool) -> str:
        """How to play."""

    @staticmethod
    @abstractmethod
    def check_start(problem: Problem, start: Measure) -> None:
        """Raise ValueError unless it can begin from there."""

    @abstractmethod
    def first_design(self, problem: Problem, grid: Array | None, wanted: Measure | None) -> Measure:
        """The design that is `wanted`, fitted to the problem. Or one that leaves room to gain."""

    @abstractmethod
    def begin(self, problem: Problem, grid: Array | None, first: Measure, optimum: Measure) -> None:
        """Suit the controls and the figure to a problem, whose rough optimum is given."""

    @abstractmethod
    def price_labels(self, problem: Problem) -> list[str]:
        """What each multiplier's slider is called. One with no name is not set, and stays at 0."""

    @abstractmethod
    def draft_of(self, measure: Measure) -> Draft: ...

    @abstractmethod
    def gesture(self, request: Request, start: Draft, now: Draft) -> Edit | None:
        """Choose what is clicked or dragged. A drag set out from `start`, and has got to `now`."""

    @abstractmethod
    def follow(self, draft: Draft, boxes: bool) -> None:
        """Set the menus to the design, and if `boxes`, the numbers too."""

    @abstractmethod
    def painter(self, previous: Scene | None) -> Callable[[Showing], Scene]:
        """What draws a scene, keeping the `previous` scales while they suit. It uses no widget."""

    # For the site: see moves.py.

    @abstractmethod
    def ways(
        self, draft: Draft, optimum: Measure, touching: Array, frame: Scene, is_start: bool
    ) -> list[Way]:
        """Each way to drag a handle, with stops along the axes of the `frame`.

        The optimal line is `touching` g at some points. From the start there are more stops.
        """

    def labels(self, optimum: Measure) -> tuple[Label, ...]:
        """Those whose mass can be set."""
        return ()
