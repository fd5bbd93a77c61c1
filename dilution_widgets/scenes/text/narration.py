"""The story of a film: what each move does, and why it ends where it does."""

import numpy as np

from ...editing.bounds import is_tilted
from ...measures.numerics import Array
from ...measures.numerics.tolerances import NOISE, ROUNDING
from ...measures.problems.problem import Problem
from ...measures.theory.measure import SignedMeasure, on_points
from ...measures.words.numbers import percentage, told_apart
from ...runs.film import Film, Frame
from ...runs.own_film import OWN
from .wording import (
    Place,
    amount,
    depth_words,
    design_words,
    limits_only_volume,
    line_word,
    listed,
    place_words,
    warning,
)


def story(film: Film, index: int, ends: bool = False, place: Place | None = None) -> str:
    """What the move that leads to a frame does. The last frame also says why the film `ends`."""
    frame = film.frames[index]
    if frame.kind == "start":
        if frame.certificate.optimal:
            words = "The start is optimal already, so there is nothing to move."
            return words + warning(film.problem, frame.measure)
        if ends:
            return f"The start. {_ending(film)}"
        if film.fault:  # a reader should not have to play the film to learn of it
            return f"The start. The film ends early: {film.fault}"
        return "The start. Which atom falls furthest short, and where would its mass do better?"
    before = film.frames[index - 1]
    words = _substep(film, before, frame) if frame.by_solver else _step(film, before, frame, place)
    if not ends:
        return words
    if film.stalled:
        return f"Step {frame.number} is the last. {_ending(film)}"
    if frame.by_solver and not before.by_solver:  # these words have just said how near it came
        return f"{words} {_ending(film)}"
    words = f"{words} {_ending(film)}"
    return f"{words} {_methods_share(film)}" if frame.by_solver else words


def _is_worse(before: Frame, frame: Frame) -> bool:
    """By more than rounding. Outside the domain there is no value to compare."""
    old, new = before.certificate.details, frame.certificate.details
    if len(frame.certificate.problem.outside(frame.measure.points)) or not np.isfinite(old.value):
        return False
    return new.value < old.value - NOISE * ROUNDING * max(abs(old.value), old.size)


def _own_step(film: Film, before: Frame, frame: Frame, place: Place | None) -> str:
    """What changed, and no guess at why."""
    problem, move = film.problem, frame.measure - before.measure
    if not len(move.points):
        action = "changes nothing"
    elif frame.origins is not None:
        action = f"moves the atoms to {listed(problem, frame.measure.points, 'points', place)}"
    elif abs(move.total_mass) > 1e-3 * move.total_variation:
        action = _changes(problem, move, "s", place)
    else:
        sources, targets = (
            listed(problem, move.points[some], "points", place)
            for some in (move.masses < 0, move.masses > 0)
        )
        action = f"moves {amount(problem, move.total_variation / 2)} from {sources} to {targets}"
    words = f"Step {frame.number} of {film.name} {action}."
    if not film.judged(frame).feasible:
        words += " It is not feasible, and is shown as it was yielded."
    if _is_worse(before, frame):
        old, new = (problem.sign * each.certificate.details.value for each in (before, frame))
        words += " It is worse than the last: the objective goes from {} to {}.".format(
            *told_apart(old, new)
        )
    return words


def _step(film: Film, before: Frame, frame: Frame, place: Place | None) -> str:
    if film.method == OWN:
        return _own_step(film, before, frame, place)
    problem, move = film.problem, frame.measure - before.measure
    several = frame.number > before.number + 1
    steps = f"Steps {before.number + 1} to {frame.number}" if several else f"Step {frame.number}"
    s, line = "" if several else "s", line_word(problem)
    if film.method == "particles" and problem.X.is_finite:
        return f"{steps} reweigh{s} the atoms. On a finite set they have nowhere to slide."
    if film.method == "particles":
        slope = depth_words(problem, rising=True)
        return f"{steps} reweigh{s} the atoms, and slide{s} each up the slope of {slope}."
    if problem.is_free:
        return f"{steps} {_changes(problem, move, s, place)}."
    moved = amount(problem, move.total_variation / 2)
    if film.method == "multiplicative":
        return (
            f"{steps} shift{s} {moved} to the atoms nearest the {line}, by multiplying each mass. "
            "No atom moves, and none is made."
        )
    sources, targets = move.points[move.masses < 0], move.points[move.masses > 0]
    if not (len(sources) and len(targets)):
        return f"{steps} move{s} too little mass to see."
    to = listed(problem, targets, place=place)
    start = f"{steps} move{s} {moved} from {listed(problem, sources, place=place)}"
    if several:
        return f"{start} to {to}."
    if film.method == "frank_wolfe":
        points = np.union1d(before.measure.points, frame.measure.points)
        old, new = on_points(before.measure, points), on_points(frame.measure, points)
        share = 1 - (new[old > 0] / old[old > 0]).min()
        return (
            f"{steps} takes {percentage(share)} from every atom, and gives it to the best design "
            f"for this g, which adds mass at {to}."
        )
    g = problem.f.gradient(np.append(targets, film.grid), before.measure)
    if len(targets) == 1 and g[0] >= g.max() and (name := _lowest_at(sources, before)):
        worst, best = ("lowest", "highest") if problem.sign > 0 else ("highest", "lowest")
        return f"{start}, where {name} is {worst}, to {to}, where g is {best}."
    limit = "volume allows" if limits_only_volume(problem) else "limits allow"
    gain, good = ("gain", "high") if problem.sign > 0 else ("fall", "low")
    why = f"the largest {gain} in g that the {limit}" if problem.limits else f"g is {good} there"
    return f"{start} to {to}: {why}."


