"""A code cell's outputs as HTML. Of the forms that an output has, JupyterLab's choice is taken."""

import base64
import hashlib
import json
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from html import escape
from io import BytesIO
from typing import Any

from nbconvert.filters.ansi import ansi2html
from PIL import Image

from ..course.marking import MARKS, NOT_MARKED, UNANSWERED
from ..course.stand_in import NOT_WRITTEN
from .exercises import exercise
from .kernel import EXERCISE, FIGURE, RECORDINGS, WIDGET
from .markdown import to_html

FILMS, PICTURES = "films", "pictures"
"""Folders of the site."""
_PICTURE_KINDS = {
    "image/svg+xml": "svg",
    **{f"image/{kind}": kind for kind in ("bmp", "png", "jpeg", "gif", "webp")},
}
_SMALLEST_SCALE = 0.7
"""Of a figure. Below this, type of 10 points is less than 10 pixels high."""
_PAGE_MARGINS = 32
_NEEDS_JUPYTER = {
    "still": "This is only a picture. To bring it to life",
    "sandbox": (
        "These moves were worked out beforehand, so a handle goes in steps, and not every move "
        "can be followed by another. To move freely, add atoms, type numbers or take a hint"
    ),
}
_NOT_WRITTEN = re.compile(re.escape(NOT_WRITTEN).replace(re.escape("{}"), r"\w+") + "\n")
MODEL_NOTE = (
    '<p class="dw-advice">On this page, the model answers stand in for the code that you would '
    "write in Jupyter.</p>"
)
_NO_STAGE = "<div data-stage><noscript>This figure needs JavaScript.</noscript></div>"

Output = Mapping[str, Any]


def preformatted(text: str, kind: str = "") -> str:
    """Long lines wrap, as in JupyterLab, but on a phone that would ruin a table."""
    kind += " dw-columns" * ("   " in text)
    return f'<pre class="dw-printed {kind}">{ansi2html(text)}</pre>'


def as_script(text: str) -> bytes:
    """For stage/site_loading.js: a page opened as a file may load a script, but not fetch data."""
    return f"document.currentScript.animation = {json.dumps(text)};\n".encode()


def _listed(prompts: Collection[str]) -> str:
    items = "".join(f"<li>{escape(words)}</li>" for words in prompts)
    return f'<ol class="dw-to-do">{items}</ol>' if prompts else ""


def _as_file(svg: str) -> str:
    """A browser draws a file of SVG only if it has its namespace, which JupyterLab supplies too."""
    namespace = (
        "" if re.search(r"<svg[^>]*\sxmlns=", svg) else ' xmlns="http://www.w3.org/2000/svg"'
    )
    return svg.replace("<svg", f"<svg{namespace}", 1)


