"""The paper's formulas, written again by brute force. Shares no numerics with the package."""

import numpy as np
from scipy import stats
from scipy.optimize import linprog

import dilution_widgets as dw


def logsumexp(terms, axis=0):
    """SciPy's has more overhead than all the rest of a small oracle."""
    top = terms.max(axis)
    return top + np.log(np.exp(terms - top).sum(axis))


def nodes(prior, count=4001):
    """λ and log-weights: Boole's rule in log λ, on a very fine grid of 4k + 1 points."""
    if isinstance(prior, dw.Fixed):
        return np.array([prior.concentration]), np.zeros(1)
    if isinstance(prior, dw.Discrete):
        return np.array(prior.concentrations), np.log(prior.probabilities)
    if isinstance(prior, dw.Gamma):
        law = stats.gamma(prior.shape, scale=1 / prior.rate)
        slow = stats.gamma(prior.shape - (prior.shape > 1), scale=1 / prior.rate)
        low, high = max(slow.ppf(1e-14), 1e-200), 30 * law.isf(1e-30)
        count = 3 * count - 2
    elif isinstance(prior, dw.Continuous):
        law, low, high = prior.distribution, prior.low, prior.high
    else:
        low, high = prior.low, prior.high
        uniform = isinstance(prior, dw.Uniform)
        law = stats.uniform(low, high - low) if uniform else stats.loguniform(low, high)
    lam = np.geomspace(low, high, count)
    inside = lam.clip(low * (1 + 1e-14), high * (1 - 1e-14))  # an end can round off the support
    boole = np.resize([14.0, 32, 12, 32], count)
    boole[[0, -1]] = 7
    log_weights = law.logpdf(inside) + np.log(lam * boole)
    return lam, log_weights - logsumexp(log_weights)


class Oracle:
    def __init__(self, problem, count=4001):
        self.problem = problem
        self.lam, self.log_w = nodes(problem.prior, count)
        self.w = np.exp(self.log_w)

    def log_hit(self, x):
        return np.log(-np.expm1(-np.outer(x, self.lam)))

    def log_i(self, x):
        return 2 * np.log(x)[:, None] - np.outer(x, self.lam) - self.log_hit(x)

    def log_info(self, mu):
        return logsumexp(self.log_i(mu.points) + np.log(mu.masses)[:, None], axis=0)

    def sterile_rate(self, x):
        return np.exp(-np.outer(x, self.lam)) @ self.w

    def sterile(self, mu):
        return mu.masses @ self.sterile_rate(mu.points)

    def _none_all(self, mu):
        none = np.exp(-self.lam * (mu.masses @ mu.points))
        return none, np.exp(mu.masses @ self.log_hit(mu.points))

    def spoilt(self, mu):
        return self.w @ sum(self._none_all(mu))

    def spoilt_rate(self, x, mu):
        none, every = self._none_all(mu)
        return (-np.outer(x, self.lam) * none + self.log_hit(x) * every) @ self.w

    def value(self, mu):
        p, log_info = self.problem, self.log_info(mu)
        if p.criterion == "log_information":
            goal = self.w @ log_info
        else:
            sign = 1 if p.criterion == "information" else -1
            goal = sign * np.exp(self.log_w + sign * log_info).sum()
        return goal - p.sterile_cost * self.sterile(mu) - p.spoilt_cost * self.spoilt(mu)

    def gradient(self, x, mu):
        p = self.problem
        power = ["information", "log_information", "variance"].index(p.criterion)
        g = np.exp(self.log_w - power * self.log_info(mu) + self.log_i(x)).sum(axis=1)
        if p.sterile_cost:
            g -= p.sterile_cost * self.sterile_rate(x)
        if p.spoilt_cost:
            g -= p.spoilt_cost * self.spoilt_rate(x, mu)
        return g

    def limits(self, x, mu):
        """(level, bound, gradient at x) for the volume and each of the paper's limits."""
        p = self.problem
        found = [(mu.masses @ mu.points, p.volume, x)]
        if p.max_sterile:
            found.append((self.sterile(mu), p.max_sterile, self.sterile_rate(x)))
        if p.max_spoilt:
            found.append((self.spoilt(mu), p.max_spoilt, self.spoilt_rate(x, mu)))
        return found

    def feasible(self, mu, slack=1e-7):
        p = self.problem
        return (
            abs(mu.masses.sum() / p.n - 1) < 1e-9
            and mu.points[0] >= (p.min_dose or 1e-300)
            and mu.points[-1] <= p.volume
            and all(level <= b * (1 + slack) for level, b, _ in self.limits(mu.points, mu))
        )

    def relative_gap(self, mu, prices, doses=400):
        """By weak duality any prices ≥ 0 give a true bound, so the package's own may be used."""
        p, count = self.problem, len(mu.points)
        low = p.min_dose or mu.points[0] / 1e3
        x = np.concatenate([mu.points, mu.points * 1.01, mu.points / 1.01])
        x = np.clip(np.append(x, np.geomspace(low, p.volume, doses)), low, p.volume)
        g = self.gradient(x, mu)
        height, unused = g.copy(), 0.0
        for price, (level, bound, rate) in zip(prices, self.limits(x, mu), strict=True):
            assert price >= 0
            height -= price * rate
            unused += price * (bound - level)
        gap = mu.masses @ (height.max() - height[:count]) + unused
        return gap / (mu.masses @ np.abs(g[:count]))


