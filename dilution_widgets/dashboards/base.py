"""What the dashboards share: one picture, one verdict, one job at a time, and a clean close."""

import base64
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from itertools import count
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ..measures.measure import Measure
from ..measures.problem import Problem
from ..plots.screen import STILL_FORMATS, Screen, as_path, notice
from .jobs import Job, Work
from .parts import classed, family, menu, row, watch
from .verdict import verdict


class Dashboard(widgets.VBox):
    _formats: tuple[str, ...] = STILL_FORMATS
    _stem = "figure"

    def __init__(self, screen: Screen, problem: Problem) -> None:
        # Callbacks, animation and cells may each be on a thread of their own.
        self._turn = threading.RLock()
        self._job: Job | None = None
        self._hushed = self._closed = False
        self._refusal = ""
        super().__init__()
        self.add_class("dw-dashboard")
        self._screen, self._problem = screen, problem
        self._measure: Measure | None = None
        self._image = classed(widgets.Image(format="png"), "dw-figure")
        self._verdict = classed(widgets.HTML(), "dw-verdict")

    @property
    def problem(self) -> Problem:
        """The problem on show. While the controls hold bad values, it is the last good one."""
        return self._problem

    @property
    def measure(self) -> Measure | None:
        """The design on show, or None if the problem has none."""
        return self._measure

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write the figure as it stands to a .png, .svg or .pdf file."""
        path = as_path(path, self._formats)
        with self._turn:
            if self._refusal or self._closed:
                reason = self._refusal or "The dashboard is closed."
                raise ValueError(f"There is no figure to save. {reason}")
            self._write(path)
        return path

    def close(self) -> None:
        """Stop any animation, and free every widget that the dashboard made."""
        if getattr(self, "comm", None) is None:  # closed already, or refused its arguments
            return
        with self._turn:
            self._stop()
            self._closed = True
            for part in list(family(self))[1:]:
                part.close()
            super().close()

    def __repr__(self) -> str:
        return f"{type(self).__name__}: run this cell in Jupyter to use it."

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        """A picture goes along, for readers without a kernel."""
        bundle = super()._repr_mimebundle_(**options)
        with self._turn:
            picture = self._image.value if self._refusal else self._poster()
        return bundle | {"image/png": base64.b64encode(picture).decode()}

    # For subclasses.

    def _poster(self) -> bytes:
        return self._image.value

    def _write(self, path: Path) -> None:
        self._screen.save(path)

    def _stopped(self) -> None:
        """Put the buttons back to rest."""

    def _lay_out(
        self, above: list[widgets.Widget], below: list[widgets.Widget], folds: dict[str, Any]
    ) -> None:
        css = files(__package__).joinpath("style.css").read_text(encoding="utf-8")
        folds = folds | {"Save": self._save_row()}
        self.children = [
            classed(widgets.HTML(f"<style>{css}</style>"), "dw-style"),
            *above,
            self._image,
            self._verdict,
            *below,
            widgets.Accordion(list(folds.values()), titles=list(folds)),
        ]

    def _save_row(self) -> widgets.HBox:
        kind = menu("Format", [(end[1:].upper(), end) for end in self._formats], short=True)
        report = widgets.Label()

        def save() -> None:
            names = (Path(f"{self._stem}-{number}{kind.value}") for number in count(1))
            report.value = "Saving…"
            try:
                path = self.save(next(name for name in names if not name.exists()))
                report.value = f"Saved as {path}, beside the notebook."
            except (OSError, ValueError) as error:
                report.value = f"Not saved. {error}"

        return row(kind, self._button("Save", "Write a new file", save), report)

    def _button(self, words: str, meaning: str, action: Callable[[], None]) -> widgets.Button:
        button = widgets.Button(description=words, tooltip=meaning)
        button.on_click(lambda _: self._guard(action))
        return button

    def _watch(self, action: Callable[[], None], *controls: widgets.Widget) -> None:
        watch(lambda: self._guard(action), *controls)

    def _guard(self, action: Callable[[], None]) -> None:
        """Do one thing at a time, and turn a bad value into a sentence."""
        with self._turn:
            if self._hushed or self._closed:
                return
            try:
                action()
            except ValueError as error:
                self._stop()
                self._refusal = str(error) or type(error).__name__
                self._image.value = notice(self._refusal).png()
                self._verdict.value = verdict(
                    "These settings do not work", story=self._refusal, tone="refused"
                )

    @contextmanager
    def _hush(self) -> Iterator[None]:
        """Set controls without setting off their actions."""
        before, self._hushed = self._hushed, True
        try:
            yield
        finally:
            self._hushed = before

    def _show(self, words: str) -> None:
        self._refusal = ""
        self._image.value = self._screen.png()
        self._verdict.value = words

    def _start(self, work: Work) -> None:
        self._job = Job(work, self._guard)
        self._job.start()

    def _stop(self) -> None:
        if self._job is not None:
            self._job.stop()
            self._job = None
        self._stopped()

    @property
    def _busy(self) -> bool:
        return self._job is not None and self._job.running