@dataclass
class Outputs:
    """The outputs of one cell. A ValueError says that something in them has failed."""

    widgets: Mapping[str, Any]
    """The state of the notebook's widgets, by their models' ids."""
    ways_to_run: str
    caption: str
    warn: Callable[[str], None]
    tags: Collection[str] = ()
    files: dict[str, bytes] = field(default_factory=dict)
    """The films and pictures that the HTML needs, by their paths in the site."""
    recordings: dict[str, Any] = field(default_factory=dict)

    def html(self, output: Output) -> str:
        if output["output_type"] == "stream":
            text, stand_ins = _NOT_WRITTEN.subn("", output["text"])
            note = MODEL_NOTE if stand_ins else ""
            return note + (preformatted(text, f"dw-{output['name']}") if text else "")
        if output["output_type"] == "error":
            if "raises-exception" not in self.tags:  # in an Output, it did not stop the notebook
                raise ValueError(f"{output['ename']}: {output['evalue']}")
            return preformatted("\n".join(output["traceback"]), "dw-stderr")
        data = output["data"]
        if (plain := data.get("text/plain", "")) == repr(UNANSWERED):
            return exercise(data.get(EXERCISE), self.ways_to_run, "needs-jupyter" in self.tags)
        if plain.startswith(MARKS[True]):
            self.warn("Its exercise is answered already, so the page gives that answer away.")
        if plain.startswith(NOT_MARKED):
            self.warn(" ".join(plain.split()))
        self.recordings |= data.get(RECORDINGS, {})
        if WIDGET in data:
            name = data[WIDGET]["model_id"]
            if name in self.recordings:
                return self._recording(self.recordings[name])
            self.warn("Its widget needs a kernel, so the page shows it only as it first stands.")
            return self._widget(name) + self._advice("To use this widget")
        return self._bundle(data, output.get("metadata", {}))

    def _bundle(self, data: Output, metadata: Output) -> str:
        if "application/json" in data:
            return preformatted(json.dumps(data["application/json"], indent=2, ensure_ascii=False))
        if "text/html" in data:
            if "<script" in data["text/html"].lower():
                self.warn("Its output has a script, which may need Jupyter or the network.")
            return data["text/html"]
        if "text/markdown" in data:
            return to_html(data["text/markdown"], self.warn)
        if "text/latex" in data:
            return f"<div>{escape(data['text/latex'])}</div>"
        if kind := next((each for each in _PICTURE_KINDS if each in data), None):
            return self._picture(kind, data, metadata.get(kind, {}))
        if others := sorted(data.keys() - {"text/plain", FIGURE}):
            self.warn(f"The site cannot show an output of the kind {others[0]}.")
        return preformatted(data["text/plain"]) if "text/plain" in data else ""

    def _file(self, folder: str, ending: str, contents: bytes) -> str:
        path = f"{folder}/{hashlib.sha256(contents).hexdigest()[:16]}.{ending}"
        self.files[path] = contents
        return path

    def _picture(self, kind: str, data: Output, details: Output) -> str:
        """A figure never shrinks past reading: a phone gets its narrow form, or else scrolls it."""
        is_text = kind == "image/svg+xml"
        contents = _as_file(data[kind]).encode() if is_text else base64.b64decode(data[kind])
        figure = data.get(FIGURE, {})
        words = ". ".join(filter(None, (self.caption.rstrip("."), figure.get("words"))))
        alt = details.get("alt") or words or "A picture that the code above makes."
        size = "".join(
            f' {side}="{details[side]}"' for side in ("width", "height") if side in details
        )
        source = self._file(PICTURES, _PICTURE_KINDS[kind], contents)
        image = f'<img src="{source}" alt="{escape(alt)}"{size}'
        if not (figure and "width" in details):
            return f"{image}>"
        least = round(_SMALLEST_SCALE * details["width"])
        if not figure["narrow"]:
            return f'{image} style="min-width: {least}px">'
        png = base64.b64decode(figure["narrow"])
        width, height = Image.open(BytesIO(png)).size
        return (
            f'<picture><source media="(max-width: {least + _PAGE_MARGINS}px)" '
            f'srcset="{self._file(PICTURES, "png", png)}" '
            f'width="{width // 2}" height="{height // 2}">{image}></picture>'
        )

    def _widget(self, name: str) -> str:
        """Its outputs and its words. A control is shown as its name and its value."""
        name = name.removeprefix("IPY_MODEL_")
        if name in self.recordings:
            return self._recording(self.recordings[name])
        state = self.widgets.get(name, {}).get("state", {})
        if "outputs" in state:
            return "".join(map(self.html, state["outputs"]))
        if "children" in state:
            titles = [*state.get("titles", ()), *[""] * len(state["children"])]
            return "".join(
                (f"<p><b>{escape(title)}</b></p>" if title else "") + self._widget(child)
                for title, child in zip(titles, state["children"], strict=False)
            )
        if state.get("_model_name") in ("HTMLModel", "HTMLMathModel"):
            return f"<div>{escape(state['description'])} {state['value']}</div>"
        value, labels = state.get("value", ""), state.get("_options_labels")
        if labels and (index := state.get("index")) is not None:
            value = ", ".join(
                labels[each] for each in (index if isinstance(index, list) else [index])
            )
        value = f"{value:g}" if isinstance(value, float) else str(value)
        words = ": ".join(filter(None, (state.get("description"), value)))
        return words and f'<p class="dw-control">{escape(words)}</p>'

    def _advice(self, purpose: str) -> str:
        return f'<p class="dw-advice">{purpose}, {self.ways_to_run}.</p>'

    def _script(self, animation: str) -> str:
        return self._file(FILMS, "js", as_script(animation))

    def _recording(self, recording: Output) -> str:
        """What stage/site.js looks for."""
        if "failure" in recording:
            raise ValueError(f"Its dashboard does not work. {recording['failure']}")
        for words in recording.get("warnings", ()):
            self.warn(words)
        films = [
            {key: value for key, value in film.items() if key != "animation"}
            | {"source": self._script(film["animation"])}
            for film in recording["films"]
        ]
        tour = recording.get("tour") and self._script(recording["tour"])
        moves = [self._script(each) for each in recording.get("moves", ())]
        kind = recording["kind"]
        details = json.dumps({"films": films, "tour": tour, "moves": moves, "kind": kind})
        purpose = _NEEDS_JUPYTER.get(kind, "To change the problem yourself")
        inside = _listed(recording["prompts"]) + _NO_STAGE + self._advice(purpose)
        if there := _listed(recording.get("prompts_for_jupyter", ())):
            inside += f"<details><summary>What to try in Jupyter</summary>{there}</details>"
        classes = "dw-recording mathjax_ignore" + " dw-with-tour" * bool(tour)
        return f'<div class="{classes}" data-recording="{escape(details)}">{inside}</div>'
