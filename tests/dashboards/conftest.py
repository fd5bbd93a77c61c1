import pytest

from tests.dashboards.driver import Driver


@pytest.fixture
def drive(tmp_path, monkeypatch):
    """Wraps a dashboard in a driver, and closes it afterwards. Saved files go to tmp_path."""
    monkeypatch.chdir(tmp_path)
    boards = []
    yield lambda board: boards.append(board) or Driver(board)
    for board in boards:
        board.close()
