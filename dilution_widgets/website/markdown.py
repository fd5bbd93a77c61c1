"""Markdown as JupyterLab reads it: take out the formulas, read the rest, put them back, and clean.

The rules are those of JupyterLab's packages rendermime and apputils, and of its reader, marked.
tests/browser/test_site_and_lab.py compares the result with JupyterLab's.
"""

import re
from collections.abc import Callable
from html import escape

import nh3
from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock

JUPYTER_ONLY = "<!-- Jupyter only -->"
"""A paragraph that ends with this is left out of the site."""

_CODE = re.compile(
    r"(?m)^(?P<fence>`{3,}|~{3,})[^`\n]*\n[\s\S]*?^(?P=fence)`*$"
    r"|(?<!\\)(?P<ticks>`+)[^\n]*?[^`\n](?P=ticks)(?!`)"
)
"""A fence or a span of code, in which a dollar is only a dollar."""
_SIGN = re.compile(r"(?i)\$\$?|\\(?:begin|end)\{[a-z]*\*?\}|\\[{}$]|[{}]|\n\s*|\\\\[()\[\]]")
"""All that bears on where a formula begins and ends."""
_CLOSING = {"$": "$", "$$": "$$", r"\\(": r"\\)", r"\\[": r"\\]"}
_STAND_IN = re.compile(r"@@(\d+)@@")
_ENTRY = re.compile(r"[\s>]*(?:[-*+]\s|\d+[.)]\s|[|#])")
"""The start of a list's item, a table's row or a heading."""
_TABLE_RULE = re.compile(r"(?m)^(?=.*\|)(?=.*-)[ |:-]+$")
"""The line under a table's head."""

_TAGS = """a abbr acronym address area article aside audio b bdi bdo big blockquote br button canvas
    caption center cite code col colgroup data datalist dd del details dfn dir div dl dt em fieldset
    figcaption figure font footer form h1 h2 h3 h4 h5 h6 header hgroup hr i img input ins kbd label
    legend li map mark menu meter nav nobr ol optgroup option output p pre progress q s samp section
    select small source span strike strong sub summary sup table tbody td textarea tfoot th thead
    time tr track tt u ul var video wbr"""
_ATTRIBUTES = """abbr align alt autoplay bgcolor border cellpadding cellspacing checked cite class
    clear color cols colspan controls coords datetime dir disabled face for frame headers height
    hidden high href hspace id kind label lang loop low max min multiple muted name noshade nowrap
    open placeholder poster preload readonly rel reversed rows rowspan rules scope selected shape
    size span src srclang start step style target title type usemap valign value vspace width"""
_CLEANER = nh3.Cleaner(
    tags=set(_TAGS.split()),
    attributes={"*": set(_ATTRIBUTES.split())},
    url_schemes={"http", "https", "ftp", "mailto", "tel", "attachment", "data"},
    link_rel=None,
)


