"""Labels in words, and how to fit them into a figure so that those that differ look different."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

from ...measures.domains.finite_set import FiniteSet
from ...measures.words.numbers import number

LINE = 14
"""The pixels from one line of words to the next."""
_EMS = {
    **dict.fromkeys(" .,:;'|ijlIJ", 0.32),
    **dict.fromkeys("frt-()/!", 0.41),
    **dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹⁻·", 0.45),
    **dict.fromkeys("ABCDGHNOQRUVXZw&−+<>=#∞", 0.8),
    **dict.fromkeys("mMW@%…", 1.0),
}
_USUAL_EM, _BOLDER = 0.64, 1.1
"""Letters' widths as shares of their size, in DejaVu Sans. No common system font is wider."""
_KEY_WORDS = 200
"""The pixels that a key has for the words of an entry."""
_MOST_COMPARED = 2000
"""To write out the labels of a larger set would hold up its first picture."""
_NAMES: WeakKeyDictionary[FiniteSet, list[str]] = WeakKeyDictionary()
_BREAKS = frozenset(" _/-")
_WORD = re.compile(r"[^ …_/-]*[ …_/-]?")
"""A line may be broken after each match."""


def name_of(label: Any, digits: int = 6) -> str:
    """
    >>> name_of(("mill", -0.1 - 0.2, 2024))
    '(mill, −0.3, 2024)'
    """
    if isinstance(label, tuple):
        return f"({', '.join(name_of(part, digits) for part in label)})"
    if isinstance(label, float):
        is_rounding_error = abs(label) <= 1e-15 and digits <= 6
        return number(0.0 if is_rounding_error else label, digits)
    return str(label).replace("-", "−") if isinstance(label, int) else " ".join(str(label).split())


def told_apart(labels: Sequence[Any], least_digits: int = 3) -> list[str]:
    """With as few digits as keep them different. Where none do, as Python writes them.

    >>> told_apart([1 / 3, 112.5]), told_apart([1, "1"])
    (['0.333', '112.5'], ['1', "'1'"])
    """
    for digits in (least_digits, 6, 10, 17):
        names = [name_of(each, 6 if digits < 6 and _is_short(each) else digits) for each in labels]
        if len(set(names)) == len(names):
            return names
    return list(map(repr, labels))


def label_name(domain: FiniteSet, position: int) -> str:
    """One label, written as no other of its set is."""
    if len(domain) > _MOST_COMPARED:
        return name_of(domain.labels[position], 10)
    if domain not in _NAMES:
        _NAMES[domain] = told_apart(domain.labels, least_digits=6)
    return _NAMES[domain][position]


def _is_short(label: Any) -> bool:
    """Whether six digits give a number in full."""
    return isinstance(label, float) and f"{label:.6g}" == f"{label:.12g}"


@lru_cache(maxsize=4096)
def width_of(words: str, size: float = 12, bold: bool = False) -> float:
    """The most pixels that a line of words is likely to take."""
    ems = sum(_EMS.get(letter) or _other_em(letter) for letter in words)
    return ems * size * (_BOLDER if bold else 1)


def _other_em(letter: str) -> float:
    return 1.2 if unicodedata.east_asian_width(letter) in "WF" else _USUAL_EM


def wrapped(words: str, width: float) -> list[str]:
    """In lines of at most this width, but for any single word that is wider."""
    lines = [""]
    for word in filter(None, _WORD.findall(words)):
        if lines[-1] and width_of((lines[-1] + word).rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [line.rstrip() for line in lines]


def fits(words: str, width: float, lines: int) -> bool:
    broken = wrapped(words, width)
    return len(broken) <= lines and max(map(width_of, broken)) <= width


def cut_to(words: str, width: float, lines: int = 1) -> str:
    """As much of the beginning as fits."""
    if fits(words, width, lines):
        return words
    most = min(len(words), round(lines * width / 3))  # no letter is narrower than 3 pixels
    heads = (f"{words[:count].rstrip()}…" for count in range(most, 1, -1))
    return next((head for head in heads if fits(head, width, lines)), words[:1])


def abbreviated(names: Sequence[str], width: float, lines: int = 1) -> list[str]:
    """The names, cut where they do not fit. What sets each apart from the others is kept.

    >>> abbreviated(["Distribution centre North", "Distribution centre South", "Port"], 90)
    ['Distrib…North', 'Distri…South', 'Port']
    """
    short = [abbreviation(name, names, width, lines) for name in names]
    counts = Counter(short)
    return [
        name if counts[name] == 1 else cut_to(f"#{place} {name}", max(width, 40), lines)
        for place, name in enumerate(short)
    ]


def _shared(one: str, other: str) -> int:
    """How many letters two names have in common, from their beginning."""
    differences = (k for k, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differences, min(len(one), len(other)))


def abbreviation(name: str, names: Sequence[str], width: float, lines: int = 1) -> str:
    """Its beginning; or its beginning and the word that sets it apart from the other names."""
    head = cut_to(name, width, lines)
    if head == name:
        return name
    shared = max((_shared(name, each) for each in names if each != name), default=0)
    if name[shared : shared + 1] in _BREAKS:
        shared += 1
    start = max(name.rfind(each, 0, shared) for each in _BREAKS) + 1
    telling = _WORD.findall(name[start:])[0].rstrip()  # the word in which it first differs
    if len(head) > (start + len(telling) if start else shared + 1):
        return head
    if not fits(f"…{telling}", width, lines):
        if start and len(tail := cut_to(telling, width)) > shared - start + 1:
            return tail
        telling = name[max(shared - 1, 1) :][:4]
    joins = (
        f"{name[:count].rstrip()}…{telling}" for count in range(min(start or shared, 40), -1, -1)
    )
    return next((each for each in joins if fits(each, width, lines)), telling[:3])


def named(entry: str, name: str) -> str:
    """An entry of a key, with as much of a user's name in place of {} as there is room for."""
    return entry.format(cut_to(name, _KEY_WORDS - width_of(entry.format(""))))
