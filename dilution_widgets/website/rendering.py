"""Put the pages into Sphinx's theme Furo, which gives them their navigation."""

import json
import re
import shutil
from collections.abc import Sequence
from html import escape
from importlib.metadata import distribution
from importlib.resources import files
from io import StringIO
from itertools import pairwise
from pathlib import Path
from typing import Any
from urllib.parse import quote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.util.docutils import docutils_namespace, patch_docutils

from ..course.contents import TITLE
from ..dashboards.stage import sources
from ..scenes.primitives.marks import COLOURS
from .engine import fonts
from .outputs import as_script
from .pages import Page

_OUR_COURSE = """<p>A biologist has one small volume of substrate, and 30 mice. Which doses tell her
most about the number of stem cells? This course answers that, and learns on the way how to optimise
over measures. It follows Zolghadr and Zuyev, <em>Optimal design of dilution experiments under
volume constraints</em>.</p>"""
_INDEX = """<h1>{title}</h1>
{tour}
<div class="dw-cell dw-markdown">
{about}
<p>On these pages the films play, and an answer that is a number is checked, and kept in your
browser. To change a problem or run your own code, download a page's notebook, and open it in
Jupyter with the package <code>dilution-widgets</code> installed.</p>
<h2>Contents</h2>
<ul class="dw-contents dw-lessons">{lessons}</ul>
<h2>The package's manual</h2>
<ul class="dw-contents">{manual}</ul>
</div>
"""
_SEARCH = """<h1>Search</h1>
<form class="dw-search" role="search" aria-label="Search again">
<input type="search" name="q" aria-label="Words to find"> <button>Search</button></form>
<div id="search-results" class="dw-markdown"><noscript>The search needs JavaScript.</noscript></div>
"""
_STAND_IN_STORAGE = """<script>try { localStorage.length } catch {
  const value = { getItem: () => null, setItem() {}, removeItem() {} };
  Object.defineProperty(window, "localStorage", { value });
}</script>"""
"""Where a browser refuses storage, the theme's scripts would stop at the first mention of it."""
_BORROWED = ("Sphinx", "furo", "Pygments")
"""The packages whose scripts and style sheets are copied to the site."""


def _theme_colours(shade: int) -> dict[str, str]:
    """Furo sets these for each theme, so the stage changes with the page."""
    roles = {f"dw-{role}": pair[shade] for role, pair in COLOURS.items()}
    brand = {f"color-brand-{part}": "var(--dw-main)" for part in ("primary", "content", "visited")}
    return roles | brand | {"color-background-primary": "var(--dw-paper)"}


_SETTINGS = {
    "html_theme": "furo",
    "html_theme_options": {
        "light_css_variables": _theme_colours(0),
        "dark_css_variables": _theme_colours(1),
        "top_of_page_buttons": [],
    },
    "html_additional_pages": {"search": "page.html"},
    "html_static_path": ["_static"],
    "html_css_files": ["site.css"],
    "html_js_files": [("site.js", {"defer": "defer"})],
    "html_copy_source": False,
    "html_use_index": False,
    "html_show_copyright": False,
}


def _outline(page: Page) -> nodes.section:
    """All that Sphinx needs of a page: its headings, for the contents."""
    top = nodes.section("", nodes.title(text=page.title), ids=[page.headings[0].anchor])
    open_sections = [(0, top)]
    for rank, anchor, words in page.headings[1:]:
        while open_sections[-1][0] >= rank:
            open_sections.pop()
        section = nodes.section("", nodes.title(text=words), ids=[anchor])
        open_sections[-1][1].append(section)
        open_sections.append((rank, section))
    return top


def _index_outline(title: str, lessons: Sequence[Page], manual: Sequence[Page]) -> nodes.section:
    top = nodes.section("", nodes.title(text=title), ids=["top"])
    for pages in (lessons, manual):
        names = [page.stem for page in pages]
        entries = [(None, name) for name in names]
        options = {"maxdepth": 1, "glob": False, "hidden": True, "parent": "index"}
        top += addnodes.toctree(entries=entries, includefiles=names, **options)
    return top


def _address(page: Page, anchor: str = "") -> str:
    return f"{quote(page.stem)}.html" + (f"#{anchor}" if anchor else "")


def _contents(pages: Sequence[Page]) -> str:
    return "".join(f'<li><a href="{_address(p)}">{escape(p.title)}</a></li>' for p in pages)


