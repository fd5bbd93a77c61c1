import dilution_widgets as dw
from dilution_widgets.course import example


def numbers(says, lesson):
    few, many, wide = (
        dw.solve(example(name)) for name in ("Few cells", "Many cells", "Wide prior")
    )
    assert lesson.problem == example("Mixture")
    assert few.certificate.multipliers[1] > 0 == many.certificate.multipliers[1]
    prior = example("Wide prior").prior
    says("a factor of #.", prior.high / prior.low)
    says("she uses # doses", len(wide.measure.points))
    says("the whole volume is # µl", 600)
    assert "volume_ul=600" in lesson.source_code
    says("after # idle minutes, and your work is deleted some # minutes", 10, 10)  # mybinder.org's
