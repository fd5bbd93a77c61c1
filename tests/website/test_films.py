"""Each page's films. Their settings come from a lesson's words, so a new wording can drop one.

If you meant to change them, paste the entry that the failure prints.
"""

import ast

import pytest

from dilution_widgets.course.contents import NOTEBOOKS
from dilution_widgets.course.copies import INSTALLED
from dilution_widgets.dashboards import DescentDashboard
from dilution_widgets.dashboards.base import Dashboard
from dilution_widgets.website.running import prose_beside, read

FILMS = {
    "00_start_here.ipynb": [[], ["Few cells", "Many cells", "Wide prior"]],
    "03_steepest_descent.ipynb": [[], [], []],
    "05_costs_and_limits.ipynb": [["Max sterile 0"], []],
    "07_your_own_functional.ipynb": [[]],
    "10_four_ways_downhill.ipynb": [
        ["Frank–Wolfe", "Multiplicative", "Particles", "Race all four"],
        ["Frank–Wolfe"],
        ["Race all five", "Frank–Wolfe"],
    ],
    "11_the_same_picture_elsewhere.ipynb": [["Channel capacity"]],
    "12_at_a_real_bench.ipynb": [["Largest dose 30"]],
    "13_when_mass_is_free.ipynb": [[], ["Steepest descent"]],
    "14_build_the_solver.ipynb": [[], ["Race all five"]],
    "15_bets_and_transport.ipynb": [[], [], []],
}
"""For each descent on a page, the films that it has besides its own."""


def descents_in(cells):
    """Each descent and its cell's index. Cells that only draw are not run."""
    last = max(
        (k for k, cell in enumerate(cells) if "DescentDashboard(" in cell.source), default=-1
    )
    names = {}
    for index, cell in enumerate(cells[: last + 1]):
        if cell.cell_type == "code" and not cell.source.startswith("# Figure: "):
            *steps, end = ast.parse(cell.source).body
            is_shown = isinstance(end, ast.Expr)
            exec(ast.unparse(steps if is_shown else [*steps, end]), names)
            if is_shown and isinstance(shown := eval(ast.unparse(end), names), DescentDashboard):
                yield index, shown


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_page_has_its_films(name, monkeypatch):
    monkeypatch.setattr(Dashboard, "_open", lambda *arguments: None)  # nothing need be solved
    cells, found = read(INSTALLED / name).cells, []
    for index, board in descents_in(cells):
        found.append([each.label for each in board._further_settings(prose_beside(cells, index))])
        board.close()
    assert found == FILMS.get(name, []), f"In FILMS it would be: {name!r}: {found},"
