"""The reference designs and estimates. Each file in tests/data names its source."""

import json
from pathlib import Path

import dilution_widgets as dw

RELEASES = {"63beaa3": "0.1.0", "b3fff3a": "0.1.0", "4a5a7e1": "0.2.0", "7e19395": "0.3.0"}
"""Each released commit, and its version. `test_released.py` needs two files of data for each."""
DATA = Path(__file__).parent / "data"
DESIGNS = json.loads((DATA / "designs.json").read_text(encoding="utf-8"))["cases"]
ESTIMATES = json.loads((DATA / "estimates.json").read_text(encoding="utf-8"))["cases"]
PRIORS = {
    "fixed": dw.Fixed,
    "uniform": dw.Uniform,
    "loguniform": dw.LogUniform,
    "gamma": dw.Gamma,
    "discrete": dw.Discrete,
}


def problem_of(case):
    kind, *parameters = case["prior"]
    results = {"name", "prior", "doses", "masses", "value", "whole"}
    options = {key: value for key, value in case.items() if key not in results}
    return dw.DilutionProblem(PRIORS[kind](*parameters), **options)


def reference_problem(name):
    return problem_of(next(case for case in DESIGNS if case["name"] == name))
