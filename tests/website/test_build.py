"""The command `site`: what it publishes, what it refuses, and what it leaves alone."""

import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from dilution_widgets import cli
from dilution_widgets.course import example
from dilution_widgets.course.contents import NOTEBOOKS
from dilution_widgets.dashboards import DescentDashboard
from dilution_widgets.dashboards.recording import record, settings_named
from dilution_widgets.website import build, destination
from dilution_widgets.website.formulas import mathml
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
    monkeypatch.setattr(build, "run", read)
    cli.main(["site", str(tmp_path), "--repository", "https://me:secret@github.com/me/course"])
    said = capsys.readouterr().out
    assert f"[{len(NOTEBOOKS)}/{len(NOTEBOOKS)}]" in said
    assert not re.findall(".*(?:WARNING|ERROR).*", said)
    pages = {path.name: Reading(path) for path in tmp_path.glob("*.html")}
    for name, page in pages.items():
        assert not re.findall(
            r".*(?:\\[a-zA-Z,;(\[]|\$|\*\*|Not answered|Ctrl\+Enter).*", page.words
        )
        assert not [each for each in page.loads if each.scheme or each.netloc]
        for link in (each for each in page.links + page.loads if not each.scheme):
            target = unquote(link.path) or name
            assert not target.startswith("/") and (tmp_path / target).is_file(), (name, link)
            assert target not in pages or link.fragment in pages[target].anchors, (name, link)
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
    monkeypatch.setitem(cli.sys.modules, "myst_nb", None)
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


def test_binder_is_sent_to_the_lessons_own_place_in_the_repository(tmp_path):
    (tmp_path / ".git").mkdir()
    assert build.binder_address("https://gitlab.com/a/b/-/tree/v2/", tmp_path / "week 1") == (
        "https://mybinder.org/v2/gl/a%2Fb/v2?urlpath=lab/tree/week%201/"
    )


def test_formulas_keep_text_as_text_and_name_what_is_unknown():
    assert "<mtext>&lt;b&gt;</mtext>" in mathml(r"\text{<b>}")
    assert re.search('"normal">E<.*>ℝ<', mathml(r"\mathrm{E} \mathbb R"))
    with pytest.raises(ValueError, match=r"\\nonesuch is not known"):
        mathml(r"\nonesuch x")


def test_a_recorded_race_has_the_races_own_caption(monkeypatch):
    monkeypatch.setattr("dilution_widgets.scenes.race.RACE_STEPS", 2)
    board = DescentDashboard(example("Many cells"), prompts="Tick Race all four.")
    questions = [each["question"].split()[:2] for each in record(board)["films"]]
    assert questions == [["Which", "doses"], ["Which", "method"]]
    board.close()


def test_a_film_is_recorded_for_each_setting_that_is_named_and_the_board_is_untouched():
    prompts = ["Set Mice n to 12.", "Back to Many cells."]
    board = DescentDashboard(example("Many cells"), prompts=prompts)
    films = record(board, "A Gamma prior is not **Few cells**.")["films"]
    assert [each["label"] for each in films] == ["Mice n 30, Many cells", "Mice n 12", "Few cells"]
    assert ["12 mice" in each["question"] for each in films] == [False, True, False]
    assert board.problem == example("Many cells")
    named = settings_named(board, "Try Gamma with\ncosts, each Method, and Race all four.")
    methods = ["Frank–Wolfe", "Multiplicative", "Particles"]
    assert [each.label for each in named] == ["Gamma with costs", *methods, "Race all four"]
    board.close()
