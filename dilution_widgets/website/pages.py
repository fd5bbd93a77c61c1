"""Turn a notebook that has been run into the notebook from which its page is made."""

import hashlib
import json
import re
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import quote

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook, new_output

from ..course.marking import UNANSWERED
from .running import RECORDING

FILMS, DOWNLOADS = "films", "notebooks"
"""Folders of the site."""
JUPYTER_ONLY = "<!-- Jupyter only -->"
"""A paragraph that ends with this is left out of the site."""
_WIDGET = "application/vnd.jupyter.widget-view+json"
_HEADING = re.compile(r"(?ms)^(```|~~~).*?^\1|^#{1,6}[ \t]+([^\n]*)")
"""A heading's words are the second group. A comment in a block of code is no heading."""


def _html(text: str) -> NotebookNode:
    return new_output("display_data", {"text/html": text})


class Page:
    """`films` has the text of each script that the page's films need, by its path in the site."""

    def __init__(self, name: str, notebook: NotebookNode, binder: str | None) -> None:
        self.name, self.stem, self.title = name, Path(name).stem, ""
        self.films: dict[str, str] = {}
        self._download = f'href="{DOWNLOADS}/{quote(name)}" download'
        self._binder = binder and f'href="{escape(binder + quote(name))}"'
        cells = [self._converted(cell) for cell in notebook.cells if cell.cell_type != "raw"]
        self.title = self.title or self.stem
        buttons = f"<a {self._download}>Download the notebook</a>"
        if self._binder:
            buttons += f"<a {self._binder}>Run it on Binder</a>"
        top = new_markdown_cell(f'# {self.title}\n\n<p class="dw-buttons-above">{buttons}</p>')
        self.notebook = new_notebook(cells=[top, *(each for each in cells if each.source.strip())])
        self.notebook.metadata.language_info = {"name": "python"}

    def _converted(self, cell: NotebookNode) -> NotebookNode:
        if cell.cell_type == "markdown":
            cell.source = self._text(cell)
        else:
            if any(RECORDING in output.get("data", {}) for output in cell.outputs):
                cell.metadata.tags = [*cell.metadata.get("tags", []), "hide-input"]
            cell.outputs = [new for old in cell.outputs if (new := self._output(old)) is not None]
        return cell

    def _text(self, cell: NotebookNode) -> str:
        """The first heading, of whatever rank, is taken out to be the title."""
        paragraphs = cell.source.split("\n\n")
        text = "\n\n".join(each for each in paragraphs if not each.rstrip().endswith(JUPYTER_ONLY))
        heading = next((each for each in _HEADING.finditer(text) if each[2]), None)
        if heading and not self.title:
            self.title, text = heading[2].strip(), text[: heading.start()] + text[heading.end() :]
        for name, data in cell.pop("attachments", {}).items():
            for kind, contents in data.items():
                for written in (name, quote(name)):
                    text = text.replace(f"attachment:{written}", f"data:{kind};base64,{contents}")
        return text

    def _output(self, output: NotebookNode) -> NotebookNode | None:
        data = output.get("data", {})
        if RECORDING in data:
            return _html(self._figure(data[RECORDING]))
        if _WIDGET in data:
            return _html(self._advice("Here there is a widget. To use it"))
        return None if data.get("text/plain") == repr(UNANSWERED) else output

    def _advice(self, purpose: str) -> str:
        ways = f"<a {self._download}>download the notebook</a> and run it in Jupyter"
        ways += f", or <a {self._binder}>run it on Binder</a>" if self._binder else ""
        return f'<p class="dw-advice">{purpose}, {ways}.</p>'

    def _script(self, animation: str) -> str:
        """A page that is opened as a file may load a script, but may not fetch data."""
        path = f"{FILMS}/{hashlib.sha256(animation.encode()).hexdigest()[:16]}.js"
        self.films[path] = f"document.currentScript.animation = {json.dumps(animation)};\n"
        return path

    def _figure(self, recording: dict[str, Any]) -> str:
        """What stage/site.js looks for."""
        films = [
            {"label": film.get("label", ""), "question": film.get("question", "")}
            | {"source": self._script(film["animation"])}
            for film in recording["films"]
        ]
        tour = recording.get("tour") and self._script(recording["tour"])
        details = json.dumps({"films": films, "tour": tour, "still": recording["still"]})
        prompts = "".join(f"<li>{escape(words)}</li>" for words in recording["prompts"])
        prompts = prompts and f'<ol class="dw-to-do">{prompts}</ol>'
        stage = "<div data-stage><noscript>This figure needs JavaScript.</noscript></div>"
        if recording["still"]:
            inside = stage + self._advice("This is only a picture. To bring it to life") + prompts
        else:
            inside = prompts + stage + self._advice("To change the problem yourself")
        return f'<div class="dw-recording" data-recording="{escape(details)}">{inside}</div>'
