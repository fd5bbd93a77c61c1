"""Put the pages into Sphinx's theme Furo, which gives them their navigation and their search."""

import re
import shutil
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from io import StringIO
from pathlib import Path
from typing import Any
from urllib.parse import quote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

from ..dashboards.stage import sources
from ..scenes.primitives.marks import COLOURS
from .engine import fonts
from .pages import Page

TITLE = "Optimisation over measures"
_INDEX = """<h1>{title}</h1>
{tour}
<div class="dw-cell dw-markdown">
<p>A biologist has one small volume of substrate, and 30 mice. Which doses tell her most about the
number of stem cells? This course answers that, and learns on the way how to optimise over measures.
It follows Zolghadr and Zuyev, <em>Optimal design of dilution experiments under volume
constraints</em>.</p>
<p>On these pages the films play, and an answer that is a number is checked. To drag the atoms, and
to run your own code, download a page's notebook, and open it in Jupyter with the package
<code>dilution-widgets</code> installed.</p>
<h2>Contents</h2>
<ul class="dw-contents">{contents}</ul>
</div>
"""


def _theme_colours(shade: int) -> dict[str, str]:
    """Furo sets these for each theme, so the stage changes with the page."""
    roles = {f"dw-{role}": pair[shade] for role, pair in COLOURS.items()}
    brand = {f"color-brand-{part}": "var(--dw-main)" for part in ("primary", "content", "visited")}
    return roles | brand | {"color-background-primary": "var(--dw-paper)"}


_SETTINGS = {
    "project": TITLE,
    "html_title": TITLE,
    "html_theme": "furo",
    "html_theme_options": {
        "light_css_variables": _theme_colours(0),
        "dark_css_variables": _theme_colours(1),
        "top_of_page_buttons": [],
    },
    "html_sidebars": {"index": ["sidebar/brand.html", "sidebar/search.html"]},  # it has the list
    "html_static_path": ["_static"],
    "html_css_files": ["site.css"],
    "html_js_files": [("site.js", {"defer": "defer"})],
    "html_copy_source": False,
    "html_use_index": False,
    "html_show_copyright": False,
    "html_show_search_summary": False,  # it is fetched, which a page opened as a file may not do
}


def _outline(page: Page) -> nodes.section:
    """All that Sphinx needs of a page: its headings, for the contents, and its words, to search."""
    top = nodes.section("", nodes.title(text=page.title), ids=[page.headings[0].anchor])
    top += nodes.paragraph(text=page.words)
    open_sections = [(0, top)]
    for rank, anchor, words in page.headings[1:]:
        while open_sections[-1][0] >= rank:
            open_sections.pop()
        section = nodes.section("", nodes.title(text=words), ids=[anchor])
        open_sections[-1][1].append(section)
        open_sections.append((rank, section))
    return top


def _index_outline(pages: Sequence[Page]) -> nodes.section:
    names = [page.stem for page in pages]
    entries = [(None, name) for name in names]
    options = {"maxdepth": 1, "glob": False, "hidden": True, "caption": None, "parent": "index"}
    contents = addnodes.toctree(entries=entries, includefiles=names, **options)
    return nodes.section("", nodes.title(text=TITLE), contents, ids=["top"])


def _index_body(pages: Sequence[Page]) -> str:
    links = (
        f'<li><a href="{quote(page.stem)}.html">{escape(page.title)}</a></li>' for page in pages
    )
    tour = next((page.tour for page in pages if page.tour), "")
    return _INDEX.format(title=TITLE, tour=tour, contents="".join(links))


def render(pages: Sequence[Page], source: Path, site: Path) -> list[str]:
    """Write the site, by way of the folder `source`, and return Sphinx's warnings."""
    outlines = {page.stem: _outline(page) for page in pages} | {"index": _index_outline(pages)}
    bodies = {page.stem: page.body() for page in pages} | {"index": _index_body(pages)}
    styles = {page.stem: page.style for page in pages}
    (static := source / "_static").mkdir(parents=True)
    own_style = files(__package__).joinpath("site.css").read_text(encoding="utf-8")
    (static / "site.css").write_text(sources.style() + own_style, encoding="utf-8")
    (static / "site.js").write_text(sources.plain_script("site.js"), encoding="utf-8")
    for name in outlines:
        (source / f"{name}.rst").touch()

    def give_outline(app: Sphinx, document: nodes.document) -> None:
        document += outlines[app.env.docname]

    def give_body(app: Sphinx, name: str, template: str, context: dict[str, Any], _: Any) -> None:
        if name in bodies:
            context["body"] = bodies[name]
            context["metatags"] += f"<style>{styles.get(name, '')}</style>"

    said = StringIO()
    with patch_docutils(), docutils_namespace():
        scratch = source.with_name("doctrees")
        sphinx = Sphinx(source, None, site, scratch, "html", dict(_SETTINGS), None, said)
        sphinx.connect("doctree-read", give_outline, priority=0)
        sphinx.connect("html-page-context", give_body)
        sphinx.build()
    shutil.rmtree(site / "_sources", ignore_errors=True)

    contents = {f"_static/mathjax/{font.name}": font.read_bytes() for font in fonts()}
    contents[".nojekyll"] = b""  # or GitHub Pages would drop the folders that begin with _
    for page in pages:
        contents |= page.files
    for name, content in contents.items():
        (site / name).parent.mkdir(exist_ok=True)
        (site / name).write_bytes(content)
    return re.sub(r"\x1b\[[\d;]*m", "", said.getvalue()).splitlines()
