"""Whatever else lies in `notebooks`, only the course is shipped, copied out and tested."""

import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest
from packaging.version import Version

from dilution_widgets import __version__
from dilution_widgets.course.contents import NOTEBOOKS
from tests.reference import RELEASES

ROOT = Path(__file__).parents[1]
STRAYS = [
    "notebooks/Untitled.ipynb",
    "notebooks/01_the_experiment-Copy1.ipynb",
    "notebooks/marks.csv",
    "notebooks/helper.py",
    "notebooks/old/00_start_here.ipynb",
    "dilution-lessons/00_start_here.ipynb",
    "marks.csv",
]
COURSE = sorted(NOTEBOOKS)


@pytest.fixture(scope="module")
def untidy(tmp_path_factory):
    """A copy of the project, in which somebody has been working."""
    folder = tmp_path_factory.mktemp("untidy")
    shutil.copytree(ROOT / "dilution_widgets", folder / "dilution_widgets")
    for name in STRAYS:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("not fit to run")
    shutil.copytree(ROOT / "solutions", folder / "solutions")
    shutil.copytree(ROOT / "docs", folder / "docs")
    files = ["pyproject.toml", "README.md", "conftest.py", ".gitignore"]
    for name in [*files, *(f"notebooks/{name}" for name in COURSE)]:
        shutil.copy(ROOT / name, folder / name)
    return folder


def python(folder, *words, path=None):
    paths = filter(None, [str(path or folder), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(paths)}
    return subprocess.check_output([sys.executable, *words], cwd=folder, env=environment, text=True)


def built(folder, kind):
    python(folder, "-m", "hatchling", "build", "-t", kind, "-d", kind)
    return next((folder / kind).iterdir())


def test_a_wheel_holds_the_course_and_copies_it_out(untidy, tmp_path):
    with zipfile.ZipFile(built(untidy, "wheel")) as wheel:
        assert not [name for name in wheel.namelist() if "homework_solutions" in name]
        assert f"dilution_widgets-{__version__}.dist-info/METADATA" in wheel.namelist()
        wheel.extractall(tmp_path / "site")
    package = tmp_path / "site" / "dilution_widgets"
    assert sorted(os.listdir(package / "lessons")) == COURSE
    for source in (untidy / "dilution_widgets").rglob("*.*"):
        shipped = package / source.relative_to(untidy / "dilution_widgets")
        assert shipped.exists() or source.suffix == ".pyc"

    program = (
        "from jupyterlab.labapp import LabApp; LabApp.launch_instance = print;"
        "from dilution_widgets.cli import main; main(['lab'])"
    )
    python(tmp_path, "-c", program, path=tmp_path / "site")
    assert sorted(os.listdir(tmp_path / "dilution-lessons")) == COURSE

    program = (
        "from dilution_widgets.website import manual as m;"
        "print(*(m._SOURCE / f'{each}.md' for each in m._FOR_STUDENTS + m._FOR_LECTURERS), sep='|')"
    )
    manual = python(tmp_path, "-c", program, path=tmp_path / "site").strip().split("|")
    assert set(map(Path, manual)) == set((package / "manual").glob("*.md"))
    assert (package / "manual/assignment.ipynb").exists()


@pytest.mark.parametrize("release", RELEASES)
def test_the_version_is_above_every_release(release):
    """Or `pip install -U git+URL` would do nothing."""
    assert Version(__version__) > Version(RELEASES[release])


def test_an_sdist_holds_the_course_and_no_stray_file(untidy):
    with tarfile.open(built(untidy, "sdist")) as sdist:
        names = {name.partition("/")[2] for name in sdist.getnames()}
    assert not names & set(STRAYS)
    assert names >= {f"notebooks/{name}" for name in COURSE}


def test_the_test_command_passes_over_stray_files(untidy):
    lines = python(untidy, "-m", "pytest", "--collect-only", "-q", "notebooks").splitlines()
    collected = {Path(line.split("::")[0]).name for line in lines if "::" in line}
    without_code = {"notation.ipynb", "revision.ipynb", "homework.ipynb"}
    assert collected == set(COURSE) - without_code