def _lazy_lines(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """As in marked, unindented lines straight after a list's item are in it, even a table's."""
    blocks = state.md.block.ruler.getRules("blockquote")
    for line in range(start + 1, end):
        is_lazy = 0 <= state.sCount[line] < state.blkIndent and not state.isEmpty(line)
        if not is_lazy or any(begins(state, line, end, True) for begins in blocks):
            break
        state.sCount[line] = state.blkIndent
    return False


def _tag_after_item(state: StateBlock, line: int, end: int, silent: bool) -> bool:
    """As in marked, an unindented line that begins with any tag ends a list."""
    text = state.src[state.bMarks[line] : state.eMarks[line]]
    return state.sCount[line] < state.blkIndent and bool(re.match(r"(?i) *<[a-z].*>", text))


_READER = MarkdownIt("gfm-like2", {"alerts": False})
_READER.block.ruler.before("table", "lazy_lines", _lazy_lines)
_READER.block.ruler.push("tag_after_item", _tag_after_item, {"alt": ["paragraph", "blockquote"]})
_READER.validateLink = lambda url: True  # type: ignore[method-assign]  # _CLEANER judges them
# A bare address is a link only with its scheme or its www, so that one_page.py is none.
_WWW = {
    "validate": re.compile(r"""^[\w-][^\s<]*[^\s<?!.,:;*_'"~)]"""),
    "normalize": lambda _, link: setattr(link, "url", f"http://{link.url}"),
}
_READER.linkify.set({"fuzzy_link": False}).add("//", None).add("www.", _WWW)  # type: ignore[union-attr]


def _formula_from(signs: list[re.Match[str]], first: int, closing: str) -> tuple[int | None, int]:
    """The index of the sign that closes a formula, if any does, and of the next one to look at.

    It is the first outside all braces, or else the last before a blank line. So the inner dollars
    of `$\\text{if $x$}$` close nothing.
    """
    depth, within_braces = 0, None
    for index in range(first + 1, len(signs)):
        sign = signs[index][0]
        if sign == closing and not depth:
            return index, index + 1
        if sign.count("\n") > 1:
            break
        within_braces = index if sign == closing else within_braces
        depth = max(0, depth + (sign == "{") - (sign == "}"))
    else:
        index = len(signs)
    return within_braces, (index if within_braces is None else within_braces) + 1


def formulas_in(text: str) -> list[tuple[int, int]]:
    """Where each formula begins and ends.

    >>> formulas_in("$|x|$ costs `$5`, or $6")
    [(0, 5)]
    """
    signs = list(_SIGN.finditer(_CODE.sub(lambda code: code[0].replace("$", "_"), text)))
    found, index = [], 0
    while index < len(signs):
        opening = signs[index]
        is_environment = opening[0].startswith(r"\begin")
        closing = (
            opening[0].replace("begin", "end", 1) if is_environment else _CLOSING.get(opening[0])
        )
        last, index = _formula_from(signs, index, closing) if closing else (None, index + 1)
        if last is not None:
            found.append((opening.start(), signs[last].end()))
    return found


def _take_out_formulas(text: str) -> tuple[str, list[str]]:
    """The text with @@0@@, @@1@@ and so on in their places, and the HTML that each stands for."""
    taken: list[str] = []

    def stand_in(written: str) -> str:
        taken.append(escape(written, quote=False))
        return f"@@{len(taken) - 1}@@"

    def prose(written: str) -> str:
        return _STAND_IN.sub(lambda lookalike: stand_in(lookalike[0]), written)

    parts, done = [], 0
    for start, end in formulas_in(text):
        formula = text[start:end]
        if formula.startswith("\\\\"):  # in Markdown \( is written \\(, and so is its partner
            formula = formula[1:-3] + formula[-2:]
        parts += [prose(text[done:start]), stand_in(formula)]
        done = end
    return "".join([*parts, prose(text[done:])]), taken


def _without_jupyter_only(text: str) -> str:
    """Less each paragraph that ends with the mark. Within a list or a table, less that entry."""
    lines = text.split("\n")
    code = (each.map for each in _READER.parse(text) if each.type in ("fence", "code_block"))
    in_code = {n for span in code if span for n in range(*span)}
    unbroken = _CODE.sub(lambda code: code[0].replace("\n", "_\n"), text).split("\n")
    blank = {-1, len(lines)} | {n for n, line in enumerate(unbroken) if not line.strip()}
    dropped: set[int] = set()
    for n, line in enumerate(lines):
        if line.rstrip().endswith(JUPYTER_ONLY) and n not in in_code:
            first = max(each for each in blank if each < n) + 1
            if n + 1 not in blank:
                first = max([first, *(k for k in range(first, n + 1) if _ENTRY.match(lines[k]))])
            dropped.update(range(first, n + 1))
    return "\n".join(line for n, line in enumerate(lines) if n not in dropped)


def to_html(markdown: str, warn: Callable[[str], None]) -> str:
    """The formulas are still TeX, between their delimiters."""
    text, formulas = _take_out_formulas(re.sub(r"\r\n?", "\n", markdown))
    tokens = _READER.parse(_without_jupyter_only(text))
    if any(each.type == "inline" and _TABLE_RULE.search(each.content) for each in tokens):
        warn("A table is shown as text. Give it a blank line above, and | at both ends of a row.")
    html = _READER.renderer.render(tokens, _READER.options, {})

    def put_back(stand_in: re.Match[str]) -> str:
        return formulas[number] if (number := int(stand_in[1])) < len(formulas) else stand_in[0]

    return _CLEANER.clean(_STAND_IN.sub(put_back, html))
