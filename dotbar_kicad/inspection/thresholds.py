"""Finds the input at which each output switches, with no idea beforehand of where that is."""

from collections.abc import Sequence

import numpy as np

from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.frozen import frozen
from dotbar_kicad.inspection.bench import DrawnBench
from dotbar_kicad.parts import chips
from dotbar_kicad.simulation.engine.dual import Array, Index, Mask
from dotbar_kicad.simulation.engine.element import Builds
from dotbar_kicad.simulation.engine.parts import net_at
from dotbar_kicad.simulation.switching import Solution

HIGHEST = 400.0  # volts at the input
_LEVELS = np.concatenate([[0.0], np.geomspace(1e-4, HIGHEST, 30)])
_CLOSE = 2e-5  # of a threshold
_MAX_ROUNDS = 14


@frozen
class Thresholds:
    """A row for each comparator: ten for each chip."""

    levels: Array  # NaN where it never switches
    rising: Mask  # it trips as the input rises
    at_pin_5: Array  # above pin 2
    swept: bool  # whether every level of the first, coarse sweep was solved


def find_thresholds(bench: DrawnBench, builds: Builds, rows: Sequence[int] | None = None) -> Thresholds:
    count = len(bench.driver_comparisons)
    levels, at_pin_5, rising = np.full(count, np.nan), np.full(count, np.nan), np.ones(count, dtype=bool)
    wanted, swept = list(range(count) if rows is None else rows), True
    for grid, start in _grids(bench):
        if not wanted:
            break
        solution = bench.caught(bench.at(grid, builds))
        usable = np.flatnonzero(solution.solved & _working(bench, solution))
        grid, swept, solution = grid[usable], swept and bool(solution.solved.all()), solution.pick(usable)
        margins = bench.margins(solution)
        crossings = {row: np.flatnonzero(np.diff(margins[row] > 0)) for row in wanted}
        # Of several crossings, the one that is nearest to where the sweep starts.
        first = {row: min(at, key=lambda n: abs(grid[n] - start)) for row, at in crossings.items() if len(at)}
        if first:
            found, columns = np.array(list(first)), np.array(list(first.values()))
            ends = np.array([grid[columns], grid[columns + 1]])
            values = np.array([margins[found, columns], margins[found, columns + 1]])
            rising[found] = (values[1] > values[0]) == (ends[1] > ends[0])
            levels[found], near = _narrowed(bench, builds, found, ends, values, solution.pick(columns))
            at_pin_5[found] = _taps(bench, near, found)
        wanted = [row for row in wanted if row not in first]
    return Thresholds(levels, rising, at_pin_5, swept)


def _grids(bench: DrawnBench) -> list[tuple[Array, float]]:
    if bench.input.kind == "supply":
        usual = (bench.supplies.nets[0].low + bench.supplies.nets[0].high) / 2
        return [(np.geomspace(min(chips.MIN_SUPPLY, usual), 3 * usual, 40), usual)]
    return [(_LEVELS, 0.0)] if bench.input.kind == "sine" else [(_LEVELS, 0.0), (-_LEVELS, 0.0)]


def _working(bench: DrawnBench, solution: Solution) -> Mask:
    """Where a meter that measures its own supply has enough of it. Under that, its thresholds would mean nothing."""
    working = np.ones_like(solution.solved)
    for chip in bench.drivers if bench.input.kind == "supply" else ():
        pins = ("V+", "V-", "REFOUT")
        top, foot, reference = (solution.volts[bench.rows(net_at(chip, pin))[0]] for pin in pins)
        working &= (top - foot >= chips.MIN_SUPPLY - 1e-9) & (top - reference >= chips.HEADROOM)
    return working


def _narrowed(
    bench: DrawnBench, builds: Builds, rows: Index, ends: Array, values: Array, near: Solution
) -> tuple[Array, Solution]:
    """Each round tries either side of where a straight line crosses, and the middle in case the margin jumps."""
    each = np.arange(len(rows))
    for _ in range(_MAX_ROUNDS):
        width, close = ends[1] - ends[0], _CLOSE * np.abs(ends).max(axis=0) + 1e-8
        if (np.abs(width) <= 3 * close).all():
            break
        share, step = values[0] / (values[0] - values[1]), close / np.maximum(np.abs(width), close)
        tried = ends[0] + width * np.sort(
            np.clip([0 * share, share - step, share + step, 0 * share + 0.5], 0, 1), axis=0
        )
        solution = bench.at(tried.ravel(), builds, near=near.pick(np.tile(each, len(tried))))
        margins = bench.margins(solution)[np.tile(rows, len(tried)), np.arange(tried.size)].reshape(tried.shape)
        points, margins = np.vstack([tried, ends[1]]), np.vstack([values[0], margins[1:], values[1]])
        past = ((margins > 0) != (values[0] > 0)).argmax(axis=0)
        ends, values = (np.array([both[past - 1, each], both[past, each]]) for both in (points, margins))
        near = solution.pick((past - 1) * len(rows) + each)  # from the near side, as hysteresis remembers
    return ends[0] + (ends[1] - ends[0]) * values[0] / (values[0] - values[1]), near


def _taps(bench: DrawnBench, solution: Solution, rows: Index) -> list[float]:
    taps = []
    for column, row in enumerate(rows):
        comparison = bench.driver_comparisons[row]
        nets = (*comparison.nets[1:], comparison.part.nets.get("V-", GROUND))
        low, high, foot = (solution.volts[bench.rows(net)[0], column] for net in nets)
        taps.append(low + comparison.tap * (high - low) - foot)
    return taps
