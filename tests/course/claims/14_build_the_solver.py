import re
from itertools import islice

import numpy as np
import pytest

import dilution_widgets as dw
from dilution_widgets.course import check, one_page
from dilution_widgets.course.exercises import lesson_14
from dilution_widgets.course.stand_in import yours_or_model
from dilution_widgets.runs.own_film import OWN
from dilution_widgets.runs.race import Race
from dilution_widgets.scenes.figures.race import race_animation
from tests.course.test_lessons import FOLDER, texts_of

NAME = "14_build_the_solver.ipynb"
USUAL_SLIPS = {
    "maximise": [
        ("-np.append(", "np.append(", "sign of u."),
        ("linprog(-c", "linprog(c", "minimises"),
        (", bounds)", ")", "exceeds most"),
        ("A[1:], b[1:], A[:1], b[:1]", "A, b, None, None", "equality"),
        ("A[1:], b[1:], A[:1], b[:1]", "None, None, A, b", "may have slack"),
        ("A[1:], b[1:]", "None, None", "breaks a limit"),
        ("eqlin.marginals, result.ineqlin", "ineqlin.marginals, result.eqlin", "comes first"),
        ("(result.eqlin", "(-result.eqlin", "sign of u₀"),
        (", result.ineqlin", ", -result.ineqlin", "sign of the limits'"),
        ("-np.append(result.eqlin.marginals, ", "-(", "an entry for each row"),
        ("return result.x, ", "return ", "two things"),
        ("A[:1]", "A[0]", "ValueError"),
    ],
    "best_line": [
        ("u @ b - g @ m", "(u @ h - g) @ m", "Unused volume"),
        (" - g @ m", "", "Subtract"),
        ("u @ b - g @ m", "g @ m - u @ b", "Check the sign"),
        ("_, u =", "u =", "unpacked"),
        ("return u,", "return _,", "gives it second"),
        ("return", "_ =", "return missing"),
    ],
    "steepest_step": [
        ("2 * epsilon", "epsilon", "only ε/2"),
        ("2 * epsilon", "4 * epsilon", "more than ε"),
        ("b - h @ m", "b", "linprog found no solution. The problem is infeasible. Is the room"),
        ("b - h @ m", "0 * b", "room that is left"),
        ("b - h @ m", "np.append(0, b[1:])", "breaks a limit"),
        (", room, most)", ", room)", "more than it holds"),
        ("return arriving", "return m + arriving", "not μ + η"),
        ("(g, -g)", "(-g, g)", "gains nothing"),
    ],
    "armijo": [
        ("0.3 * (g @ eta)", "0", "less than 30%"),
        ("while", "if", "Go on halving"),
        ("return eta", "return m + eta", "not μ plus"),
        ("eta / 2", "eta / 4", "longer step"),
        ("(g @ eta)", "28", "does not end"),
    ],
    "add": [
        ("armijo(lambda w: problem.value(t, w), g, w, eta)", "eta", "overshoots"),
        ("t[w > 0], w[w > 0]", "t, w.clip(0)", "have mass"),
        ("m.sum() / 4", "1 / 4", "quarter"),
        ("w = w + ", "w = ", "add up to"),
        ("m.sum() / 4", "7.5", "quarter"),
        ("problem.b", "np.array([30, 1])", "nothing from mice"),
        ("lambda w: problem.value(t, w)", "problem.value", "takes two arrays"),
    ],
    "slide": [
        ("        tol=1e-12,\n", "", "stopped early"),
        ("-problem.value", "problem.value", "Give minimize −f"),
        ("z: slack(z)[1:]", "z: -slack(z)[1:]", "at or above 0"),
        ('"ineq"', '"eq"', "Only the mass is an equality"),
        ("[(0, 1)]", "[problem.scan[[0, -1]]]", "the bounds (0, 1)"),
        ("value(*atoms", "value(atoms", "takes two arrays"),
        ("slack(z)[1:]", "slack(z)[1]", "or none"),
        ("atoms(result.x)", "x, m", "Nothing has moved"),
        ("atoms(result.x)", "result.x", "two things"),
    ],
    "merge": [
        ("weights=m * x) / mass", "weights=x) / np.bincount(run)", "centre of mass"),
        ("np.argsort(x)", "range(len(x))", "Sort"),
        (" if m[j] > 1e-10 * m.sum()", "", "Drop it"),
        ("np.diff(index) > 0.1", "np.diff(x) > 0.005", "steps of the scan"),
        ("> 0.1)", "> 0)", "not pooled"),
    ],
    "iterates": [
        ("x, m = add(problem, x, m)", "pass", "Only add"),
        ("x, m = slide(problem, x, m)", "pass", "does not close"),
        ("x, m = merge(problem, x, m)", "pass", "Merge them"),
        ("yield", "return", "with yield"),
        ("while True", "for _ in range(3)", "for ever"),
        ("x, m = add(problem, x, m)\n        yield x, m", "yield add(problem, x, m)", "the last x"),
    ],
}
SLIPS = {f"solver: {name}": slips[0] for name, slips in USUAL_SLIPS.items()}


