"""A spectrum display's filters. They are linear, so their response is found apart, by AC analysis of the netlist. The
rest of each channel is then simulated on a tone of the size that its filter gives at its centre."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from dotbar_kicad.design.meter import Channel, Check, Meter
from dotbar_kicad.design.netlist import GROUND, Component
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Capacitor, OpAmp, Resistor, Trimmer
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.simulation.engine.parts import units_of
from dotbar_kicad.simulation.feedback import reached
from dotbar_kicad.units import quantity, to_db

LEAST_APART = 9.0  # dB, between a band and its neighbour
_LEAD_OHMS = 1e-3


@frozen
class Filter:
    """All that lies between the input and one band's net."""

    meter: Meter
    channel: Channel

    @cached_property
    def nets(self) -> list[str]:
        meter, netlist = self.meter, self.meter.netlist
        still = {GROUND, *netlist.rails, *(each.common for each in meter.channels)}
        still |= {net for part, _ in netlist.of_kind(OpAmp) for pin, net in part.nets.items() if pin[0] == "+"}
        driven = {nets[2]: nets for _, _, nets in _amplifiers(meter)}

        def upstream(net: str) -> set[str]:
            passives = (part for part in netlist.on_net[net] if isinstance(part.device, Resistor | Capacitor | Trimmer))
            return (
                set(driven[net] if net in driven else (each for part in passives for each in part.nets.values()))
                - still
            )

        return sorted(reached([self.channel.band or ""], upstream))

    @cached_property
    def parts(self) -> list[Component]:
        """The passive ones, without what loads an op-amp's output."""
        driven = {nets[2] for _, _, nets in _amplifiers(self.meter)}
        inner = set(self.nets) - driven
        passive = (
            part for part in self.meter.netlist.components if isinstance(part.device, Resistor | Capacitor | Trimmer)
        )
        return [part for part in passive if inner & {*part.nets.values()}]

    def gains(self, hertz: Array, scaled: Mapping[str, float] | None = None) -> Array:
        """From the source to the band's net. `scaled` changes the values of some parts, by role."""
        rows, s = {net: row for row, net in enumerate(self.nets)}, 2j * math.pi * hertz
        if self.channel.input not in rows:
            return np.zeros(len(hertz))
        matrix: Any = np.zeros((len(hertz), len(rows), len(rows)), complex) + 1e-12 * np.eye(len(rows))
        for part in self.parts:
            for first, second, admittance in _branches(part, s, (scaled or {}).get(part.role, 1.0)):
                for near, far in ((first, second), (second, first)):
                    if near in rows:
                        matrix[:, rows[near], rows[near]] += admittance
                    if near in rows and far in rows:
                        matrix[:, rows[near], rows[far]] -= admittance
        for _, device, (plus, minus, out) in _amplifiers(self.meter):
            if out in rows:
                matrix[:, rows[out], rows[out]] += 1 / device.output_ohms
                for net, sign in ((plus, -1), (minus, 1)):
                    if net in rows:
                        matrix[:, rows[out], rows[net]] += sign * device.gain_at(hertz) / device.output_ohms
        source, amps = 1 / max(self.meter.spec.stimulus.source_ohms, _LEAD_OHMS), np.zeros((len(hertz), len(rows), 1))
        matrix[:, rows[self.channel.input], rows[self.channel.input]] += source
        amps[:, rows[self.channel.input]] = source
        gains: Array = np.abs(np.linalg.solve(matrix, amps)[:, rows[self.channel.band or ""], 0])
        return gains

    @cached_property
    def gain(self) -> float:
        return float(self.gains(np.array([self.channel.hertz]))[0])

    def spread(self) -> tuple[float, float]:
        """The least and the most gain at its centre, with every part at its worse limit."""
        centre = np.array([self.channel.hertz])
        limits = {part.role: getattr(part.device, "tolerance", 0.0) for part in self.parts}
        rises = {
            role: self.gains(centre, {role: 1 + each})[0] > self.gains(centre, {role: 1 - each})[0]
            for role, each in limits.items()
        }
        # The centre moves most when all that sets it errs the same way.
        ways = [
            {role: 1 + side * each * (1 if rises[role] else -1) for role, each in limits.items()} for side in (-1, 1)
        ]
        ways += [{role: 1 + side * each for role, each in limits.items()} for side in (-1, 1)]
        gains = [self.gain, *(float(self.gains(centre, way)[0]) for way in ways)]
        return min(gains), max(gains)


