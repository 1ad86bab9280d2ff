"""Everything that differs from one build to the next."""

from collections.abc import Iterator, Sequence

import numpy as np

from dotbar_kicad.design.meter import Meter
from dotbar_kicad.design.netlist import Component, Netlist
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import chips, devices
from dotbar_kicad.parts.chips import Spread
from dotbar_kicad.parts.timers import ONE_SHOT_TOLERANCE
from dotbar_kicad.simulation.bands import filters
from dotbar_kicad.simulation.bench import SOURCE
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.simulation.engine.element import Key
from dotbar_kicad.simulation.engine.parts import units_of
from dotbar_kicad.simulation.one_shot import one_shots


@frozen
class Variation:
    key: Key
    spread: Spread
    kind: str
    source: str  # in plain words; those that share one are reported together

    def at(self, side: Array) -> Array:
        """From -1, the lowest, through 0, nominal, to 1, the highest."""
        low, nominal, high = self.spread.low, self.spread.nominal, self.spread.high
        return nominal + side * np.where(side > 0, high - nominal, nominal - low)


SUPPLY = Variation(("the supply", "fraction"), Spread(0.0, 0.5, 1.0), "supply", "The supply's range")


def builds_at(variations: Sequence[Variation], sides: Array) -> dict[Key, Array]:
    """`sides` has a row for each variation, and a column for each build."""
    return {each.key: each.at(side) for each, side in zip(variations, sides, strict=True)}


def _within(value: float, tolerance: float) -> Spread:
    return Spread(value * (1 - tolerance), value, value * (1 + tolerance))


def _about_zero(limit: float) -> Spread:
    return Spread(-limit, 0.0, limit)


def variations_of(netlist: Netlist) -> list[Variation]:
    return [
        Variation((part.role, name), spread, kind, source)
        for part in netlist.components
        for name, spread, kind, source in _spreads(part)
        if spread.low != spread.high
    ] + [
        Variation((shot.part.role, "farads"), _within(shot.capacitor.farads, spread), "timing", "The timer's pulse")
        for shot in one_shots(netlist)
        for spread in [shot.capacitor.tolerance + ONE_SHOT_TOLERANCE]
    ]


def filter_variations(meter: Meter) -> list[Variation]:
    """A band's filter is simulated as its source's gain."""
    spreads = (Spread(low, each.gain, high) for each in filters(meter) for low, high in [each.spread()])
    return [Variation((SOURCE, f"gain{k}"), spread, "filter", "The filters' parts") for k, spread in enumerate(spreads)]


def _spreads(part: Component) -> Iterator[tuple[str, Spread, str, str]]:
    match device := part.device:
        case devices.Resistor():
            yield "ohms", _within(device.ohms, device.tolerance), "resistor", "The resistors' tolerance"
        case devices.Trimmer():
            yield "ohms", _within(device.ohms, device.tolerance), "resistor", "The trimmers' tolerance"
        case devices.Led():
            yield "shift", _about_zero(device.spread), "forward", "The LEDs' forward voltage"
        case devices.Transistor():
            yield "beta", Spread(device.least_gain(0), device.beta, device.beta), "beta", "The transistors' gain"
        case devices.OpAmp():
            for unit in units_of(device):
                yield f"offset{unit}", _about_zero(device.offset), "offset", "The op-amps' offset voltage"
            yield "bias", Spread(0.0, 0.0, device.bias), "bias", "The op-amps' bias current"
        case devices.Comparator():
            for unit in units_of(device):
                yield f"offset{unit}", _about_zero(device.offset), "offset", "The comparators' offset voltage"
            yield "bias", Spread(0.0, device.typical_bias, device.bias), "bias", "The comparators' bias current"
            yield "leakage", Spread(0.0, 0.0, device.leakage), "leakage", "The comparators' leakage"
        case devices.Mosfet():
            spread = _within(device.threshold, device.max_threshold / device.threshold - 1)
            yield "threshold", spread, "gate", "The MOSFETs' threshold"
            yield "leakage", Spread(0.0, 0.0, device.leakage), "leakage", "The MOSFETs' leakage"
        case devices.Regulator():
            yield "reference", _within(device.reference, device.tolerance), "regulator", "The regulator's voltage"
        case devices.ShuntReference():
            yield "volts", _within(device.volts, device.tolerance), "shunt", "The external reference"
            yield "bias", _within(device.reference_amps / 2, 1.0), "bias", "The external reference"
        case devices.Driver():
            yield "reference", chips.REFERENCE, "reference", "The drivers' reference voltage"
            yield "adjust", chips.ADJUST_CURRENT, "adjust", "The current out of the drivers' REF ADJ pin"
            yield "ladder", device.chip.ladder, "ladder", "The resistance of the drivers' ladders"
            yield "bias", chips.SIGNAL_BIAS, "bias", "The drivers' input current"
            yield "gain", chips.CURRENT_GAIN, "gain", "The LED current"
            yield "standby", chips.STANDBY_CURRENT, "standby", "The drivers' supply current"
            yield "auxiliary", chips.AUXILIARY_SINK, "auxiliary", "The drivers' supply current"
            for k, tap in enumerate(device.chip.taps, 1):
                offset = chips.FIRST_OFFSET if k == 1 else chips.OTHER_OFFSET
                yield f"tap{k}", tap, "tap", "The divider inside each driver"
                yield f"offset{k}", _about_zero(offset), "offset", "The comparators' offset voltage"
