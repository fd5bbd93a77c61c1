"""Pack an animation as JSON, and a film deflated too, in base 64. wire.js unpacks it."""

import base64
import json
import re
import zlib
from dataclasses import MISSING, fields
from functools import partial
from typing import Any

import numpy as np

from ...scenes.primitives.marks import Mark
from ...scenes.primitives.scene import Animation, Cells, Panel, Reading

_LARGEST = "1e300"
"""JSON has no infinity, so this stands in for it. NaN travels as null."""
_SPARE_DIGITS = 2
"""Beyond those of a scale: for the readout, and for a zoom that the kernel has yet to answer."""
_READ_DIGITS = 13
"""A reading has been rounded already, and must lose nothing more."""
_ARRANGED = ("box", "room")
"""The browser finds these for itself, at the width that it has."""
_USUAL = {each.name: each.default for each in fields(Mark) if each.default not in (MISSING, None)}


def pack(animation: Animation, revision: int = 0, zoomed: bool = False) -> str:
    """Each mark, reading and array is sent once, and is referred to by its number in a list.

    A mark leaves out whatever is `usual`. An array keeps only the digits that its panel can show.
    """
    marks: list[dict[str, Any]] = []
    arrays: dict[str, int] = {}
    numbers: dict[tuple[int, int], int] = {}
    digits = 17

    def numbered(thing: Mark | Reading | np.ndarray) -> int:
        if (name := (id(thing), digits)) not in numbers:
            if isinstance(thing, Mark | Reading):
                numbers[name] = len(marks)
                marks.append(unusual(thing))
            else:
                numerals = (f"%.{digits}g," * len(thing) % tuple(thing.tolist()))[:-1]
                numbers[name] = arrays.setdefault(numerals, len(arrays))
        return numbers[name]

    def unusual(mark: Mark | Reading) -> dict[str, Any]:
        return {
            key: numbered(value) if isinstance(value, np.ndarray) else value
            for key, value in vars(mark).items()
            if value is not None and value is not _USUAL.get(key)
        }

    def plain(thing: Any) -> Any:
        """`json` asks about whatever it cannot write, and so about a panel before its marks."""
        nonlocal digits
        if isinstance(thing, Mark | Reading | np.ndarray):
            return numbered(thing)
        if isinstance(thing, np.generic):
            return thing.item()
        if isinstance(thing, Panel):
            digits = max(thing.x.digits, thing.y.digits) + _SPARE_DIGITS
        if isinstance(thing, Cells):  # they come after all of their panel's marks
            digits = _READ_DIGITS
        return {k: v for k, v in vars(thing).items() if v is not None and k not in _ARRANGED}

    write = partial(json.dumps, default=plain, separators=(",", ":"), check_circular=False)
    opening = write(vars(animation) | {"revision": revision, "zoomed": zoomed, "usual": _USUAL})[
        :-1
    ]
    table = "],[".join(arrays).replace("nan", "null").replace("inf", _LARGEST)
    text = _lawful(f'{opening},"marks":{write(marks)},"arrays":[[{table}]]}}')
    # A still answers a drag or a slider, and the browser would take a frame's time to inflate it.
    return base64.b64encode(zlib.compress(text.encode())).decode() if animation.last else text


def _lawful(text: str) -> str:
    """Python writes NaN and Infinity, which a browser refuses. Within quotes they are words."""
    if "NaN" not in text and "Infinity" not in text:
        return text
    stand_ins = {"NaN": "null", "Infinity": _LARGEST}
    return re.sub(r'"(?:[^"\\]|\\.)*"|NaN|Infinity', lambda m: stand_ins.get(m[0], m[0]), text)
