"""Formulas as MathML, which a browser sets by itself: no script, and no network."""

import html
import logging
from importlib.util import find_spec
from pathlib import Path
from xml.etree.ElementTree import Element, tostring

from fontTools import subset
from fontTools.ttLib import TTFont
from latex2mathml.converter import convert_to_element

_BREAK_AFTER = set("=<>≤≥≈∈→↦")


def _row(parts: list[Element], display: str) -> str:
    math, row = Element("math", display=display), Element("mrow")
    row.extend(parts)
    math.append(row)
    return tostring(math, encoding="unicode")


def mathml(tex: str, is_block: bool = False) -> str:
    """A ValueError says what could not be read.

    >>> mathml("x^2")
    '<math display="inline"><mrow><msup><mi>x</mi><mn>2</mn></msup></mrow></math>'
    """
    display = "block" if is_block else "inline"
    try:
        (row,) = convert_to_element(tex, display=display)
    except Exception as error:  # its errors have no class in common
        raise ValueError(f"{type(error).__name__} in the formula {tex}") from error
    for element in row.iter():
        if element.text:
            element.text = html.unescape(element.text)
            if element.text.startswith("\\") and len(element.text) > 1:
                raise ValueError(f"{element.text} is not known, in the formula {tex}")
    if is_block:
        return _row(list(row), display)
    # Browsers never break a line within MathML. So, as in TeX, a piece ends at each relation.
    pieces: list[list[Element]] = [[]]
    for element in row:
        pieces[-1].append(element)
        if element.text in _BREAK_AFTER:
            element.set("form", "infix")
            pieces.append([])
    return "<wbr>".join(_row(piece, display) for piece in pieces if piece)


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
