"""Can hum on the input carry an output's comparator across its hysteresis, and so make it chatter?"""

from collections.abc import Iterator

import numpy as np

from dotbar_kicad.design import world
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Comparator, Driver, OpAmp, Terminal, Timer
from dotbar_kicad.simulation.bench import Bench
from dotbar_kicad.simulation.engine.parts import net_at, unit_name
from dotbar_kicad.simulation.feedback import Trigger, reached
from dotbar_kicad.simulation.nominal import Zones
from dotbar_kicad.simulation.small_signal import SmallSignal
from dotbar_kicad.simulation.targets import Targets
from dotbar_kicad.simulation.world.assessment import Assessment


@frozen
class Switching:
    """An output's comparator, on the lowest supply, where its hysteresis is least."""

    name: str
    in_steps: float  # its hysteresis
    of_level: float  # the same, as a share of the level at which it trips
    passed: float  # the share of the hum on the display that reaches it


def _drives_a_connector(meter: Meter, latch: Trigger) -> bool:
    """Not by way of the meter's own input, as one that blanks the display does."""
    netlist = meter.netlist
    parts = [part for part in netlist.components if not isinstance(part.device, OpAmp | Comparator | Timer | Driver)]
    ends = {*netlist.rails, latch.net("+"), "SHDN", *(net_at(chip, "SIG") for chip, _ in netlist.of_kind(Driver))}

    def neighbours(net: str) -> set[str]:
        return {other for part in parts if net in part.nets.values() for other in part.nets.values()} - ends

    nets = reached([latch.net("OUT")], neighbours)
    return any(
        isinstance(part.device, Terminal) and len(part.nets) > 1 and nets & {*part.nets.values()} for part in parts
    )


def find_trips(bench: Bench, targets: Targets, zones: Zones) -> list[Switching]:
    trips = []
    display = {(each.part.role, str(each.unit)) for own in zones.thresholds.deciders for each in own.values()}
    for (role, unit), latch in bench.latches.items():
        changes = np.flatnonzero(np.diff(zones.solution.builds[role, f"high{unit}"][: targets.count + 1]))
        if len(changes) and (role, unit) not in display and _drives_a_connector(bench.meter, latch):
            trips.append(_switching(bench, targets, zones, latch, int(changes[0])))
    return trips


def _switching(bench: Bench, targets: Targets, zones: Zones, latch: Trigger, step: int) -> Switching:
    """From three cases: before it trips, after, and after but with its output held as it was."""
    key, inputs = (latch.part.role, f"high{latch.unit}"), (latch.net("+"), latch.net("-"))
    state = zones.solution.pick(np.array([step, step + 1, step + 1]))
    state = bench.hold(state.volts, {**state.builds, key: state.builds[key][[0, 1, 0]]})
    before, after, held = np.subtract(*(state.volts[bench.rows(net)].mean(axis=0) for net in inputs))
    band = abs((after - held) / (held - before) * np.diff(zones.levels[0])[step])
    # Under the first LED an amplifier may be at its rail, so hum is followed in the last case.
    circuit, shares = SmallSignal(bench, state.pick(np.array([2]))), []
    for channel, deciders in zip(bench.meter.channels, zones.thresholds.deciders, strict=True):
        shown = (deciders[step].nets[0] if step in deciders else channel.input, GROUND)
        at_output, at_display = (circuit.attenuation(channel.input, nets, world.HUM_HERTZ) for nets in (inputs, shown))
        if at_output and at_display:  # a display that is damped on purpose is no measure of the hum at the input
            shares.append(at_output / (1.0 if bench.meter.smoothing else at_display))
    in_steps, of_level = band / np.abs([targets.widths[0, step], targets.asked[0, step] or np.inf])
    return Switching(unit_name(latch.part, latch.unit), float(in_steps), float(of_level), max(shares, default=1.0))


def hum(meter: Meter, trips: list[Switching]) -> Iterator[Assessment]:
    """Hum of half a step's amplitude swings through a whole step."""
    if not trips:
        return
    if meter.spec.stimulus.kind == "sine":
        yield Assessment(
            world.HUM, f"An output switches back {100 * min(trip.of_level for trip in trips):.1f} % under its level."
        )
        return
    worst = max(trips, key=lambda trip: round(trip.passed - trip.in_steps, 3))
    detail = (
        f"Half a step of {world.HUM_HERTZ:g} Hz hum swings the input of {worst.name} by {worst.passed:.2f} of a step;"
        f" the output chatters if that passes its hysteresis of {worst.in_steps:.2f}."
    )
    yield Assessment(world.HUM, detail, max(worst.passed - worst.in_steps, 0.0))
