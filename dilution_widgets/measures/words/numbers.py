"""Numbers as a person would write them, in plain Unicode."""

import math

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
HUGE_SHARE = 10.0
"""Past 1000%, the digits of a percentage tell a reader nothing."""


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits. None is rounded away before the decimal point.

    >>> number(0.0188749), number(-5.02e-5), number(1e6), number(2005.2), number(math.inf)
    ('0.0189', '−5.02·10⁻⁵', '10⁶', '2005', '∞')
    """
    if math.isnan(value):
        return "–"
    sign, size = "−" if value < 0 else "", float(f"{abs(value):.{digits}g}")
    if size == math.inf:
        return f"{sign}∞"
    if 10**digits <= size < 1e5:
        return f"{sign}{abs(value):.0f}"
    mantissa = f"{size:.{digits - 1}e}".partition("e")[0]
    written_out = 1e5 <= size < 10**digits and len(mantissa.rstrip("0")) > 5
    if size == 0 or 1e-3 <= size < 1e5 or written_out:
        return sign + f"{size:.15g}"
    return scientific(value, digits)


def scientific(value: float, digits: int = 3) -> str:
    """
    >>> scientific(-0.02), scientific(1000)
    ('−2·10⁻²', '10³')
    """
    mantissa, exponent = f"{abs(value):.{digits - 1}e}".split("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):.15g}·"
    return f"{'−' if value < 0 else ''}{factor}10{str(int(exponent)).translate(_RAISED)}"


def power_of_ten(power: int) -> str:
    """In at most four characters, for a narrow margin.

    >>> power_of_ten(-3), power_of_ten(-2), power_of_ten(4)
    ('10⁻³', '0.01', '10⁴')
    """
    return number(10.0**power) if abs(power) < 3 else f"10{str(power).translate(_RAISED)}"


def told_apart(first: float, second: float, digits: int = 3) -> tuple[str, str]:
    """Two numbers, with the digits that it takes to see that they differ.

    >>> told_apart(1.0004, 1), told_apart(0.904, 1)
    (('1.0004', '1'), ('0.904', '1'))
    """
    while digits < 15 and first != second and number(first, digits) == number(second, digits):
        digits += 1
    return number(first, digits), number(second, digits)


def percentage(share: float) -> str:
    """
    >>> percentage(0.0412), percentage(1.253), percentage(2e-6), percentage(6.84e19)
    ('4.1%', '125%', '0.0002%', 'over 1000%')
    """
    if share > HUGE_SHARE:
        return f"over {100 * HUGE_SHARE:.0f}%"
    if 1e-7 <= share < 1e-5:
        return f"{100 * share:.5f}".rstrip("0") + "%"
    return number(100 * share, 2 if share < 0.995 else 3) + "%"


def multiplier(index: int) -> str:
    """u₁ for the total mass, and so on."""
    return "u" + str(index + 1).translate(_LOWERED)


def shortened(words: str, most: int) -> str:
    """One line of at most so many characters, for a name that has to fit in a figure."""
    words = " ".join(words.split())
    return words if len(words) <= most else words[: most - 1] + "…"
