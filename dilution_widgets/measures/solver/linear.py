"""A linear problem on a finite set is a linear programme, and takes one round."""

from collections.abc import Iterator

from ..verdicts.certificate import sense
from ..verdicts.examination import examine
from ..words.messages import Reason
from .moves import Round
from .run import Run
from .start import feasible_start


class LinearRun(Run):
    def _rounds(self) -> Iterator[Round]:
        found = self.start and examine(self.problem, self.start, self.tolerance)
        # The start is kept if it is one of several optima, or if there is none.
        if not (found and (found.gap == 0 or found.details.obstacle == Reason.NO_BOUND.says())):
            found = examine(self.problem, feasible_start(self.problem), self.tolerance)
        self.count, self.reason = 1, Reason.CERTIFIED if found.optimal else Reason.STALLED
        yield Round(self.start or found.measure, found.measure, found.measure.points, found)

    def why_it_stopped(self) -> str:
        if self.last.details.obstacle:
            return Reason.RAY.says(**sense(self.problem))
        return self.last.message
