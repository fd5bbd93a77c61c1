import logging

import pytest


@pytest.fixture(autouse=True)
def no_error_is_only_logged(caplog):
    """ipywidgets logs an error in a button's handler, and asyncio one in a task. Both must fail."""
    yield
    watched = ("traitlets", "asyncio", "ipywidgets", "matplotlib.text", "matplotlib.axes")
    records = [each for each in caplog.get_records("call") if each.name.startswith(watched)]
    assert not [each.getMessage() for each in records if each.levelno >= logging.WARNING], (
        caplog.text
    )
