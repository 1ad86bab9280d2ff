"""The supply's connector, its protection, and the drivers' own rail."""

from dataclasses import replace

from dotbar_kicad.blocks.draft import Block, Draft
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.power_inlet import power_inlet
from dotbar_kicad.blocks.rectifier import RMS_RATIO, rectifier
from dotbar_kicad.blocks.regulator import Duty, regulator
from dotbar_kicad.design import windings
from dotbar_kicad.design.netlist import GROUND, HEAVY, Mounting
from dotbar_kicad.design.plan import Plan
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import hardware, passives, semiconductors
from dotbar_kicad.parts.chips import MAX_OUTPUT
from dotbar_kicad.parts.devices import Driver
from dotbar_kicad.units import quantity

MAX_AMPS = 5.0  # of the screw terminal and the board's copper
MAX_LAMP_AMPS = 11.0  # with lamps, whose tracks are wider still
MAX_PROTECTED_AMPS = 2.7
LEAST_FUSED_AMPS = 0.2  # a smaller fuse drops more, and may tire of the reservoir's inrush
OPAMP_AMPS = 0.003  # for each unit, with its load

_CONNECTOR: Places = {"wire": Run((0, 0), (5, 0)), "out": At(10, 0)}
_FUSE: Places = {"fuse": At(8, 0, "right"), "wire": Run((0, 0), (8, 0))}
_BLOCKER: Places = {"blocker": At(8, 0, "right"), "before": Run((0, 0), (8, 0)), "out": At(16, 0)}
_VEHICLE: Places = {
    "blocker": At(16, 0, "right"),
    "before": Run((11, 0), (16, 0)),
    "suppressor": At(23, 5, "up"),
    "after": Run((19, 0), (32, 0)),
    "out": At(32, 0),
}
_RESERVOIR: Places = {
    "reservoir": At(0, 2),
    "negative_reservoir": At(0, 7),
    "wire": Run((-5, 0), (3, 0)),
    "regulator": At(3, 0),
}


@frozen
class Rails:
    outer: str
    fused: str  # after any fuse
    switched: str  # after any switch that saves power
    inner: str  # after any protection
    chips: str


@frozen
class Currents:
    """The most that the meter takes."""

    chips: float  # from the drivers' rail
    supply: float
    ground: float


def rail_names(plan: Plan) -> Rails:
    outer = "IN" if plan.recipe.supply.from_input else "VCC"
    fused = "FUSED" if "vehicle" in plan.recipe.protection else outer
    switched = "VSW" if plan.needs.supply_switch else fused
    inner = switched if plan.power.inner == plan.power.supply else "VDC" if plan.recipe.supply.ac else "VSAFE"
    return Rails(outer, fused, switched, inner, "VCHIP" if plan.power.regulated else inner)


def measured_net(plan: Plan, net: str) -> str:
    """For the net on an input's connector. A meter that switches its own input off measures what is switched."""
    return rail_names(plan).switched if plan.recipe.supply.from_input and plan.needs.supply_switch else net


def currents(draft: Draft) -> Currents:
    plan = draft.plan
    leds = plan.drivers * plan.rail.amps
    chips = plan.drivers * plan.drive.supply_amps.high + sum(OPAMP_AMPS + half.need.amps for half in draft.halves)
    chips += draft.other_amps + (leds if plan.rail.source == "chips" else 0)
    supply = chips + semiconductors.REGULATOR_LOAD + (leds if plan.rail.source == "inner" else 0)
    key, copper = ("lamp", MAX_LAMP_AMPS) if plan.recipe.display == "lamp" else ("led_current", MAX_AMPS)
    most = copper if plan.power.inner == plan.power.supply else MAX_PROTECTED_AMPS
    if leds > copper or supply > most:
        raise Infeasible(
            key, f"the meter draws up to {max(supply, leds):.1f} A; its supply path is good for {most:g} A"
        )
    return Currents(chips, supply, max(supply, leds))


def supply(parent: Block) -> None:
    """Added last, when all that it feeds is known."""
    block = parent.panel("Supply", 0, "").begin("supply", _CONNECTOR)
    plan, names, amps = block.plan, rail_names(block.plan), currents(block.draft)
    block.draft.rails.update(
        dict.fromkeys((names.outer, names.switched, names.inner), amps.supply) | {GROUND: amps.ground}
    )
    _connector(block, names.outer, amps.supply)
    if plan.recipe.supply.ac:
        after = rectifier(block, names.outer, names.inner, amps.supply)
    else:
        after = block if names.inner == names.switched else _protection(block, names, amps.supply)
    block = replace(block, origin=after.at("out").origin, places=_RESERVOIR)
    if after.origin == (0, 0) and names.switched != names.outer:
        block = replace(block, origin=block.point((8, 0)))
    _reservoirs(block, names.inner)
    if output := plan.power.regulated:
        least = plan.drivers * plan.drive.supply_amps.low
        duty = Duty(output, plan.power.inner, plan.power.surge, amps.chips, plan.recipe.ambient, least)
        # The drivers' own ceramics are all that a 78xx wants on its output. With those alone an LM317 may ring.
        reservoir = not output.fixed and not block.draft.has_reservoir(names.chips)
        regulator(block, "regulator", duty, names.inner, names.chips, reservoir)
        fed = "the drivers and the LEDs" if plan.rail.source == "chips" else "the drivers"
        block.explain(
            f"The regulator gives {fed} {output.volts:.3g} V.", "V+ is at most 20 V, and 25 V destroys a driver."
        )


