"""What the lessons draw on: named examples, exercise checks, and the paper's numbers."""

from .examples import example
from .exercises import check
from .paper import paper_numbers

__all__ = ["check", "example", "paper_numbers"]
