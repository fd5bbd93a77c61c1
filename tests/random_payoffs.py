"""Seeded random bounds on option prices, typed as a student types them, and HiGHS's word on each.

A payoff is piecewise linear, so the problem is a linear programme in the masses at the strikes and
in how much of the mean escapes to each infinite end. Its entries are computed in fractions.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.optimize import linprog

import dilution_widgets as dw

LEGS = {
    "share": lambda x, strike: x,
    "call": lambda x, strike: np.maximum(x - strike, 0),
    "put": lambda x, strike: np.maximum(strike - x, 0),
    "straddle": lambda x, strike: abs(x - strike),
}
STRATEGIES = {
    "call": [(1, "call", 0)],
    "put": [(1, "put", 0)],
    "covered call": [(1, "share", 0), (-1, "call", 0)],
    "call spread": [(1, "call", 0), (-1, "call", 1)],
    "bear spread": [(1, "call", 2), (-1, "call", 0)],
    "put spread": [(1, "put", 1), (-1, "put", 0)],
    "collar": [(1, "share", 0), (1, "put", 0), (-1, "call", 2)],
    "butterfly": [(1, "call", 0), (-2, "call", 1), (1, "call", 2)],
    "put butterfly": [(1, "put", 0), (-2, "put", 1), (1, "put", 2)],
    "iron condor": [(1, "put", 0), (-1, "put", 1), (-1, "call", 2), (1, "call", 3)],
    "condor": [(1, "call", 0), (-1, "call", 1), (-1, "call", 2), (1, "call", 3)],
    "ratio spread": [(1, "call", 0), (-2, "call", 2)],
    "straddle spread": [(1, "straddle", 0), (-1, "straddle", 1)],
    "ladder": [(3, "call", 0), (-1, "call", 1), (-2, "call", 3)],
}
"""Each leg is a quantity, a kind, and the place of its strike among four."""
FAR = 10**5
"""An optimum is taken to exist if atoms within this multiple of the forward price attain it."""


@dataclass(frozen=True)
class Payoff:
    legs: tuple
    size: float = 1

    def __call__(self, x):
        return sum(self.size * count * LEGS[kind](x, k) for count, kind, k in self.legs)

    def exact(self, x):
        terms = (n * Fraction(LEGS[kind](Fraction(x), Fraction(k))) for n, kind, k in self.legs)
        return Fraction(self.size) * sum(terms)


@dataclass
class Case:
    problem: dw.MeasureProblem
    payoff: Payoff
    limits: list
    forward: float

    def best(self, escaping):
        """HiGHS's value: ±∞ if it is unbounded, and None if nothing is feasible."""
        payoffs = [self.payoff, *(h for _, h, _ in self.limits)]
        strikes = [0, *(k for h in payoffs for _, _, k in h.legs)]
        ends = [FAR * self.forward * np.sign(end) for end in self.problem.domain if np.isinf(end)]

        def row(h):
            if escaping:
                far = [(h.exact(2 * x) - h.exact(x)) / FAR for x in ends]
            else:
                far = [h.exact(x) / FAR for x in ends]
            return np.array([*map(h.exact, strikes), *far], float) / (h.size * self.forward)

        mass = [1] * len(strikes) + [0 if escaping else 1 / FAR] * len(ends)
        upper, equal = [(np.zeros(len(mass)), 0)], [(mass, 1)]
        for kind, h, bound in self.limits:
            rows = equal if kind is dw.EqualTo else upper
            rows.append((kind.sign * row(h), kind.sign * bound / (h.size * self.forward)))
        parts = (np.array(part) for both in (upper, equal) for part in zip(*both, strict=True))
        tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
        sign = 1 if self.problem.minimize else -1
        found = linprog(sign * row(self.payoff), *parts, options=tight | {"presolve": False})
        assert found.status in (0, 2, 3), found.message
        if found.status:
            return None if found.status == 2 else -sign * np.inf
        return sign * found.fun * self.payoff.size * self.forward

    def breach(self, mu):
        found = [abs(mu.total_mass - 1)]
        for kind, h, bound in self.limits:
            level = mu.masses @ [float(h.exact(x)) for x in mu.points]
            excess = kind.sign * (level - bound) / (h.size * self.forward)
            found.append(abs(excess) if kind is dw.EqualTo else excess)
        return max(found)


