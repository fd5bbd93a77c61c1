"""Problems and their parts, which several files of tests share."""

import numpy as np
from scipy import special

import dilution_widgets as dw
from dilution_widgets import AtMost, Composite, EqualTo, Integral
from dilution_widgets import MeasureProblem as P
from dilution_widgets.course.applications import READINGS

HALF, LINE = (0, np.inf), (-np.inf, np.inf)
X, TOTAL = Integral(lambda x: x), Integral(lambda x: 1)
COMPOSITE_VARIANCE = Composite(lambda z: z[1] - z[0] ** 2, lambda x: [x, x**2])
Y = np.array(READINGS)


def moments(*values):
    powers = [(k, value) for k, value in enumerate(values, 1) if value is not None]
    return [EqualTo(Integral(lambda x, k=k: x**k), value) for k, value in powers]


def most(h, domain, *values, **options):
    return P(Integral(h), domain, constraints=moments(*values), **options)


def least(h, domain, *values):
    return most(h, domain, *values, minimize=True)


def quadratic(x):
    return [1, x, x**2]


def blur(x):
    return np.exp(-0.5 * ((np.arange(21) - x[:, None]) / 1.25) ** 2)


def lasso(penalty, outer_gradient=lambda z: z - Y):
    misfit = Composite(lambda z: np.sum((Y - z) ** 2) / 2, blur, outer_gradient)
    return P(misfit + penalty * TOTAL, (0, 20), None, minimize=True, convex=True)


def call(strike):
    return Integral(lambda x: np.maximum(x - strike, 0))


TAIL = least(lambda x: x > 0.5, HALF, 1, 3)
BUDGET = P(Integral(np.sqrt), (0, 5), None, constraints=[AtMost(1 * TOTAL + X, 1.5)])


def probit(x):
    z = (x - 300) / 5
    p = special.ndtr(z)
    return (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi * p * (1 - p)))[:, None] * np.vander(z, 2)


def linear(g, domain, *constraints, **options):
    return dw.MeasureProblem(
        dw.Integral(g), domain, concave=True, constraints=constraints, **options
    )


def moment(power, value, kind=dw.EqualTo):
    return kind(dw.Integral(lambda x: x**power), value)


def cantelli(mean, kind=dw.EqualTo):
    second = moment(2, mean**2 + 4, kind)
    return linear(lambda x: x >= mean + 5, (mean - 15, mean + 15), moment(1, mean), second)


def four_moments(m):
    raw = [m, m**2 + 16, m**3 + 48 * m, m**4 + 96 * m**2 + 768]
    limits = [moment(power, value) for power, value in enumerate(raw, 1)]
    return linear(lambda x: x >= m + 8, (m - 15, m + 15), *limits)


def comb(raised):
    """Three hundred peaks of height 1, the first at 0. The middle one is higher by `raised`."""
    speed = 2 * np.pi * 300.37

    def g(x):
        return np.cos(speed * x) + raised * np.exp(-((speed * x - 2 * np.pi * 150) ** 2) / 9)

    return linear(g, (0, 1))


def concave(objective, domain, **options):
    return dw.MeasureProblem(objective, domain, concave=True, **options)


MEAN = dw.Integral(lambda x: x)
