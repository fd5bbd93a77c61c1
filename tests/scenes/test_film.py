"""A film shows the method's own iterates, and then the solver's stages from the last one."""

from itertools import islice, pairwise

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import example
from dilution_widgets.course.examples import ALL_EXAMPLES
from dilution_widgets.measures.words.numbers import percentage
from dilution_widgets.runs.film import MAX_SECONDS, METHOD_NAMES, Film, seconds_for
from dilution_widgets.runs.solver_moves import substeps
from dilution_widgets.scenes.text import narration
from tests.objectives import polynomial
from tests.problems import TWO_PEAKS


def own_frames(film):
    return [frame for frame in film.frames if not frame.by_solver]


def test_the_film_ends_where_the_descent_leads():
    """Both ±√0.3 are optimal. A solve from scratch uses both, but this descent only the nearer."""
    film = Film(TWO_PEAKS, dw.Measure([0.55], [1])).finish()
    assert film.frames[-1].certificate.optimal
    assert film.frames[-1].measure.points == pytest.approx([0.3**0.5], abs=1e-3)
    assert all(frame.measure.points.min() > 0.5 for frame in film.frames)


@pytest.mark.parametrize("name", ALL_EXAMPLES)
def test_the_descent_does_the_work_and_the_solver_goes_on_from_its_last_iterate(name):
    problem = example(name)
    film = Film(problem, step_mass=0.15 * problem.mass).finish()
    own, values = own_frames(film), [problem.value(frame.measure) for frame in film.frames]
    assert film.frames[-1].certificate.optimal
    assert values[len(own) - 1] - values[0] > 0.9 * (values[-1] - values[0]) > 0
    for before, after in pairwise(own):
        assert (after.measure - before.measure).total_variation <= 0.3001 * problem.mass
    real = iter(substeps(problem, own[-1].measure))
    for frame in film.frames[len(own) :]:
        assert any((frame.kind, frame.measure) == (each.action, each.measure) for each in real)
    assert sum(seconds_for(film.frames, film.step_mass)) <= MAX_SECONDS + 1e-9


@pytest.mark.filterwarnings("ignore::dilution_widgets.ConvergenceWarning")
@pytest.mark.parametrize("method", METHOD_NAMES)
def test_each_frame_is_the_step_of_descend_that_it_says(method):
    problem = dw.MeasureProblem(polynomial(3), (-1, 1), concave=True)
    own = own_frames(Film(problem, method=method).finish())
    steps = list(islice(dw.descend(problem, method=method), own[-1].number + 1))
    assert len(own) > 10
    assert [frame.measure for frame in own] == [steps[frame.number].measure for frame in own]


def test_particles_are_followed_across_the_steps_that_are_not_shown():
    film = Film(example("Illness counts"), method="particles").finish()
    assert any(after.number > before.number + 1 for before, after in pairwise(film.frames))
    for before, after in pairwise(own_frames(film)):
        assert len(after.origins) == len(after.measure.points)
        assert np.isin(after.origins, before.measure.points).all()


@pytest.mark.parametrize("method", ["multiplicative", "particles"])
def test_a_method_that_cannot_make_an_atom_stalls_and_gets_no_help(method):
    """The left hump is the lower, and the atoms start on it."""
    humps = dw.Integral(lambda x: 1 - (x**2 - 0.3) ** 2 + 0.1 * x)
    problem = dw.MeasureProblem(humps, (-1, 1), concave=True)
    film = Film(problem, dw.Measure([-0.7, -0.4], [0.5, 0.5]), method=method).finish()
    assert film.frames == own_frames(film)
    assert film.frames[-1].measure.points.max() < 0
    assert film.stalled
    ending = narration.story(film, len(film.frames) - 1, ends=True)
    assert "Mass is wanted at 0.585" in ending  # the root of 4x³ − 1.2x − 0.1


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_the_solver_finishes_alike_for_every_method_and_says_how_near_it_came(method, monkeypatch):
    monkeypatch.setattr("dilution_widgets.runs.film.MOST_STEPS", 25)
    problem = example("Channel capacity")
    film = Film(problem, method=method).finish()
    own, last = own_frames(film)[-1], film.frames[-1]
    assert last.by_solver
    assert last.certificate.optimal
    ending = narration.story(film, len(film.frames) - 1, ends=True)
    gap = percentage(dw.certify(problem, own.measure).relative_gap)
    assert f"at a gap of {gap} after step {own.number}" in ending


def test_two_neighbours_that_meet_the_condition_are_merged_at_the_end():
    """The most of ∫√x dμ with ∫(1 + x) dμ ≤ 1.5 is 0.75·δ₁, and 1 is not on the grid."""
    budget = dw.AtMost(dw.Integral(lambda x: 1 + x), 1.5)
    problem = dw.MeasureProblem(dw.Integral(np.sqrt), (0, 4), mass=None, constraints=[budget])
    film = Film(problem, dw.Measure([0.9995, 1.0005], [0.3, 0.3]), [0.9995]).finish()
    assert own_frames(film)[-1].certificate.optimal
    assert film.frames[-1].measure.points == pytest.approx([1], abs=1e-3)
    assert "met the condition by itself" in narration.story(film, len(film.frames) - 1)


def test_the_solvers_moves_are_told_with_their_counts_of_atoms():
    film = Film(example("Wide prior")).finish()
    first = len(own_frames(film))
    assert "the solver goes on from here" in narration.story(film, first)
    verbs = {"add": "shifts", "slide": "slides", "merge": "merges"}
    for index in range(first, len(film.frames)):
        old, new = (len(frame.measure.points) for frame in film.frames[index - 1 : index + 1])
        story, kind = narration.story(film, index), film.frames[index].kind
        assert verbs[kind] in story
        assert old == new or kind == "add" or f"{old} atoms become {new}" in story


def test_a_film_can_keep_to_a_list_of_doses():
    problem = dw.DilutionProblem(dw.LogUniform(10, 1e3), "log_information")
    grid = [0.001, 0.003, 0.01, 0.03, 0.1]
    film = Film(problem, grid=grid, stay=True).finish()
    assert all(np.isin(frame.measure.points, grid).all() for frame in film.frames)
    assert problem.value(film.frames[-1].measure) == pytest.approx(-7.02123, abs=1e-5)  # cvxpy
