"""What saved notebooks say of their exercises. No code is run.

This is a record and no examination: anyone can edit a saved output.
"""

import ast
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ..measures.words.tables import SPELLINGS, Table, Tabulated
from .belongings import parsed
from .contents import LISTING, NOTEBOOKS, read_listing, read_notebook
from .marking import MARKS, NOT_MARKED, UNANSWERED

RESULTS = ("right", "wrong", "blank")
"""From the best. An exercise that a notebook checks twice has the better result."""
_UNMARKED = "unmarked"
"""Its marker has failed. It is recorded as blank, and named in a note."""
_RESULT_OF = {
    form: result
    for mark, result in zip([*MARKS.values(), NOT_MARKED], [*RESULTS, _UNMARKED], strict=True)
    for form in (mark, mark.translate(SPELLINGS))  # `print` spells the symbols out
}
_CHECK = re.compile(r"""^[^#\n]*\bcheck\(\s*(["'])(.+?)\1""", re.MULTILINE)
CAVEAT = "This is read from saved outputs, which can be edited: it is a record and no examination."


class Record(NamedTuple):
    notebook: str
    exercise: str
    result: str


@dataclass(frozen=True, repr=False)
class Progress(Tabulated):
    """How far one student has got. `progress` makes it.

    Attributes
    ----------
    records : tuple
        A `(notebook, exercise, result)` for each exercise. The result is right, wrong or blank.
    unreadable : tuple of str
        The notebooks that are damaged.
    next : tuple or None
        The record of the exercise to do next.
    """

    records: tuple[Record, ...]
    unreadable: tuple[str, ...]
    _unmarked: tuple[Record, ...] = ()

    def troubles(self, folder: str = "") -> list[str]:
        """A sentence on each damaged notebook, and each answer on which a marker failed."""
        lines = [f"{Path(folder, name)} cannot be read as a notebook." for name in self.unreadable]
        for name, exercise, _ in self._unmarked:
            lines.append(
                f'In {Path(folder, name)}, the marker of "{exercise}" failed on the answer.'
            )
        return list(map(printable, lines))

    @property
    def next(self) -> Record | None:
        """A lesson that is begun comes first, and then the one after it: a path may skip some."""
        begun = {each.notebook for each in self.records if each.result != "blank"}
        last = max((k for k, each in enumerate(self.records) if each.notebook in begun), default=0)
        unfinished = [each for each in self.records if each.notebook in begun]
        in_order = (*unfinished, *self.records[last:], *self.records)
        return next((each for each in in_order if each.result != "right"), None)

    def table(self) -> Table:
        rows, notes = [], []
        for notebook, group in groupby(self.records, lambda each: each.notebook):
            records, lesson = list(group), printable(Path(notebook).stem)
            rows.append((lesson, *counts(records)))
            if {each.result for each in records} - {"blank"}:
                notes.append(f"{lesson}. {_by_result(records)}")
        notes += self.troubles()
        if self.next:
            notes.append(printable(f'Next: "{self.next.exercise}", in {self.next.notebook}.'))
        if not rows:
            return Table("No saved notebook here has an exercise.", notes=tuple(notes))
        title = (
            f"{counts(self.records)[0]} of {len(self.records)} exercises are right, as last saved."
        )
        return Table(title, ("lesson", *RESULTS), tuple(rows), (*notes, CAVEAT))


def counts(records: Iterable[Record]) -> list[str]:
    counts = Counter(each.result for each in records)
    return [str(counts[result]) for result in RESULTS]


def _by_result(records: Sequence[Record]) -> str:
    sentences = []
    for result in RESULTS:
        if names := [each.exercise for each in records if each.result == result]:
            sentences.append(f"{result.capitalize()}: {', '.join(names)}.")
    return printable(" ".join(sentences))


def printable(text: str) -> str:
    """A student's words, with no character that could steer a terminal or break a row."""
    return "".join(each if each.isprintable() else " " for each in text)


