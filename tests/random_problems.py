"""Seeded random problems across every criterion, prior, cost and limit."""

import numpy as np
from scipy import stats

import dilution_widgets as dw


def random_problem(seed, scale=1.0):
    """λ runs from 0.1 to 10⁷ and n from 1 to 10⁶. `scale` changes the unit of volume."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    criterion = str(rng.choice(["information", "log_information", "variance"]))
    n = round(between(1, 1e6) if rng.random() < 0.4 else between(2, 200))
    low = between(0.1, 5e6) if rng.random() < 0.6 else between(1, 300)
    high = min(low * (between(1.1, 1e8) if rng.random() < 0.3 else between(1.1, 100)), 1e7)
    middle, shape = (low * high) ** 0.5, between(1.2 if criterion == "information" else 0.3, 500)
    atoms = np.array([between(low, high) for _ in range(rng.integers(2, 6))])
    chances, sigma = rng.dirichlet(np.ones(len(atoms))), between(0.1, 2)
    prior = [
        lambda: dw.Fixed(low / scale),
        lambda: dw.Discrete(atoms / scale, chances),
        lambda: dw.Uniform(low / scale, high / scale),
        lambda: dw.LogUniform(low / scale, high / scale),
        lambda: dw.Gamma(shape, shape / middle * scale),
        lambda: dw.Continuous(
            stats.lognorm(sigma, scale=middle / scale), low / scale, high / scale
        ),
    ][rng.integers(6)]()
    options = {"volume": scale * (between(0.1, 10) if rng.random() < 0.3 else 1.0)}
    plain = dw.DilutionProblem(prior, criterion, n, **options)
    if rng.random() < 0.5:
        return plain

    # Costs and limits near enough to the plain problem's own figures to matter.
    equal = dw.Measure([plain.typical_dose], [n])
    size = n * float(plain.gradient(equal.points[0], equal))
    options["min_dose"] = plain.typical_dose * between(0.003, 0.7)
    if rng.random() < 0.4:
        options["sterile_cost"] = size / n * between(0.01, 10)
    if rng.random() < 0.4:
        options["spoilt_cost"] = size * between(0.01, 1000)
    if rng.random() < 0.35:
        options["max_sterile"] = plain.sterile.value(equal) * between(0.5, 1.3)
    if rng.random() < 0.35:
        chance = plain.spoilt.value(equal) * between(0.1, 1.5)
        options["max_spoilt"] = float(np.clip(chance, 1e-9, 1))
    return dw.DilutionProblem(prior, criterion, n, **options)


def random_maximin_problem(seed):
    """A feasible problem whose λ spans up to four decades, and its list of doses or None."""
    rng = np.random.default_rng([seed, 2])
    low, spread = 10 ** rng.uniform([-3, 0.1], [3, 4])
    n = int(rng.choice([4, 12, 30, 96, 384]))
    volume = n / low * 10 ** rng.uniform(-3, 1)
    values = low * spread ** np.array([0, 1, *rng.random(3)])
    prior = [dw.Uniform(*values[:2]), dw.LogUniform(*values[:2]), dw.Discrete(values, [0.2] * 5)]
    small = min(volume / n, 1 / values[1])
    options = [
        {"min_dose": small * rng.uniform(0.1, 1)},
        {"max_dose": volume / n * rng.uniform(0.3, 3)},
        {"done": dw.Measure([small * spread ** rng.random()], [n])},
        *[{}] * 4,
    ][rng.integers(7)]
    problem = dw.DilutionProblem(prior[rng.integers(3)], n=n, volume=volume, **options)
    listed = np.geomspace(small, max(problem.domain[1], small), 12).clip(*problem.domain)
    return problem, listed if rng.random() < 0.15 else None