def the_problem(says, lesson):
    mice, (x, m) = lesson.mice, lesson.poor
    concentrations = lesson.dilution.prior.concentrations
    assert (concentrations == lesson_14.CONCENTRATIONS).all()
    assert mice.value(x, m) == pytest.approx(lesson.dilution.value(dw.Measure(x, m)))
    assert lesson.g == pytest.approx(lesson.dilution.gradient(lesson.t, dw.Measure(x, m)))
    says("has # mice and a volume of #.", *mice.b)
    says("is #, # or #, with equal", *concentrations)
    says(r"\frac{1}{#} \sum", len(concentrations))
    says("$h_0 = #$", mice.h(x)[0, 0])
    says("its prices from 1.")
    says("those # things", len(mice))
    says("write # functions", len(lesson_14.MARKERS))
    says("run from # to #, and masses up to #.", *mice.scan[[0, -1]], mice.b[0])


def the_functions(says, lesson):
    touching = lesson.u @ lesson.h - lesson.g < 1e-9
    assert (touching == (lesson.nu > 0)).all()
    assert lesson.t[lesson.g.argmax()] > 1 / 30
    assert touching.sum() in (2, 3)
    says(r"\;\ge\; # \int", one_page.FAIR_SHARE)
    assert lesson.shares[-1] < 1
    says("after # steps?", len(lesson.designs) - 1)
    assert len(lesson.designs[-1][0]) > len(dw.solve(lesson.dilution).measure.points) == 3
    assert not dw.certify(lesson.dilution, dw.solve(lesson.dilution, grid=lesson.t).measure).optimal
    says("first point to 1 at its last")
    says("tol=#`", one_page.SLSQP["tol"])
    digits = -np.log10([one_page.TOLERANCE, one_page.SLSQP["tol"]])
    says("For # good digits in the gap, we need # in", *digits)
    says('jac="3-point"')
    assert dw.certify(lesson.dilution, dw.Measure(*lesson.slid)).optimal
    assert len(lesson.merge(lesson.mice, *lesson.slid)[0]) < len(lesson.slid[0])
    says("less than $#$ of the total", one_page.EMPTY)
    says("within # of a step", one_page.TOUCHING)


def the_race(says, lesson):
    race = Race(lesson.dilution, lesson.one_dose, None, 0.15 * 30, OWN, own=lesson.my_solver)
    while not race.finished:
        race.advance()
    says("Race all #", len(race.films))
    last = {method: film.judged(film.frames[-1]) for method, film in race.films.items()}
    assert [method for method in last if last[method].optimal] == [OWN]
    says("the condition in # steps", race.films[OWN].frames[-1].number)
    assert [len(last[each].measure.points) for each in ("multiplicative", "particles")] == [1, 1]
    (*_, panel) = race_animation(race, lesson.one_dose, None).scenes[-1].panels
    assert panel.x.holds(last[OWN].measure.points).all()

    steps = dw.descend(lesson.dilution, lesson.one_dose, method=lesson.model_answer)
    _, *counts = (len(step.measure.points) for step in islice(steps, 9))
    assert (len(counts), counts[0], counts[-1]) == (5, 1, 3)  # slide, jump, slide, jump, slide


