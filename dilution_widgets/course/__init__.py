"""What lessons draw on, ours or yours: exercises' markers, named examples, the paper's numbers."""

from .design_marker import Design
from .examples import example
from .exercises import check
from .marking import Feedback, Formula, Number
from .paper import paper_numbers

__all__ = ["Design", "Feedback", "Formula", "Number", "check", "example", "paper_numbers"]
