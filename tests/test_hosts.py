"""The recipes for a hub and for GitHub Pages, run as they are written."""

import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from traitlets.config import Config

from dilution_widgets.website.binder import answers_beside
from tests.course.folders import write

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="both hosts have a POSIX shell")
BIND_A_KERNELS_SOCKET = """
import sys, zmq
from jupyter_core.paths import jupyter_runtime_dir
from jupyter_client import MultiKernelManager
from traitlets.config.loader import KVArgParseConfigLoader
config = KVArgParseConfigLoader(sys.argv[1:]).load_config()
kernels = MultiKernelManager(config=config, connection_dir=jupyter_runtime_dir())
kernel, *_ = kernels.pre_start_kernel(None, {})
zmq.Context.instance().socket(zmq.ROUTER).bind(f"{kernel.transport}://{kernel.ip}-5")
print(jupyter_runtime_dir())
"""


def with_commands(folder, scripts):
    """An environment in which these scripts stand in for the commands of their names."""
    for name, script in scripts.items():
        (folder / name).write_text(script)
        (folder / name).chmod(0o755)
    return {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def test_on_a_hub_a_kernel_gets_its_sockets_however_long_the_home_folder(tmp_path):
    recipe = re.search(
        r"(?s)```python\n([^`]*c\.Spawner.*?)```", (ROOT / "docs/teaching.md").read_text("utf-8")
    )
    exec(recipe[1], {"c": (c := Config())})
    home = tmp_path / "jupyter-firstname.lastname"
    (home / ".local/share/jupyter/runtime").mkdir(parents=True)
    (tmp_path / "server.py").write_text(BIND_A_KERNELS_SOCKET)
    scripts = dict.fromkeys(["dilution-widgets", "python"], "#!/bin/sh\n")
    scripts["jupyterhub-singleuser"] = f'#!/bin/sh\nexec "{sys.executable}" server.py "$@"\n'
    environment = with_commands(tmp_path, scripts) | {"HOME": str(home)}
    command = [*c.Spawner.cmd, *c.Spawner.args]
    said = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    sockets = Path(said.strip())
    assert sockets.name.startswith("jupyter.") and sockets.stat().st_mode & 0o777 == 0o700
    shutil.rmtree(sockets)


def shell(script, folder, **variables):
    """With a git that knows who commits, and has none of the user's settings."""
    who = {f"GIT_{a}_{b}": "test" for a in ("AUTHOR", "COMMITTER") for b in ("NAME", "EMAIL")}
    environment = {"PATH": os.environ["PATH"], **who, **variables}
    return subprocess.check_output(["bash", "-ec", script], cwd=folder, env=environment, text=True)


def test_binder_starts_jupyter_with_one_blas_thread():
    assert shell("binder/start printenv OMP_NUM_THREADS", ROOT) == "1\n"


def has_binder_button(clone, private="false"):
    workflow = (ROOT / ".github/workflows/site.yml").read_text("utf-8")
    assert "fetch-depth: 0" in workflow
    script = textwrap.dedent(re.search(r"run: \|\n((?: {10}.*\n)+)", workflow)[1])
    path = with_commands(clone.parent, {"dilution-widgets": '#!/bin/sh\necho "$@"\n'})
    said = shell(
        script, clone, **path, PRIVATE=private, GITHUB_SERVER_URL="URL", GITHUB_REPOSITORY="a/b"
    )
    assert "site _site --lessons notebooks" in said
    return "--repository URL/a/b" in said


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@pytest.mark.parametrize("answers", ["solutions", "tests/course/claims"])
def test_only_a_fresh_repository_sends_no_reader_to_the_answers(tmp_path, answers):
    clone = write(tmp_path / "clone", {"notebooks/a.ipynb": [], f"{answers}/a.txt": "42"})
    shell("git init -q && git add . && git commit -m Begin", clone)
    assert not has_binder_button(clone)

    recipe = re.search(
        r"```sh\n([^`]*git archive[^`]*)```", (ROOT / "docs/teaching.md").read_text("utf-8")
    )
    shell(recipe[1], clone)
    public = tmp_path / "public"
    assert shell("git log --all --name-only --format=", public).split() == ["notebooks/a.ipynb"]
    assert has_binder_button(public)
    assert not has_binder_button(public, private="true")
    assert not answers_beside(public / "notebooks")

    shell(f"git rm -r {answers} && git commit -m Delete", clone)
    assert not has_binder_button(clone)
    assert answers_beside(clone / "notebooks") == [f"git's history of {answers}"]
