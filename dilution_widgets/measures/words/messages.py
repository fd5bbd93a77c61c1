"""Every reason that the certificate, the solver or a descent can give, with its words."""

from dataclasses import dataclass
from enum import Enum
from typing import Any

CENTRE = "If x is large beside its range, centre x in g and in the constraints."


class Reason(Enum):
    # Verdicts.
    GLOBAL = "Condition met: this is a global {best}{within}."
    FIRST_ORDER = "Condition met, to first order only: the problem is not known to be {shape}."
    GLOBAL_ON_GRID = "Optimal on the grid."
    FIRST_ORDER_ON_GRID = "Stationary on the grid."
    NOT_FEASIBLE = "Not feasible: {breaches}."
    NO_LINE = "Not optimal: {obstacle}."
    DOUBTED = "Not certified. {doubt}"
    GAP = "Not optimal: the relative gap is {gap}. {remark}"
    MASS_BOUND = "The gap is for measures of {total} up to {most:.4g}."
    HORIZON = "The line was checked from {point} = {low:.2g} to {high:.2g}."
    WRONG_SIGN = (
        "This objective is {shape}, and is usually {best}, so its sign is probably a slip: "
        "{mend} minimize=True."
    )
    SAME_FUNCTION = (
        "The constraints {first!r} and {second!r} have the same function. If they are lambdas "
        "made in a loop, bind its variable: lambda x, k=k: ..."
    )
    TIES = "The line also touches g at {places}, so there may be other optima."
    NARROW_STEP = (
        "But g or a constraint jumps, and a very narrow step could hide from the scan: to rule "
        "that out, give the jumps as landmarks."
    )

    # Why there is no line.
    OUTSIDE = "an atom lies outside the domain"
    INFINITE_VALUE = "the objective or a constraint is infinite at this measure"
    INFINITE_AT_ATOM = "a gradient function is infinite at an atom"
    INFINITE_GRADIENT = "the gradient is infinite at points up to {x}, so no line lies {side} it"
    NO_MEASURE = "no measure keeps all the constraints"
    NO_BOUND = "the value is unbounded, so no line clears g"

    # Why a small gap proves nothing.
    WRONG_PRICES = "g breaks through the line of HiGHS's prices. Put the numbers in similar units."
    HUGE_PRICES = (
        "The prices are huge beside the value, so rounding leaves the gap in doubt by {error}. To "
        "rule out a label, such as a closed route, give it the cost np.inf and not a large number."
    )
    SINGULAR = (
        "M is singular at this measure, so the criterion has no gradient. certify judges it by the "
        "line at the optimum, if solve can find that."
    )
    NEARLY_FEASIBLE = f"No measure keeps the constraints exactly. {CENTRE}"
    NO_PRICE = (
        "No finite price exists for {names}: the closer one looks, the steeper the curve must be. "
        "The constraints leave no room to move (Robinson's condition fails), so the theorem cannot "
        "judge any measure. Loosen a bound, or narrow the domain instead."
    )
    CANCELLATION = (
        "Rounding leaves the gap in doubt by {error}, which is above the tolerance: large terms "
        "cancel. {accept} {centre}"
    )
    COSTLY_BREACH = (
        "The measure keeps the constraints only to about seven digits, and the difference has a "
        f"price of {{cost:.3g}}. {CENTRE}"
    )
    ROUGH_OUTER = (
        "The gradient is too inexact: its error leaves the gap in doubt by {error}. For a "
        "Composite, pass outer_gradient, or smooth the outer function if it has a kink here. For "
        "regressors, centre x, as in (x - 2000)**3."
    )
    FAR_AWAY = (
        "The gap is small, but {value} still improves as {mass} escapes to infinity, so there is "
        "probably no {best}."
    )
    MORE_MASS = (
        "The gap is small, but {value} still improves as the {total} grows, so there is "
        "probably no {best}."
    )
    UNRESOLVED = (
        "g has too many peaks close to the line for all of them to be followed. Narrow the "
        "domain, or give a grid."
    )
    LEVEL = (
        "g is level on the whole scan, to within rounding and apart from the equalities. If it "
        "has a narrow feature, give points of it as landmarks. If it holds a large constant, "
        "subtract that. If it is truly level, every feasible measure is optimal."
    )
    HIDDEN_GAP = (
        "The gap is {gap:.3g}, where g varies by {spread:.3g}. The relative gap is small only "
        "because g holds a large constant, or a multiple of a constraint: subtract that. "
        f"{CENTRE}"
    )

    # Why the solver cannot start.
    INFEASIBLE = (
        "The problem is infeasible: no measure was found that keeps all the constraints. At the "
        "closest, {breaches}. Relax {names}. {unproved}"
    )
    INFEASIBLE_ON_GRID = (
        "The problem is infeasible on this grid: no measure was found that keeps all the "
        "constraints. At the closest, {breaches}. Relax {names}, or add points to grid. {unproved}"
    )
    UNPROVED = "The search may have missed one: if you know a feasible measure, pass it as start=."
    INFINITE_START = (
        "The objective is infinite ({value}) at the start, so it has no gradient there. {cause}"
    )
    GIVE_LANDMARKS = (
        "If it needs mass on a peak or a step that is too narrow for the scan to see, give a point "
        "of each peak, and the ends of each step, as landmarks. A start or a grid that you give "
        "must have mass or points there."
    )
    IMPOSSIBLE = (
        "Observation {rows} (counting from 0; {count} in all) has the chance 0 at every point that "
        "was tried. Is it outside the domain or the grid, or censored to an empty interval such as "
        "(8, 8]? If it is only very narrow, give a point of it as landmarks."
    )
    INFINITE_REGRESSORS = (
        "regressors must be finite, but are not at x = {x:g}. If that is 0/0 far out in a tail, "
        "narrow the domain."
    )
    INFINITELY_GOOD = (
        "The value is unbounded: the objective is infinite ({value}) at a feasible measure. Leave "
        "the point at which it is infinite out of the domain."
    )
    DEPENDENT = (
        "Here M is singular: check that no regressor is a combination of the others, and that the "
        "points are as many as the regressors. If x is large beside its range, centre it. If they "
        "vanish outside a narrow stretch, give a point of it as landmarks."
    )

    # Why the solver stops.
    ESCAPES = (
        "No {best} was found: {mass} escapes to infinity. {Value} approaches a limit that no "
        "measure attains. Bound the domain, or a higher moment."
    )
    GROWS = (
        "No {best} was found: the {total} escapes to infinity. {Value} approaches a limit "
        "that no measure attains. Bound the {mass}, or give it a cost."
    )
    UNBOUNDED = (
        "No {best} was found: {value} is unbounded. It improves without slowing for as far as "
        "floating point can follow it. Add a constraint, or bound the {what}."
    )
    RAY = (
        "No {best} was found: {value} is unbounded. It improves without end as {mass} is added, "
        "and no constraint breaks. Add a constraint, or bound the {mass}."
    )
    STILL_GAINING = (
        "No {best} was found: the search went as far as {reach}, and was still gaining. There may "
        "be none, or it may lie further on. Add a constraint, or bound the {what}."
    )
    CERTIFIED = "The certificate holds."
    OUT_OF_ROUNDS = "It was still under way: raise max_rounds."
    STALLED = "No move improves the value. Try another start. {accept}"
    DENSITY = (
        "The optimum is probably a density, which {count} atoms approximate to within the gap. "
        "{accept}"
    )
    NO_END_OF_ATOMS = (
        "{count} atoms are far from enough. The optimum is probably a density, or there is none, "
        "as for the entropy of the masses themselves: give a grid."
    )
    WRONG_GRADIENT = "In {name}: {check} Test it with check_gradient."
    ABOVE_TANGENT = (
        "In {name}: the gradient is wrong. As mass moves to {x}, the value changes in a way that "
        "the gradient does not allow for. Test it with check_gradient."
    )
    WRONG_SHAPE = (
        "In {name}: it is not {shape}, as it was said to be. That fails as mass moves "
        "to {x}. Leave out concave=True or convex=True, for a verdict to first order."
    )
    KINK = (
        "The gradient of {name} jumps here: there is a kink, as in a smallest eigenvalue that is "
        "double or a matrix that turns singular. The measure may be optimal, but one gradient "
        "cannot show it. Smooth the kink, for example by a soft minimum or a small ridge."
    )
    NOISY_VALUE = (
        "Rounding in {name}, of about {noise:.1g}, hides any further gain. Compute it more "
        "exactly: centre and scale x, and drop large constants. {accept}"
    )
    STOPPED_SHORT = "The solver stopped short after {rounds}. {verdict} {cause}"

    # Why a descent stops.
    OUT_OF_STEPS = "A descent converges slowly where the optimum is flat: use solve to finish."
    CANNOT_ADD = (
        "It has stalled: this method cannot create an atom where g breaks through the line. Start "
        "more widely spread, or use solve."
    )
    NO_GAIN = "No step gains more than rounding error: use solve to finish."

    def says(self, **facts: Any) -> str:
        return " ".join(self.value.format(**facts).split())

    def doubt(self, **facts: Any) -> "Doubt":
        return Doubt(self, facts)


@dataclass(frozen=True)
class Doubt:
    """Why a small gap proves nothing: a reason, and the facts that its words need."""

    reason: Reason
    facts: dict[str, Any]

    def __str__(self) -> str:
        return self.reason.says(**self.facts)


ACCEPTABLE = 0.01
"""The largest relative gap that anybody is advised to accept."""


def accept(relative_gap: float) -> str:
    return "To accept this measure, raise tolerance." if relative_gap <= ACCEPTABLE else ""
