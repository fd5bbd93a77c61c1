import pytest
from jupyterlab.labapp import LabApp
from PIL import Image

from dilution_widgets.cli import main


@pytest.fixture
def launched(monkeypatch, tmp_path):
    """The options that JupyterLab would be given. tests/browser starts the real one."""
    options = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(LabApp, "launch_instance", options.extend)
    return options


def test_lessons_are_copied_out_but_never_over_a_file(launched, tmp_path):
    main(["lab", "my lessons/week 1"])
    folder = tmp_path / "my lessons" / "week 1"
    edited, deleted, linked, *others = sorted(folder.iterdir())
    assert len(others) == 6
    edited.write_text("my work")
    deleted.unlink()
    linked.unlink()
    linked.symlink_to(tmp_path / "elsewhere")
    main(["lab", str(folder)])
    assert edited.read_text() == "my work"
    assert deleted.exists()
    assert not (tmp_path / "elsewhere").exists()
    assert f"--ServerApp.root_dir={folder}" in launched


@pytest.mark.parametrize("folder", [[], ["lessons"]])
def test_further_options_go_to_jupyter_and_the_token_stays_on(launched, tmp_path, folder):
    main(["lab", *folder, "--port", "8890", "--no-browser"])
    assert launched[-3:] == ["--port", "8890", "--no-browser"]
    assert "token" not in " ".join(launched).replace(str(tmp_path), "")
    assert not (tmp_path / "8890").exists()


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
