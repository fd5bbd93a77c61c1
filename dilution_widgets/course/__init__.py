"""What lessons draw on, ours or yours: exercises' markers, progress, examples, the paper."""

from .arrays import as_arrays
from .design_marker import Design
from .examples import example
from .exercises import check
from .marking import Feedback, Formula, Number
from .paper import paper_numbers
from .records import progress

__all__ = [
    "Design",
    "Feedback",
    "Formula",
    "Number",
    "as_arrays",
    "check",
    "example",
    "paper_numbers",
    "progress",
]
