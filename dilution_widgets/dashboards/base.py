"""What the dashboards share: one stage, one job at a time, saving, and a clean close."""

from __future__ import annotations

import base64
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from html import escape
from importlib.resources import files
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
from IPython.display import display

from ..course.views import example_view
from ..measures.problems.problem import Problem
from ..measures.theory.measure import Measure
from ..plots.files import STILL_FORMATS, as_path, poster, still
from ..runs.film import require_showable
from ..scenes.panels.own_view import VIEW_FAILED, ViewFunction
from ..scenes.primitives.notice import notice
from ..scenes.primitives.scene import Animation, Scene
from .fallback import fallback_html, hiding_css, waiting_html
from .jobs import MAX_JOBS, Job, Work
from .parts import classed, descendants, menu, reveal, row, watch
from .recording import Recording, recorded
from .stage import Request, Stage

CONTROL_WAIT = 0.25
"""A control waits this many seconds for its picture. Then the stage says that work is going on."""
FIRST_WAIT = 5.0
"""A new dashboard waits this long for the rest of its work, so that the next cell need not
share the processor with it."""
REFUSED = "These settings do not work"


def as_prompts(prompts: str | Iterable[str] | None) -> list[str]:
    """One text counts as one prompt. Line breaks and indentation count as spaces."""
    if isinstance(prompts, str):
        prompts = [prompts]
    if prompts is not None and not isinstance(prompts, Iterable):
        raise TypeError(f"prompts must be a list of texts, not a {type(prompts).__name__}.")
    texts = [] if prompts is None else list(prompts)
    for index, words in enumerate(texts):
        if not isinstance(words, str):
            raise TypeError(f"prompts[{index}] must be a text, not a {type(words).__name__}.")
        if not words.strip():
            raise ValueError(f"prompts[{index}] is empty.")
    return [" ".join(words.split()) for words in texts]


