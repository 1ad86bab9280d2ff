"""One channel, from its signal to its LEDs."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.places import At, Run
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.design.meter import Channel, Step
from dotbar_kicad.design.plan import Plan, Volts
from dotbar_kicad.frozen import frozen
from dotbar_kicad.plugs.drivers.comparators import power
from dotbar_kicad.plugs.drivers.comparators.bar_select import bar_net, mode_switch
from dotbar_kicad.plugs.drivers.comparators.cell import Cell, Feed, Sink
from dotbar_kicad.plugs.drivers.comparators.columns import Column, columns, span
from dotbar_kicad.plugs.drivers.comparators.dimmer import DIMMED
from dotbar_kicad.plugs.drivers.comparators.ladder import Ladder, Rung, size_ladder
from dotbar_kicad.plugs.drivers.comparators.ports import ComparatorPorts
from dotbar_kicad.plugs.drivers.comparators.reference import reference
from dotbar_kicad.plugs.drivers.comparators.row import LADDER_X, SIGNAL_X, RowNets, Shape, row
from dotbar_kicad.plugs.drivers.comparators.signals import protected, signals_for
from dotbar_kicad.plugs.plug import Plugs
from dotbar_kicad.units import quantity

BESIDE_WIDTH = 75  # of an input that the rows can follow on its own panel
# The bounds on the step that errors are measured against, as fractions of a dB level or of a linear span.
DECIBEL_SCOPE, WIDEST_SCOPE, FINEST_SCOPE = 0.25, 0.12, 0.025

_SINKS = {
    Sink.DIRECT: "Each comparator sinks its LED's current.",
    Sink.PNP: "A PNP follower sinks each LED's current.",
    Sink.NPN: "An NPN sinks each LED's current.",
}
_LAMPS = "Each comparator switches a lamp's MOSFET. In a dot, the next one turns that off again, by a PNP."
_FEEDS = {
    Feed.RAIL: "",
    Feed.CHAINED: " The next output puts it out, by taking its current through a diode.",
    Feed.FOLLOWER: " An NPN follower feeds it until the next output goes low.",
    Feed.SWITCHED: " An NPN follower feeds it until the next output goes low, or for as long as BAR is high.",
}


@frozen
class _Display:
    """What all of a channel's ladders share."""

    block: Block
    cells: Sequence[Cell]
    rail: str
    top: str

    def output(self, step: int) -> str:
        return self.block.name(f"out{step + 1}")

    def tap(self, step: int) -> str:
        at_top = not self.block.plan.ladders.hung_from and self.block.plan.scale.at_top(step)
        return self.top if at_top else self.block.name(f"tap{step + 1}")


def wire_channel(block: Block, channel: Channel, signal: Signal, rail: str, plugs: Plugs) -> ComparatorPorts:
    plan, top = block.plan, block.name("top")
    source, rail = rail, DIMMED if plan.needs.dimming else rail
    signals = signals_for(signal, top)
    for option in plugs.options:
        signals = [option.on_signal(each, top, [rail])[0] for each in signals]
    signals = [protected(each) for each in signals]
    windows, volts = _followed(plan, signals)
    display = _Display(block, power.cells_of(plan)[0], rail, top)
    leds: list[str] = []
    amps = 0.0
    for stage, (own, window) in enumerate(zip(signals, windows, strict=True)):
        ladder = size_ladder(block.stock, volts, _rungs(display, stage, window, own))
        for column in columns(plan, block.channel, stage):
            leds += _column(display, column, ladder, own)
        block.label(own.net, f"sig{stage + 1}" if signals[1:] else "sig")
        amps += ladder.amps
    summing = reference(block, top, volts, 1.1 * amps)
    if plan.scale.mode == "switch" and block.channel == 0:
        mode_switch(block, rail)
    steps = tuple(Step(led, mark.level, mark.label) for led, mark in zip(leds, plan.scale.marks, strict=True))
    outputs = [display.output(step) for step in range(len(steps))]
    return ComparatorPorts(
        replace(channel, steps=steps), block, signals, windows, block.common, top, volts, summing, outputs, rail, source
    )


def _followed(plan: Plan, signals: Sequence[Signal]) -> tuple[list[Volts], float]:
    """The ladders take up what rounding has done to the gains before them. Returns their windows, and the volts that
    they hang from."""
    ladders = plan.ladders
    errors = [1.0 if ladders.fixed_top else each.gain_error for each in signals]
    windows = [Volts(each.low * error, each.high * error) for each, error in zip(ladders.windows, errors, strict=True)]
    return windows, ladders.hung_from or windows[-1].high


