"""Detectors that measure from ground on one supply: a folding rectifier, then a peak holder or a smoother."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from operator import itemgetter

from dotbar_kicad.blocks.detectors import errors, front
from dotbar_kicad.blocks.detectors.duty import SWING_MARGIN, Duty
from dotbar_kicad.blocks.detectors.folder import Folder, attenuated, folder
from dotbar_kicad.blocks.detectors.front import GAIN_WITHIN, Preamplifier
from dotbar_kicad.blocks.detectors.holder import Holder, holder, size_holder
from dotbar_kicad.blocks.detectors.response import held_level
from dotbar_kicad.blocks.detectors.smoother import Smoother, size_smoother, smoother
from dotbar_kicad.blocks.opamp_packages import Package, pack
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.blocks.stock import Resistance, Stock
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import OpAmp
from dotbar_kicad.parts.opamps import SURFACE_MOUNT, OpAmpRequirements, Shelf
from dotbar_kicad.parts.preferred import at_least

LEAST_INPUT_OHMS = 10.2e3
PREAMPLIFIER_GAINS = (front.MAX_GAIN, 40)  # at most. With the second, a common op-amp is fast enough
PREAMPLIFIER_PARTS = 7  # besides its op-amp
# The rectifier's input resistor. A higher one shifts the wave less, which a peak reading feels; a lower one suffers
# less from the diode's leakage.
HOLDING_OHMS, SMOOTHING_OHMS = (100e3, 47e3), (47e3, 33e3)
# Under this share of full scale, the capacitance around the op-amp takes much of a high tone's current.
FAINT, FAINT_OHMS = 0.01, (22e3,)
LOAD_OHMS = 330e3  # of a smoother: the positive half reaches it through the rectifier's resistors
FLAWED = 200.0  # in resistors, so that a way that needs a warning is the last, and then the least bad
BALANCE = 0.02  # between the two halves of the wave


@frozen
class Grounded:
    duty: Duty  # at the rectifier
    preamplifier: Preamplifier | None
    rectifier: Folder
    after: Holder | Smoother
    reading: float  # at full scale

    @property
    def stages(self) -> list[errors.Stage]:
        """One pole with no gain needs no op-amp."""
        after = self.after
        passive = isinstance(after, Smoother) and not after.divider and not after.series
        return [self.rectifier.stage(self.duty, after.gain), *([] if passive else [after.stage(self.duty)])]

    @property
    def needs(self) -> tuple[OpAmpRequirements, ...]:
        return errors.requirements(self.duty, self.stages)

    @property
    def extra_parts(self) -> int:
        return PREAMPLIFIER_PARTS * bool(self.preamplifier) + (
            isinstance(self.after, Smoother) and self.after.has_diode
        )

    def packages(self, shelf: Shelf) -> tuple[Package, ...]:
        return pack((*self.needs, *([self.preamplifier.need] if self.preamplifier else [])), shelf)

    def error(self, shelf: Shelf, volts: float) -> float:
        """Of a reading, with the op-amps that it would get."""
        return errors.error(self.stages, *self._opamps_and_leak(shelf), volts)

    def is_good(self, shelf: Shelf) -> bool:
        offset, lowest = errors.offset_error(self.stages, *self._opamps_and_leak(shelf)), self.duty.lowest
        return offset <= errors.MOST_OFFSET * lowest and self.error(shelf, lowest) <= errors.UNREMARKED

    def cost(self, shelf: Shelf) -> float:
        """In resistors, beyond what every way has. It is infinite if its op-amps would be far from good enough."""
        packages = self.packages(shelf)
        if not packages or (error := self.error(shelf, self.duty.lowest)) > errors.MOST_ERROR:
            return math.inf
        # Surface mount counts twice, since even a preamplifier is better than that.
        cost = self.extra_parts + sum(each.cost + SURFACE_MOUNT * shelf.is_misfit(each.device) for each in packages)
        return cost if self.is_good(shelf) else cost + FLAWED * (1 + error)

    def _opamps_and_leak(self, shelf: Shelf) -> tuple[list[OpAmp], float]:
        packages = self.packages(shelf)
        opamps = [next(each.device for each in packages if k in each.members) for k in range(len(self.stages))]
        # The leak is in the positive half of the wave only.
        return opamps, self.rectifier.leak(opamps[0]) * self.after.gain / (1 if self.duty.response.attack else 2)


def grounded_detector(signal: Signal, duty: Duty) -> Signal:
    block, shelf = signal.block, signal.block.plan.shelf
    cost, sized = min(((each.cost(shelf), each) for each in _ways(signal, duty)), key=itemgetter(0), default=(0, None))
    # Beyond two drivers' range a mid-rail detector is as good for fewer parts.
    if sized is None or math.isinf(cost) or not (sized.is_good(shelf) or len(block.plan.scale.stages) <= 2):
        raise Infeasible("circuit", "no op-amp is fast and precise enough to rectify its lowest levels on ground")
    if not sized.is_good(shelf):
        errors.own_up(block, duty, partial(sized.error, shelf), most=0)
    name = "coupling"
    if sized.preamplifier:
        signal = front.preamplifier(front.coupled(signal, name, duty), sized.preamplifier, front.bias(block))[0]
        name = "second_coupling"
    signal = front.coupled(attenuated(signal, sized.rectifier), name, sized.duty)
    rectifying, *others = sized.needs
    signal = folder(signal, sized.rectifier, rectifying)
    if isinstance(sized.after, Holder):
        signal = holder(signal, sized.after, duty, others[0])
    else:
        signal = smoother(signal, sized.rectifier.load, sized.after, duty, others[0] if others else None)
    return replace(signal, gain_error=sized.reading / duty.output)


def _ways(signal: Signal, duty: Duty) -> Iterator[Grounded]:
    """With each input resistor, and with a diode after the smoother's op-amp where it has a divider to pull it down."""
    smoothing = FAINT_OHMS if duty.lowest < FAINT * duty.output else SMOOTHING_OHMS
    for ohms in HOLDING_OHMS if duty.response.attack else smoothing:
        for sized in _with_and_without_preamplifier(signal, duty, ohms):
            yield sized
            if isinstance(sized.after, Smoother) and sized.after.divider:
                yield replace(sized, after=replace(sized.after, has_diode=True))