def _tour(pages: Sequence[Page]) -> tuple[str, dict[str, str] | None]:
    """The first tour, for the index, and the place to go on from, where it is not shown again."""
    for page, following in pairwise(pages):
        if page.tour:
            onward = {"link": _address(following), "title": escape(following.title)}
            for heading in page.after_tour[:1]:
                onward = {"link": _address(page, heading.anchor), "title": escape(heading.words)}
            link = '<p class="dw-onward">After the tour: <a href="{link}">{title}</a></p>'
            return page.tour + link.format(**onward), onward if page is pages[0] else None
    return "", None


def _search_index(pages: Sequence[Page]) -> str:
    """For stage/site_search.js. Sphinx's own search finds no excerpt on a page opened as a file."""
    sections = [
        {"page": page.title, "heading": words, "address": _address(page, anchor), "text": text}
        for page in pages
        for (_, anchor, words), text in zip(page.headings, page.sections, strict=True)
    ]
    return json.dumps(sections, ensure_ascii=False)


def _notices() -> dict[str, bytes]:
    """The licences of the files that are not ours, by their paths in the site."""
    notices = {"_static/mathjax/OFL.txt": files(__package__).joinpath("OFL.txt").read_bytes()}
    for package in _BORROWED:
        for file in distribution(package).files or ():
            if file.name.startswith("LICENSE") and file.parts[0].endswith(".dist-info"):
                notices[f"_static/LICENSE-{package}.txt"] = file.read_binary()
    return notices


def render(
    title: str, lessons: Sequence[Page], manual: Sequence[Page], source: Path, site: Path
) -> list[str]:
    """Write the site, by way of the folder `source`, and return Sphinx's warnings."""
    pages = [*lessons, *manual]
    tour, onward = _tour(pages) if title == TITLE else ("", None)
    index = _INDEX.format(
        title=escape(title),
        tour=tour,
        about=_OUR_COURSE if title == TITLE else "",
        lessons=_contents(lessons),
        manual=_contents(manual),
    )
    bodies = {page.stem: page.body() for page in pages} | {"index": index, "search": _SEARCH}
    outlines = {page.stem: _outline(page) for page in pages}
    outlines["index"] = _index_outline(title, lessons, manual)
    styles = {page.stem: page.style for page in pages}
    exercises = {f"{page.stem}.html": page.exercises for page in lessons if page.exercises}

    (static := source / "_static").mkdir(parents=True)
    own_style = files(__package__).joinpath("site.css").read_text(encoding="utf-8")
    (static / "site.css").write_text(sources.style() + own_style, encoding="utf-8")
    (static / "site.js").write_text(sources.plain_script("site.js"), encoding="utf-8")
    for name in outlines:
        (source / name).parent.mkdir(exist_ok=True)
        (source / f"{name}.rst").touch()

    def give_outline(app: Sphinx, document: nodes.document) -> None:
        document += outlines[app.env.docname]

    def give_body(app: Sphinx, name: str, template: str, context: dict[str, Any], _: Any) -> None:
        style = styles.get(name, "").replace("_static/", f"{context['content_root']}_static/")
        course = json.dumps({"title": title, "page": f"{name}.html", "exercises": exercises})
        head = f'<meta name="dw-course" content="{escape(course)}">{_STAND_IN_STORAGE}'
        context["metatags"] = f"{context.get('metatags', '')}{head}<style>{style}</style>"
        context["body"] = bodies[name]
        if name == "search":
            context["title"] = "Search"
        if name == "index" and onward:
            context["next"] = onward

    said = StringIO()
    with patch_docutils(), docutils_namespace():
        scratch = source.with_name("doctrees")
        settings = _SETTINGS | {"project": title, "html_title": escape(title)}
        sphinx = Sphinx(source, None, site, scratch, "html", settings, None, said)
        sphinx.builder.search = False  # type: ignore[attr-defined]
        sphinx.connect("doctree-read", give_outline, priority=0)
        sphinx.connect("html-page-context", give_body)
        sphinx.build()
    shutil.rmtree(site / "_sources", ignore_errors=True)

    contents = {f"_static/mathjax/{font.name}": font.read_bytes() for font in fonts()}
    contents |= _notices()
    contents["searchindex.js"] = as_script(_search_index(pages))
    contents[".nojekyll"] = b""  # or GitHub Pages would drop the folders that begin with _
    for page in pages:
        contents |= page.files
    for name, content in contents.items():
        (site / name).parent.mkdir(exist_ok=True)
        (site / name).write_bytes(content)
    return re.sub(r"\x1b\[[\d;]*m", "", said.getvalue()).splitlines()
