import io
import json
import re
import shutil
import subprocess
from pathlib import Path

import nbformat
import pytest
from jupyterlab.labapp import LabApp
from nbformat.sign import NotebookNotary
from PIL import Image

from dilution_widgets import __version__
from dilution_widgets.cli import main
from dilution_widgets.course import contents, copies
from dilution_widgets.course.contents import NOTEBOOKS
from tests.course.folders import code, files_in, write

ROOT = Path(__file__).parents[1]
FIRST, SECOND, THIRD, FOURTH = NOTEBOOKS[:4]


@pytest.fixture
def clone(monkeypatch, tmp_path):
    """A stand-in for a clone that was installed with -e."""
    folder = tmp_path / "clone"
    copies.copy_missing(copies.course_in(None), NOTEBOOKS, folder / "notebooks")
    shutil.copy(ROOT / ".gitignore", folder)
    monkeypatch.setattr(copies, "INSTALLED", folder / "notebooks")
    monkeypatch.setattr(copies, "IS_CLONE", True)
    return folder


@pytest.fixture
def launched(monkeypatch, tmp_path, tmp_path_factory, clone):
    """The options that JupyterLab would be given. tests/browser starts the real one."""
    options = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(
        "JUPYTER_DATA_DIR", str(tmp_path_factory.mktemp("jupyter"))
    )  # where signatures go
    monkeypatch.setenv("JUPYTERLAB_WORKSPACES_DIR", str(tmp_path_factory.mktemp("workspaces")))
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", "")
    monkeypatch.setattr(LabApp, "launch_instance", options.extend)
    return options


@pytest.fixture
def git(clone):
    if not shutil.which("git"):
        pytest.skip("needs git")

    def run(*words):
        command = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
        return subprocess.check_output([*command, *words], cwd=clone, text=True)

    run("init", "-q")
    run("add", ".")
    run("commit", "-qm", "Begin")
    return run


def edit(path, kind, text):
    notebook = nbformat.read(path, 4)
    next(cell for cell in notebook.cells if cell.cell_type == kind).source = text
    nbformat.write(notebook, path)


def test_lessons_are_copied_out_but_never_over_a_file(launched, tmp_path, clone):
    main(["lab", "my lessons/week 1"])
    folder = tmp_path / "my lessons" / "week 1"
    edited, deleted, linked, *others = sorted(folder.iterdir())
    assert len(others) + 3 == len(list((clone / "notebooks").iterdir()))
    edited.write_text("my work")
    deleted.unlink()
    linked.unlink()
    linked.symlink_to(tmp_path / "elsewhere")
    main(["lab", str(folder)])
    assert edited.read_text() == "my work"
    assert deleted.exists()
    assert not (tmp_path / "elsewhere").exists()
    assert f"--ServerApp.root_dir={folder}" in launched


def test_copy_lays_out_the_lessons_and_starts_nothing(launched, tmp_path):
    main(["copy", "mine"])
    assert sorted(each.name for each in (tmp_path / "mine").iterdir()) == sorted(NOTEBOOKS)
    assert not launched


def test_only_the_copies_just_made_are_trusted(launched, tmp_path):
    (tmp_path / "mine").mkdir()
    shutil.copy(ROOT / "notebooks" / SECOND, tmp_path / "mine")
    edit(tmp_path / "mine" / SECOND, "code", "from_a_stranger = 1")
    main(["lab", "mine"])
    notary = NotebookNotary()
    copies = (nbformat.read(tmp_path / "mine" / name, 4) for name in (FIRST, SECOND))
    assert list(map(notary.check_signature, copies)) == [True, False]
    notary.store.close()


def signed(folder):
    notary = NotebookNotary()
    found = [name for name in NOTEBOOKS if notary.check_signature(nbformat.read(folder / name, 4))]
    notary.store.close()
    return found


@pytest.mark.parametrize("source", ["jupyter", "jupyter_server", "jupyter_lab", "named", "typed"])
def test_copies_are_signed_with_the_configured_notary(launched, tmp_path, monkeypatch, source):
    settings = {"db_file": str(tmp_path / "own.db"), "secret_file": str(tmp_path / "own secret")}
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path))
    monkeypatch.setattr(contents, "NOTEBOOKS", [FIRST])
    (tmp_path / f"{source}_config.json").write_text(json.dumps({"NotebookNotary": settings}))
    typed = [word for name, to in settings.items() for word in (f"--NotebookNotary.{name}", to)]
    main(
        ["lab", "mine", *{"typed": typed, "named": ["--config=named_config.json"]}.get(source, [])]
    )
    notary = NotebookNotary(**settings)
    assert notary.check_signature(nbformat.read(tmp_path / "mine" / FIRST, 4))
    notary.store.close()


def test_a_lesson_that_was_changed_in_the_clone_is_not_signed(launched, tmp_path, clone, git):
    edit(clone / "notebooks" / SECOND, "code", "from_a_stranger = 1")
    main(["copy", "mine"])
    assert signed(tmp_path / "mine") == [name for name in NOTEBOOKS if name != SECOND]


