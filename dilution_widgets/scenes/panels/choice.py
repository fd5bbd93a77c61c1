"""The figure that suits a problem's domain."""

from ...measures.domains.finite_set import FiniteSet
from ...measures.problems.problem import Problem
from .curves import CurveFigure
from .labelled.figure import LabelFigure
from .labelled.lists import SHORT, LongList, ShortList
from .labelled.pairs import Pairs
from .labelled.table import Map
from .main_figure import Figure


def figure_for(problem: Problem) -> Figure:
    if isinstance(problem.original.X, FiniteSet):
        return label_figure_for(problem)
    return CurveFigure(problem)


def label_figure_for(problem: Problem) -> LabelFigure:
    if pairs := Pairs.of(problem):
        return Map(problem, pairs)
    return ShortList(problem) if len(problem.domain) <= SHORT else LongList(problem)
