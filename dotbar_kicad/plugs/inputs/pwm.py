"""Turns a PWM duty into a voltage: a switch gives the pulses a known height, and a filter takes their mean."""

import math
from dataclasses import replace

from dotbar_kicad.blocks.low_pass import LOW_PASS, low_pass
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.shunt_reference import reference_volts, shunt_reference
from dotbar_kicad.blocks.signal import GUARD_VOLTS, Signal
from dotbar_kicad.blocks.stock import Stock
from dotbar_kicad.design import world
from dotbar_kicad.design.meter import Measurement, Trial
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.design.plan import Brief, SourceVolts
from dotbar_kicad.design.spec import Spec
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives, semiconductors
from dotbar_kicad.parts.devices import THERMAL_VOLTAGE
from dotbar_kicad.parts.preferred import at_least
from dotbar_kicad.plugs.inputs.voltage import checked
from dotbar_kicad.plugs.plug import InputPlug
from dotbar_kicad.recipe.kinds import (
    Key,
    PlugKey,
    amount,
    record,
)
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.units import quantity

RIPPLE_STEPS = 0.1  # peak to peak, by design
LOAD_OHMS, DRIVE_OHMS, OFF_OHMS = 1e3, 2.2e3, 2.2e3
BASE_AMPS, OPEN_OHMS = 40e-6, 100e3
JUNCTION = 0.7
STRETCH = 1e-6  # seconds by which the pulses come out longer: four times each transistor's 225 ns of storage, or so

_SWITCH: Places = {
    "input": At(0, 0, "right"),
    "open": At(6, 2),
    "guard": At(6, -5),
    "base": Run((3, 0), (11, 0)),
    "npn": At(11, 0),
    "drive": At(14, -7),
    "off": At(14, -13),
    "pnp": At(19, -9),
    "shunt_reference": At(30, -15),
    "reference": Run((14, -15), (30, -15)),
    "load": At(22, 2),
    "out": At(26, 0),
}


@frozen
class Filter:
    """Each of its sections."""

    ohms: float
    farads: float


@frozen
class Pwm:
    frequency: float
    high: float = 5.0


_PULSES = record(
    Pwm,
    Key("frequency", amount("Hz"), "490 Hz", "Of the pulses.", required=True),
    Key("high", amount("V"), "3.3 V", "Their height. Default: 5 V."),
)
PWM = PlugKey[Pwm | None](
    "pwm", _PULSES, "{frequency: 490 Hz, high: 5 V}", "The pulses whose duty a range in % measures.", default=None
)


class Duty(InputPlug):
    keys = (PWM,)

    def check_keys(self, recipe: Recipe) -> None:
        if self.chosen(recipe) != bool(recipe.range and recipe.range.unit == "%"):
            raise Infeasible("pwm", "a PWM input and a range in % of duty, such as 0 % .. 100 %, go together", "range")

    def specify(self, recipe: Recipe, spec: Spec) -> Spec:
        pwm = PWM.of(recipe)
        assert pwm
        return replace(spec, stimulus=replace(spec.stimulus, kind="pwm", pwm_volts=pwm.high, pwm_hertz=pwm.frequency))

    def source(self, brief: Brief) -> SourceVolts:
        scale, stimulus = brief.scale, brief.scale.stimulus
        # The filter's two resistors must dwarf the 1 kΩ that the switch leaves in series between pulses.
        volts, ohms = reference_volts(brief).nominal, 2 * (100e3 if len(scale.marks) <= 20 else 220e3)
        if world.DUTY not in brief.demands:
            volts, ohms = stimulus.pwm_volts, 2 * 10e3 + stimulus.source_ohms
        return checked(brief.recipe, SourceVolts(scale.start * volts, scale.end * volts, ohms))

    def stage(self, signal: Signal, return_net: str) -> Signal:
        return pwm_input(signal)


def pwm_input(signal: Signal) -> Signal:
    plan = signal.block.plan
    step = abs(plan.scale.end - plan.scale.start) / plan.scale.steps
    ohms = (plan.source.ohms - signal.ohms * (world.DUTY not in plan.demands)) / 2
    if world.DUTY in plan.demands:
        signal = _switch(signal, ohms, step)
    signal.block.note(
        "A duty of 100 % sits exactly on the last LED's threshold: end the range at 95 % to be sure that it lights."
    )
    return _filter(signal, ohms, step)


def size_input(stock: Stock, pulse_volts: float, source_ohms: float) -> float:
    """The resistor that drives the NPN's base from the lowest pulses."""
    lowest = (1 - world.PULSE_TOLERANCE) * pulse_volts
    most = (lowest - JUNCTION) / (BASE_AMPS + JUNCTION / OPEN_OHMS) - source_ohms
    if lowest < 2 * JUNCTION or most < 1e3:
        raise Infeasible("pwm", f"pulses of {pulse_volts:g} V from this source cannot switch a transistor")
    return stock.free(0.75 * most, 1.05 * most, most)


