"""The dashboards for Jupyter. Each is displayed as it is."""

from .bench import BenchSimulator
from .descent import DescentDashboard
from .dose_explorer import DoseExplorer
from .explorer import Explorer
from .sandbox import TangentSandbox

__all__ = ["BenchSimulator", "DescentDashboard", "DoseExplorer", "Explorer", "TangentSandbox"]
