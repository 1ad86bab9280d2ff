"""The sentences that the terminal and the page share."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from dotbar_kicad.blocks.lamps import LAMP
from dotbar_kicad.design.meter import Check, Feed, Meter, Status
from dotbar_kicad.design.netlist import Component
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Comparator, Driver
from dotbar_kicad.simulation.results import Errors, Findings, Zone
from dotbar_kicad.simulation.switched_supply import average_amps, blinking
from dotbar_kicad.units import quantity

UNKNOWN = "–"  # for a figure that the simulation of a faulty meter could not find
_PREFIXES = {-2: "µ", -1: "m", 0: "", 1: "k", 2: "M"}
_GRAVEST_FIRST: dict[Status, str] = {"fail": "failed", "warn": "warned", "not run": "not run"}
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]+")  # those that reverse text too


@frozen
class Verdict:
    status: Status
    headline: str
    tally: str
    concerns: tuple[Check, ...]  # all but the passes, the gravest first


def plain(text: str) -> str:
    """One line that cannot steer a terminal."""
    return _CONTROLS.sub(" ", text).strip()


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def verdict(checks: Sequence[Check]) -> Verdict:
    counts = Counter(check.status for check in checks)
    concerns = tuple(concern for status in _GRAVEST_FIRST for concern in _merged(checks, status))
    others = "".join(f", {counts[status]} {_GRAVEST_FIRST[status]}" for status in _GRAVEST_FIRST if counts[status])
    tally = f"{counts['pass']} of {counted(len(checks), 'check')} passed{others}."
    if counts["fail"]:
        return Verdict("fail", "Do not build this meter.", tally, concerns)
    if counts["warn"]:
        return Verdict("warn", "It works in simulation, but read the warnings.", tally, concerns)
    return Verdict("pass", "It works in simulation.", tally, concerns)


def _merged(checks: Sequence[Check], status: Status) -> list[Check]:
    """Those of a status. Checks with the same thing to say, as when ngspice is missing, say it once."""
    names: dict[str, list[str]] = {}
    for check in checks:
        if check.status == status:
            names.setdefault(check.detail, []).append(check.name)
    return [Check(", ".join(alike), status, detail) for detail, alike in names.items()]


def drivers(meter: Meter) -> list[Component]:
    """The LM391x chips, or else the comparators."""
    return [each for each, _ in meter.netlist.of_kind(Driver)] or [
        each for each, _ in meter.netlist.of_kind(Comparator)
    ]


def in_production(findings: Findings) -> str:
    line = findings.without_obsolete
    return line and f"The line `{line}` in the recipe builds the same meter from parts that are still made."


def notes(meter: Meter, findings: Findings) -> tuple[str, ...]:
    instead = in_production(findings)
    return (*meter.notes, *[f"The LM391x drivers are obsolete or nearly so. {instead}"] * bool(instead))


def outline(meter: Meter) -> str:
    """`19 LEDs, dot mode, LM3915 and LM3916, VCC 12 V`."""
    leds = counted(len(meter.channels[0].steps), "LED")
    if len(meter.channels) > 1:
        leds = f"{len(meter.channels)} channels of {leds}"
    chips = Counter(each.part.value for each in drivers(meter))
    named = " and ".join(name if count == 1 else f"{count} × {name}" for name, count in chips.items())
    mode = "dot or bar" if meter.recipe.mode == "switch" else f"{meter.recipe.mode} mode"
    feeds = [_feed(feed) for feed in meter.feeds] or ["powered by its input"]
    if (supply := meter.recipe.supply).ac:
        feeds[0] = "VCC " + " to ".join(dict.fromkeys(f"{volts:.3g} VAC" for volts in (supply.low, supply.high)))
    return ", ".join([leds, mode, named, *feeds])


def _feed(feed: Feed) -> str:
    return f"{feed.net} " + " to ".join(dict.fromkeys(quantity(volts, "V") for volts in (feed.low, feed.high)))


def fixed(value: float, size: float, resolution: float, unit: str) -> str:
    """With the prefix that suits `size`, and trailing zeros kept, so that a column lines up."""
    thousands = min(max(math.floor(math.log10(size) / 3 + 1e-4), -2), 2)
    decimals = max(0, math.ceil(3 * thousands - math.log10(resolution) - 1e-3))
    return f"{round(value / 1000.0**thousands, decimals) + 0.0:.{decimals}f} {_PREFIXES[thousands]}{unit}"


def error_unit(errors: Errors) -> str:
    return "steps" if errors.unit == "step" else errors.unit


def error_text(error: float, errors: Errors) -> str:
    return f"{error:.2f} {error_unit(errors)}" if math.isfinite(error) else UNKNOWN


def current_text(amps: float) -> str:
    size = max(abs(amps), 1e-4)
    return fixed(amps, size, size / 100, "A") if math.isfinite(amps) else UNKNOWN


def key_figures(meter: Meter, findings: Findings) -> list[tuple[str, str, str]]:
    """What a builder asks first: a name, a figure, and the words that follow it."""
    errors = findings.errors
    currents = [reading.current for reading in findings.readings]
    zones = [zone for sweep in findings.sweeps for zone in sweep.zones]
    draws = [zone.supply_amps for zone in zones]
    recipe, ambient = meter.recipe, meter.recipe.ambient
    lit = "LED current", _amps(currents), f"(you asked for {quantity(recipe.led_current, 'A')})"
    if recipe.display == "lamp" and (lamp := LAMP.of(recipe)):
        lit = "Lamp current", _amps(currents), f"for lamps of {quantity(lamp.current, 'A')}"
    elif recipe.display in ("vfd", "lcd"):
        lit = "Segment drive", _amps(currents), "through each lit segment's resistor"
    calibrated = ", after calibration" if meter.adjustments and errors.builds else ""
    likely = f"or less in 99 % of builds, {error_text(errors.worst, errors)} at worst" if errors.builds else "not run"
    return [
        lit,
        ("Supply current", _amps(draws), "depending on the input"),
        *_drain(meter, zones),
        *_heat(zones, ambient),
        ("Worst LED's error", error_text(errors.likely, errors), likely + calibrated),
        *(
            (f"Tallest on the {one.side}", f"{one.millimetres:g} mm", f"{'allowed ' * one.allowance}for {one.ref}")
            for one in findings.tallest
        ),
    ]


def _drain(meter: Meter, zones: Sequence[Zone]) -> Iterator[tuple[str, str, str]]:
    """For a meter that saves power, or that runs from the battery that it measures."""
    averages, name = [average_amps(meter, zone) for zone in zones], "Average drain"
    if not max(averages):
        yield name, "none", "until the button is pressed"
    elif (found := blinking(meter.netlist)) or meter.recipe.supply.from_input:
        how = f"on for {quantity(found.lit, 's', 2)} in every {found.period:.2g} s" if found else "always on"
        yield name, _amps(averages), f"{how}: up to {quantity(30 * 24 * max(averages), 'Ah', 2)} a month"


def _heat(zones: Sequence[Zone], ambient: float) -> Iterator[tuple[str, str, str]]:
    if junctions := [zone.junction for zone in zones if zone.junction is not None]:
        worst = max(zone.worst_junction for zone in zones)
        yield "Hottest driver", f"{max(junctions):.0f} °C", f"at {ambient:g} °C ambient, {worst:.0f} °C at worst"


def _amps(values: Sequence[float]) -> str:
    low, high = current_text(min(values)), current_text(max(values))
    unit = " " + high.partition(" ")[2]
    return high if low == high else f"{low.removesuffix(unit)} to {high}"
