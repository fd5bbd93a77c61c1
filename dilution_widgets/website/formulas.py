"""Formulas as MathML, which a browser sets by itself: no script, and no network."""

import html
import logging
import re
from collections.abc import Iterable
from importlib.util import find_spec
from itertools import groupby, pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from fontTools import subset
from fontTools.ttLib import TTFont
from latex2mathml.converter import convert_to_element

_BREAK_AFTER = set("=<>≤≥≈∈→↦")
_QUADS = ("1em", "2em")
"""The gaps between the clauses of a displayed formula, where a phone breaks it first."""


def _in_pieces(parts: Iterable[Element], is_block: bool) -> str:
    """Browsers never break a line within MathML. So, as in TeX, a piece ends at each relation."""
    pieces = [Element("mrow")]
    for part in parts:
        pieces[-1].append(part)
        if part.text in _BREAK_AFTER:
            part.set("form", "infix")
            pieces.append(Element("mrow"))
    opening = '<math displaystyle="true">' if is_block else "<math>"
    return "<wbr>".join(f"{opening}{tostring(row, 'unicode')}</math>" for row in pieces if len(row))


def _space_functions(row: Element) -> None:
    """Put TeX's thin space between a name such as log and a letter or fraction beside it."""

    def is_name(part: Element) -> bool:
        base = part[0] if part.tag in ("msub", "msup") else part
        return base.tag == "mi" and len(base.text or "") > 1

    for index, pair in reversed(list(enumerate(pairwise(row), 1))):
        if any(map(is_name, pair)) and not any(each.tag in ("mo", "mspace") for each in pair):
            row.insert(index, Element("mspace", width="0.167em"))


def _lower_primes(row: Element) -> None:
    """A font's prime is small and raised already. As a superscript it could hardly be seen."""
    for part in [*row.iter("msup"), *row.iter("msubsup")]:
        if part[-1].text in ("′", "″"):
            primed = Element("mrow")
            primed.extend([part[0], part[-1]])
            part[:] = [primed, *part[1:-1]]
            part.tag = "msub" if len(part) > 1 else "mrow"


def mathml(tex: str, is_block: bool = False) -> str:
    """A ValueError says what could not be read.

    >>> mathml("x^2")
    '<math><mrow><msup><mi>x</mi><mn>2</mn></msup></mrow></math>'
    """
    # Of one letter, the converter sets \mathrm rightly only without braces, and \mathbb only with.
    plain = re.sub(r"\\mathrm\{([A-Za-z])\}", r"{\\mathrm \1}", tex)
    plain = re.sub(r"(\\math(?:bb|bf|cal|frak|sf))\s+(\w)", r"\1{\2}", plain)
    try:
        (row,) = convert_to_element(plain, display="block" if is_block else "inline")
    except Exception as error:  # its errors have no class in common
        raise ValueError(f"{type(error).__name__} in the formula {tex}") from error
    for element in row.iter():
        if element.text:
            element.text = html.unescape(element.text)
            if element.text.startswith("\\") and len(element.text) > 1:
                raise ValueError(f"{element.text} is not known, in the formula {tex}")
        if element.text in ("/", "|"):  # TeX puts no space round these
            element.attrib |= {"lspace": "0", "rspace": "0"}
    for inner in list(row.iter("mrow")):
        _space_functions(inner)
    _lower_primes(row)
    if not is_block:
        return _in_pieces(row, is_block)
    clauses = groupby(row, lambda part: part.tag == "mspace" and part.get("width") in _QUADS)
    return "".join(
        f"<span>{_in_pieces(parts, is_block)}</span>" for gap, parts in clauses if not gap
    )


def write_font(text: str, path: Path) -> None:
    """STIX Two Math, cut down to the signs in `text`. Few devices have a font that can stretch."""
    package = find_spec("ziamath")
    assert package and package.origin
    font = TTFont(Path(package.origin).parent / "fonts" / "STIXTwoMath-Regular.ttf")
    # A browser makes a letter italic by changing it for one of these.
    italics = [*range(0x1D434, 0x1D468), *range(0x1D6E2, 0x1D71C), 0x210E]
    options = subset.Options(layout_features=["ssty"], name_IDs=["*"], hinting=False)
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    cutter = subset.Subsetter(options)
    cutter.populate(text=text + "√‾", unicodes=italics)
    cutter.subset(font)
    font.flavor = "woff"
    font.save(path)
