"""Likelihoods whose gradient is a step function, each with its maximum found in another way."""

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import xlogy

import dilution_widgets as dw


class Likelihood:
    """Lesson 11's class. `chances(x)` has a row for each x, and a column for each observation."""

    def __init__(self, chances):
        self.chances = chances

    def fitted(self, measure):
        return measure.masses @ self.chances(measure.points)

    def value(self, measure):
        return np.log(self.fitted(measure)).sum()

    def gradient(self, x, measure):
        return self.chances(x) @ (1 / self.fitted(measure))


def problem_of(chances, domain, **options):
    return dw.MeasureProblem(Likelihood(chances), domain, concave=True, **options)


def intervals(left, right, domain, **options):
    """Each event is known only to lie in (left, right]."""
    left, right = np.asarray(left), np.asarray(right)
    return problem_of(lambda x: (x[:, None] > left) & (x[:, None] <= right), domain, **options)


def current_status(rng, count):
    """Each subject is seen once. The maximum is the isotonic regression of what was seen."""
    visits = np.sort(rng.normal(size=count).clip(-4.9, 4.9))
    seen = rng.normal(size=count) <= visits
    fitted = isotonic_regression(seen).x
    best = (xlogy(seen, fitted) + xlogy(~seen, 1 - fitted)).sum()
    return problem_of(lambda x: (x[:, None] <= visits) == seen, (-5, 5)), best


def decreasing_density(rng, count):
    """A mixture of uniform laws on (0, x). Its maximum is Grenander's estimate."""
    data = np.sort(rng.exponential(size=count))
    gaps = np.diff(data, prepend=0)
    density = isotonic_regression(1 / (count * gaps), weights=gaps, increasing=False).x
    problem = problem_of(lambda x: (data <= x[:, None]) / x[:, None], (data[0] / 2, 2 * data[-1]))
    return problem, np.log(density).sum()


def interval_censored(rng, count):
    """Each subject is seen at several random visits. Also returns a point on every step of g."""
    events = 20 * rng.weibull(1.5, count).clip(1e-3, 3.9)
    visits = np.column_stack([np.zeros(count), rng.uniform(0, 80, (count, rng.integers(2, 9)))])
    visits = np.sort(np.column_stack([visits, np.full(count, 80)]))
    after = (visits < events[:, None]).sum(axis=1)
    left, right = visits[np.arange(count), after - 1], visits[np.arange(count), after]
    return intervals(left, right, (0, 80)), np.unique(right)


def solved(seed):
    """A random step likelihood's solution, and its loss or a bound on it, for each observation."""
    rng = np.random.default_rng(seed)
    count = round(10 ** rng.uniform(1, 3 if seed % 3 == 0 else 2.4))
    if seed % 3 == 2:  # by concavity the loss is at most max g − ∫g dμ
        problem, everywhere = interval_censored(rng, count)
        solution = dw.solve(problem)
        return solution, problem.objective.gradient(everywhere, solution.measure).max() / count - 1
    problem, best = (current_status, decreasing_density)[seed % 3](rng, count)
    solution = dw.solve(problem)
    return solution, abs(best - problem.objective.value(solution.measure)) / count
