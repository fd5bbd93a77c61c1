"""The command `site`: what it publishes, what it refuses, and what it leaves alone."""

import io
import re
import shutil
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from dilution_widgets import cli
from dilution_widgets.course.contents import NOTEBOOKS
from dilution_widgets.website import build, destination
from dilution_widgets.website.binder import binder_address
from dilution_widgets.website.running import read


class Reading(HTMLParser):
    """A page's addresses, its anchors, and its words other than code."""

    def __init__(self, path):
        super().__init__()
        self.links, self.loads, self.anchors, self.words, self.depth = [], [], {""}, "", 0
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.depth += tag in ("script", "style", "pre", "code")
        self.anchors.add(attributes.get("id"))
        if address := attributes.get("href") or attributes.get("src"):
            (self.links if tag == "a" else self.loads).append(urlsplit(address))

    def handle_endtag(self, tag):
        self.depth -= tag in ("script", "style", "pre", "code")

    def handle_data(self, data):
        self.words += "" if self.depth else data


def test_the_whole_course_has_no_broken_link_and_no_raw_tex(tmp_path, monkeypatch, capsys):
    """With the stored outputs. tests/browser/test_site.py runs the cells."""
    monkeypatch.setattr(build, "run", lambda path, *_: read(path))
    cli.main(["site", str(tmp_path), "--repository", "https://me:secret@github.com/me/course"])
    said = capsys.readouterr().out
    assert f"[{len(NOTEBOOKS)}/{len(NOTEBOOKS)}]" in said
    assert not re.findall(".*(?:WARNING|ERROR).*", said)
    pages = {path: Reading(path) for path in tmp_path.rglob("*.html")}
    assert {"guide.html", "reference.html"} <= {each.name for each in pages}
    for path, page in pages.items():
        assert not re.findall(
            r".*(?:\\[a-zA-Z,;(\[]|\$|\*\*|Not answered|not written yet|Ctrl\+Enter).*",
            page.words if path.parent == tmp_path else "",
        )
        assert not [each for each in page.loads if each.scheme or each.netloc]
        for link in (each for each in page.links + page.loads if not each.scheme):
            target = (path.parent / (unquote(link.path) or path.name)).resolve()
            assert target.is_relative_to(tmp_path) and target.is_file(), (path, link)
            assert target not in pages or unquote(link.fragment) in pages[target].anchors, link
    for notice, words in {
        "mathjax/OFL.txt": "SIL OPEN FONT LICENSE",
        "mathjax/LICENSE": "Apache License",
        "LICENSE-Sphinx.txt": "the Sphinx team",
        "LICENSE-furo.txt": "Permission is hereby granted",
    }.items():
        assert words in (tmp_path / "_static" / notice).read_text("utf-8")
    for name, following in zip(NOTEBOOKS, [*NOTEBOOKS[1:], None], strict=True):
        page = (tmp_path / name).with_suffix(".html").read_text("utf-8")
        assert f'href="notebooks/{name}" download' in page
        assert f"mybinder.org/v2/gh/me/course/HEAD?urlpath=lab/tree/notebooks/{name}" in page
        assert not following or f'class="next-page" href="{Path(following).stem}.html"' in page
    assert sorted(each.name for each in (tmp_path / "notebooks").iterdir()) == sorted(NOTEBOOKS)


@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("1 / 0", "cell 2, which begins '1 / 0': ZeroDivisionError"),
        (
            "import dilution_widgets as dw\nfrom dilution_widgets.dashboards import *\n"
            "DescentDashboard(dw.DilutionProblem(dw.Fixed(100), spoilt_cost=1))",
            "cell 2, .* dashboard does not work.*min_dose",
        ),
    ],
)
def test_a_cell_or_a_dashboard_that_fails_stops_the_build(tmp_path, capsys, code, reason):
    cells = [new_markdown_cell("# Mine"), new_code_cell(code)]
    nbformat.write(new_notebook(cells=cells), tmp_path / NOTEBOOKS[0])
    with pytest.raises(SystemExit, match="2"):
        cli.main(["site", str(tmp_path / "site"), "--lessons", str(tmp_path)])
    assert re.search(f"{NOTEBOOKS[0]}, {reason}", capsys.readouterr().err)
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        (["."], "was not made by this command"),
        (["mine.txt"], "was not made by this command"),
        (["new", "--lessons", "."], "holds none of the lessons"),
        (["new", "--include", "*.csv"], "matches no file"),
        (["new", "--include", "../README.md"], "is outside the lessons' folder"),
        (["new", "--timeout", "0"], "positive number of seconds"),
        (["new", "--repository", "me/course"], "must be an address such as"),
    ],
)
def test_refusals_come_before_any_work(tmp_path, monkeypatch, capsys, words, reason):
    monkeypatch.chdir(tmp_path)
    Path("mine.txt").write_text("mine")
    with pytest.raises(SystemExit, match="2"):
        cli.main(["site", *words])
    said = capsys.readouterr()
    assert reason in said.err and not said.out
    assert [each.read_text() for each in tmp_path.iterdir()] == ["mine"]


