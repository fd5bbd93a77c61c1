"""The moves that a student has made, so that she can take them back."""

from dataclasses import dataclass, replace

from ...editing.draft import Draft
from ...measures.numerics import Array
from ...measures.verdicts.certificate import Certificate

_UNDO_DEPTH = 200


@dataclass(eq=False)
class Move:
    """One entry of the history. All the changes of one gesture make one."""

    draft: Draft
    gesture: str = ""
    certificate: Certificate | None = None
    line_before: list[Array | None] | None = None
    """If it was the line that moved, the student's multipliers beforehand, in a list of one."""


class History:
    """It is empty, and false, while there is no design."""

    def __init__(self, *moves: Move) -> None:
        self.moves = list(moves)

    def __len__(self) -> int:
        return len(self.moves)

    @property
    def last(self) -> Move:
        return self.moves[-1]

    def before(self, gesture: str) -> Move:
        """The entry from which a gesture sets out."""
        under_way = gesture and self.last.gesture == gesture and len(self) > 1
        return self.moves[-2 if under_way else -1]

    def record(self, move: Move) -> None:
        """The move replaces any earlier stage of the same gesture."""
        kept = self.moves.index(self.before(move.gesture)) + 1
        self.moves = [*self.moves[:kept][-_UNDO_DEPTH:], move]

    def record_line(self, gesture: str, multipliers: Array | None) -> None:
        """The line is about to leave these multipliers, and the design stays."""
        before = self.last.line_before if self.last.gesture == gesture else [multipliers]
        self.record(replace(self.last, gesture=gesture, line_before=before))

    def end_gesture(self) -> None:
        self.last.gesture = ""

    def take_back(self) -> Move:
        move = self.moves.pop()
        self.end_gesture()
        return move
