"""Optimisation over measures, taught on the design of dilution experiments.

After Zolghadr and Zuyev, *Optimal design of dilution experiments under volume constraints*.
The dashboards are in `dilution_widgets.dashboards`; this module loads no graphics.
"""

from .dilution.designs import best_equal_dose, dilution_series, efficiency, threshold
from .dilution.estimation import Estimate, estimate
from .dilution.maximin import MaximinSolution, maximin_design
from .dilution.priors import Continuous, Discrete, Fixed, Gamma, LogUniform, Uniform
from .dilution.problem import DilutionProblem
from .dilution.simulation import Simulation, simulate
from .measures.domains.finite_set import FiniteSet
from .measures.functionals.algebra import Integral
from .measures.functionals.composite import Composite
from .measures.functionals.statistical import AOptimal, DOptimal, MixtureLikelihood
from .measures.integer.whole import WholeSolution, whole_design
from .measures.methods.descent import Step, descend
from .measures.problems.feasibility import InfeasibleError
from .measures.problems.measure_problem import MeasureProblem
from .measures.problems.transport import TransportProblem
from .measures.solver.solution import ConvergenceWarning, Solution, certify, solve
from .measures.theory.functional import AtLeast, AtMost, EqualTo, Functional
from .measures.theory.measure import Measure, SignedMeasure
from .measures.verdicts.certificate import Certificate
from .measures.verdicts.gradient_check import GradientCheck, check_gradient

__version__ = "0.4.0"

__all__ = [
    "AOptimal",
    "AtLeast",
    "AtMost",
    "Certificate",
    "Composite",
    "Continuous",
    "ConvergenceWarning",
    "DOptimal",
    "DilutionProblem",
    "Discrete",
    "EqualTo",
    "Estimate",
    "FiniteSet",
    "Fixed",
    "Functional",
    "Gamma",
    "GradientCheck",
    "InfeasibleError",
    "Integral",
    "LogUniform",
    "MaximinSolution",
    "Measure",
    "MeasureProblem",
    "MixtureLikelihood",
    "SignedMeasure",
    "Simulation",
    "Solution",
    "Step",
    "TransportProblem",
    "Uniform",
    "WholeSolution",
    "best_equal_dose",
    "certify",
    "check_gradient",
    "descend",
    "dilution_series",
    "efficiency",
    "estimate",
    "maximin_design",
    "simulate",
    "solve",
    "threshold",
    "whole_design",
]
