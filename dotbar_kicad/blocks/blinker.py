"""A timer that switches the whole meter on for a moment, every second or two.

It hangs from the positive rail, so that its output can drive the MOSFET's gate whatever the supply. A resistor under
it takes the rest of the voltage. The switch is a MOSFET since the meter may measure through it.
"""

from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.oscillator import HALF_CYCLE
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.design.netlist import GROUND, HEAVY, Mounting
from dotbar_kicad.design.plan import Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import high_side, passives, semiconductors, timers
from dotbar_kicad.parts.devices import Mosfet
from dotbar_kicad.parts.preferred import at_most
from dotbar_kicad.parts.timers import TLC555
from dotbar_kicad.units import quantity

FARADS, CHARGE_OHMS, DISCHARGE_OHMS = 1e-6, 2.2e6, 68e3
LIT_SECONDS = HALF_CYCLE * DISCHARGE_OHMS * FARADS
PERIOD = HALF_CYCLE * (CHARGE_OHMS + 2 * DISCHARGE_OHMS) * FARADS
FIRST_BLINK = 1.1 * (CHARGE_OHMS + DISCHARGE_OHMS) * FARADS  # from an empty capacitor
GATE_OHMS = 100e3  # slows the edge, and with it the inrush into the meter's capacitors
FOOT = "VTIMER_LOW"
MOST_AMPS = 0.5  # of the meter: the MOSFET then drops 60 mV
_TIMER_AMPS = 2 * TLC555.quiescent
_LEAST_FEED = 220.0  # with the bypass capacitor, it keeps a lead's ringing from the timer
_MOST_FEED_AMPS = 0.004
_ZENER = Volts(11.4, 12.7)

_PLACES: Places = {
    "rail": Run((0, -12), (37, -12), (37, -2)),
    "charge": At(0, -9),
    "discharge": At(0, -1),
    "capacitor": At(0, 5),
    "discharging": Run((0, -6), (0, -1), (14, -1)),
    "ramp": Run((0, 3), (14, 3)),
    "foot": Run((-20, 11), (19, 11), (19, 6)),
    "ic": At(24, 0),
    "gate": At(28, 0, "right"),
    "switch": At(34, 0),
    "bypass": At(-8, 6),
    "zener": At(-20, 9, "up"),
    "feed": At(10, 13),
}


@frozen
class Blinker:
    switch: tuple[str, Mosfet]
    feed_ohms: float
    clamped: bool


def size_blinker(supply: Volts, reversible: bool) -> Blinker:
    """The feed is as large as leaves the gate enough on the lowest supply. A Zener also spares a `reversible` timer."""
    small = supply.high < 0.95 * high_side.LOW_GATE[1].max_gate and supply.low < 7
    switch = high_side.LOW_GATE if small else high_side.HIGH_VOLTAGE
    gate = 2.5 if small else 6.0
    most = (supply.low - gate) / _TIMER_AMPS
    clamped = reversible or supply.high > TLC555.max_supply
    feed = at_most(max(most, _LEAST_FEED), "E12")
    if most < _LEAST_FEED or (clamped and (supply.high - _ZENER.low) / feed > _MOST_FEED_AMPS):
        raise Infeasible(
            "power_saving", f"no one feed suits the blink's timer from {supply.low:.3g} V to {supply.high:.3g} V"
        )
    return Blinker(switch, feed, clamped)


def blinker(parent: Block, source: str, out: str) -> None:
    block, supply = parent.using(_PLACES), parent.plan.power.supply
    sized = size_blinker(supply, block.plan.recipe.blocks_reverse)
    ramp, discharging, pulse, gate = map(block.name, ("ramp", "discharging", "pulse", "gate"))
    volts = _ZENER.high if sized.clamped else supply.high
    nets = {"V+": source, "RESET": source, "GND": FOOT, "OUT": pulse, "TRIG": ramp, "THR": ramp, "DISCH": discharging}
    role = block.part("ic", timers.timer(block.style), nets, HEAVY, frozenset({"CONT"}))
    block.between("bypass", passives.ceramic(100e-9, volts, block.style), source, FOOT, Mounting((role, "V+")))
    block.fixed("charge", CHARGE_OHMS, source, discharging)
    block.fixed("discharge", DISCHARGE_OHMS, discharging, ramp)
    block.between("capacitor", passives.film(FARADS, volts), ramp, FOOT)
    block.explain(
        f"The timer's output is low for {quantity(LIT_SECONDS, 's', 2)} in every {PERIOD:.2g} s.",
        "Its capacitor takes ln 2 × R × C to go between a third and two thirds of its supply.",
    )
    block.fixed("gate", GATE_OHMS, pulse, gate)
    block.part("switch", high_side.p_mosfet(*sized.switch), {"G": gate, "S": source, "D": out})
    block.explain("The MOSFET switches the rest of the meter.", "A slow gate limits the inrush into the capacitors.")
    block.fixed("feed", sized.feed_ohms, FOOT, GROUND, _feed_watts(block, sized), heavy=True)
    if sized.clamped:
        block.between("zener", semiconductors.zener_12v(block.style), FOOT, source)
    block.explain(
        "The timer runs just below the positive rail, and the resistor drops the rest of the supply.",
        f"A TLC555 runs on {TLC555.max_supply:g} V at most.",
    )
    block.draft.rails[FOOT] = _MOST_FEED_AMPS
    for run, net in (("rail", source), ("discharging", discharging), ("ramp", ramp), ("foot", FOOT)):
        block.run(run, net)


def _feed_watts(block: Block, sized: Blinker) -> float:
    """On a reversed supply it has all the voltage."""
    plan = block.plan
    volts = max(plan.power.supply.high - _ZENER.low * (not plan.recipe.blocks_reverse), 0) * sized.clamped
    return max(volts, _TIMER_AMPS * sized.feed_ohms) ** 2 / sized.feed_ohms
