import copy
import dataclasses
import pickle
from itertools import islice

import numpy as np
import pytest

import dilution_widgets as dw


def test_points_are_sorted_and_joined():
    mu = dw.Measure([3, 1, 3, 2], [1, 2, 4, 0])
    assert mu.points.tolist() == [1, 3]
    assert mu.masses.tolist() == [2, 5]


@pytest.mark.parametrize("kind", [list, tuple, np.array, lambda x: np.array(x, np.float32)])
def test_any_sequence_will_do(kind):
    assert dw.Measure(kind([0.5, 0.25]), kind([1, 2])) == dw.Measure([0.25, 0.5], [2, 1])


def test_a_measure_is_immutable_and_owns_its_arrays():
    points = np.array([1.0, 2.0])
    mu = dw.Measure(points, [1, 1])
    points[0] = 9
    assert mu.points[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        mu.masses[0] = 5
    with pytest.raises(dataclasses.FrozenInstanceError):
        mu.points = points


def test_the_difference_is_signed_and_has_a_total_variation():
    eta = dw.Measure([1, 2], [3, 1]) - dw.Measure([1, 4], [1, 3])
    assert eta.points.tolist() == [1, 2, 4]
    assert eta.masses.tolist() == [2, 1, -3]
    assert (eta.total_mass, eta.total_variation) == (0, 6)


def test_results_survive_pickling_and_copying():
    solution = dw.solve(dw.DilutionProblem(dw.Uniform(1, 120), "variance", max_sterile=20))
    for twin in (pickle.loads(pickle.dumps(solution)), copy.deepcopy(solution)):
        assert twin.measure == solution.measure
        assert repr(twin) == repr(solution)


def test_a_name_stays_text_in_html():
    limit = dw.AtMost(dw.Integral(np.square), 0.5, name="<script>$x$")
    problem = dw.MeasureProblem(dw.Integral(np.sin), (0, 1), constraints=[limit])
    html = dw.solve(problem).certificate._repr_html_()
    assert "&lt;script&gt;" in html
    assert "<script>" not in html


def results():
    problem = dw.DilutionProblem(dw.Uniform(1, 120), "variance", max_sterile=20)
    solution, outside = dw.solve(problem), dw.Measure([2], [30])
    *_, step = islice(dw.descend(problem, method="particles"), 2)
    check = dw.check_gradient(dw.Integral(np.sin), solution.measure)
    return [solution, solution.certificate, dw.certify(problem, outside), step, step.move, check]


def test_equal_results_compare_equal_and_unequal_ones_do_not():
    first, second = results(), results()
    assert first == second
    assert len({*first, *second}) == len(first)
    assert dw.solve(dw.DilutionProblem(dw.Fixed(20))) != dw.solve(dw.DilutionProblem(dw.Fixed(21)))


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_copies_are_equal_and_read_only(duplicate):
    for result in results()[1:]:
        twin = duplicate(result)
        arrays = [each for each in vars(twin).values() if isinstance(each, np.ndarray)]
        assert twin == result
        assert {each.flags.writeable for each in arrays} == {False}
