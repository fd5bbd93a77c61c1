"""An assay's information in points, so that a newcomer meets whole numbers and not 5·10⁻⁵."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...dilution.problem import DilutionProblem
from ...editing.bounds import RestingLine, has_resting_lines
from ...measures.theory.measure import Measure
from ...measures.verdicts.certificate import Certificate
from ...measures.words.numbers import number
from ..primitives.scales import Scale
from ..text.subject import subject_of

TOP = 100
"""The points that a mouse is worth at the top of g."""


@dataclass(frozen=True, eq=False)
class Points:
    """A plan ν scores ∫g dν, with the g of the plan that the certificate judges."""

    assay: DilutionProblem
    certificate: Certificate
    top_dose: float
    unit: float
    """One point, as a height of g."""

    @classmethod
    def of(cls, certificate: Certificate) -> Self | None:
        """None unless it is an assay with no costs, and with no limit but its volume."""
        assay = subject_of(certificate.problem).assay
        if assay is None or len(assay.limits) > 1 or assay.sterile_cost or assay.spoilt_cost:
            return None
        if not has_resting_lines(certificate):
            return None
        (level,) = RestingLine.family(certificate, np.zeros(1))
        return cls(assay, certificate, level.touch, level.level / TOP) if level.level else None

    @property
    def is_exact(self) -> bool:
        """Whether the criterion is linear, so that every plan has the same g."""
        return self.assay.goal.power == 0

    @property
    def average_dose(self) -> float:
        """The largest that the volume allows."""
        return self.assay.volume / self.assay.n

    def score(self, plan: Measure) -> float:
        g = self.assay.gradient(plan.points, self.certificate.measure)
        return float(plan.masses @ g) / self.unit

    @property
    def first_score(self) -> str:
        return f"Her first plan scores {number(self.score(self.certificate.measure))}"

    def ceiling(self, line: RestingLine) -> float:
        """No plan that keeps within the volume scores more."""
        return self.assay.n * float(line(self.average_dose)) / self.unit

    def axis(self, scale: Scale, label: str) -> Scale:
        """A scale of g, with its ticks in points."""
        ends = scale.between(scale.low / self.unit, scale.high / self.unit)
        ticks = replace(ends, unit=scale.unit / self.unit).ticked(count=5).ticks
        return scale.marked(label, tuple((self.unit * value, words) for value, words in ticks))
