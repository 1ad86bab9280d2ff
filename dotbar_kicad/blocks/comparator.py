"""A comparator that trips at an LED's threshold, and the ways in which it switches a load.

Hysteresis always goes to the tap, from a net that falls as it trips. Fed to the signal it would move the display, and
a filter's capacitor would delay it until hum had made the output chatter.
"""

from enum import Enum, auto

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.ports import ChannelPorts
from dotbar_kicad.blocks.taps import Hysteresis, Tap, TapRequest
from dotbar_kicad.design.levels import TripPoint
from dotbar_kicad.design.meter import Measurement, Trial
from dotbar_kicad.design.netlist import GROUND, HEAVY
from dotbar_kicad.design.plan import Scale, Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors
from dotbar_kicad.parts.comparators import LM393

HYSTERESIS = 0.15  # of a step, so that a relay does not chatter
DETECTOR_RIPPLE = 0.09  # of the level: half as much again as any detector leaves of 50 Hz
BASE_VOLTS = 0.7
FORCED_GAIN = 20  # two thirds of the least that a small transistor has at 100 mA
GATE_VOLTS = Volts(4.5, 18.0)  # the MOSFET's resistance is specified from the first, and its gate stands 20 V
MOSFET_OHMS = 6.0
STAYS_OFF = 0.3  # volts across a junction
SATURATED = 0.2  # volts across a transistor that is on


class Switch(Enum):
    DIRECT = auto()  # the comparator's own open collector
    MOSFET = auto()
    PNP = auto()  # where the supply is too low for a gate
    NPN = auto()  # likewise, for a load that is on under the level


@frozen
class Trip:
    """A comparator's place and its two inputs."""

    block: Block
    point: TripPoint
    signal: str
    tap: Tap

    @property
    def hysteresis_amps(self) -> float:
        """The most that the hysteresis resistor draws through a load that is off."""
        return self.block.plan.power.chips.high / self.tap.feedback_ohms

    def compare(self, block: Block, out: str, inverting: bool, falling: str) -> None:
        """`block` has the places `comparator`, `hysteresis` and `tap`."""
        block.comparator(
            "comparator", *((self.tap.net, self.signal) if inverting else (self.signal, self.tap.net)), out
        )
        block.child("trip").fixed("hysteresis", self.tap.feedback_ohms, self.tap.net, falling)
        block.run("tap", self.tap.net)
        block.caption(f"It acts {self.point.when(block.plan.scale)}, and lets go a little the other side.")

    def prove(self, name: str, before: Measurement, after: Measurement) -> None:
        """Just short of its level, just past it, and at the far end of the scale."""
        scale, point = self.block.plan.scale, self.point
        if point.below:
            top, rest = scale.stimulus.end, scale.start
            self.block.trial(Trial(name, f"down to near {point.name}", beside(scale, point, 0.2), (before,), top))
            self.block.trial(Trial(name, f"down past {point.name}", beside(scale, point, -0.2), (after,), top))
            self.block.trial(Trial(name, "at the start of the scale", rest, (after,)))
            self.block.trial(Trial(name, "past full scale", top, (before,)))
            return
        label = scale.marks[point.step].label
        self.block.trial(Trial(name, f"just under {label}", scale.within_zone(point.step, 0.7), (before,)))
        self.block.trial(Trial(name, f"just over {label}", scale.within_zone(point.step + 1, 0.2), (after,)))
        self.block.trial(Trial(name, "past full scale", scale.stimulus.end, (after,)))


def beside(scale: Scale, point: TripPoint, steps: float) -> float:
    """A level that many steps up the scale from a point."""
    step = scale.within_zone(point.step + 1) - scale.within_zone(point.step)
    return point.level + steps * (min(step, point.level) if scale.in_decibels else step)


@frozen
class LoadPorts:
    """The nets between which a load is on from the level up. The block's origin is at the lower one."""

    upper: str
    lower: str
    block: Block


def tap_request(ports: ChannelPorts, point: TripPoint, before: float | None, steady: bool = False) -> TapRequest:
    """`before` is the volts on the net that gives the hysteresis, until it falls to ground. None if it is open.
    A `steady` one does not chatter on a detector's ripple."""
    plan, threshold = ports.block.plan, ports.threshold_at(point)
    band = HYSTERESIS * threshold.gap
    if steady and plan.recipe.detector != "none":
        band = max(band, DETECTOR_RIPPLE * threshold.volts)
    common = plan.power.mid_fraction * plan.power.chips.middle
    hysteresis = Hysteresis(band, None if before is None else before - common, -common)
    volts = threshold.volts + band * point.below  # it is then the falling signal that meets the level
    if volts > ports.top_volts * (1 + 1e-6):
        raise Infeasible("outputs", "one that acts under a level needs some of the scale above that, to let go in")
    return TapRequest(point.step, volts, threshold.gap, hysteresis)


def switch_for(supply: Volts, amps: float, below: bool = False) -> Switch:
    if below:  # the comparator then holds the switch off, and its own output gives the hysteresis
        return Switch.MOSFET if supply.low >= GATE_VOLTS.low else Switch.NPN
    if amps <= LM393.max_amps:
        return Switch.DIRECT
    return Switch.MOSFET if supply.low >= GATE_VOLTS.low else Switch.PNP