def as_switch(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


class Dashboard(widgets.VBox):
    _formats: tuple[str, ...] = STILL_FORMATS
    _stem = "figure"

    def __init__(
        self,
        problem: Problem,
        prompts: Iterable[str] | None,
        transport: bool = False,
        details: bool = True,
        view: ViewFunction | None = None,
    ) -> None:
        require_showable(problem)
        prompts = as_prompts(prompts)
        if view is not None and not callable(view):
            raise TypeError(
                'view must be a function of a measure, such as lambda measure: {"fit": (x, y)}, '
                f"not a {type(view).__name__}."
            )
        self._details, self._given_view = as_switch("details", details), view
        # Callbacks, jobs and cells may each be on a thread of their own.
        self._lock, self._job_slots = threading.RLock(), threading.Semaphore(MAX_JOBS)
        self._job: Job | None = None
        self._ignoring_callbacks = self._closed = False
        self._refusal = self._summary = ""
        super().__init__()
        self.add_class("dw-dashboard")
        self._problem = problem
        self._measure: Measure | None = None
        self._zoom: tuple[float, float] | None = None
        self._stage = Stage(self._receive, transport, prompts)
        self._intro = classed(widgets.HTML(), "dw-intro", "mathjax_ignore", "tex2jax_ignore")
        reveal(self._intro, not prompts)

    @property
    def problem(self) -> Problem:
        """The problem on show. While the controls hold bad values, it is the last good one."""
        return self._problem

    @property
    def measure(self) -> Measure | None:
        """The design on show, or None if the problem has none."""
        return self._measure

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the figure as it stands to a file, in place of any of that name.

        Parameters
        ----------
        path : str or path
            Its ending chooses the format: .png, .svg or .pdf. A `DescentDashboard` also writes its
            whole film, as a .gif or as an .html page that needs nothing else.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        path = as_path(path, self._formats)
        path.write_bytes(self._contents(path.suffix.lower()))
        return path

    def recording(self, prose: str = "") -> Recording:
        """What the site shows in place of the dashboard. `prose` is the lesson's text beside it.

        A ValueError says why there is nothing to show.
        """
        self._finished()
        if self._refusal:
            raise ValueError(self._refusal)
        return self._record(prose) | {"prompts": self._stage.prompts, "tour": self._stage.tour}

    def close(self) -> None:
        """Stop any work, and free every widget that the dashboard made."""
        if getattr(self, "comm", None) is None:  # closed already, or refused its arguments
            return
        with self._lock:
            self._stop()
            self._measure, self._closed = self.measure, True
            for part in list(descendants(self))[1:]:
                part.close()
            self._stage.close()
            super().close()

    def __repr__(self) -> str:
        """The verdict or the refusal, so that a test of a notebook notices when it changes."""
        name = type(self).__name__
        if self._refusal:
            return f"{name}: {REFUSED}. {self._refusal}"
        scene = self._stage.scene
        fault = f" {VIEW_FAILED}." if scene and VIEW_FAILED in scene.alt else ""
        return f"{name}: {self._summary or 'Working'}.{fault} Run this cell in Jupyter to use it."

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """A picture goes along, for readers without a kernel."""
        bundle = super()._repr_mimebundle_(**options) | {"text/plain": repr(self)}
        with self._lock:
            scenes = self._poster() if self._stage.shown else []
        return bundle | ({"image/png": base64.b64encode(poster(scenes)).decode()} if scenes else {})

    def _ipython_display_(self) -> None:
        """The picture is an output of its own: see `fallback`."""
        bundle = self._repr_mimebundle_()
        png = bundle.pop("image/png", None)
        display(bundle, raw=True)
        if png is not None:
            page = fallback_html(self.model_id, png, self._poster()[0].alt)
            display({"text/html": page, "image/png": png}, raw=True)

    # For subclasses.

    def _poster(self) -> list[Scene]:
        return [self._scene()]

    def _contents(self, ending: str) -> bytes:
        return still(self._scene_to_save(), ending)

    def _record(self, prose: str) -> Recording:
        return {"kind": "still", "films": [recorded("", Animation((self._scene(),)))]}

    def _view_for(self, problem: Problem, is_given: bool) -> ViewFunction | None:
        """The caller's view suits only the problem that came with it. An example may have one."""
        if is_given and self._given_view is not None:
            return self._given_view
        return example_view(problem)

    def _redraw(self) -> None:
        """Show the same thing afresh, after a zoom."""
        raise NotImplementedError

    def _respond(self, request: Request) -> None:
        """Act on a drag or a click in the figure."""

    def _stopped(self) -> None:
        """Put the buttons back to rest."""

    # Building it.

    def _lay_out(
        self, above: list[widgets.Widget], below: list[widgets.Widget], folds: dict[str, Any]
    ) -> None:
        css = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
        self._stage.style_once_drawn = hiding_css(self.model_id)
        folds = folds | {"Save": self._save_row()}
        below = [*below, widgets.Accordion(list(folds.values()), titles=list(folds))]
        self.children = [
            classed(widgets.HTML(f"<style>{css}</style>{waiting_html(self.model_id)}"), "dw-wait"),
            *(classed(each, "dw-controls") for each in above),
            self._stage.view,
            *(classed(each, "dw-controls", "dw-settings") for each in below),
        ]

    def _open(self, action: Callable[[], None], wait: float | None = FIRST_WAIT) -> None:
        """Make the first picture. A cell may take its time, and can be interrupted."""
        try:
            self._guard(action, patience=None)
            if self._job is not None:
                self._job.ended.wait(wait)
        except BaseException:
            self.close()
            raise

    def _introduce(self, words: str) -> None:
        self._intro.value = escape(words)

    def _button(self, words: str, meaning: str, action: Callable[[], None]) -> widgets.Button:
        button = widgets.Button(description=words, tooltip=meaning)
        button.on_click(lambda _: self._guard(action))
        return button

    def _watch(self, action: Callable[[], None], *controls: widgets.Widget) -> None:
        watch(lambda: self._guard(action), *controls)

    # Saving.

    def _scene(self) -> Scene:
        assert self._stage.scene is not None
        return self._as_switched(self._stage.scene)

    def _as_switched(self, scene: Scene) -> Scene:
        return scene.with_details() if self._stage.details else scene

    def _scene_to_save(self) -> Scene:
        with self._lock:
            if self._refusal or self._stage.scene is None:
                reason = "The dashboard is closed." if self._closed else "It is not ready yet."
                raise ValueError(f"There is no figure to save. {self._refusal or reason}")
            return self._scene()

    def _save_row(self) -> widgets.HBox:
        kind = menu("Format", [(end[1:].upper(), end) for end in self._formats], short=True)
        report = widgets.Label()

        def tell(words: object) -> None:
            if not self._closed:
                report.value = f"Not saved. {words}" if isinstance(words, Exception) else words

        def save(ending: str) -> Work:
            contents = self._contents(ending)
            names = (Path(f"{self._stem}-{number}{ending}") for number in count(1))
            with self._lock:  # two presses must not choose the same name
                (path := next(name for name in names if not name.exists())).write_bytes(contents)
            yield partial(tell, f"Saved as {path}, beside the notebook.")

        def download(ending: str) -> Work:
            yield partial(self._stage.download, f"{self._stem}{ending}", self._contents(ending))
            yield partial(tell, "Sent to your browser's downloads.")

        def press(work: Callable[[str], Work]) -> None:
            tell("Making the file…")
            Job(work(kind.value), tell, self._lock, threading.Semaphore()).start()

        return row(
            kind,
            self._button("Save", "Write a new file beside the notebook", partial(press, save)),
            self._button("Download", "Keep a copy on this computer", partial(press, download)),
            report,
        )

    # One thing at a time.

    def _receive(self, request: Request) -> None:
        def zoom() -> None:
            self._zoom = tuple(ends) if (ends := request.get("ends")) else None
            self._redraw()

        if not self._refusal:
            self._guard(zoom if request["kind"] == "zoom" else partial(self._respond, request))

    def _guard(self, action: Callable[[], None], patience: float | None = CONTROL_WAIT) -> None:
        """Do an action, turn a bad value into a sentence, and give any new job a moment."""
        with self._lock:
            if self._ignoring_callbacks or self._closed:
                return
            before = self._job
            try:
                action()
            except ValueError as error:
                self._refuse(error)
            job = self._job
        if job is not None and job is not before and not job.shown.wait(patience):
            with self._lock:
                if not job.shown.is_set():
                    self._stage.say_working("Working… A new value cancels this.", stale=True)

    @contextmanager
    def _callbacks_off(self) -> Iterator[None]:
        """Set controls without setting off their actions."""
        before, self._ignoring_callbacks = self._ignoring_callbacks, True
        try:
            yield
        finally:
            self._ignoring_callbacks = before

    def _start(self, work: Work, problem: Problem) -> None:
        """Cancel the last job, and begin this one. If it fails, then `problem` has no design."""

        def failed(error: Exception) -> None:
            self._refuse(error)
            self._problem, self._measure = problem, None
            if not isinstance(error, ValueError):  # a fault in this package: it must not pass
                raise error

        if self._job is not None:
            self._job.cancel()
        self._job = Job(work, failed, self._lock, self._job_slots)
        self._job.start()

    def _finished(self) -> Animation:
        """Wait for the work under way, and return what it shows."""
        if self._job is not None:
            self._job.ended.wait()
        if self._stage.shown is None:
            raise ValueError("The dashboard is closed.")
        return self._stage.shown

    def _stop(self) -> None:
        if self._job is not None:
            self._job.cancel()
        self._stopped()

    def _show(self, animation: Animation, summary: str, **options: Any) -> None:
        """`summary` is the verdict in words that are the same on every machine."""
        self._refusal, self._summary = "", summary
        self._stage.show(animation, zoomed=self._zoom is not None, **options)
        if self._job is not None:
            self._job.shown.set()

    def _refuse(self, error: Exception) -> None:
        self._stop()
        self._measure, self._refusal = self.measure, str(error) or type(error).__name__
        self._stage.show(Animation((notice(REFUSED, self._refusal),)))