def _lowest_at(sources: Array, frame: Frame) -> str:
    """What is worst at these, of all the atoms: "g", or "g − L" if a limit has a price. Or ""."""
    certificate, x = frame.certificate, frame.measure.points
    problem, is_source = certificate.problem, np.isin(x, sources)
    name, heights = "g", problem.f.gradient(x, frame.measure)
    noise = NOISE * ROUNDING * np.abs(heights).max()
    if is_tilted(certificate):
        name, heights = "g − L", heights - problem.sign * certificate.line(x)
    return (
        name if heights[is_source].max() <= heights[~is_source].min(initial=np.inf) + noise else ""
    )


def _changes(problem: Problem, move: SignedMeasure, s: str, place: Place | None = None) -> str:
    """A free mass need not come from anywhere, nor go anywhere."""
    parts = [
        f"{verb}{s} {amount(problem, abs(move.masses[some].sum()))} {where} "
        + listed(problem, move.points[some], "points", place)
        for verb, where, some in (("take", "from", move.masses < 0), ("add", "at", move.masses > 0))
        if some.any()
    ]
    return ", and ".join(parts) or f"move{s} too little mass to see"


def _substep(film: Film, before: Frame, frame: Frame) -> str:
    """A move of the solver. The first also says why the solver has taken over."""
    old, new = (len(each.measure.points) for each in (before, frame))
    count = f": {old} atoms become {new}" if old != new and old > 1 else ""
    if frame.kind == "add":
        move = frame.measure - before.measure
        places = listed(film.problem, move.points[move.masses > 0], "points")
        action = f"shifts {amount(film.problem, move.total_variation / 2)} to {places}"
        action += f", where {depth_words(film.problem, True)} peaks"
        action = _changes(film.problem, move, "s") if film.problem.is_free else action
    elif film.problem.X.is_finite:
        action = f"lets the atoms trade mass{count}"
    elif frame.kind == "slide":
        action = f"slides the atoms and lets them trade mass{count}"
    else:
        action = f"merges close atoms and drops traces{count}"
    if before.by_solver:
        return f"The solver's round {frame.number} {action}."
    if before.certificate.optimal:
        return (
            f"{film.name} met the condition by itself, at step {before.number}. "
            f"The solver only tidies up: it {action}."
        )
    stuck = (
        "No step on the grid gains more"
        if before.on_grid and before.on_grid.details.on_grid
        else "No step gains more"
    )
    cause = "The steps have slowed to a crawl" if film.cut_short else stuck
    return f"{cause}, {_reached(film)}, so the solver goes on from here. It {action}."


def _reached(film: Film) -> str:
    last = film.last_step
    return f"at a gap of {percentage(last.certificate.relative_gap)} after step {last.number}"


def _methods_share(film: Film) -> str:
    """How near the method came before the solver took over."""
    first, own, end = (
        frame.certificate.details.value
        for frame in (film.frames[0], film.last_step, film.frames[-1])
    )
    words = f"{film.name} itself ended {_reached(film)}"
    if not first < own < end:
        return f"{words}."
    return f"{words}, and left {percentage((end - own) / (end - first))} of the gain to the solver."


def _own_ending(film: Film) -> str:
    """Why one's own method ends short of the condition, and what was amiss on the way."""
    if film.fault:
        return film.fault
    frames, name = film.frames, film.name
    words = f"{name} yields {'no more' if len(frames) > 1 else 'nothing'}."
    if film.cut_short:
        words = f"{name} could go on, but the film ends here."
    counts = {
        "not feasible": sum(not film.judged(frame).feasible for frame in frames),
        "worse than the last": sum(map(_is_worse, frames, frames[1:])),
    }
    faults = ", and ".join(f"{count} {fault}" for fault, count in counts.items() if count)
    return f"{words} Of its steps: {faults}." if faults and len(frames) > 2 else words


def _ending(film: Film) -> str:
    last, problem = film.frames[-1], film.problem
    if film.judged(last).optimal:
        return f"The design: {design_words(last.certificate)}.{warning(problem, last.measure)}"
    if film.method == OWN:
        return _own_ending(film)
    if film.stalled:
        places = " and ".join(place_words(problem, x) for x in film.wanted_elsewhere()[:3])
        return f"Mass is wanted at {places}, but no atom is there, and this method cannot make one."
    if not film.stay:
        return "The solver can get no further. Run solve on this problem for its advice."
    if not film.cut_short:
        return "No step on the grid gains any more."
    return "The method is still creeping on, but too slowly to watch."