def _connector(block: Block, net: str, amps: float) -> None:
    power, supply = block.plan.power, block.plan.recipe.supply
    split = block.negative != GROUND
    if supply.split and not split and block.plan.recipe.connectors.power != "eurorack":
        block.note("This circuit needs no negative supply: connect only the positive one and ground.")
    power_inlet(block, net, amps * (RMS_RATIO if supply.ac else 1))
    block.run("wire", net)
    stated = power.supply if supply.from_input else supply
    volts = f"{stated.low:.3g} V" + (f" to {stated.high:.3g} V" * (stated.high > stated.low))
    if supply.ac:
        block.caption(
            f"{volts} AC, from a winding rated for {quantity(windings.RATING * amps, 'A', 2)}. Never the mains."
        )
    else:
        block.caption(f"{'±' * split}{volts}. Allow for {quantity(amps, 'A', 2)} with worst-case parts.")
    block.draft.feeds[:0] = power.feeds
    if supply.from_input and block.plan.needs.supply_switch:
        block.note("The meter runs from what it measures. Keep its leads short, as their drop makes it read low.")
    elif supply.from_input:
        block.note(
            "The meter runs from what it measures, and draws current even with every LED dark: switch it off in "
            "storage. Keep its leads short, as their drop makes it read low."
        )


def _needs_reservoir(block: Block, rail: str) -> bool:
    """Plugged in live, a lead and a ceramic ring up to twice the supply. The LEDs' own electrolytic stops that if it is
    on this rail or a diode from it. Behind a resistor it does not, but the drivers alone may stand the ring."""
    draft, plan = block.draft, block.plan
    if draft.has_reservoir(rail):
        return False
    if plan.power.regulated or plan.rail.source == "own" or plan.rail.kind not in ("diode", "dropper"):
        return True
    on_rail = (each for each in draft.components.values() if each.part.prefix == "U" and rail in each.nets.values())
    only_drivers = not draft.halves and all(isinstance(each.device, Driver) for each in on_rail)
    return plan.rail.kind == "dropper" and not (only_drivers and 2 * plan.power.surge <= MAX_OUTPUT)


def _reservoirs(block: Block, rail: str) -> None:
    draft, power = block.draft, block.plan.power
    if needed := _needs_reservoir(block, rail):
        block.between("reservoir", passives.electrolytic(10e-6, power.surge, block.style), rail, GROUND, HEAVY)
    if needed or power.regulated:
        block.run("wire", rail)
    if block.negative != GROUND:
        draft.rails.update(dict.fromkeys(("VEE", block.negative), OPAMP_AMPS * len(draft.halves)))
        negative = passives.electrolytic(10e-6, power.supply.high, block.style)
        block.between("negative_reservoir", negative, GROUND, block.negative, HEAVY)
    block.explain(
        "The supply comes in at the connector. An electrolytic, here or at the LEDs, damps its leads' inductance.",
        "Long supply wires can make the drivers oscillate.",
    )


def _protection(parent: Block, names: Rails, amps: float) -> Block:
    vehicle = "vehicle" in parent.plan.recipe.protection
    block, source = parent.begin("protection", _VEHICLE if vehicle else _BLOCKER), names.switched
    if vehicle:
        fused(block, names.outer, names.fused, amps)
    if names.switched != names.fused:  # the switch is on a panel of its own, and each side has a symbol here
        block = replace(block, origin=block.point((10, 0)))
    diode = semiconductors.rectifier(amps, block.style)
    block.between("blocker", diode, source, names.inner, Mounting(heavy=True, watts=amps))
    block.run("before", source)
    block.explain("The diode blocks a reversed supply and negative spikes.", "A reversed supply destroys a driver.")
    if vehicle:
        chosen = semiconductors.suppressor_for(block.plan.power.supply.high, block.style)
        block.between("suppressor", semiconductors.suppressor(chosen), GROUND, names.inner, HEAVY)
        block.run("after", names.inner)
        block.explain(
            f"The suppressor clamps spikes to {chosen.clamp:g} V, which the regulator stands.",
            "25 V destroys a driver.",
        )
        block.note(
            "The board's fuse does not guard the wire that leads to it: take that from a fused circuit. The suppressor "
            "takes switching spikes; an alternator's unsuppressed load dump may destroy it and blow the fuse."
        )
    return block


def fused(parent: Block, net: str, onward: str, amps: float) -> None:
    """From a connector's pin at (0, 0) to (11, 0)."""
    block = parent.using(_FUSE)
    block.between("fuse", hardware.fuse(max(amps, LEAST_FUSED_AMPS)), net, onward, HEAVY)
    block.run("wire", net)
    block.draft.rails[onward] = amps
    block.explain("The fuse opens if anything after it shorts.", "A vehicle's battery can melt a track or a wire.")
