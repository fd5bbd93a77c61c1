"""Set the pages with Sphinx, myst-nb and the theme Furo."""

import re
import shutil
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from io import StringIO
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import docutils_namespace, patch_docutils

from ..dashboards.stage import sources
from ..scenes.marks import COLOURS
from .formulas import mathml, write_font
from .pages import Page

TITLE = "Optimisation over measures"
_INDEX = """# {title}

A biologist has one small volume of substrate, and 30 mice. Which doses tell her most about the
number of stem cells? This course answers that, and learns on the way how to optimise over measures.
It follows Zolghadr and Zuyev, *Optimal design of dilution experiments under volume constraints*.

{{.dw-buttons-above}}
[Start here](<{first}>)

The films play on these pages. To drag the atoms, and to have your answers checked, download a
page's notebook, and run it in Jupyter with the package `dilution-widgets` installed.

```{{toctree}}
:maxdepth: 1
:caption: Contents

{contents}
```
"""


def _theme_colours(shade: int) -> dict[str, str]:
    """Furo sets these for each theme, so the stage changes with the page."""
    roles = {f"dw-{role}": pair[shade] for role, pair in COLOURS.items()}
    brand = {f"color-brand-{part}": "var(--dw-main)" for part in ("primary", "content", "visited")}
    return roles | brand | {"color-background-primary": "var(--dw-paper)"}


_SETTINGS = {
    "project": TITLE,
    "extensions": ["myst_nb", __name__],
    "nb_execution_mode": "off",
    "nb_code_prompt_show": "Show the code",
    "nb_code_prompt_hide": "Hide the code",
    "myst_enable_extensions": ["dollarmath", "amsmath", "attrs_block", "html_image"],
    "myst_dmath_double_inline": True,
    "myst_dmath_allow_labels": False,
    "myst_heading_anchors": 4,
    "myst_heading_slug_func": f"{__name__}.anchor",
    "nb_render_markdown_format": "myst",
    "suppress_warnings": ["myst.header", "mystnb.unknown_mime_type"],
    "html_title": TITLE,
    "html_theme": "furo",
    "html_theme_options": {
        "light_css_variables": _theme_colours(0),
        "dark_css_variables": _theme_colours(1),
        "top_of_page_buttons": [],
    },
    "html_math_renderer": "mathml",
    "html_static_path": ["_static"],
    "html_css_files": ["site.css"],
    "html_js_files": [("site.js", {"defer": "defer"})],
    "html_copy_source": False,
    "html_use_index": False,
    "html_show_copyright": False,
    "html_show_search_summary": False,  # it is fetched, which a page opened as a file may not do
}


def anchor(heading: str) -> str:
    """As in Jupyter, so that a link to a section works in both."""
    return heading.replace(" ", "-")


def _visit_formula(writer: Any, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    try:
        formula = mathml(node.astext(), is_block)
    except ValueError as error:
        logging.getLogger(__name__).warning("%s", error, location=node)
        formula = f"<code>{escape(node.astext())}</code>"
    writer.body.append(f'<span class="dw-formula">{formula}</span>' if is_block else formula)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    """Sphinx calls this, since the module is one of its extensions."""
    app.add_html_math_renderer("mathml", (_visit_formula, None), (_visit_formula, None))


def render(pages: Sequence[Page], source: Path, site: Path) -> list[str]:
    """Write the site, by way of the folder `source`, and return Sphinx's warnings."""
    (static := source / "_static").mkdir(parents=True, exist_ok=True)
    own_style = files(__package__).joinpath("site.css").read_text(encoding="utf-8")
    contents = "\n".join(page.stem for page in pages)
    for path, text in {
        static / "site.css": sources.style() + own_style,
        static / "site.js": sources.plain_script("site.js"),
        source / "index.md": _INDEX.format(title=TITLE, first=pages[0].name, contents=contents),
    }.items():
        path.write_text(text, encoding="utf-8")
    for page in pages:
        nbformat.write(page.notebook, source / page.name)

    said, settings = StringIO(), {"include_patterns": ["index.md", "*.ipynb"], **_SETTINGS}
    with patch_docutils(), docutils_namespace():
        scratch = source.with_name("doctrees")
        Sphinx(source, None, site, scratch, "html", settings, None, said).build()
    shutil.rmtree(site / "_sources", ignore_errors=True)

    written = "".join(path.read_text(encoding="utf-8") for path in site.glob("*.html"))
    write_font("".join(re.findall(r"(?s)<math.*?</math>", written)), site / "_static" / "math.woff")
    for page in pages:
        for name, text in page.films.items():
            (site / name).parent.mkdir(exist_ok=True)
            (site / name).write_text(text, encoding="utf-8")
    (site / ".nojekyll").touch()  # or GitHub Pages would drop the folders that begin with _
    plain = re.sub(r"\x1b\[[\d;]*m", "", said.getvalue()).replace(str(source / "_")[:-1], "")
    return plain.splitlines()