def _with_and_without_preamplifier(signal: Signal, duty: Duty, ohms: float) -> Iterator[Grounded]:
    """Only a preamplifier takes a source with resistance."""
    plan, stock = signal.block.plan, signal.block.stock
    if not signal.ohms:
        direct = size_grounded(duty, None, ohms, stock)
        yield replace(direct, rectifier=replace(direct.rectifier, clamped=plan.guarded and signal.exposed))
    level, overload = plan.power.headroom.above / 2, duty.response.overload
    needs_no_more = duty.output / _reading(duty, _rectifier(duty, ohms, stock))
    peak = min(duty.most_peak, (level - front.OFFSET_ROOM - 2 * SWING_MARGIN) / overload, needs_no_more)
    for gain in dict.fromkeys(min(peak / duty.peak, most) for most in PREAMPLIFIER_GAINS):
        sized = front.size_preamplifier(gain, gain * duty.peak * overload, signal.ohms, level, stock)
        own = stock.having(sized.input, sized.feedback)
        yield size_grounded(replace(duty, peak=duty.peak * sized.gain), sized, ohms, own)


def _reading(duty: Duty, rectifier: Folder) -> float:
    """Of a sine of 1 V peak, with no further gain."""
    response = duty.response
    return (
        held_level(response.attack, response.decay, rectifier.crests()) if response.attack else rectifier.smoothed()[0]
    )


def size_grounded(duty: Duty, preamplifier: Preamplifier | None, ohms: float, stock: Stock) -> Grounded:
    """`ohms` is the rectifier's input resistor."""
    rectifier = _rectifier(duty, ohms, stock)
    most = min(duty.most_peak, duty.output / _reading(duty, rectifier))
    if duty.peak > most * (1 + 2 * GAIN_WITHIN):
        rectifier = _attenuating(duty, most / duty.peak, ohms, stock)
    stock = stock.having(rectifier.input, rectifier.feedback)
    if not duty.response.attack:
        volts, ohms = rectifier.smoothed()
        smoothing = size_smoother(duty, volts * duty.peak, ohms, stock)
        return Grounded(duty, preamplifier, rectifier, smoothing, volts * duty.peak * smoothing.gain)
    if not rectifier.has_diode:  # it takes the gain, since the holder is faster without
        gain = duty.output / (duty.peak * _reading(duty, rectifier))
        for _ in range(2):  # the shift depends a little on the gain
            rectifier = replace(rectifier, feedback=stock.resistance(rectifier.feedback.ohms * gain, GAIN_WITHIN))
            gain = duty.output / (duty.peak * _reading(duty, rectifier))
    holding = size_holder(duty, [duty.peak * crest for crest in rectifier.crests()], stock)
    return Grounded(duty, preamplifier, rectifier, holding, holding.reading)


def _attenuating(duty: Duty, share: float, ohms: float, stock: Stock) -> Folder:
    """A rectifier that reads that share of what it would without a series resistor."""
    wanted, passed = share * _reading(duty, _rectifier(duty, ohms, stock)), share
    for _ in range(2):  # its own load on the divider takes a little more
        low = 1.5 * LEAST_INPUT_OHMS * passed
        shunt, series = stock.ratio(low, 1.5 * low, 1 / passed - 1, GAIN_WITHIN)
        rectifier = _rectifier(duty, ohms, stock, series, shunt.ohms)
        passed = min(rectifier.passed * wanted / _reading(duty, rectifier), 1 - GAIN_WITHIN)
    return rectifier


def _rectifier(duty: Duty, ohms: float, stock: Stock, series: Resistance | None = None, shunt: float = 0.0) -> Folder:
    """With the feedback resistor that makes both halves of the wave count alike."""
    response = duty.response
    into = Resistance((ohms,))
    plain = Folder(series, shunt or at_least(1 / (1 / LEAST_INPUT_OHMS - 1 / ohms), "E6"), into, into)
    if response.attack and not response.full_wave:
        return replace(plain, has_diode=False)
    if response.attack:
        negative, positive = plain.crests()
        return replace(plain, feedback=Resistance((stock.near(into.ohms * positive / negative, BALANCE),)))
    source = into.ohms + plain.source_ohms
    # The positive half is weakened by load ÷ (load + source + feedback), and the negative by feedback ÷ source.
    feedback = (((LOAD_OHMS + source) ** 2 + 4 * source * LOAD_OHMS) ** 0.5 - LOAD_OHMS - source) / 2
    return replace(plain, feedback=Resistance((stock.near(feedback, 2 * BALANCE),)), load=LOAD_OHMS)
