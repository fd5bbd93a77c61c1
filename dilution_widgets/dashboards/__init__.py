"""Four dashboards for Jupyter. Each takes an optional problem, and is displayed as it is."""

from .bench import BenchSimulator
from .descent import DescentDashboard
from .explorer import DoseExplorer
from .sandbox import TangentSandbox

__all__ = ["BenchSimulator", "DescentDashboard", "DoseExplorer", "TangentSandbox"]
