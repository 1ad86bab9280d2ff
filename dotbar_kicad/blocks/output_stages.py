"""What a comparator switches off the board: a logic level, an opto-coupler or a relay."""

from dataclasses import replace
from typing import Protocol

from dotbar_kicad.blocks.comparator import (
    BASE_VOLTS,
    MOSFET_OHMS,
    SATURATED,
    STAYS_OFF,
    Switch,
    Trip,
    held_off_volts,
    switch_for,
    switch_load,
)
from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.stock import Stock
from dotbar_kicad.design import world
from dotbar_kicad.design.meter import Measurement
from dotbar_kicad.design.netlist import GROUND, HEAVY, Mounting
from dotbar_kicad.design.plan import Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import hardware, semiconductors
from dotbar_kicad.parts.comparators import LM393
from dotbar_kicad.parts.preferred import at_least
from dotbar_kicad.units import quantity

LOGIC_HIGH = 5.0
PULL_UP_OHMS = 10e3
OPTO_AMPS, LEAST_OPTO_AMPS, DARK_OPTO_AMPS = 0.005, 0.0035, 1e-5
OPTO_VOLTS = 1.15  # across the coupler's LED
GUARD_WATTS = 0.15

_LOGIC: Places = {
    "comparator": At(10, 0, mirror="y"),
    "hysteresis": At(4, 6, "right"),
    "tap": Run((-2, 1), (2, 1), (2, 6), (4, 6)),
    "pull_up": At(21, -5),
    "limit": At(18, 2),
    "npn": At(14, 9, mirror="x"),
    "level": Run((10, 0), (26, 0)),
    "guard": At(24, 0, "right"),
    "connector": At(33, 0, mirror="x"),
}
_LOW_LOGIC: Places = {**_LOGIC, "comparator": At(10, 0)}
_OPTO: Places = {
    "ballast": At(0, -12),
    "bleed": At(0, -5),
    "coupler": At(8, -6),
    "guard": At(19, -6, "right"),
    "connector": At(31, -6, mirror="x"),
}
_RELAY: Places = {
    "dropper": At(0, -15),
    "flyback": At(0, -4, "up"),
    "relay": At(10, -8),
    "coil": Run((0, -10), (10, -10)),
    "return": Run((0, 0), (10, 0)),
    "connector": At(32, -8, mirror="x"),
}


class OutputStage(Protocol):
    @property
    def untripped(self) -> float | None:
        """Volts on the net that gives the hysteresis, under the level. None if it is open."""

    def wire(self, trip: Trip, net: str) -> None: ...


@frozen
class Logic:
    """The open collector is the output. Its divider ends on the base of an NPN, which gives the hysteresis."""

    limit: float
    high: Volts
    untripped = None

    def wire(self, trip: Trip, net: str) -> None:
        block = trip.block.using(_LOGIC)
        level, base, falling = _through_guard(block, net), block.name("base"), block.name("falling")
        trip.compare(block, level, inverting=False, falling=falling)
        block.fixed("pull_up", PULL_UP_OHMS, block.positive, level)
        block.fixed("limit", self.limit, level, base)
        block.part("npn", semiconductors.transistor(True, block.style), {"B": base, "C": falling, "E": GROUND}, HEAVY)
        block.run("level", level)
        _logic_output(trip, block, net, self.high)
        block.explain(
            "A logic level that goes high at the LED's level. The NPN then lowers that level a little.",
            "It is limited to 5 V, whatever the supply.",
        )


@frozen
class LowLogic:
    """High under the level. The open collector is the output, and gives the hysteresis too."""

    limit: float | None
    high: Volts

    @property
    def untripped(self) -> float:
        return self.high.middle

    def wire(self, trip: Trip, net: str) -> None:
        block = trip.block.using(_LOW_LOGIC)
        level = _through_guard(block, net)
        trip.compare(block, level, inverting=True, falling=level)
        block.fixed("pull_up", PULL_UP_OHMS, block.positive, level)
        if self.limit:
            block.fixed("limit", self.limit, level, GROUND, heavy=True)
        block.run("level", level)
        block.explain("A logic level that is high under its level.", "It is limited to 5 V, whatever the supply.")
        _logic_output(trip, block, net, self.high)


