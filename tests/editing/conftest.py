from tests.dashboards.conftest import drive

__all__ = ["drive"]
