"""A voltage whose source has a ground of its own."""

from dotbar_kicad.blocks.amplifiers import PULL_DOWN
from dotbar_kicad.blocks.conditioning import OFFSET_OF_FIRST, OFFSET_STEPS
from dotbar_kicad.blocks.draft import Feedback
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.signal import GUARD_VOLTS, Signal
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.design import world
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.design.plan import Brief, SourceVolts
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.plugs.inputs.voltage import checked
from dotbar_kicad.plugs.plug import InputPlug
from dotbar_kicad.plugs.traits import Conflict, Named, Trait
from dotbar_kicad.recipe.model import Recipe

LEAST_OHMS = 82e3  # at each input

_PLACES: Places = {
    "live": At(6, 0, "right"),
    "return": At(6, 4, "right"),
    "lower": At(17, -5, "right"),
    "feedback": At(18, 9, "right"),
    "plus": Run((16, -5), (16, 0)),
    "minus": Run((17, 2), (17, 9)),
    "amp": At(25, 1, mirror="y"),
    "amp_compensation": At(20, 5),
    "output": Run((25, 1), (35, 1)),
    "pull_down": At(31, 3),
    "out": At(35, 1),
}


@frozen
class Legs:
    into: Resistance  # for each wire
    feedback: Resistance
    lower: Resistance


class Difference(InputPlug):
    conflicts = (
        Conflict(
            (Trait.NOT_VOLTS, Trait.NEGATIVE, Trait.DETECTOR), "the difference amplifier takes a positive DC voltage"
        ),
    )

    def chosen(self, recipe: Recipe) -> bool:
        return recipe.source.ground == "own"

    def named(self, recipe: Recipe) -> Named:
        return Named("source", "a source with its own ground")

    def return_net(self, suffix: str) -> str:
        return f"IN_RETURN{suffix}"

    def source(self, brief: Brief) -> SourceVolts:
        whole, above = (
            checked(brief.recipe, SourceVolts(brief.scale.start, brief.scale.end)),
            brief.power.headroom.above,
        )
        gain = min(1.0, 0.4 * above / max(abs(whole.start), abs(whole.end)))
        if (excess := world.fault_volts(brief.recipe) - above) > 0 and world.WIRING_FAULTS in brief.demands:
            gain = min(gain, above / excess)  # the battery on either wire then stays within the rails
        return SourceVolts(whole.start * gain, whole.end * gain)

    def stage(self, signal: Signal, return_net: str) -> Signal:
        return _difference(signal, return_net)


def size_difference(stock: Stock, gain: float, source_ohms: float, within: float) -> Legs:
    least = max(LEAST_OHMS, 100 * source_ohms)
    into, feedback = stock.ratio(least, 2 * least, gain, within)
    if source_ohms / into.ohms <= within:
        return Legs(into, feedback, feedback)
    return Legs(into, feedback, stock.resistance(feedback.ohms * (1 + source_ohms / into.ohms), within))


def _difference(signal: Signal, return_net: str) -> Signal:
    block, plan = signal.block.begin("difference", _PLACES), signal.block.plan
    gain = plan.source.end / plan.scale.end
    made = size_difference(block.stock, gain, signal.ohms, plan.within)
    plus, minus, out = block.name("plus"), block.name("minus"), block.name("difference")
    into, feedback = made.into.ohms, made.feedback.ohms
    block.resistance("return", made.into, return_net, minus, GUARD_VOLTS**2 / into)
    block.resistance("feedback", made.feedback, minus, out)
    block.resistance("live", made.into, signal.net, plus, GUARD_VOLTS**2 / into)
    block.resistance("lower", made.lower, plus, GROUND)
    block.run("plus", plus)
    block.run("minus", minus)
    block.run("output", out)
    step = (plan.source.end - plan.source.start) / plan.scale.steps
    first = max(plan.scale.marks[0].level * gain / 2, 0.0)
    share = OFFSET_OF_FIRST if plan.scale.in_decibels else OFFSET_STEPS
    need = OpAmpRequirements(
        (0, plan.source.end),
        (first, plan.source.end),
        plan.source.end / PULL_DOWN,
        share * min(step, first * 2) / (1 + gain),
        feedback,
    )
    block.opamp("amp", plus, minus, out, need, Feedback((feedback,), into))
    block.fixed("pull_down", PULL_DOWN, out, GROUND)
    block.caption("The amplifier reads the input against the source's own ground.")
    block.explain(
        "The op-amp and its four resistors take away any difference between the two grounds.",
        "LED current in a shared return moves the reading.",
    )
    block.note("The source's ground may lie up to a volt above the meter's; on one supply it must not lie below it.")
    return signal.through(block, out, gain_error=feedback / into / gain)