def size_filter(stock: Stock, ohms: float, hertz: float, step: float) -> Filter:
    """Two RC sections. At half duty they leave a ripple of high ÷ (32 f² R² C²). A divider after them loads them, but
    lowers the signal and its ripple alike."""
    ohms = stock.near(ohms)
    farads = at_least(max(1 / (hertz * ohms * (32 * RIPPLE_STEPS * step) ** 0.5), 4.7e-9), "E6")
    if ohms * farads > 0.22:
        raise Infeasible("pwm", f"smoothing {hertz:g} Hz to a tenth of a step would take many seconds to settle")
    return Filter(ohms, farads)


def _switch(signal: Signal, filter_ohms: float, step: float) -> Signal:
    """While the input is high, a PNP joins the filter to a reference."""
    block, plan = signal.block.begin("switch", _SWITCH), signal.block.plan
    stimulus, volts = plan.scale.stimulus, reference_volts(plan)
    ohms = size_input(block.stock, stimulus.pwm_volts, signal.ohms)
    base, pulled, drive, chopped = map(block.name, ("base", "pulled", "drive", "chopped"))
    block.fixed("input", ohms, signal.net, base, GUARD_VOLTS**2 / ohms * plan.guarded)
    block.fixed("open", OPEN_OHMS, base, GROUND)
    if plan.guarded:
        block.between("guard", semiconductors.signal_diode(block.style), GROUND, base)
    block.run("base", base)
    block.part("npn", semiconductors.transistor(True, block.style), {"B": base, "C": pulled, "E": GROUND})
    block.fixed("drive", DRIVE_OHMS, drive, pulled)
    reference = shunt_reference(block, volts.high / LOAD_OHMS + volts.high / DRIVE_OHMS)
    block.fixed("off", OFF_OHMS, reference, drive)
    block.part("pnp", semiconductors.transistor(False, block.style), {"B": drive, "E": reference, "C": chopped})
    block.run("reference", reference)
    block.fixed("load", LOAD_OHMS, chopped, GROUND)
    block.caption(f"The transistors give every pulse the reference's {volts.nominal:g} V, whatever its own height.")
    block.explain(
        "The transistors switch the filter between the reference and ground, so the meter reads duty and not voltage.",
        "A logic high may be 10 % off, which is a step on ten LEDs.",
    )
    if (late := STRETCH * stimulus.pwm_hertz / step) >= 0.1:
        block.note(
            f"The transistors lengthen each pulse by up to 1 µs, so the meter reads up to {late:.1f} steps high."
        )
    base_amps = (volts.nominal - JUNCTION - 0.1) / DRIVE_OHMS - JUNCTION / OFF_OHMS
    saturated = THERMAL_VOLTAGE * math.log(2 + volts.nominal / LOAD_OHMS / base_amps)
    # Between pulses the filter discharges through the load too, and so a little slower than it charged.
    duty = max(plan.scale.start, plan.scale.end)
    weight = duty + (1 - duty) * filter_ohms / (filter_ohms + LOAD_OHMS)
    return signal.through(block, chopped, gain_error=(1 - saturated / volts.nominal) / weight)


def _filter(signal: Signal, ohms: float, step: float) -> Signal:
    block, plan = signal.block.begin("pwm", LOW_PASS), signal.block.plan
    stimulus, high = plan.scale.stimulus, (plan.source.end - plan.source.start) / (plan.scale.end - plan.scale.start)
    made = size_filter(block.stock, ohms, stimulus.pwm_hertz, step)
    ohms, farads = made.ohms, made.farads
    part = (
        passives.electrolytic(farads, high, block.style)
        if farads > 1e-6
        else passives.ceramic(farads, high, block.style)
    )
    watts = GUARD_VOLTS**2 / 4 / ohms * (plan.guarded and signal.exposed)
    net, _ = low_pass(block, signal.net, ohms, part, watts)
    settling = quantity(12 * ohms * farads, "s", 2)
    block.caption(f"The filter leaves a tenth of a step of ripple, and settles in {settling}.")
    block.explain(
        f"The two RC sections smooth the pulses to a tenth of a step, and settle to 1 % in {settling}.",
        "Ripple lights two LEDs.",
    )
    ripple = Measurement("the ripple", 0, step * high / 4, between=(net, GROUND), measure="swing")
    period = 1 / stimulus.pwm_hertz
    block.trial(
        Trial("pwm ripple", "at half duty", 0.5, (ripple,), period=period, settling=20 * ohms * farads, pulsed=True)
    )
    return replace(signal.past(block), net=net, ohms=signal.ohms + 2 * ohms, filtered=True)