def maximin_bounds(problem, solution, grid=None):
    """A design's worst efficiency, and by weak duality a bound on any design's. No limits."""

    def information(x, at):
        return x**2 / np.expm1(np.minimum(at * x, 700))

    def total(mu, at):
        return 0 if mu is None else information(mu.points, at[:, None]) @ mu.masses

    def best(at):
        full = min(problem.volume / problem.n, problem.domain[1])
        x = np.clip(1.59362426004 / at, problem.domain[0], full)
        return problem.n * information(x, at) + total(problem.done, at)

    prior, mu = problem.prior, solution.measure
    discrete = isinstance(prior, dw.Discrete)
    at = np.array(prior.concentrations) if discrete else np.geomspace(prior.low, prior.high, 20_001)
    worst = ((total(mu, at) + total(problem.done, at)) / best(at)).min()
    at = np.array(solution.least_favourable.concentrations)
    weights = solution.least_favourable.probabilities / best(at)
    x = np.geomspace(problem.min_dose or mu.points[0] / 1e3, problem.domain[1], 20_001)
    x = np.append(x if grid is None else grid, mu.points)
    price = solution.certificate.multipliers[1]
    top = (weights @ information(x, at[:, None]) - price * x).max()
    old = np.sum(weights * total(problem.done, at))
    return worst, problem.n * top + price * problem.volume + old


def provably_infeasible(problem, oracle):
    """Kelley's cutting planes on a fine grid: the limits are convex, so each cut is valid."""
    if problem.min_dose is None:  # the random problems then have no limit but the volume
        return False
    full = problem.volume / problem.n
    x = np.append(np.geomspace(problem.min_dose, problem.volume, 500), full)
    x = np.unique(np.append(x, np.geomspace(problem.min_dose, full, 200)))
    masses, cuts = problem.n * (x == full), []
    for _ in range(300):
        mu = dw.Measure(x, masses)
        for level, bound, rate in oracle.limits(x, mu):
            cut = (level + problem.n * rate - rate @ masses) / bound - 1
            cuts.append(np.append(cut, -1) / max(1, level / bound))
        result = linprog(
            np.append(np.zeros(len(x)), 1),
            np.clip(cuts, -1e12, 1e12),
            np.zeros(len(cuts)),
            [np.append(np.ones(len(x)), 0)],
            [1],
            bounds=[(0, None)] * len(x) + [(-1, None)],
        )
        if result.status == 0 and result.fun > 1e-9:
            return True
        if result.status != 0 or oracle.feasible(mu, 0):
            return False
        masses = problem.n * np.maximum(result.x[:-1], 0)
    return False