def progress(folder: str | PathLike[str] = ".") -> Progress:
    """Which exercises are right, wrong or blank in the saved notebooks, and what comes next.

    Save a notebook first. This is a record and no examination, since outputs can be edited.

    Parameters
    ----------
    folder : str or Path, default "."
        Where the notebooks are. If it holds none itself, the folders in it are searched.

    Returns
    -------
    Progress
        It prints as a table, and has `.records`, `.unreadable` and `.next`.
    """
    folder = Path(folder).expanduser()
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder. Name the folder that holds the notebooks.")
    records, unreadable = [], []
    for path in _notebooks_in(folder):
        name = path.relative_to(folder).as_posix()
        try:
            records += [Record(name, *each) for each in _results_in(path).items()]
        except (OSError, ValueError, TypeError, AttributeError):  # outputs of the wrong shape too
            unreadable.append(name)
    unmarked = tuple(each for each in records if each.result == _UNMARKED)
    records = [each._replace(result="blank") if each in unmarked else each for each in records]
    return Progress(tuple(records), tuple(unreadable), unmarked)


def answers_left_in(path: Path) -> list[str]:
    """The exercises that were right when last saved, and whose three dots are not back."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        cells = (each for each in read_notebook(path)["cells"] if each["cell_type"] == "code")
        filled = (each for each in cells if "..." not in each["source"])
        return [
            name for cell in filled for name, result in _results_of(cell, 0) if result == "right"
        ]
    return []


def _notebooks_in(folder: Path) -> list[Path]:
    """The nearest ones, as in ~/lessons on a hub, in the course's order."""
    levels = (list(folder.glob("[!.]*/" * depth + "[!.]*.ipynb")) for depth in range(3))
    paths = next(filter(None, levels), [])
    order = list(NOTEBOOKS)
    for listing in {path.with_name(LISTING) for path in paths}:
        with suppress(OSError, ValueError):
            order = read_listing(listing)[1] + order

    def place(path: Path) -> tuple[Path, int, list[str]]:
        by_number = [
            part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", path.stem)
        ]
        return path.parent, [*order, path.name].index(path.name), by_number

    return sorted(paths, key=place)


def _results_in(path: Path) -> dict[str, str]:
    results: dict[str, str] = {}
    if not path.is_file():
        raise ValueError(f"{path} is no file.")
    for number, cell in enumerate(read_notebook(path)["cells"], 1):
        for name, result in _results_of(cell, number) if cell["cell_type"] == "code" else ():
            ranks = "right", "wrong", _UNMARKED, "blank"
            results[name] = min(result, results.get(name, "blank"), key=ranks.index)
    return results


def _results_of(cell: dict[str, Any], number: int) -> Iterator[tuple[str, str]]:
    """Pair the checks in a cell's code with the feedback in its outputs."""
    source, outputs = cell["source"], cell.get("outputs", [])
    texts = (
        "".join(each.get("text") or each.get("data", {}).get("text/plain", "")) for each in outputs
    )
    shown = [_RESULT_OF[line] for text in texts for line in text.splitlines() if line in _RESULT_OF]
    names, is_asserted = _checks_in(source)
    errors = [each for each in outputs if each.get("output_type") == "error"]

    if is_asserted and not shown and cell.get("execution_count") is not None:
        yield from ((name, _result_of_assertion(errors)) for name in names)
    elif shown and not names:  # the names are computed, or the check is within a function
        for place, result in enumerate(shown, 1):
            yield f"cell {number}" + (f", check {place}" if place > 1 else ""), result
    elif errors:  # the first checks ran, and the last did not
        yield from zip(names, shown + ["blank"] * len(names), strict=False)
    else:  # Jupyter shows only the last expression
        yield from zip(names, (["blank"] * len(names) + shown)[len(shown) :], strict=True)


def _result_of_assertion(errors: list[dict[str, Any]]) -> str:
    if not errors:
        return "right"
    is_blank = UNANSWERED.message in errors[0].get("evalue", "")
    return "wrong" if errors[0].get("ename") == "AssertionError" and not is_blank else "blank"


def _checks_in(code: str) -> tuple[list[str], bool]:
    """The exercises that a cell checks by name, and whether it has an `assert check(...)`."""
    if "check" not in code:
        return [], False
    nodes, calls = list(ast.walk(parsed(code))), {}
    if len(nodes) == 1:  # a syntax error must not hide the exercise
        return [match[2] for match in _CHECK.finditer(code)], False
    for node in nodes:
        if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] == "check":
            named = (each.value for each in node.keywords if each.arg == "exercise")
            match [*node.args, *named]:
                case [ast.Constant(str(name)), *_]:
                    calls[node] = name
    in_order = sorted(calls, key=lambda call: (call.lineno, call.col_offset))
    is_asserted = any(isinstance(node, ast.Assert) and node.test in calls for node in nodes)
    return [calls[call] for call in in_order], is_asserted
