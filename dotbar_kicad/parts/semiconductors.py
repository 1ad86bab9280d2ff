"""Drivers, LEDs, diodes, transistors and small ICs. `style` is the recipe's `passives`."""

import math
from dataclasses import replace

from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import Chip
from dotbar_kicad.parts.devices import (
    THERMAL_VOLTAGE,
    Diode,
    Driver,
    Led,
    Mosfet,
    OpAmp,
    Optocoupler,
    Regulator,
    ShuntReference,
    Transistor,
)
from dotbar_kicad.parts.part import Part
from dotbar_kicad.units import quantity

# Typical volts at 10 mA, and how far either way common parts lie. Green is gallium phosphide, as Everlight's
# 1453-2GT. Makers' limits for the rest were not found, but for Ligitek's LUY13533H, a yellow that reaches 2.6 V at
# 20 mA. The BOM gives the voltage to buy.
_FORWARD = {
    "red": (1.9, 0.2),
    "orange": (2.0, 0.2),
    "yellow": (2.0, 0.2),
    "green": (2.1, 0.2),
    "blue": (3.0, 0.3),
    "white": (3.0, 0.3),
}
# Ratings and capacitances from Panjit's 1N4148, Diodes Inc.'s 1N4004 and S1G, and Rectron's 1N5404 sheets. The curves
# are fitted to lie within their limits of forward voltage.
SMALL_DIODE = Diode(2.5e-9, 1.75, 0.6, 0.15, 75, 2e-12)
RECTIFIER = Diode(1e-8, 1.8, 0.04, 1.0, 400, 15e-12)
LARGE_RECTIFIER = Diode(3e-8, 1.8, 0.015, 3.0, 400, 30e-12)
# Fitted within SynSemi's BAT43WS and Taiwan Semiconductor's 1N5819 sheets. The saturation current is also the typical
# leakage. Its limits are 0.5 µA and 1 mA at 25 °C, but 100 µA and 10 mA when hot.
SMALL_SCHOTTKY = Diode(1e-7, 1.1, 2.5, 0.2, 30, 7e-12)
SCHOTTKY_RECTIFIER = Diode(2e-5, 1.4, 0.1, 1.0, 40, 110e-12)
REGULATOR_HEADROOM = 2.5  # over the dropout; the LM317's reference is specified from 3 V
REGULATOR_SPREAD = 0.055  # its reference and its two resistors
REGULATOR_JUNCTION = 115.0  # designed to, ten degrees under the limit
REGULATOR_LOAD = 0.0115  # through its own divider, which must draw 10 mA
BARE_REGULATOR = 50.0  # °C/W: a TO-220 standing in still air, from ST's LM317 sheet
SINK, SINK_MOUNTING = 12.0, 6.0  # °C/W: a small bolt-on heat sink, and junction to sink


def forward_volts(diode: Diode, amps: float) -> float:
    return diode.emission * THERMAL_VOLTAGE * math.log1p(amps / diode.saturation) + diode.ohms * amps


def driver(chip: Chip, package: str) -> Part:
    symbol = f"{chip.name}_PLCC" if package == "plcc" else chip.name
    footprint = {"dip": "DIP18", "sop": "SOP18", "plcc": "PLCC20"}[package]
    scale = {"LM3914": "linear", "LM3915": "3 dB a step", "LM3916": "VU scale"}[chip.model]
    description = f"Dot/bar display driver, {scale}"
    return Part("U", symbol, footprint, chip.name, Driver(chip, package), description, mpn=chip.order_codes[package])


def led_device(color: str, forward_voltage: float | None, amps: float, worst_amps: float, emerald: bool = False) -> Led:
    """An `emerald` green is indium gallium nitride, as a blue is. Kento's KT-0805G takes 2.6 V to 3.1 V at 5 mA."""
    typical, spread = _FORWARD["blue" if emerald and color == "green" else color]
    rating = max(0.02, math.ceil(worst_amps / 0.005) * 0.005)
    if forward_voltage is None:
        return Led(color, typical, 0.010, spread, rating)
    return Led(color, forward_voltage, amps, 0.1, rating)


def led(device: Led, package: str) -> Part:
    footprint = "LED_Bargraph_Segment" if package == "bargraph" else f"LED_{package}"
    description = f"LED, {device.color}, {package}, about {device.forward_voltage:g} V"
    rating = quantity(device.max_amps, "A")
    return Part("D", "LED", footprint, device.color.capitalize(), device, description, rating=rating)