def the_defeats(says, lesson):
    x, _, gap = lesson.solve(lesson.spike, [0.3], [1])
    assert (x, gap) == (pytest.approx([0.5]), pytest.approx(0, abs=1e-6))
    assert lesson.verdict.relative_gap > 0.5
    says("looked at # points", len(lesson.spike.scan))

    largest = lesson.best.certificate.problem.prior.concentrations[-1]
    says(r"largest $\lambda$ be #.", largest)
    says("has over # digits", np.floor(largest / 30 / np.log(10) / 100) * 100)
    says("ends at about #.", np.log10(np.finfo(float).max))
    with np.errstate(all="ignore"):
        with pytest.raises(ValueError, match="inf"):
            lesson.solve(lesson.many, [1 / 30], [30])
        rescued = lesson.solve(lesson.many, *(start := ([0.001], [30])))
    says("`solve(many, [#], [#])`", *np.ravel(start))
    assert rescued[0] == pytest.approx(lesson.best.measure.points, rel=1e-3)

    assert lesson.points == pytest.approx([lesson.end])
    assert lesson.claimed <= 1e-6


def numbers(says, lesson):
    for part in (the_problem, the_functions, the_race, the_defeats):
        part(says, lesson)


def solutions():
    """The functions of a student who has copied the printed solutions, and those solutions."""
    printed = re.findall(r"```python\n(def (\w+).*?)```", "\n".join(texts_of(NAME)), re.S)
    hers = {name: getattr(one_page, name) for name in ("np", "linprog", "minimize", "on_scan")}
    for code, _ in printed:
        exec(code, hers)
    return hers, {name: code for code, name in printed}


@pytest.mark.parametrize(
    ("name", "right", "wrong", "words"),
    [(name, *slip) for name, slips in USUAL_SLIPS.items() for slip in slips[1:]],
)
def test_each_usual_slip_is_named(name, right, wrong, words):
    hers, printed = solutions()
    assert right in printed[name]
    exec(printed[name].replace(right, wrong), hers)
    feedback = check(f"solver: {name}", hers[name])
    assert feedback.correct is False
    assert words in feedback.message


@pytest.mark.parametrize("name", USUAL_SLIPS)
def test_she_can_go_on_from_any_one_model_answer(name):
    hers, _ = solutions()
    hers[name] = getattr(one_page, name)
    assert check(f"solver: {name}", hers[name])
    assert check("solver: iterates", hers["iterates"])


def test_a_fault_is_blamed_on_the_function_that_has_it():
    hers, _ = solutions()
    exec("def armijo(f, g, m, eta):\n    return ...", hers)
    assert "one_page import armijo" in check("solver: add", hers["add"]).message
    assert "It needs add" in check("solver: iterates", hers["iterates"]).message


def test_an_error_is_shown_with_her_own_line():
    def merge(problem, x, m):
        return x[len(x)], m

    assert check("solver: merge", merge).message.endswith("`return x[len(x)], m`.")


def test_her_picture_is_of_her_own_code_even_if_it_is_wrong(capsys):
    def armijo(f, g, m, eta):
        return eta

    zero, eta = np.zeros(2), np.array([1.0, -1])  # the model would halve this for ever
    assert yours_or_model("armijo", armijo)(np.sum, eta, zero, eta).tolist() == [1, -1]
    assert "your armijo, which does not pass" in capsys.readouterr().out


def test_the_files_that_it_names_exist():
    package, text = FOLDER.parent / "dilution_widgets", "\n".join(texts_of(NAME))
    named = re.findall(r"`(\w+/\w+\.py|verdicts)`", text)
    assert len(named) > 5
    assert all((package / n).exists() or (package / "measures" / n).exists() for n in named)
