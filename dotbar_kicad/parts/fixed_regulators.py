"""The 78xx in TO-220 and the small 78Lxx in TO-92, which are leaded on every board, as the LM317 is."""

from dataclasses import replace

from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Regulator
from dotbar_kicad.parts.part import Part
from dotbar_kicad.parts.semiconductors import BARE_REGULATOR, SINK, SINK_MOUNTING

VOLTAGES = (5, 6, 8, 9, 12, 15)  # of both families
TOLERANCE = 0.05  # over line, load and temperature


@frozen
class Family:
    prefix: str
    suffix: str  # of ST's order code
    max_amps: float
    dropout: float  # typical
    headroom: float  # over the nominal output, from which the tolerance holds
    quiescent: float  # typical
    max_quiescent: float
    min_load: float  # from which the tolerance holds
    thermal_resistance: float  # °C/W, with no heat sink

    def max_input(self, volts: float) -> float:
        return 30.0 if self is SMALL and volts < 12 else 35.0


# Ratings are from ST's L78 (DS0422) and L78L (DS0424) sheets, and the rest from distributors' tables and Minilogic's
# 78Lxx. Those were read for 5 V; the headroom and the limits of current have a little added for the other voltages.
LARGE = Family("78", "CV", 1.0, 2.0, 2.5, 5e-3, 8e-3, 5e-3, BARE_REGULATOR)
SMALL = Family("78L", "ACZ", 0.1, 1.7, 2.5, 3.8e-3, 6.5e-3, 1e-3, 200.0)


def fixed_regulator(volts: float, small: bool, heat_sink: bool) -> Part:
    if volts not in VOLTAGES or (small and heat_sink):
        raise ValueError(f"no such regulator is made: {volts:g} V, {small=}, {heat_sink=}")
    family = SMALL if small else LARGE
    device = Regulator(
        max_differential=family.max_input(volts) - volts,
        thermal_resistance=family.thermal_resistance,
        reference=volts,
        tolerance=TOLERANCE,
        adjust_current=family.quiescent,
        dropout=family.dropout,
        min_load=family.min_load,
        max_amps=family.max_amps,
    )
    if heat_sink:
        device = replace(device, thermal_resistance=SINK + SINK_MOUNTING, heat_sink=SINK)
    footprint = "TO92" if small else "TO220_HeatSink" if heat_sink else "TO220"
    name, rating = f"{family.prefix}{volts:02.0f}", f"{family.max_input(volts):g} V, {family.max_amps:g} A"
    symbol, mpn = f"Regulator_{family.prefix}xx", f"L{name}{family.suffix}"
    return Part("U", symbol, footprint, name, device, f"Regulator, {volts:g} V", "5 %", rating, mpn)