def random_case(seed):
    rng = np.random.default_rng([seed, 5])
    forward = round(10 ** rng.uniform(0, 4), 2)
    decimals = 0 if forward > 50 and rng.random() < 0.2 else 2
    whole_line = rng.random() < 0.15

    def payoff():
        gaps = np.maximum(forward * 10 ** rng.uniform(-2.3, -0.6), 10.0**-decimals)
        gaps = np.round(
            gaps * (np.ones(3) if rng.random() < 0.5 else rng.uniform(1, 2, 3)), decimals
        )
        lowest = forward * rng.uniform(-0.5 if whole_line else 0.5, 1.3)
        strikes = np.round(round(lowest, decimals) + np.cumsum([0, *gaps]), decimals).tolist()
        legs = STRATEGIES[rng.choice(list(STRATEGIES))]
        size = rng.choice([1, 1, 1, 100, np.exp(-0.03), 1e6, 1e-4])
        return Payoff(tuple((count, kind, strikes[k]) for count, kind, k in legs), float(size))

    # Quotes are prices under one law, so that they are consistent unless one is spoilt.
    prices = forward * rng.lognormal(0, rng.uniform(0.15, 0.6), 200)
    prices = prices - forward * whole_line * rng.normal(size=200)
    prices += forward - prices.mean() if whole_line else prices * (forward / prices.mean() - 1)
    limits = []
    if rng.random() < 0.85:
        kind = rng.choice([dw.EqualTo, dw.EqualTo, dw.EqualTo, dw.AtMost, dw.AtLeast])
        limits.append((kind, Payoff(((1, "share", 0.0),)), forward))
    for _ in range(rng.integers(4)):
        kind, h = rng.choice([dw.EqualTo, dw.AtMost, dw.AtLeast]), payoff()
        limits.append((kind, h, float(np.mean([h.exact(x) for x in prices]))))
    if rng.random() < 0.05:  # a spread that is priced above its width
        low, high = np.round(forward * np.sort(rng.uniform(0.5, 1.5, 2)) + [0, 0.01], 2).tolist()
        spread = Payoff(((1, "call", low), (-1, "call", high)))
        limits.append((dw.EqualTo, spread, (high - low) * rng.uniform(1.01, 1.5)))
    objective = payoff()
    problem = dw.MeasureProblem(
        dw.Integral(objective),
        (-np.inf if whole_line else 0, np.inf),
        minimize=bool(rng.random() < 0.5),
        constraints=[kind(dw.Integral(h), bound) for kind, h, bound in limits],
    )
    return Case(problem, objective, limits, forward)


def judged(case):
    """One of a few verdicts, and the solver's words. Those in capitals are failures."""
    limit, attained = case.best(escaping=True), case.best(escaping=False)
    try:
        solution = dw.solve(case.problem)
    except dw.InfeasibleError as error:
        return "infeasible, confirmed" if attained is None else "FALSELY INFEASIBLE", str(error)
    if limit is None:
        return "FALSELY FEASIBLE", solution.message
    unit, words = case.payoff.size * case.forward, solution.message
    exists = attained is not None and abs(limit - attained) <= 1e-10 * unit
    is_right = np.isclose(solution.value, limit, 1e-6, 1e-9 * unit)
    is_right = is_right and case.breach(solution.measure) <= 1e-7
    if solution.converged:
        is_true = exists and is_right and not solution.certificate.caveat
        return "certified" if is_true else "CERTIFIED WRONGLY", f"{solution.value}, {limit} {words}"
    if "is unbounded" in words:
        return "no optimum, confirmed" if np.isinf(limit) else "FALSELY UNBOUNDED", words
    if "no measure attains" in words or "probably no" in words:
        # Atoms at FAR fall short of a limit by about 1/FAR, which can be below 10⁻¹⁰.
        exists = exists and abs(limit - attained) <= 1e-12 * unit
        is_true = not exists and np.isclose(solution.value, limit, 1e-3, 1e-5 * unit)
        return "no optimum, confirmed" if is_true else "FALSE LIMIT", words
    return "NOT CERTIFIED" if exists else "no optimum, and none claimed", words