def test_without_the_extra_it_says_what_to_install(monkeypatch, capsys):
    monkeypatch.setitem(cli.sys.modules, "py_mini_racer", None)
    with pytest.raises(SystemExit, match="2"):
        cli.main(["site", "anywhere"])
    assert 'pip install "dilution-widgets[site]"' in capsys.readouterr().err


def test_a_new_build_replaces_the_last_ones_files_and_no_others(tmp_path):
    def built(*names):
        (folder := tmp_path / "+".join(names)).mkdir()
        for name in names:
            (folder / name).write_text(folder.name)
        return folder

    site, outside = tmp_path / "site", built("outside") / "outside"
    destination.replace(site, built("a", "b"))
    (site / "CNAME").write_text("mine")
    with (site / destination.MANIFEST).open("a") as manifest:
        manifest.write("../outside/outside\n")
    destination.replace(site, built("b", "c"))
    with pytest.raises(ValueError, match="CNAME, which is yours"):
        destination.replace(site, built("CNAME", "b"))
    found = {each.name: each.read_text() for each in site.glob("[!.]*")}
    assert found == {"CNAME": "mine", "b": "b+c", "c": "b+c"}
    assert outside.exists()


@pytest.mark.parametrize("name", ["films", "films/a.js", "new", destination.MANIFEST])
def test_nothing_is_written_through_a_symbolic_link(tmp_path, name):
    built, site, outside = (tmp_path / each for each in ("built", "site", "outside"))
    (built / "films").mkdir(parents=True)
    (built / "films/a.js").write_text("first")
    destination.replace(site, built)
    shutil.copytree(site, outside)
    (built / "new").mkdir()
    for each in ("films/a.js", "films/b.js", "new/c.js"):
        (built / each).write_text("second")
    (outside / "new").mkdir()
    if (site / name).exists():
        (site / name).rename(tmp_path / "moved")
    (site / name).symlink_to(outside / name)
    before = {each: each.read_text() for each in outside.rglob("*.*")}
    with pytest.raises(ValueError, match="is a symbolic link"):
        destination.replace(site, built)
    assert {each: each.read_text() for each in outside.rglob("*.*")} == before


@pytest.mark.parametrize(
    ("address", "place", "opens"),
    [
        ("gitlab.com/a/b/-/tree/v2/", "week 1", "gl/a%2Fb/v2?urlpath=lab/tree/week%201/"),
        ("github.com/a/b/tree/main/notebooks", None, "gh/a/b/main?urlpath=lab/tree/notebooks/"),
        ("github.com/a/b/tree/main/my%20own", None, "gh/a/b/main?urlpath=lab/tree/my%20own/"),
        ("github.com/a/b/tree/main/x", "x/y", "gh/a/b/main?urlpath=lab/tree/x/y/"),
        ("github.com/a/b/tree/v/2/x/y/", "x/y", "gh/a/b/v%2F2?urlpath=lab/tree/x/y/"),
        ("github.com/a/b/tree/v/2", None, "gh/a/b/v%2F2?urlpath=lab/tree/notebooks/"),
        ("github.com/a/b/blob/v2/x/paper.ipynb", "x", "gh/a/b/v2?urlpath=lab/tree/x/"),
        ("github.com/a/tree/tree/v2", ".", "gh/a/tree/v2?urlpath=lab/tree/"),
    ],
)
def test_binder_is_sent_to_the_lessons_own_branch_and_folder(tmp_path, address, place, opens):
    (tmp_path / ".git").mkdir()
    found = binder_address(f"https://{address}", place and tmp_path / place)
    assert found == f"https://mybinder.org/v2/{opens}"