def _logic_output(trip: Trip, block: Block, net: str, high: Volts) -> None:
    block.between("connector", hardware.connector(2, "Logic"), net, GROUND, Mounting(heavy=True, legend=(net, GROUND)))
    block.draft.other_amps += block.plan.power.chips.high / PULL_UP_OHMS
    block.caption(f"{net} goes from 0 V to {high.low:.1f} V or more, and never past {high.high:.1f} V.")
    low = Measurement(net, 0, 0.4, between=(net, GROUND))
    trip.prove(f"output {net}", low, replace(low, low=0.95 * high.low, high=1.1 * LOGIC_HIGH))


def size_logic(stock: Stock, supply: Volts, below: bool) -> Logic | LowLogic:
    if below:
        most = PULL_UP_OHMS * LOGIC_HIGH / max(supply.high - LOGIC_HIGH, 1e-3)
        lower = stock.free(0.88 * most, most, most) if supply.high > 1.1 * LOGIC_HIGH else None
        kept = lower / (lower + PULL_UP_OHMS) if lower else 1.0
        return LowLogic(lower, Volts(0.97 * kept * supply.low, kept * supply.high))
    most = 470e3
    if supply.high > 1.1 * LOGIC_HIGH:
        most = PULL_UP_OHMS * (LOGIC_HIGH - BASE_VOLTS) / (supply.high - LOGIC_HIGH)
    limit = stock.free(0.88 * most, most, most)
    share = limit / (limit + PULL_UP_OHMS)
    return Logic(limit, Volts(*(BASE_VOLTS + share * (volts - BASE_VOLTS) for volts in (supply.low, supply.high))))


@frozen
class Opto:
    switch: Switch
    ballast: float
    amps: float  # at most
    untripped: float

    def wire(self, trip: Trip, net: str) -> None:
        load = switch_load(trip, self.switch, self.amps)
        block = load.block.using(_OPTO)
        anode, collector, emitter = block.name("anode"), f"{net}_C", f"{net}_E"
        block.fixed("ballast", self.ballast, load.upper, anode, self.amps**2 * self.ballast)
        nets = {"A": anode, "K": load.lower, "C": _through_guard(block, collector), "E": emitter}
        role = block.part("coupler", semiconductors.optocoupler(), nets)
        if self.switch is not Switch.PNP and not trip.point.below and trip.hysteresis_amps > DARK_OPTO_AMPS:
            most = STAYS_OFF / trip.hysteresis_amps
            block.fixed("bleed", block.stock.free(0.45 * most, most), anode, load.lower)
        block.between(
            "connector", hardware.connector(2, "Opto"), collector, emitter, Mounting(legend=(f"{net} C", "E"))
        )
        block.explain(
            f"The coupler's transistor conducts {trip.point.when(block.plan.scale)}.",
            "It passes at least half its LED's current.",
        )
        block.note("An opto-coupler's output is isolated, but the board's spacing is for 50 V at most, not for mains.")
        what = "the coupler's LED"
        trip.prove(
            f"output {net}", Measurement(what, 0, DARK_OPTO_AMPS, role), Measurement(what, LEAST_OPTO_AMPS, 0.02, role)
        )


def size_opto(stock: Stock, supply: Volts, below: bool) -> Opto:
    """Straight from the comparator, if one ballast suits both ends of the supply's range."""
    drop = OPTO_VOLTS + OPTO_AMPS * LM393.saturation_ohms
    least, most = 1.02 * (supply.high - OPTO_VOLTS) / LM393.max_amps, 0.95 * (supply.low - drop) / LEAST_OPTO_AMPS
    ballast = stock.free(least, min(most, 1.25 * least), least) if least < most else stock.free(0.85 * most, most, most)
    amps = (supply.high - OPTO_VOLTS) / ballast
    switch = switch_for(supply, amps, below)
    if below:
        return Opto(switch, ballast, amps, held_off_volts(supply, switch))
    return Opto(switch, ballast, amps, supply.middle - (BASE_VOLTS if switch is not Switch.PNP else 0))


