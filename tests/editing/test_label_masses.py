"""The mass at a label is set, and the rest keep the constraints."""

import pytest

from dilution_widgets.editing.label_masses import furthest, with_masses
from tests.finite.problems import transport

PLAN = transport([[1, 2], [3, 1]], supply=[7, 3], demand=[6, 4])
"""Every feasible plan is [[t, 7 − t], [6 − t, t − 3]], for t from 3 to 6."""


@pytest.mark.parametrize(("position", "least", "most"), [(0, 3, 6), (1, 1, 4), (2, 0, 3)])
def test_the_least_and_the_most_that_a_label_can_hold(position, least, most):
    assert furthest(PLAN, position, least=True) == pytest.approx(least)
    assert furthest(PLAN, position, least=False) == pytest.approx(most)


def test_a_load_goes_round_the_cycle_or_is_refused():
    start = PLAN.domain.measure([6, 1, 0, 3])
    assert PLAN.domain.masses(with_masses(PLAN, start, {0: 4})) == pytest.approx([4, 3, 2, 1])
    assert with_masses(PLAN, start, {0: 2}) is None