_DIRECT: Places = {
    "comparator": At(10, 0),
    "hysteresis": At(6, 5, "right"),
    "tap": Run((-2, 1), (2, 1), (2, 5), (6, 5)),
    "load": At(13, -2),
}
_MOSFET: Places = {
    "comparator": At(10, 0, mirror="y"),
    "hysteresis": At(6, 10, "right"),
    "tap": Run((-2, 1), (2, 1), (2, 10), (6, 10)),
    "gate": At(13, 0),
    "mosfet": At(19, 0),
    "drain": Run((22, -2), (31, -2)),
    "feedback": Run((27, -2), (27, 10), (9, 10)),
    "load": At(31, -2),
}
_PNP: Places = {
    **_DIRECT,
    "base": At(13, -12),
    "off": At(13, -21),
    "pnp": At(19, -16),
    "base_wire": Run((13, -16), (19, -16)),
    "load": At(22, 2),
}
_HELD_OFF: Places = {
    **_DIRECT,
    "gate": At(13, 0),
    "base_feed": At(13, -5),
    "switch": At(19, 0),
    "drain": Run((22, -2), (31, -2)),
    "load": At(31, -2),
}
_GATE: Places = {"pull_up": At(0, -5), "gate_limit": At(2, 2), "gate_wire": Run((-3, 0), (6, 0))}


def switch_load(trip: Trip, switch: Switch, amps: float) -> LoadPorts:
    """The hysteresis comes from a net that the load holds near the supply."""
    block = trip.block.using({Switch.MOSFET: _MOSFET, Switch.PNP: _PNP}.get(switch, _DIRECT))
    out, switched = block.name("tripped"), block.name("switched")
    block.draft.other_amps += amps
    if trip.point.below:
        return _held_off(trip, switch, amps)
    if switch is Switch.DIRECT:
        trip.compare(block, out, inverting=True, falling=out)
        return LoadPorts(block.positive, out, block.at("load"))
    if switch is Switch.MOSFET:
        trip.compare(block, out, inverting=False, falling=switched)
        gate_pull_up(block.at("gate"), out)
        block.part("mosfet", semiconductors.mosfet(block.style), {"G": out, "D": switched, "S": GROUND}, HEAVY)
        block.run("drain", switched)
        block.run("feedback", switched)
        return LoadPorts(block.positive, switched, block.at("load"))
    base, supply = block.name("base"), block.plan.power.chips
    # The base's current and the load's both follow the supply.
    ohms = (supply.low - BASE_VOLTS - 2 * SATURATED) * FORCED_GAIN / (amps * supply.low / supply.high)
    trip.compare(block, out, inverting=True, falling=out)
    block.fixed("base", block.stock.free(0.85 * ohms, ohms, ohms), base, out, supply.high**2 / ohms)
    block.fixed("off", block.stock.free(2.2e3, min(STAYS_OFF / trip.hysteresis_amps, 10e3)), block.positive, base)
    block.part("pnp", semiconductors.transistor(False, block.style), {"B": base, "E": block.positive, "C": switched})
    block.run("base_wire", base)
    return LoadPorts(switched, GROUND, block.at("load"))


def _held_off(trip: Trip, switch: Switch, amps: float) -> LoadPorts:
    block, supply = trip.block.using(_HELD_OFF), trip.block.plan.power.chips
    out, switched = block.name("tripped"), block.name("switched")
    trip.compare(block, out, inverting=True, falling=out)
    if switch is Switch.MOSFET:
        gate_pull_up(block.at("gate"), out)
        block.part("switch", semiconductors.mosfet(block.style), {"G": out, "D": switched, "S": GROUND}, HEAVY)
    else:
        most = (supply.low - BASE_VOLTS) * FORCED_GAIN / amps
        block.fixed("base_feed", block.stock.free(0.6 * most, most, most), block.positive, out)
        block.part(
            "switch", semiconductors.transistor(True, block.style), {"B": out, "C": switched, "E": GROUND}, HEAVY
        )
    block.run("drain", switched)
    return LoadPorts(block.positive, switched, block.at("load"))


def held_off_volts(supply: Volts, switch: Switch) -> float:
    """On the gate or the base, while the comparator lets it go."""
    if switch is Switch.NPN:
        return BASE_VOLTS
    return supply.middle * (1 if supply.high <= GATE_VOLTS.high else 0.85 * GATE_VOLTS.high / supply.high)


def gate_pull_up(parent: Block, gate: str) -> None:
    """Turns a MOSFET on unless something holds its gate down. The gate's wire passes through the origin."""
    block, high = parent.using(_GATE), parent.plan.power.chips.high
    ohms = block.stock.free(10e3, 22e3)
    block.fixed("pull_up", ohms, block.positive, gate, high**2 / ohms)
    if high > GATE_VOLTS.high:
        most = ohms * GATE_VOLTS.high / (high - GATE_VOLTS.high)
        block.fixed("gate_limit", block.stock.free(0.6 * min(most, 1e6), min(most, 1e6), most), gate, GROUND)
    block.run("gate_wire", gate)
    block.draft.other_amps += high / ohms
