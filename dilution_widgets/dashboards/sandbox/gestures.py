"""What a gesture means for the design. Each raises ValueError if it cannot be done."""

from dataclasses import dataclass, replace

import numpy as np

from ...editing.draft import Draft
from ...editing.projection import MASS, POINT, GivingWay, Outcome, Pull, as_asked
from ...scenes.figures.sandbox import View, Workspace
from ...scenes.primitives.scales import Scale
from ...scenes.text.subject import subject_of
from ..stage import Request


def pulled_to(view: View, request: Request) -> float | None:
    """The mass that a drag asks for, if any."""
    height = request.get("y")
    return 0.0 if request["away"] else None if height is None else view.weighed_as(height)


@dataclass(frozen=True)
class Gestures:
    """Edits of the chosen atom, whose mass is traded with the `partner`, or else with all.

    Without `giving_way`, they may break the limits.
    """

    workspace: Workspace
    giving_way: GivingWay | None
    atom: int
    partner: int | None

    def _outcome(self, draft: Draft, *pulls: Pull) -> Outcome:
        return (self.giving_way.outcome if self.giving_way else as_asked)(draft, *pulls)

    def _to_mass(self, mass: float) -> Pull:
        return Pull(self.atom, MASS, mass, self.partner)

    def moved(self, point: float, draft: Draft) -> Outcome:
        if not self.workspace.problem.contains(np.array(point)):
            raise ValueError(f"An atom must lie in {self.workspace.problem.X}.")
        return self._outcome(draft, Pull(self.atom, POINT, self.workspace.allowed(point)))

    def weighed(self, mass: float, draft: Draft) -> Outcome:
        return self._outcome(draft, self._to_mass(mass))

    def removed(self, draft: Draft) -> Outcome:
        outcome = self.weighed(0, draft)
        if outcome.kind == "stopped":
            raise ValueError("The constraints cannot be kept without this atom. Add another first.")
        return replace(outcome, draft=outcome.draft.removed(self.atom, self.partner))

    def added(self, window: Scale, point: float | None, draft: Draft) -> Outcome:
        """Unless told where, the new atom goes in the middle of the widest space."""
        if point is None:
            edges = np.sort([0, 1, *window.share(draft.points).clip(0, 1)])
            widest = np.diff(edges).argmax()
            point = float(window.value(edges[widest : widest + 2].mean()))
        asked = draft.added(self.workspace.pointed_at(point, window))
        if not self.giving_way or self.workspace.allows(asked):
            return Outcome(asked)
        empty = replace(asked, masses=np.append(draft.masses, 0))
        return self._outcome(empty, Pull(len(draft.points), MASS, asked.masses[-1]))

    def filled(self, draft: Draft) -> Outcome:
        """Every dose is scaled alike, so that all the volume is used."""
        workspace = self.workspace
        if (problem := subject_of(workspace.problem).assay) is None:
            return Outcome(draft)
        points = draft.points * problem.volume / (draft.points @ draft.masses)
        outcome = self._outcome(Draft(np.array([*map(workspace.allowed, points)]), draft.masses))
        if self.giving_way and workspace.allows(draft) and not workspace.allows(outcome.draft):
            raise ValueError("With all the volume used, the other limits cannot be kept.")
        return outcome

    def dragged(self, view: View, request: Request, now: Draft, draft: Draft) -> Outcome:
        """The gesture set out from `draft`, and has got to `now`.

        An atom that is let go with no mass is removed.
        """
        mass, pulls = pulled_to(view, request), []
        is_sideways = request.get("x") is not None and not request["away"]
        if mass is not None and not (is_sideways and len(draft.points) == 1 and not draft.is_free):
            pulls.append(self._to_mass(mass))
        if is_sideways:
            point = self.workspace.pointed_at(request["x"], view.window)
            if request.get("nudge") and point == now.points[self.atom]:
                point = self.workspace.next_to(point, request["nudge"])
            pulls.append(Pull(self.atom, POINT, point))
        outcome = self._outcome(draft, *pulls)
        if mass == 0 and request["ended"] and not outcome.draft.masses[self.atom]:
            return replace(outcome, draft=outcome.draft.removed(self.atom, self.partner))
        return (
            Outcome(draft, "stopped") if request["away"] and outcome.kind == "stopped" else outcome
        )