def test_files_that_cells_read_are_named_and_published_only_on_request(tmp_path, capsys):
    lessons, site = tmp_path / "lessons", tmp_path / "site"
    for name in ("data/counts.csv", "marks.csv", "helper.py", "solutions/a", ".git/HEAD"):
        (lessons / name).parent.mkdir(exist_ok=True, parents=True)
        (lessons / name).write_text("1")
    cells = [
        new_markdown_cell("[A page of my own](index.ipynb#Nowhere)"),
        new_code_cell("%reset -f\nopen('data/counts.csv').read() + open('marks.csv').read()"),
        new_code_cell("import helper\nopen('made', 'w').close()\nopen('made').read()"),
    ]
    nbformat.write(new_notebook(cells=cells), lessons / NOTEBOOKS[0])
    nbformat.write(new_notebook(cells=[new_markdown_cell("# Own")]), lessons / "index.ipynb")
    options = ["--include", "data", "--repository", "https://github.com/a/b"]
    cli.main(["site", str(site), "--lessons", str(lessons), *options])
    said = capsys.readouterr().out
    reads = re.findall(r"cell (\d).*It reads (\S+),", said)
    assert reads == [("2", "marks.csv")]
    assert "may hold answers: helper.py." in said
    assert (
        "ask your lecturer for marks.csv, helper.py" in Reading(site / "00_start_here.html").words
    )
    assert "data/counts.csv (--include)" in said
    assert f"index.ipynb ({NOTEBOOKS[0]}, cell 1)" in said
    assert "index.ipynb has no section #Nowhere" in said
    assert "Binder will show every reader the answers in solutions" in said
    published = {each.name for each in (site / "notebooks").rglob("*.*")}
    assert published == {NOTEBOOKS[0], "index.ipynb", "counts.csv"}
    links = [each.path for each in Reading(site / "00_start_here.html").links]
    assert {"notebooks/data/counts.csv", "index.ipynb.html"} <= set(links)
    assert "Contents" in Reading(site / "index.html").words


def test_her_own_course_has_her_title_and_nothing_that_was_only_saved(tmp_path, monkeypatch):
    saved = [new_output("stream", text="SECRET")]
    pasted = {"old.png": {"image/png": "SECRET"}}
    notebooks = {
        "week 2": [
            new_markdown_cell(
                "# Puts\n[Priors](04_priors.ipynb) [old](old/1.ipynb)", attachments=pasted
            ),
            new_code_cell("slow(λ)", outputs=saved, metadata={"tags": ["skip-execution"]}),
        ],
        "guide": [new_markdown_cell("# Calls")],
        "old/1": [new_code_cell("pass", outputs=saved)],
        "answers": [new_markdown_cell("SECRET")],
        "04_priors": [new_markdown_cell("SECRET")],
    }
    (tmp_path / "old").mkdir()
    for name, cells in notebooks.items():
        notebook = new_notebook(cells=cells, metadata={"widgets": {"state": "SECRET"}})
        nbformat.write(notebook, tmp_path / f"{name}.ipynb")
    (tmp_path / "course.toml").write_text('title = "<i> & me"\nlessons = ["week 2", "guide"]')
    monkeypatch.setattr("sys.stdout", console := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    cli.main(["site", str(site := tmp_path / "site"), "--lessons", str(tmp_path)])

    console.seek(0)
    link, skipped = re.findall("WARNING.*", console.read())
    assert "old/1.ipynb is in a folder" in link and r"'slow(\u03bb)'" in skipped
    assert not [each for each in site.rglob("*.*") if b"SECRET" in each.read_bytes()]
    assert {each.stem for each in site.glob("*.html")} == {"index", "search", "week 2", "guide"}
    assert read(site / "notebooks/week 2.ipynb").cells[1].source == "slow(λ)"
    words = Reading(site / "index.html").words
    assert words.index("Puts") < words.index("Calls") and "biologist" not in words
    for page in ("index.html", "guide.html", "search.html", "manual/guide.html"):
        found = BeautifulSoup((site / page).read_text("utf-8"), "html.parser")
        assert found.title.text.endswith("<i> & me") and not found.i
        assert found.select_one(".sidebar-brand-text").text == "<i> & me"
