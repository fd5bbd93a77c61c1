"""How one measure turns into the next on the screen: its mass jumps, or its atoms slide.

Atoms on g only shrink and grow when mass jumps. The bottom panel alone shows it in transit.
"""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from ...measures.numerics import Array
from ...measures.numerics.tolerances import TRACE
from ...measures.theory.measure import Measure, SignedMeasure, on_points
from ...runs.film import Film, Frame
from ..primitives.marks import Mark, arcs, bars
from ..primitives.scales import Scale
from ..primitives.scene import Move, Panel
from .condition import atom_marks, has_many_atoms, least_bars, mass_bars, pile_bases, shown_atoms

Transition = Literal["jump", "reweigh", "slide", "merge"]
_ARROWS = 6
"""Only the largest parcels get an arrow."""


def transition_to(film: Film, frame: Frame) -> Transition:
    if frame.origins is not None:
        return "slide"
    if frame.kind == "merge":
        return "merge"
    return "reweigh" if film.method == "multiplicative" and not frame.by_solver else "jump"


def is_piled(film: Film) -> bool:
    """Particles that have met are drawn one on another."""
    return film.method == "particles"


def tallest_bar(film: Film, measure: Measure, window: Scale) -> float:
    bases = pile_bases(window, measure.points, measure.masses, is_piled(film))
    return float((bases + measure.masses).max(initial=0))


def reached_by_move(
    film: Film, index: int, panels: tuple[Panel, ...], since: int | None = None
) -> tuple[Panel, ...]:
    """A frame's panels, with the moves that lead there from the one before, or `since` one."""
    if not index:
        return panels
    since, frame = index - 1 if since is None else since, film.frames[index]
    if since < index - 1:  # the origins are for one frame only
        frame = replace(frame, origins=None)
    before, how = film.frames[since].measure, transition_to(film, frame)
    return with_transitions(panels, before, frame.measure, how, frame.origins, is_piled(film))


def with_transitions(
    panels: tuple[Panel, ...],
    before: Measure,
    after: Measure,
    transition: Transition,
    origins: Array | None = None,
    piled: bool = False,
) -> tuple[Panel, ...]:
    """Any of the condition's three panels for `after`, with the moves from `before`."""
    ends = paired(before, after, transition, origins)
    many, total = has_many_atoms(len(before.points), len(after.points)), after.total_mass
    total = total or before.total_mass
    window = panels[0].x
    start, end = (atom_marks(shown_atoms(window, x), m / total, many) for x, m in ends)
    moves = {key: list(map(Move, start[key], end[key])) for key in start}
    if transition == "jump" and math.isclose(before.total_mass, after.total_mass, rel_tol=1e-5):
        moves["masses"] = _jumps(before, after, panels[-1], many)
    else:
        lasts = (ends[0][1] > 0) & (ends[1][1] > 0)

        def standing(x: Array, masses: Array) -> list[Mark]:
            base = pile_bases(window, x, masses, piled)
            return [
                least_bars(np.where(lasts, x, np.nan), many),
                mass_bars("masses", "ink", x, base, base + masses, many),
            ]

        old, new = (standing(*each) for each in ends)
        moves["masses"] = list(map(Move, old, new))
    return tuple(replace(panel, moves=tuple(moves[panel.key])) for panel in panels)


def _nearest(points: Array, among: Array) -> np.ndarray:
    return np.searchsorted((among[1:] + among[:-1]) / 2, points)


def paired(
    before: Measure, after: Measure, transition: Transition, origins: Array | None
) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """The points and masses at the two ends of the move, atom by atom. Some masses are 0."""
    if not (len(before.points) and len(after.points)):
        transition, origins = "jump", None
    if transition == "merge":  # each atom goes to the nearest that is left, and becomes part of it
        into = _nearest(before.points, after.points)
        return (before.points, before.masses), (after.points[into], after.masses[into])
    if origins is None:
        points = np.union1d(before.points, after.points)
        return (points, on_points(before, points)), (points, on_points(after, points))
    came = _nearest(origins, before.points)
    emptied = np.setdiff1d(np.arange(len(before.points)), came)
    order = np.append(came, emptied)
    arrived = np.append(after.points, before.points[emptied]), np.append(after.masses, 0 * emptied)
    return (before.points[order], before.masses[order]), arrived


def _stacked(places: Array, sizes: Array) -> Array:
    """For parcels sorted by place, the mass of the earlier parcels at the same place."""
    below = np.cumsum(sizes) - sizes
    return below - below[np.searchsorted(places, places)]


def _jumps(before: Measure, after: Measure, panel: Panel, many: bool) -> list[Move]:
    """Parcels leave the tops of some bars, fly, and land on others."""
    points = np.union1d(before.points, after.points)
    had = on_points(before, points)
    kept = np.minimum(had, on_points(after, points))
    sources, targets, sizes = parcels(after - before)
    lifted = kept[np.searchsorted(points, sources)] + _stacked(sources, sizes)
    landed = kept[np.searchsorted(points, targets)] + _stacked(targets, sizes)
    # A parcel too small to see is drawn a little taller, but Frank–Wolfe's crumbs are not.
    is_crumb = sizes < 0.2 * sizes.max(initial=0)
    heights = np.where(is_crumb, sizes, np.maximum(sizes, 0.07 * panel.y.high))
    headroom = 0.97 - panel.y.share(np.maximum(lifted, landed) + heights)
    hop = headroom.clip(0.05, 0.35)
    largest = np.argsort(-sizes)[:_ARROWS]
    tops = (each[largest] for each in (sources, lifted + heights, targets, landed + heights, hop))
    still = (
        least_bars(np.where(kept > 0, points, np.nan), many),
        mass_bars("masses", "ink", points, 0, kept, many),
        mass_bars("emptied", "pale", points, kept, had, many),
        arcs("ways", "faint", *tops, clamped=True),
    )
    start, end = (
        bars("parcels", "moving", x, y, y + heights, 4 if many else 10, clamped=True)
        for x, y in ((sources, lifted), (targets, landed))
    )
    return [*(Move(mark, mark) for mark in still), Move(start, end, hop)]


def with_step_arrows(masses: Panel, before: Measure, after: Measure) -> Panel:
    """The bottom panel for `before`, with the mass that would leave marked, and arrows to where."""
    *_, ways, flight = _jumps(before, after, masses, has_many_atoms(len(before.points)))
    marks: tuple[Mark, ...] = (*masses.marks, flight.start, ways.start)
    return replace(masses, marks=marks)


def parcels(move: SignedMeasure) -> tuple[Array, Array, Array]:
    """A move as parcels of mass: their sources, destinations and sizes. No two paths cross.

    >>> parcels(SignedMeasure([1, 2, 5], [-3, 1, 2]))
    (array([1., 1.]), array([2., 5.]), array([1., 2.]))
    """
    leaves = move.masses < 0
    out, into = np.cumsum(-move.masses[leaves]), np.cumsum(move.masses[~leaves])
    if not (len(out) and len(into)):
        return np.zeros(0), np.zeros(0), np.zeros(0)
    cuts = np.union1d(out, into).clip(max=min(out[-1], into[-1]))
    sizes = np.diff(cuts, prepend=0)
    cuts, sizes = (each[sizes > TRACE * cuts[-1]] for each in (cuts, sizes))
    sources = move.points[leaves][np.searchsorted(out, cuts)]
    return sources, move.points[~leaves][np.searchsorted(into, cuts)], sizes