def _rungs(display: _Display, stage: int, window: Volts, signal: Signal) -> list[Rung]:
    plan, cells = display.block.plan, display.cells
    dimmed = power.dimmed_by(plan, cells)
    own, rail, width = plan.scale.stages[stage], plan.rail.volts, window.high - window.low
    common = plan.power.mid_fraction * plan.power.chips.middle
    gaps = [width * (above - below) for below, above in pairwise((0.0, *own.taps))]
    rungs = []
    for index, step in enumerate(plan.scale.indexes(stage)):
        volts, gap = window.low + width * own.taps[index], min(gaps[index : index + 2])
        scope = _scope(plan, volts, gap, width)
        if not plan.scale.at_top(step) or plan.ladders.hung_from:
            volts += signal.ohms * own.bias.nominal * (not signal.filtered)
        swing = cells[step].swing(rail.middle)
        swing = replace(swing, idle=swing.idle - common, before=swing.before - common, after=swing.after - common)
        off = power.rail_when_tripping(plan, rail, step)
        rungs.append(Rung(volts, gap, scope, swing, replace(off, low=off.low - dimmed)))
    return rungs


def _scope(plan: Plan, volts: float, gap: float, width: float) -> float:
    if plan.scale.in_decibels:
        return min(gap, (FINEST_SCOPE if plan.recipe.accuracy else DECIBEL_SCOPE) * volts)
    return min(max(gap, FINEST_SCOPE * width), (FINEST_SCOPE if plan.recipe.accuracy else WIDEST_SCOPE) * width)


def _column(display: _Display, column: Column, ladder: Ladder, signal: Signal) -> list[str]:
    """Its rows go up from the origin. Returns their LEDs."""
    plan, shape, steps = display.block.plan, Shape.of(display.cells[0]), column.steps
    highest = -shape.pitch * (len(steps) - 1)
    block = _panel(display.block, column, signal, highest)
    leds = []
    for index, step in enumerate(steps):
        rung = plan.scale.marks[step].output - 1
        own = block.using({f"step{step + 1}": At(0, -shape.pitch * index)}).begin(f"step{step + 1}", {})
        _legs(display, own, shape, ladder, step)
        outputs = display.output(step), display.output(step + 1)
        nets = RowNets(signal.net, display.tap(step), display.rail, *outputs, bar_net(block))
        lit_on = power.rail_when_lit(plan, plan.rail.volts, step)
        leds.append(row(own, shape, step, display.cells[step], ladder.feedbacks[rung], nets, lit_on))
    runs = {
        "signal": Run((SIGNAL_X, -1), (SIGNAL_X, highest - 1)),
        "rail": Run((shape.rail_x, 5), (shape.rail_x, highest - 8)),
    }
    block.using(runs).run("signal", signal.net)
    block.using(runs).run("rail", display.rail)
    block.caption(f"The figure beside each LED is its level, in {plan.scale.legend}.")
    _explain(block, display.cells[0], ladder, steps)
    return leds


def _panel(block: Block, column: Column, signal: Signal, highest: int) -> Block:
    """Where they can, the rows carry on from the input, whose wire meets the highest."""
    after = signal.block
    if column.sheet == after.canvas.sheet and after.origin[0] <= BESIDE_WIDTH and not block.plan.scale.trips:
        after.canvas.title = "Input and display"
        return replace(block, canvas=after.canvas, origin=after.point((2, 1 - highest)))
    whole = len(column.steps) == len(block.plan.scale.marks)
    return block.panel("Display" if whole else span(column.steps), 6, column.sheet)


def _legs(display: _Display, parent: Block, shape: Shape, ladder: Ladder, step: int) -> None:
    """The leg under a row's tap, and the one over the last."""
    plan, rung = parent.plan, parent.plan.scale.marks[step].output - 1
    block = parent.using({"leg": At(LADDER_X, 1), "top_leg": At(LADDER_X, -10)})
    block.resistance("leg", ladder.legs[rung], display.tap(step), display.tap(step - 1) if rung else block.common)
    if step == plan.scale.indexes(plan.scale.marks[step].stage)[-1] and ladder.legs[rung + 1 :]:
        block.resistance("top_leg", ladder.legs[-1], display.top, display.tap(step))


def _explain(block: Block, cell: Cell, ladder: Ladder, steps: Sequence[int]) -> None:
    bands = sorted(ladder.feedbacks[block.plan.scale.marks[step].output - 1].band for step in steps)
    band = " to ".join(dict.fromkeys(quantity(each, "V", 2) for each in (bands[0], bands[-1])))
    drive = _LAMPS if block.plan.needs.switched_amps else _SINKS[cell.sink] + _FEEDS[cell.feed]
    block.explain(
        f"The ladder gives {span(steps)} their thresholds, and a resistor from each output adds "
        f"{band} of hysteresis. {drive}",
        "A comparator is sure to sink only 6 mA, and one of its inputs must stay 1.5 V under its supply.",
    )
