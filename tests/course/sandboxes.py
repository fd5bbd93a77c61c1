"""The sandboxes of the lessons, made by the lessons' own cells."""

import ast

import nbformat

from dilution_widgets.course.contents import NOTEBOOKS
from dilution_widgets.course.copies import INSTALLED


def _cells(name):
    cells = nbformat.read(INSTALLED / name, 4).cells
    return [cell.source for cell in cells if cell.cell_type == "code"]


def _is_sandbox(source):
    return "TangentSandbox(" in source


SANDBOXES = {
    f"{name[:2]} {source.splitlines()[0].removeprefix('# Dashboard: ')}": (name, index)
    for name in NOTEBOOKS
    for index, source in enumerate(_cells(name))
    if _is_sandbox(source)
}
"""By the lesson's number and the cell's title."""


def sandbox(title):
    """Only those statements of the lesson are run on which the sandbox's names depend."""
    name, index = SANDBOXES[title]
    *earlier, last = (
        statement for source in _cells(name)[: index + 1] for statement in ast.parse(source).body
    )

    def names(statement, use):
        nodes = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
        return {node.id for node in nodes if isinstance(node.ctx, use)}

    wanted, kept = names(last, ast.Load), []
    for statement in reversed(earlier):
        given = {statement.name} if hasattr(statement, "name") else names(statement, ast.Store)
        if isinstance(statement, ast.Import | ast.ImportFrom) or given & wanted:
            wanted = (wanted - given) | names(statement, ast.Load)
            kept.insert(0, statement)
    exec(ast.unparse(kept), space := {})
    return eval(ast.unparse(last), space)
