"""The ladders of a linear meter: between what voltages they run, and which ends are trimmed."""

from dataclasses import replace

from dotbar_kicad.blocks.detectors.duty import detected_volts
from dotbar_kicad.blocks.shunt_reference import reference_volts
from dotbar_kicad.design import world
from dotbar_kicad.design.meter import Caution
from dotbar_kicad.design.plan import LADDER_SHARE, Brief, Ladders, SourceVolts, Volts
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import chips
from dotbar_kicad.plugs.drivers.lm391x import headroom
from dotbar_kicad.plugs.drivers.lm391x.trimming import untrimmed_steps
from dotbar_kicad.units import quantity

STRING_AMPS = {"buffered": 0.007, "shunt": 0.012}  # that an op-amp or a TL431's feed is asked for
UNTRIMMED_STEPS = 0.42  # which with rounded values makes half a step
UNTRIMMED_FOOT_STEPS = 0.15  # at worst, at the first LED
# Steps, in volts, beside the comparators' offsets. Under the first, those alone cost nearly half a step.
FAIR_STEP, CLEAR_STEP, COMFORTABLE_STEP = 0.04, 0.075, 0.1
COMFORTABLE_SPAN, ACCURATE_SPAN = 2.5, 5.0
CLEAR_GAIN = 1.15  # a trimmer cannot pass through a gain of one, so it starts this far off
ROUNDED = 1.02  # a gain that is made of real values may be this much short
_LADDER = chips.CHIPS["LM3914"].ladder


@frozen
class _Room:
    """What bounds the window that all the ladders make together."""

    highest: float  # its top
    widest: float  # its span
    least: float  # its span, for the mode's smallest step
    precise: bool  # it comes from an external reference


def swamping_ohms(count: int) -> float:
    """The most that each ladder and its resistor may make, for the worst mix of ladders to move no seam
    by a tenth of a step or 0.25 % of the span."""
    swing = (1 / _LADDER.low - 1 / _LADDER.high) / 2  # siemens, either way
    return max(0.1, 0.025 * count) / (5 * count * swing)


def plan_linear(brief: Brief, source: SourceVolts, load: float, precise: bool) -> Ladders:
    kind, count = brief.candidate.ladders, len(brief.scale.stages)
    room = _room(brief, source, load, precise)
    trim = brief.trim != "none"  # a driver's own reference alone is 0.7 of a step out on one chip
    fixed_top, window = kind == "stacked", None
    if kind == "shunt":
        window, trim, fixed_top = _on_a_shunt(brief, source, room)
    elif kind == "stacked":
        room = replace(room, least=chips.REFERENCE.nominal * count)
        window = Volts(0, room.least) if room.least <= room.highest else None
    else:
        fitted = ((each, _window(brief, source, each, trim)) for each in _rooms(brief, source, load, precise))
        room, window = next((each for each in fitted if each[1]), (room, None))
    if window is None:
        raise Infeasible(
            "supply",
            f"{10 * count} steps of {quantity(room.least / 10 / count, 'V')} take {room.least:g} V of ladder; with the "
            f"reference's spread, {brief.power.chips.low:.3g} V on the drivers leaves {room.highest:.3g} V",
        )
    span = (window.high - window.low) / count
    windows = tuple(Volts(window.low + k * span, window.low + (k + 1) * span) for k in range(count))
    ladders = Ladders(kind, windows, trim, swamping=swamping_ohms(count), precise=room.precise, fixed_top=fixed_top)
    loose_foot = brief.trim == "full" or _foot_steps(brief, source, window, load) > UNTRIMMED_FOOT_STEPS
    trim_foot = trim and source.start != 0 and loose_foot
    return replace(ladders, trim_foot=trim_foot, cautions=() if trim else _untrimmed(brief, source, ladders))


def plan_detected(brief: Brief, load: float, precise: bool) -> tuple[SourceVolts, Ladders]:
    """A detector gives whatever is asked of it, so it is asked for the ladders' own top."""

    def planned(top: float) -> tuple[SourceVolts, Ladders]:
        source = detected_volts(brief.recipe.detector, brief.power, top)
        source = replace(source, start=top * brief.scale.start / brief.scale.end)
        return source, plan_linear(brief, source, load, precise)

    return planned(planned(COMFORTABLE_SPAN)[1].top)


def _room(brief: Brief, source: SourceVolts, load: float, precise: bool) -> _Room:
    kind, count, power, needs = brief.candidate.ladders, len(brief.scale.stages), brief.power, brief.needs
    if needs.top_limit:
        ceiling = min(power.chips.low - chips.HEADROOM, needs.top_limit) / (1 + needs.top_swing)
        power = replace(power, chips=Volts(ceiling + chips.HEADROOM, power.chips.high))
    highest, widest = headroom.highest_buffered(power, precise), count * LADDER_SHARE * load * _LADDER.nominal
    if kind == "own":
        highest = headroom.highest_raised(power, (1 - LADDER_SHARE) * load)
    elif kind == "current":
        highest = headroom.highest_fed(power)
    elif kind in STRING_AMPS:
        widest = count * STRING_AMPS[kind] * swamping_ohms(count) if count > 1 else chips.MAX_LADDER
    if world.DYING_BATTERY in brief.demands:
        highest = min(highest, headroom.for_a_flat_battery(power, source))
    return _Room(highest, widest, chips.MIN_STEP[brief.recipe.mode] * 10 * count, precise)