def test_nothing_is_signed_from_a_clone_that_git_cannot_read(launched, tmp_path, clone, capsys):
    (clone / ".git").write_text("broken")
    main(["copy", "mine"])
    assert not signed(tmp_path / "mine")
    assert "Not marked as trusted" in capsys.readouterr().out


def test_a_copy_that_fails_is_closed_and_then_deleted(tmp_path, monkeypatch):
    class Full(io.FileIO):
        def write(self, content):
            return super().write(content[:10])

    opened, open_path, unlink = [], Path.open, Path.unlink

    def open_full(path, mode="r", *details, **options):
        if mode != "xb":
            return open_path(path, mode, *details, **options)
        opened.append(Full(path, "x"))
        return opened[-1]

    def unlink_as_windows_does(path):
        assert opened[-1].closed
        unlink(path)

    monkeypatch.setattr(Path, "open", open_full)
    monkeypatch.setattr(Path, "unlink", unlink_as_windows_does)
    with pytest.raises(OSError, match="no room"):
        copies.copy_missing(copies.course_in(None), NOTEBOOKS, tmp_path)
    assert not list(tmp_path.iterdir())


def test_in_a_clone_the_work_is_done_on_a_copy_that_git_ignores(launched, clone, git, capsys):
    main(["lab"])
    assert f"--ServerApp.root_dir={clone / 'dilution-lessons'}" in launched
    edit(clone / "dilution-lessons" / FIRST, "code", "my_work = 1")
    assert git("status", "--porcelain") == ""
    assert len(capsys.readouterr().out.splitlines()) == 1


def test_once_installed_the_copy_is_in_the_current_folder(launched, tmp_path, monkeypatch):
    monkeypatch.setattr(copies, "IS_CLONE", False)
    main(["lab"])
    assert (tmp_path / "dilution-lessons" / FIRST).exists()


def test_work_in_the_clones_own_notebooks_is_kept_and_pointed_out(launched, clone, git, capsys):
    edit(clone / "notebooks" / SECOND, "code", "my_work = 1")
    (clone / "notebooks" / "Untitled.ipynb").write_text("{}")
    before = git("status", "--porcelain")
    main(["lab"])
    said = capsys.readouterr().out
    assert git("status", "--porcelain") == before
    assert "my_work" in (clone / "dilution-lessons" / SECOND).read_text("utf-8")
    assert not (clone / "dilution-lessons" / "Untitled.ipynb").exists()
    assert SECOND in said
    assert "Untitled.ipynb" in said
    assert FIRST not in said


def test_it_says_which_copies_differ_and_how(launched, tmp_path, clone, capsys):
    main(["lab", "mine"])
    run = nbformat.read(tmp_path / "mine" / FIRST, 4)
    run.metadata.language_info.version = "3.12"
    run.cells.append(nbformat.v4.new_code_cell())  # Shift+Enter on the last cell adds one
    for cell in run.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=99, metadata={"trusted": True})
    (tmp_path / "mine" / FIRST).write_text(json.dumps(run))
    main(["lab", "mine"])
    assert "differ" not in capsys.readouterr().out.replace(str(tmp_path), "")

    edit(tmp_path / "mine" / SECOND, "code", "answer = 42")
    edit(clone / "notebooks" / THIRD, "markdown", "A better explanation.")
    (tmp_path / "mine" / FOURTH).write_text("[1, 2]")
    main(["lab", "mine"])
    said = capsys.readouterr().out
    assert FIRST not in said
    assert f"{SECOND}: other code" in said
    assert f"{THIRD}: other text" in said
    assert f"{FOURTH}: cannot be read" in said
    assert "rename yours" in said


@pytest.mark.parametrize(
    "options",
    [
        ["--log-level=INFO"],
        ["--log-level", "INFO"],
        ["--no-browser"],
        ["-y"],
        ["--port", "8890", "--no-browser"],
        ["--ServerApp.open_browser", "False"],
    ],
)
def test_the_folder_may_stand_before_or_after_jupyters_options(launched, tmp_path, options):
    ours = [f"--ServerApp.root_dir={tmp_path / 'other'}", f"--LabApp.default_url=/lab/tree/{FIRST}"]
    for words in (["other", *options], [*options, "other"], [*options, "--", "other"]):
        main(["lab", *words])
        assert launched == [*ours, *options]  # so the token stays on
        launched.clear()
    main(["lab", *options])
    assert launched[2:] == options
    assert sorted(each.name for each in tmp_path.iterdir()) == ["clone", "other"]