def _diode(device: Diode, name: str, footprint: str, description: str, symbol: str = "D") -> Part:
    rating = f"{device.max_reverse:g} V, {device.max_amps:g} A"
    return Part("D", symbol, footprint, name, device, description, rating=rating, mpn=name)


def signal_diode(style: str) -> Part:
    name, footprint = ("1N4148", "D_DO35") if style == "tht" else ("1N4148W", "D_SOD123")
    return _diode(SMALL_DIODE, name, footprint, "Small-signal diode")


def rectifier(amps: float, style: str) -> Part:
    if amps > 0.8:
        return _diode(LARGE_RECTIFIER, "1N5404", "D_DO201", "Rectifier")
    name, footprint = ("1N4004", "D_DO41") if style == "tht" else ("S1G", "D_SMA")
    return _diode(RECTIFIER, name, footprint, "Rectifier")


def schottky(amps: float, style: str) -> Part:
    """The small one leaks far less, so it serves while it can. The rectifier is rated for 1 A and only 40 V."""
    if amps <= 0.05:
        name, footprint = ("BAT43", "D_DO35") if style == "tht" else ("BAT43W", "D_SOD123")
        return _diode(SMALL_SCHOTTKY, name, footprint, "Small-signal Schottky diode", "D_Schottky")
    name, footprint = ("1N5819", "D_DO41") if style == "tht" else ("SS14", "D_SMA")
    return _diode(SCHOTTKY_RECTIFIER, name, footprint, "Schottky rectifier", "D_Schottky")


def zener_12v(style: str) -> Part:
    """Of 5 %, and 500 mW on short leads. On a board it is given less."""
    name, footprint = ("BZX79-C12", "D_DO35") if style == "tht" else ("BZT52C12", "D_SOD123")
    device = replace(SMALL_DIODE, max_reverse=11.4, breakdown=12.0, breakdown_amps=0.005, watts=0.25)
    return Part("D", "D_Zener", footprint, name, device, "Zener diode, 12 V", "5 %", "0.5 W", name)


def mosfet(style: str) -> Part:
    name, order, footprint, max_threshold, amps, watts = (
        ("2N7000", "SGD", "TO92", 3.0, 0.2, 0.35) if style == "tht" else ("2N7002", "GSD", "SOT23", 2.5, 0.115, 0.2)
    )
    # The worst of onsemi's, Motorola's and Supertex's sheets. The transconductance gives their limit of 6 Ω at 4.5 V.
    device = Mosfet(2.1, max_threshold, 0.07, 60, 20, amps, watts, 1e-6)
    return Part("Q", f"Q_NMOS_{order}", footprint, name, device, "N-channel MOSFET", "", f"60 V, {amps:g} A", name)


def transistor(npn: bool, style: str) -> Part:
    kind, number = ("NPN", "3904") if npn else ("PNP", "3906")
    prefix, order, footprint, watts = (
        ("2N", "EBC", "TO92", 0.625) if style == "tht" else ("MMBT", "BEC", "SOT23", 0.225)
    )
    # From Comchip's MMBT3904 and 2N3906 sheets. None gives a gain over 100 mA, so the last is a cautious half.
    device = Transistor(npn, 5e-15, 200, ((0.05, 40 if npn else 60), (0.1, 30), (0.2, 15)), 40, 0.2, watts)
    name = prefix + number
    return Part("Q", f"Q_{kind}_{order}", footprint, name, device, f"{kind} transistor", "", "40 V, 0.2 A", name)


def lamp_switch(style: str) -> Part:
    """A PNP that stands a cold filament's surge."""
    name, order, footprint, watts = (
        ("2N4403", "EBC", "TO92", 0.625) if style == "tht" else ("MMBT4403", "BEC", "SOT23", 0.225)
    )
    # From TGS's 2N4403 and MCC's MMBT4403 sheets.
    device = Transistor(False, 5e-14, 200, ((0.01, 30), (0.15, 100), (0.6, 20)), 40, 0.6, watts)
    return Part("Q", f"Q_PNP_{order}", footprint, name, device, "PNP transistor", "", "40 V, 0.6 A", name)


