"""Numerical routines: arrays in, arrays out. They know nothing of measures or of problems."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
