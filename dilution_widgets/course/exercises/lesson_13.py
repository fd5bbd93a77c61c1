"""Lesson 13: when mass is free, or runs away."""

from ..marking import Marker, Number

MARKERS: dict[str, Marker] = {
    "mass under a penalty": Number(
        5 / 4,
        "A perfect fit would need 3/2. The penalty shrinks it, which is called soft thresholding.",
        {
            "That fits perfectly, so the residual is 0. But c must reach α at the atom.": 3 / 2,
            "That is for an atom at 0. There c is α, but further right it would be larger.": 2,
            "That leaves a residual of 1. It is c = r·(1 + x) that equals α, and not r.": 1,
            "That is the residual. Which mass leaves it?": 1 / 2,
            "That is the least value, not the mass.": 11 / 8,
        },
    ),
    "least norm of a slope": Number(
        1 / 2,
        "To measure a slope, go as far apart as you can.",
        {
            "That is the positive mass alone. The norm counts the negative mass too.": 1 / 4,
            "That is for two points a unit apart. Points further apart need less mass.": 2,
            "That is for two points half the interval apart. L may fall to −1 as well.": 1,
        },
    ),
    "an infimum on the half-line": Number(
        1 / 3,
        "It is not attained: only a constant reaches it, and a constant has no variance.",
        {
            "That is the maximum, with an atom at 0.": 2 / 3,
            "A vanishing mass far away cannot carry the mean, since the mean square is finite.": 0,
        },
    ),
    "edge of the flattest density": Number(
        3,
        "The density is a triangle. Beyond its edge the inequality is strict.",
        {
            "That is the uniform density. Its g drops to 0 while the level L stays above.": 2,
            "That triangle rises. Beyond its edge L would be above g.": 1.5,
            "That is the height of the density at 0.": 2 / 3,
        },
    ),
}
