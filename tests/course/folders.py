"""A lecturer's or a student's folder, made for a test."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook


def write(folder, files):
    """A file is text or bytes. A notebook is a list of cells, in which plain text is Markdown."""
    for name, content in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, list):
            cells = [new_markdown_cell(each) if isinstance(each, str) else each for each in content]
            content = nbformat.v4.writes(new_notebook(cells=cells))
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def code(source, *shown):
    """A cell that has been run, and has displayed these things."""
    outputs = [nbformat.v4.new_output("display_data", {"text/plain": repr(each)}) for each in shown]
    return new_code_cell(source, outputs=outputs, execution_count=1 if shown else None)


def files_in(folder):
    return {each.relative_to(folder).as_posix() for each in folder.rglob("*") if each.is_file()}
