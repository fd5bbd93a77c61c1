"""The tolerances that several modules share. Each of the others is named where it is used."""

import numpy as np

TOLERANCE = 1e-6
"""The default relative gap: far below what any experiment could feel, and far above rounding."""
LENIENT = 5e-7
"""A measure passes as feasible within this relative error, so seven typed digits are enough."""
STRICT = 1e-11
"""The relative error in the constraints of a measure that we make. Its price is then negligible."""
ROUNDING = 4 * float(np.finfo(float).eps)
"""The relative error of a computed value or gradient: a few units in the last place."""
NOISE = 100
"""An amount within this many rounding errors cannot be told from none."""
EMPTIED = 1e-12
"""Subtraction can leave an emptied atom a little below 0, by less than this share of the mass."""
TRACE = 1e-9
"""The least share of the mass that we give an atom. Hundreds of them cost less than TOLERANCE."""
LIGHT = 1e-6
"""An atom with less than this share of the mass hardly changes the value. Yet without it g may
break through the line there."""
HUGE = 1e100
"""Stands in for an infinite gradient. Its square is still a number."""
MISSED_END = 1e-12
"""Points with |x − y| ≤ MISSED_END·|x| are the same but for rounding, as 0.1 + 0.2 and 0.3 are."""