def optocoupler() -> Part:
    device = Optocoupler(1e-13, 1.8, 2.0, 0.05, 6.0, output_watts=0.15)  # from Sharp's PC817 sheet
    return Part("U", "Opto_NPN", "DIP4", "PC817", device, "Opto-coupler", "", "35 V, 50 mA")


def opamp(device: OpAmp, style: str) -> Part:
    kind, pins = {2: ("Dual", 8), 4: ("Quad", 14)}[device.units]
    body, mpn = ("DIP", device.dip) if style == "tht" and device.dip else ("SOIC", device.soic)
    return Part("U", f"OpAmp_{kind}", f"{body}{pins}", device.name, device, f"{kind} op-amp", mpn=mpn)


def regulator(volts_in: float, heat_sink: bool) -> Part:
    """Rated for its whole input, which it stands while its output capacitor charges."""
    name, mpn, volts = ("LM317", "LM317T", 40.0) if volts_in <= 39 else ("LM317HV", "LM317HVT/NOPB", 60.0)
    device = Regulator(volts, BARE_REGULATOR)
    if heat_sink:
        device = replace(device, thermal_resistance=SINK + SINK_MOUNTING, heat_sink=SINK)
    footprint = "TO220_HeatSink" if heat_sink else "TO220"
    return Part("U", "LM317", footprint, name, device, "Adjustable regulator", "", f"{volts:g} V, 1.5 A", mpn)


def regulator_watts(ambient: float, heat_sink: bool) -> float:
    return (REGULATOR_JUNCTION - ambient) / (SINK + SINK_MOUNTING if heat_sink else BARE_REGULATOR)


def regulator_heat(drop: float, amps: float, dropper_ohms: float = 0.0) -> float:
    """The most at any current up to `amps`, when a resistor before it shares the drop."""
    ohms = 0.95 * dropper_ohms
    worst = min(amps, drop / (2 * ohms)) if ohms else amps
    return worst * (drop - worst * ohms)


def shunt_reference(style: str) -> Part:
    symbol, footprint = ("LM4040_TO92", "TO92") if style == "tht" else ("LM4040_SOT23", "SOT23")
    device = ShuntReference(2.5, 0.001, 80e-6, 0.015)  # from TI's SNOS633K, which asks only 60 µA
    return Part("U", symbol, footprint, "LM4040A-2.5", device, "Shunt reference, 2.5 V, grade A", "0.1 %")


def adjustable_reference(style: str) -> Part:
    """It may oscillate with some 10 nF to 2 µF across it. Makers number its SOT-23 differently, and this is TI's."""
    footprint, mpn = ("TO92", "TL431ACLP") if style == "tht" else ("SOT23", "TL431ACDBZR")
    # The worst of TI's SLVS543M and onsemi's sheet.
    device = ShuntReference(2.495, 0.01, 1e-3, 0.1, adjustable=True, reference_amps=4e-6)
    return Part("U", f"TL431_{footprint}", footprint, "TL431A", device, "Adjustable shunt reference", "1 %", mpn=mpn)


@frozen
class Suppressor:
    name: str
    footprint: str
    standoff: float
    breakdown: float  # at least
    clamp: float  # at its rated pulse


# The lower ones do not break down in a 24 V jump start. From distributors' tables and second-hand quotes; the P6KE39A's
# were not found, and are the 5 % grade's 0.855, 0.95 and 1.38 times its nominal voltage, as the P6SMB33A's are.
# A steady rating on a board was not found, and 1 W is cautious.
_SMD_SUPPRESSORS = (Suppressor("SMBJ24A", "D_SMB", 24, 26.7, 38.9), Suppressor("SMBJ33A", "D_SMB", 33, 36.7, 53.3))
_AXIAL_SUPPRESSORS = (
    Suppressor("P6KE27A", "D_DO15", 23.1, 25.7, 37.5),
    Suppressor("P6KE39A", "D_DO15", 33.3, 37.1, 53.9),
)


def suppressor_for(supply: float, style: str) -> Suppressor:
    return (_AXIAL_SUPPRESSORS if style == "tht" else _SMD_SUPPRESSORS)[supply > 18]


def suppressor(chosen: Suppressor) -> Part:
    device = replace(RECTIFIER, max_reverse=chosen.standoff, breakdown=chosen.breakdown, watts=1.0)
    name, footprint = chosen.name, chosen.footprint
    return Part("D", "D_Zener", footprint, name, device, "Transient suppressor", "", "600 W pulse", name)
