"""Imports point down the layers and make no circle, even inside a function or for a type hint."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import dilution_widgets

ROOT = Path(dilution_widgets.__file__).parent
LAYERS = [
    "measures.numerics",
    "measures.values",
    "measures.inputs",
    "measures.words",
    "measures.theory",
    "measures.functionals",
    "measures.domains",
    "measures.problems",
    "measures.verdicts",
    "measures.solver",
    "measures.methods",
    "measures.integer",
    "measures.__init__",
    "dilution",
    "__init__",
    "runs",
    "course",
    "editing",
    "scenes.primitives",
    "scenes.text",
    "scenes.panels",
    "scenes.figures",
    "scenes",
    "plots",
    "dashboards",
]
"""From the lowest. What is in none of them, such as the command, lies above them all."""
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in ROOT.rglob("*.py")
}


def imports_of(module):
    """The package's modules that this one names. A folder's is its `__init__`."""
    package = f"{ROOT.name}.{module}".rpartition(".")[0]
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import | ast.ImportFrom):
            source = "." * getattr(node, "level", 0) + (getattr(node, "module", "") or "")
            for alias in node.names:
                name = f"{resolve_name(source, package)}.{alias.name}" if source else alias.name
                top, *parts = name.split(".")
                if top == ROOT.name:
                    files = [*parts, "__init__"], parts, [*parts[:-1], "__init__"], parts[:-1]
                    yield next(each for each in map(".".join, files) if each in TREES)


def layer(module):
    inside = (f"{module}.".startswith(f"{name}.") for name in LAYERS)
    return [*inside, True].index(True)


GRAPH = {module: set(imports_of(module)) for module in TREES}


def test_the_graph_holds_the_imports():
    assert "measures.numerics.simplex" in GRAPH["measures.theory.line"]
    assert "measures.inputs.checks" in GRAPH["measures.theory.measure"]


def test_imports_make_no_circle():
    TopologicalSorter(GRAPH).prepare()


def test_each_layer_imports_only_downwards():
    assert not [(a, b) for a in GRAPH for b in GRAPH[a] if layer(b) > layer(a)]


def test_every_part_of_the_solver_has_its_layer_and_the_theory_stays_short():
    parts = {".".join(each.split(".")[:2]) for each in TREES if each.startswith("measures.")}
    assert parts == {each for each in LAYERS if each.startswith("measures.")}
    theory = (ROOT / "measures" / "theory").glob("*.py")
    assert sum(len(path.read_text("utf-8").splitlines()) for path in theory) <= 900


def test_scenes_has_few_entries_and_neither_optimises_nor_starts_threads():
    modules = [each for each in TREES if each.startswith("scenes.")]
    assert len({each.split(".")[1] for each in modules}) <= 12
    solvers = {
        f"measures.numerics.{name}"
        for name in ("highs", "linear", "programmes", "quadratic", "simplex")
    }
    assert solvers <= TREES.keys()
    for module in modules:
        assert not GRAPH[module] & solvers, module
        libraries = r"(import|from) (threading|concurrent|scipy\.optimize)"
        assert not re.search(libraries, ast.unparse(TREES[module])), module


def test_a_constants_name_has_one_meaning_in_the_solver():
    homes = defaultdict(list)
    for module in (each for each in TREES if layer(each) <= LAYERS.index("dilution")):
        for node in TREES[module].body:
            for target in getattr(node, "targets", ()):
                for name in re.findall(r"\b_?([A-Z][A-Z_]+)\b", ast.unparse(target)):
                    homes[name].append(module)
    assert homes["TOLERANCE"] == ["measures.numerics.tolerances"]
    assert not {name: modules for name, modules in homes.items() if len(modules) > 1}