def _rooms(brief: Brief, source: SourceVolts, load: float, precise: bool) -> list[_Room]:
    """The best first. Where there is an op-amp anyway, its other half may as well give fair steps; and an external
    reference needs less room to spare."""
    room = _room(brief, source, load, precise)
    if brief.candidate.ladders != "buffered":
        return [room]
    fair = replace(room, least=max(room.least, FAIR_STEP * brief.scale.steps))
    return [fair, room, _room(brief, source, load, precise=True)]


def _window(brief: Brief, source: SourceVolts, room: _Room, trim: bool) -> Volts | None:
    """The input itself if it fits; else the input scaled; else the input's span alone, from zero."""
    kind, least = brief.candidate.ladders, room.least * (1 - 1e-9)
    wanted = ACCURATE_SPAN if brief.recipe.accuracy else COMFORTABLE_SPAN
    comfortable = min(room.widest, max(wanted, COMFORTABLE_STEP * brief.scale.steps))
    lifted = headroom.RAISED if kind == "own" else 0  # a foot off ground hangs from a raised reference

    def tidy(top: float, rounding: float = 0.05) -> float:
        return top if kind == "current" else _clear_of_reference(top, room.precise, rounding)

    if 0 <= source.start < source.end:
        part, top = 1 - source.start / source.end, source.end
        if top > room.highest or not least <= top * part <= room.widest or (trim and tidy(top, 0) != top):
            top = tidy(min(room.highest, comfortable / part))
            divided = tidy(min(top, source.end / CLEAR_GAIN))  # cheaper than an amplifier
            top = divided if divided * part >= ROUNDED * least else top
        if top * part >= least * (1 if top == source.end else ROUNDED) and (part == 1 or top >= lifted):
            return Volts(top * (1 - part), top)
    top = min(room.highest, comfortable)
    if 0 < source.end < top and tidy(source.end) >= max(1.5 * least, lifted):
        top = source.end  # so that the input needs no gain besides its shift
    top = tidy(top)
    return Volts(0, top) if top >= max(least, lifted * (source.start != 0)) else None


def _clear_of_reference(top: float, precise: bool, rounding: float) -> float:
    """The highest top up to this one that a trimmer can set from both sides."""
    scale = 2 if precise else 1  # the external reference is twice the chip's
    if rounding:
        top = int(top / rounding + 1e-9) * rounding
    return top if headroom.settable(top / scale) else headroom.LOWERED * scale


def _on_a_shunt(brief: Brief, source: SourceVolts, room: _Room) -> tuple[Volts | None, bool, bool]:
    """The window on a TL431, whether it needs a trimmer, and whether its top is the TL431's own voltage."""
    steps, reference, asked = brief.scale.steps, reference_volts(brief), brief.trim
    clear = max(CLEAR_STEP * steps, ACCURATE_SPAN * bool(brief.recipe.accuracy))
    rising = 0 <= source.start < source.end
    part = 1 - source.start / source.end if rising else 1.0
    for share in dict.fromkeys((part, 1.0)):  # the input in proportion, or else its span alone
        least = room.least if share == 1 else chips.MIN_STEP["dot"] * steps  # smaller steps are better magnified
        most = min(room.highest, room.widest / share)
        for top in _shunt_tops(reference.nominal, source.end * rising, clear / share, most):
            if top * share < least or top > most:
                continue
            window, bare = Volts(top * (1 - share), top), abs(top / reference.nominal - 1) <= brief.within
            loose = untrimmed_steps(brief, source, window, reference) > UNTRIMMED_STEPS
            trim = asked == "full" or (asked == "auto" and loose)
            # With a bare TL431, a divider or a gain must take up a trimmer, and whatever a PWM switch loses.
            adjustable = rising and share == part and not 1 / CLEAR_GAIN < top / source.end < CLEAR_GAIN
            fixable = adjustable or not (trim or brief.scale.stimulus.kind == "pwm")
            if fixable if bare else top >= CLEAR_GAIN * reference.nominal:
                return window, trim, bare
    return None, False, False


def _shunt_tops(bare: float, as_it_is: float, clear: float, most: float) -> list[float]:
    """Fewest parts first. The TL431's own voltage saves two resistors; the input's own saves a divider. Under `clear`
    the comparators' offsets begin to tell."""
    raised = min(max(clear, CLEAR_GAIN * bare), most)
    return [as_it_is] * (abs(as_it_is / bare - 1) < 0.01) + [bare] * (bare >= clear) + [as_it_is, raised, bare]


def _foot_steps(brief: Brief, source: SourceVolts, window: Volts, load: float) -> float:
    """How far the first LED may be off once the last is set."""
    steps = brief.scale.steps
    error = 2 * brief.tolerance * steps * abs(source.start / (source.end or source.start))
    if brief.candidate.ladders == "own":  # the ladder is too much of what the foot's resistor divides against
        across = (window.high - window.low) / (LADDER_SHARE * load)
        error += (steps - 1) * window.low / window.high * across * (1 / _LADDER.low - 1 / _LADDER.nominal)
    return error


def _untrimmed(brief: Brief, source: SourceVolts, ladders: Ladders) -> tuple[Caution, ...]:
    reference = reference_volts(brief) if ladders.precise else chips.REFERENCE
    spread = reference.high / reference.nominal - 1 + 4 * brief.tolerance
    steps = spread * brief.scale.steps * max(abs(source.start), abs(source.end)) / abs(source.end - source.start)
    if steps < 3 or brief.recipe.trim != "none":
        return ()
    detail = (
        f"With no trimmer, the parts' spread can move this scale by {steps:.0f} steps or more. `trim: auto` cures that."
    )
    return (Caution("tolerances", detail),)
