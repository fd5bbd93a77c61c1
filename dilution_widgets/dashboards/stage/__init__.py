"""The stage: a widget that paints scenes as SVG in the browser, and plays them there.

Its code is the ES modules beside this file. Begin with stage.js.
"""

from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from ...scenes.primitives.scene import Animation, Scene
from .sources import script, style
from .wire import pack

Request = dict[str, Any]
"""What the reader has done in the figure: its "kind", and the details that go with that kind."""


class StageView(anywidget.AnyWidget):
    """Brings the script to the page. It never changes, and the script reads the `Stage` itself.

    If a busy page takes two seconds to load the script, anywidget drops every later message to this
    widget. So all that changes is in the `Stage`, which is a plain ipywidget.
    """

    _esm = script("widget.js")
    _css = style()
    stage = traitlets.Instance(widgets.Widget).tag(sync=True, **widgets.widget_serialization)


class Stage(widgets.Widget):
    """Shows an animation. `respond` hears each request, and the browser then hears that it has."""

    style_once_drawn = traitlets.Unicode().tag(sync=True)
    """A style sheet that comes into force with the first live picture."""
    transport = traitlets.Bool().tag(sync=True)
    prompts = traitlets.List(traitlets.Unicode()).tag(sync=True)
    tour = traitlets.Unicode().tag(sync=True)
    touring = traitlets.Bool().tag(sync=True)
    """Whether the tour is on show, in place of the animation. The browser ends it."""
    details = traitlets.Bool().tag(sync=True)
    """Whether the reader has switched on the details, where a scene keeps some back."""
    animation = traitlets.Unicode().tag(sync=True)
    playhead = traitlets.Dict({"revision": 0, "position": 0, "play": False}).tag(
        sync=True, echo_update=False
    )
    """The position on show. The browser moves it."""
    working = traitlets.Unicode().tag(sync=True)
    stale = traitlets.Bool().tag(sync=True)
    answered = traitlets.Unicode().tag(sync=True)

    def __init__(
        self,
        respond: Callable[[Request], None],
        transport: bool = False,
        prompts: Sequence[str] = (),
    ) -> None:
        super().__init__(transport=transport, prompts=list(prompts))
        self.shown: Animation | None = None
        self._revision, self._asked = 0, ""
        self._respond: Callable[[Request], None] | None = respond
        self.on_msg(self._receive)
        self.view = StageView(stage=self)

    @property
    def index(self) -> int:
        """The number of the real scene on show."""
        if self.shown is None or self.playhead["revision"] != self._revision:
            return 0
        return min(int(self.playhead["position"]), self.shown.last)

    @property
    def scene(self) -> Scene | None:
        return None if self.shown is None else self.shown.scenes[self.index]

    def show(
        self,
        animation: Animation,
        position: int | None = 0,
        play: bool = False,
        zoomed: bool = False,
        working: str = "",
    ) -> None:
        """With no `position`, the animation takes the place of the last, wherever that stands."""
        revision = self._revision + (position is not None)
        packed = pack(animation, revision, zoomed)
        with self.hold_sync():  # one message, which also answers the request
            self.shown, self._revision, self.animation = animation, revision, packed
            self.working, self.stale, self.answered = working, False, self._asked
            if position is not None:
                self.playhead = {"revision": revision, "position": position, "play": play}

    def begin_tour(self, tour: Animation) -> None:
        with self.hold_sync():
            self.tour, self.touring = pack(tour), True

    def say_working(self, words: str, stale: bool = False) -> None:
        with self.hold_sync():
            self.working, self.stale = words, stale

    def download(self, name: str, contents: bytes) -> None:
        self.send({"download": name}, [contents])

    def close(self) -> None:
        self._respond = self.shown = None
        super().close()

    def _receive(self, _: object, request: Request, buffers: object) -> None:
        self._asked = request["request_id"]
        try:
            if self._respond is not None:
                self._respond(request)
        finally:
            if not self.stale:  # or else the picture that is on its way will answer
                self.answered = self._asked