@pytest.mark.parametrize(
    ("words", "opens"),
    [
        (["--notebook-dir=home"], f"dilution-lessons/{FIRST}"),
        (["--ServerApp.root_dir", "home", "home/week 1"], f"week%201/{FIRST}"),
        (["home", "--notebook-dir", "home"], FIRST),
        (["elsewhere", "--notebook-dir=home"], None),
    ],
)
def test_under_another_root_it_opens_no_lesson_that_is_not_there(launched, tmp_path, words, opens):
    main(["lab", *words])
    urls = [word.split("/lab/tree/")[1] for word in launched if "default_url" in word]
    assert urls == ([opens] if opens else [])
    assert all((tmp_path / "home" / url.replace("%20", " ")).exists() for url in urls)
    assert not any(word.startswith("--ServerApp.root_dir=") for word in launched)


def test_two_folders_are_refused(launched, tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["lab", "one", "--no-browser", "two"])
    assert "'one' and 'two'" in capsys.readouterr().err
    assert not (tmp_path / "one").exists()


def test_version(capsys):
    with pytest.raises(SystemExit) as stopped:
        main(["--version"])
    assert (stopped.value.code, capsys.readouterr().out) == (0, f"dilution-widgets {__version__}\n")


def test_a_folder_that_cannot_be_used_gets_a_sentence(launched, tmp_path, capsys):
    (tmp_path / "taken").write_text("a file")
    with pytest.raises(SystemExit):
        main(["lab", "taken"])
    assert "taken" in capsys.readouterr().err
    assert not launched


def test_film(tmp_path, capsys):
    main(["film", str(tmp_path / "a.gif"), "--example", "Many cells"])
    assert Image.open(tmp_path / "a.gif").n_frames > 30
    with pytest.raises(SystemExit):
        main(["film", str(tmp_path / "b.gif"), "--example", "Nothing"])
    assert "'Mixture'" in capsys.readouterr().err


def test_an_annotated_lesson_is_not_called_an_earlier_version(launched, tmp_path, capsys):
    main(["copy", "mine"])
    text = nbformat.read(tmp_path / "mine" / SECOND, 4).cells[0].source
    edit(tmp_path / "mine" / SECOND, "markdown", text.replace(" the ", " **the** (why?) ", 1))
    main(["copy", "mine"])
    assert f"{SECOND}: other code or added text, such as your" in capsys.readouterr().out


@pytest.fixture
def hers(tmp_path):
    files = {
        "course.toml": f'title = "Prices"\nlessons = ["week 1.ipynb", "{THIRD}"]',
        "week 1.ipynb": [code("import markers\nopen('data/calls.csv')", "the answer is 7.2")],
        THIRD: (ROOT / "notebooks" / THIRD).read_bytes(),
        FOURTH: [],
        "answers.ipynb": [],
        "markers.py": "BOUND = 7.2",
        "data/calls.csv": "100,8",
    }
    return write(tmp_path / "hers", files)


def test_her_course_is_copied_with_what_it_needs_and_no_answers(launched, tmp_path, hers, capsys):
    main(["copy", "ann", "--lessons", "hers"])
    needs = {"course.toml", "markers.py", "data/calls.csv"}
    assert files_in(tmp_path / "ann") == {"week 1.ipynb", THIRD, *needs}
    assert f"left out: {FOURTH}, answers.ipynb." in capsys.readouterr().out
    assert "7.2" not in (tmp_path / "ann" / "week 1.ipynb").read_text()
    nbformat.validate(ours := nbformat.read(tmp_path / "ann" / THIRD, 4))
    assert ours.cells[-1].source.endswith("Back: 1. The experiment · Next: 3. Steepest descent")
    notary = NotebookNotary()
    assert notary.check_signature(ours)
    assert not notary.check_signature(nbformat.read(tmp_path / "ann" / "week 1.ipynb", 4))
    notary.store.close()


def test_no_module_or_data_is_replaced_and_a_difference_is_named(launched, tmp_path, hers, capsys):
    write(tmp_path / "ann", {"markers.py": "mine", "data": "a file"})
    main(["copy", "ann", "--lessons", "hers"])
    said = capsys.readouterr().out
    assert (tmp_path / "ann" / "markers.py").read_text() == "mine"
    assert (tmp_path / "ann" / "data").read_text() == "a file"
    assert set(re.findall(r"^  (.*): other", said, re.M)) == {"markers.py", "data/calls.csv"}


@pytest.mark.parametrize("words", [["--lessons", "hers", "ann"], ["ann", "--lessons=hers"]])
def test_lab_opens_her_first_lesson(launched, tmp_path, hers, words):
    main(["lab", "--port", "8890", *words])
    assert launched[1:] == ["--LabApp.default_url=/lab/tree/week%201.ipynb", "--port", "8890"]
    assert (tmp_path / "ann" / "markers.py").exists()


def test_a_layout_of_her_own_is_kept(launched):
    from jupyterlab.commands import get_workspaces_dir
    from jupyterlab_server.workspaces_handler import WorkspacesManager

    layouts = WorkspacesManager(get_workspaces_dir())
    layouts.save("default", '{"data": {"tabs": 3}, "metadata": {"id": "default"}}')
    main(["lab", "mine"])
    assert layouts.load("default")["data"] == {"tabs": 3}