def _amplifiers(meter: Meter) -> list[tuple[Component, OpAmp, tuple[str, str, str]]]:
    return [
        (part, device, (part.nets[f"+{unit}"], part.nets[f"-{unit}"], part.nets[f"OUT{unit}"]))
        for part, device in meter.netlist.of_kind(OpAmp)
        for unit in units_of(device)
        if {f"+{unit}", f"-{unit}", f"OUT{unit}"} <= part.nets.keys()
    ]


def _branches(part: Component, s: Any, scale: float) -> list[tuple[str, str, Any]]:
    nets, device = part.nets, part.device
    if isinstance(device, Trimmer):
        shares = (("1", device.setting), ("3", 1 - device.setting))
        return [(nets[end], nets["2"], 1 / (scale * device.ohms * share + _LEAD_OHMS)) for end, share in shares]
    assert isinstance(device, Resistor | Capacitor)
    return [
        (nets["1"], nets["2"], 1 / (scale * device.ohms) if isinstance(device, Resistor) else s * scale * device.farads)
    ]


def filters(meter: Meter) -> list[Filter]:
    return [Filter(meter, channel) for channel in meter.channels if channel.band]


def behind_filters(meter: Meter) -> Meter:
    """With each detector cut from its filter, and given an input of its own."""
    if not (found := filters(meter)):
        return meter
    components = {part.role: part for part in meter.netlist.components}
    for each in found:
        own, band = {part.role for part in each.parts}, each.channel.band
        for part in meter.netlist.on_net[band or ""]:
            if part.role not in own and not isinstance(part.device, OpAmp):
                nets = {pin: f"{band}:tone" if net == band else net for pin, net in part.nets.items()}
                components[part.role] = replace(part, nets=nets)
    channels = tuple(
        replace(each.channel, input=f"{each.channel.band}:tone", band=None, gain=each.gain) for each in found
    )
    netlist = replace(meter.netlist, components=tuple(components.values()))
    return replace(meter, netlist=netlist, channels=channels).driven_by(replace(meter.spec.stimulus, source_ohms=0.0))


def apart(centres: list[float], gains: Array) -> tuple[float, str]:
    """The least dB by which a tone at a centre reads lower in a neighbour, and a sentence. `gains` are by band and
    centre, and each band's own is taken as reading true."""
    pairs = [(tone, band) for tone in range(len(centres)) for band in (tone - 1, tone + 1) if 0 <= band < len(centres)]
    if not pairs:
        return math.inf, "There is one band."
    less, tone, band = min(
        (round(to_db(max(gains[band, band], 1e-9) / max(gains[band, tone], 1e-9)), 1), tone, band)
        for tone, band in pairs
    )
    tones = quantity(centres[tone], "Hz"), quantity(centres[band], "Hz")
    return (
        less,
        f"At worst, {tones[0]} reads {less:g} dB less in the band of {tones[1]}; the least is {LEAST_APART:g} dB.",
    )


def check_bands(meter: Meter) -> list[Check]:
    if not (found := filters(meter)):
        return []
    centres = [each.channel.hertz for each in found]
    less, detail = apart(centres, np.array([each.gains(np.array(centres)) for each in found]))
    return [Check("bands", "pass" if less >= LEAST_APART else "fail", detail)]


def responses(meter: Meter) -> list[tuple[Channel, list[tuple[float, float]]]]:
    """Each band's reading against frequency, in dB from that at its centre."""
    if not (found := filters(meter)):
        return []
    centres = [each.channel.hertz for each in found]
    hertz = np.sort(np.concatenate((np.geomspace(centres[0] / 2.5, centres[-1] * 2.5, 160), centres)))
    curves = (20 * np.log10(np.maximum(each.gains(hertz), 1e-9) / max(each.gain, 1e-9)) for each in found)
    return [
        (each.channel, [(float(f"{x:.4g}"), round(float(y), 2)) for x, y in zip(hertz, curve, strict=True)])
        for each, curve in zip(found, curves, strict=True)
    ]