@frozen
class Relay:
    switch: Switch
    volts: int
    dropper: float
    amps: float  # at most
    untripped: float

    def wire(self, trip: Trip, net: str) -> None:
        load = switch_load(trip, self.switch, self.amps)
        block = load.block.using(_RELAY)
        coil = block.name("coil") if self.dropper else load.upper
        if self.dropper:
            block.fixed("dropper", self.dropper, load.upper, coil, 1.2 * self.amps**2 * self.dropper)
        block.between("flyback", semiconductors.rectifier(self.amps, block.style), load.lower, coil, HEAVY)
        contacts = {name: f"{net}_{name}" for name in ("NO", "COM", "NC")}
        role = block.part("relay", hardware.relay(self.volts), {"1": coil, "2": load.lower, **contacts}, HEAVY)
        block.run("coil", coil)
        block.run("return", load.lower)
        pins = {str(number): each for number, each in enumerate(contacts.values(), 1)}
        block.part(
            "connector", hardware.connector(3, "Contacts", 2.0), pins, Mounting(legend=(f"{net} NO", "COM", "NC"))
        )
        block.canvas.labelled.extend(contacts.values())
        block.explain(
            f"A {self.volts} V relay that pulls in {trip.point.when(block.plan.scale)}.",
            "Its coil needs 75 % of its voltage, and stands 130 %.",
        )
        block.note(
            "The board's tracks and spacing let a relay switch 30 V and 0.5 A at most, whatever its own "
            "rating. Never mains."
            + " The contacts have no fuse on the board: fuse what they switch."
            * block.plan.in_vehicle
        )
        rated = self.volts / hardware.RELAY_COILS[self.volts]
        off, on = (
            Measurement("the coil", 0, 0.05 * rated, role),
            Measurement("the coil", 0.78 * rated, 1.3 * rated, role),
        )
        trip.prove(f"output {net}", off, on)


def size_relay(stock: Stock, supply: Volts, below: bool) -> Relay:
    """The highest coil voltage that the rail can pull in, and the ohms that keep it within its rating."""
    for volts, coil in sorted(hardware.RELAY_COILS.items(), reverse=True):
        switch = switch_for(supply, volts / coil, below)
        low, ohms = (supply.low, MOSFET_OHMS) if switch is Switch.MOSFET else (supply.low - SATURATED, 0.0)
        dropper = 0.0
        if supply.high > 1.26 * volts:
            dropper = stock.near(coil * max(supply.high / (1.18 * volts) - 1, low / volts - 1))
        if low * coil / (coil + ohms + 1.02 * dropper) >= 0.8 * volts:
            untripped = held_off_volts(supply, switch) if below else supply.middle
            return Relay(switch, volts, dropper, supply.high / (coil + dropper), untripped)
    raise Infeasible("outputs", f"no relay coil both pulls in on {supply.low:.3g} V and stands {supply.high:.3g} V")


def _through_guard(block: Block, net: str) -> str:
    """The net that stands for a wire that leaves the board: in a vehicle, it is behind a resistor."""
    if not block.plan.in_vehicle:
        return net
    guard, volts = block.begin("guard", {"series": At(0, 0, "right")}), world.fault_volts(block.plan.recipe)
    ohms = at_least(volts**2 / GUARD_WATTS, "E12")
    guard.fixed("series", ohms, guard.name("inner"), net, volts**2 / ohms)
    guard.explain(
        "It limits the current if the wire touches the battery.", "A short to the battery would destroy the transistor."
    )
    block.note(f"Each logic or opto-coupler output has {quantity(ohms, 'Ω')} in series: give it a light load.")
    return guard.name("inner")
