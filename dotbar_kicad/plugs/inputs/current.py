"""A current, through a shunt on the board."""

from dataclasses import replace

from dotbar_kicad.blocks.places import At, Places
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Resistance
from dotbar_kicad.design import world
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.design.plan import Brief, Plan, SourceVolts
from dotbar_kicad.design.spec import Spec
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import hardware
from dotbar_kicad.parts.passives import POWER_MARGIN
from dotbar_kicad.parts.preferred import at_most
from dotbar_kicad.plugs.inputs.voltage import checked
from dotbar_kicad.plugs.plug import InputPlug
from dotbar_kicad.plugs.traits import Conflict, Named, Trait
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.units import quantity

MAX_CURRENT = 1.0
SHUNT_WATTS = 0.15
OUTSIDE_VOLTS = 0.1  # that a shunt off the board may drop
LOOP_OHMS = 250.0  # the usual burden; less would burn more under a shorted transmitter
MOST_FAULT_WATTS = 1.2  # with more in the shunt, a fuse spares it
OVERLOAD = 1.3  # of full scale, that the shunt carries all day

_PLAIN: Places = {"shunt": At(2, 1), "out": At(6, 0)}
_FUSED: Places = {"fuse": At(1, 0, "right"), "shunt": At(8, 0), "out": At(12, 0)}


@frozen
class Shunt:
    resistance: Resistance
    watts: float
    volts: float  # at full scale
    fused: bool


class Current(InputPlug):
    conflicts = (Conflict((Trait.SOURCE_OHMS, Trait.GUARDED), "the shunt is across the input itself"),)

    def chosen(self, recipe: Recipe) -> bool:
        return recipe.range is not None and recipe.range.unit == "A" and not recipe.sensor

    def named(self, recipe: Recipe) -> Named:
        return Named("range", "a range in amps")

    def specify(self, recipe: Recipe, spec: Spec) -> Spec:
        return replace(spec, stimulus=replace(spec.stimulus, kind="current", source_ohms=0.0))

    def source(self, brief: Brief) -> SourceVolts:
        recipe, start, end = brief.recipe, brief.scale.start, brief.scale.end
        largest = max(abs(start), abs(end))
        if largest > MAX_CURRENT:
            ohms = at_most(OUTSIDE_VOLTS / largest, "E3")
            raise Infeasible(
                "range",
                f"{largest:g} A is over the {MAX_CURRENT:g} A that the board's shunt can carry; for a shunt off the "
                f"board, add a line like `sensor: {{type: shunt, resistance: {ohms * 1e3:g} milliohm}}`",
            )
        burden = min(5.0, max(brief.power.chips.low - 3.5, 1.0), SHUNT_WATTS / largest)
        series = "E12" if recipe.resistors == "E12" else "E24"
        shunt = at_most(min(burden / largest, 100e3), series)
        if world.WIRING_FAULTS in brief.demands and world.is_loop(recipe):
            shunt = 2 * at_most(LOOP_OHMS / 2, series)
        return checked(recipe, SourceVolts(start * shunt, end * shunt, shunt))

    def stage(self, signal: Signal, return_net: str) -> Signal:
        return _shunt(signal)


def size_shunt(plan: Plan) -> Shunt:
    ohms, volts = plan.source.ohms, max(abs(plan.source.start), abs(plan.source.end))
    working = (OVERLOAD * volts) ** 2 / ohms
    # A fault is rare, so the shunt may then run at its full rating.
    fault = world.fault_volts(plan.recipe) ** 2 / (ohms * (1 - plan.tolerance)) / POWER_MARGIN
    fault *= world.WIRING_FAULTS in plan.demands
    if fault and world.is_loop(plan.recipe):
        return Shunt(Resistance((ohms / 2, ohms / 2)), fault, volts, fused=False)
    fused = fault > MOST_FAULT_WATTS
    return Shunt(Resistance((ohms,)), working if fused else max(working, fault), volts, fused)


def _shunt(signal: Signal) -> Signal:
    plan, net = signal.block.plan, signal.net
    made = size_shunt(plan)
    block, volts = signal.block.begin("shunt", _FUSED if made.fused else _PLAIN), made.volts
    if made.fused:
        net = block.name("fused")
        block.between("fuse", hardware.fuse(volts / made.resistance.ohms), signal.net, net)
    block.resistance("shunt", made.resistance, net, GROUND, made.watts)
    if world.is_loop(plan.recipe):
        block.note(
            f"The meter must come last in the loop, as its shunt returns to {GROUND}. It takes {quantity(volts, 'V')} "
            "of the loop's supply."
        )
    block.caption(f"The shunt drops {quantity(volts, 'V')} at full scale.")
    block.explain(
        f"The shunt turns the current into {quantity(volts, 'V')} at full scale.",
        "The source must have that much voltage to spare.",
    )
    return replace(signal.past(block), net=net, ohms=plan.source.ohms)
