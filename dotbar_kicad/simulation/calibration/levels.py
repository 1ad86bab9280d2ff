"""How to put a level on an input: with a pot and a multimeter, or with a generator."""

import math

import numpy as np

from dotbar_kicad.design.meter import Channel, Meter
from dotbar_kicad.design.multimeter import BATTERY_HIGH, BATTERY_LOW, LEAST_VOLTS, displayed
from dotbar_kicad.design.packs import SAFE_VOLTS, pack_volts
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Terminal
from dotbar_kicad.parts.preferred import at_least, at_most
from dotbar_kicad.simulation.bench import SOURCE, Bench
from dotbar_kicad.simulation.nominal import Thresholds
from dotbar_kicad.simulation.results import Instruction
from dotbar_kicad.simulation.targets import Targets
from dotbar_kicad.units import quantity

_SPARE = 1.05  # of the feed over the level, for a supply that sags
_BEST_VOLTS = 1.9  # near the top of the multimeter's 2 V range
_MOST_SUPPLY = 25.0  # across a 10 kΩ pot, or by a slip on the input
_RESISTOR_WATTS = 0.2
_BURDEN = 0.2  # volts that the multimeter drops on a current range


@frozen
class Setting:
    """A level from a pot."""

    wiring: Instruction | None  # a step of its own, which the next levels may share
    full: str
    short: str


@frozen
class Load:
    """What an input takes at one level; RMS for a sine."""

    volts: float
    amps: float


@frozen
class _Feed:
    """What a pot hangs from. Its volts are magnitudes."""

    low: float
    high: float
    live: str
    joined: str = ""  # how a battery is connected


class Levels:
    """The input's load is read from the simulation, so it allows for whatever the input stage is."""

    def __init__(self, bench: Bench, targets: Targets, thresholds: Thresholds) -> None:
        self._bench, self._scale, self._meter, self._at = bench, targets, bench.meter, thresholds.at

    def load(self, level: float) -> Load:
        """The channels are alike, so the first stands for all."""
        at, stimulus = self._at, self._meter.spec.stimulus
        levels = at.builds[SOURCE, "level0"]
        order = np.argsort(levels)
        flows = [
            (element.values.get("scale", 1.0), -amps["+"])
            for element, amps in self._bench.circuit.currents(at.volts, at.builds)
            if (element.role, element.unit) == (SOURCE, "0")
        ]
        in_phase = sum(targets * amps for targets, amps in flows) / sum(targets**2 for targets, _ in flows)
        amps = float(np.interp(level, levels[order], np.asarray(in_phase)[order]))
        return Load(level - amps * stimulus.source_ohms, amps)

    def volts_on(self, net: str, channel: Channel, level: float) -> float:
        """Of a net that follows the input in a straight line, from the signal common."""
        at, number = self._at, self._meter.channels.index(channel)
        high, low = (at.volts[self._bench.rows(each)].mean(axis=0) for each in (net, channel.common))
        return float(
            np.polyval(np.polyfit(at.builds[SOURCE, f"level{number}"], high - low, int(self._scale.count > 1)), level)
        )

    def from_pot(self, channel: Channel, level: float) -> Setting:
        meter, kind = self._meter, self._meter.spec.stimulus.kind
        live, back, place = channel.input, channel.input_return, _place(meter, channel)
        if kind == "resistance":
            return _resistance(level, live, place)
        if kind in ("frequency", "pwm"):
            counted = ", and most multimeters can count them" * (kind == "frequency")
            hint = f" Any microcontroller board can make them{counted}."
            return Setting(None, self.from_generator(channel, level) + hint, f"{self._scale.text(level)} at {live}")
        if abs(level) < 1e-9:
            does = f"Leave {live} open" if kind == "current" else f"Join {live} to {back}"
            return Setting(None, f"{does}, with no pot connected.", does)
        if kind == "current":
            return _current(meter, level, abs(self.volts_on(live, channel, level)), live, back)
        if pack_volts(meter.recipe) and abs(level) > SAFE_VOLTS / 2:
            return _from_pack(level, live, place)
        if meter.recipe.supply.from_input:
            return _from_battery(level, live, place)
        load = self.load(level)
        setting = _voltage(_feed(meter, load.volts, back), load, live, back, place)
        if meter.spec.stimulus.source_ohms < 1:
            return setting
        source = quantity(meter.spec.stimulus.source_ohms, "Ω")
        full = f"{setting.full} That stands for {self._scale.text(level)} from your {source} source."
        return Setting(setting.wiring, full, setting.short)

    def injected(self, channel: Channel, level: float, point: str, common: str) -> Setting:
        """The volts that the level would give at a test point. Both points are given by role."""
        parts = self._meter.netlist.by_role
        volts, live, back = self.volts_on(parts[point].nets["1"], channel, level), parts[point].ref, parts[common].ref
        # The resistor spares the op-amp if the pot is turned too far, and costs some of the pot's reach.
        feed = _feed(self._meter, 1.5 * volts, channel.common)
        return _voltage(feed, Load(volts, 0.0), live, back, f"{live} and {back}", "through 1 kΩ ")

    def from_generator(self, channel: Channel, level: float) -> str:
        stimulus, text, place = self._meter.spec.stimulus, self._scale.text(level), _place(self._meter, channel)
        sine = f"a {quantity(channel.hertz or 1e3, 'Hz')} sine of"
        if stimulus.kind in ("dc", "sine") and 0 < abs(level) < LEAST_VOLTS:
            upper, lower, volts = _divider(self.load(level))
            what = f"{sine} {displayed(volts, 'V')} RMS" if stimulus.kind == "sine" else displayed(volts, "V")
            return (
                f"Put {lower} between {place}, and feed {channel.input} through {upper}; use 1 % resistors. "
                f"Apply {what} across the two, which stands for {text}."
            )
        pulses = f"{quantity(stimulus.pwm_volts, 'V')} pulses at {quantity(stimulus.pwm_hertz, 'Hz')} and {text}"
        train = f"{quantity(stimulus.pwm_volts, 'V')} pulses at {text}"
        what = {"dc": f"{text} DC", "sine": f"{sine} {text}", "pwm": pulses, "frequency": train}.get(
            stimulus.kind, text
        )
        through = f", from a source of {quantity(stimulus.source_ohms, 'Ω')}" if stimulus.source_ohms >= 1 else ""
        return f"Apply {what} between {place}{through}."


def _place(meter: Meter, channel: Channel) -> str:
    plugs = [part for part, _ in meter.netlist.of_kind(Terminal) if channel.input in part.nets.values()]
    plug = max(plugs, key=lambda part: len(part.nets), default=None)
    return f"{channel.input} and {channel.input_return}" + (f" at {plug.ref}" if plug else "")


def _feed(meter: Meter, volts: float, back: str) -> _Feed:
    """The meter's own supply if it reaches. An input with its own return gets a battery, which floats."""
    for feed in () if meter.recipe.supply.ac else meter.feeds:
        if feed.net == ("VCC" if volts > 0 else "VEE") and back in meter.netlist.rails:
            low, high = abs(feed.low), abs(feed.high)
            if low >= _SPARE * abs(volts) and high <= _MOST_SUPPLY:
                return _Feed(low, high, feed.net)
    return _batteries(volts)


def _from_battery(volts: float, live: str, place: str) -> Setting:
    """A pot cannot power a meter that runs from its input."""
    reading = displayed(volts, "V")
    full = (
        f"Set an adjustable supply, or wait for the battery, until the multimeter reads {reading} DC between {place}."
    )
    return Setting(None, full, f"With {reading} at {live}")


def _from_pack(volts: float, live: str, place: str) -> Setting:
    """A pot on a stack of batteries would be as dangerous as the pack, and bare."""
    reading = displayed(volts, "V")
    return Setting(
        None,
        f"With all power off, clip the multimeter to {place}. Then connect the pack, or a current-limited supply, "
        f"and go on when the multimeter reads {reading}. Use only an insulated tool.",
        f"With {reading} at {live} (DANGER)",
    )


def _batteries(volts: float) -> _Feed:
    count = math.ceil(_SPARE * abs(volts) / BATTERY_LOW)
    pack = "a 9 V battery" if count == 1 else f"{count} 9 V batteries in series".replace(" 9", " × 9")
    live, other = "+−" if volts > 0 else "−+"
    return _Feed(count * BATTERY_LOW, count * BATTERY_HIGH, f"the {live} of {pack}", f"Join the battery's {other}")


def _wiring(feed: _Feed, back: str, full: str, short: str) -> Instruction:
    battery = f" {feed.joined} to {back}." if feed.joined else ""
    return Instruction(full + battery, short + battery)


def _divider(load: Load) -> tuple[str, str, float]:
    """The upper and lower resistors that make a tiny level from one that is easy to read, and that level."""
    for lower in (100.0, 10.0):
        amps = load.volts / lower + load.amps
        upper = at_most((_BEST_VOLTS - abs(load.volts)) / abs(amps), "E24")
        if upper <= 1e6:
            break
    return quantity(upper, "Ω"), quantity(lower, "Ω"), load.volts + amps * upper


def _voltage(feed: _Feed, load: Load, live: str, back: str, place: str, guard: str = "") -> Setting:
    pot = f"a {10 if feed.high <= _MOST_SUPPLY else 50} kΩ pot between {feed.live} and {back}"
    volts, probes, at, care = load.volts, place, live, ""
    if abs(volts) < LEAST_VOLTS:
        upper, lower, volts = _divider(load)
        path = f"through {upper} to {live}, and {lower} from {live} to {back}"
        probes, at = f"the wiper and {back}", "the wiper"
        care = " Use 1 % resistors, and fit the smaller one right at the board."
    elif (share := abs(volts) / feed.low) < 0.07:  # too near the end of the track to set
        path = f"through {100 if share < 0.007 else 10} kΩ to {live}, and 1 kΩ from {live} to {back}"
    else:
        path = f"{guard}to {live}"
    full = f"Wire {pot}, with its wiper {path}.{care} Start with the wiper at the {back} end."
    full += " A multi-turn pot is easiest to set."
    reading = displayed(volts, "V")
    return Setting(
        _wiring(feed, back, full, f"Wire {pot}, wiper {path}."),
        f"Set the pot so that the multimeter reads {reading} DC between {probes}, and leave it connected.",
        f"Pot for {reading} at {at}",
    )


def _current(meter: Meter, amps: float, burden: float, live: str, back: str) -> Setting:
    """A fixed resistor keeps the current near the level however the pot is turned."""
    needed = math.copysign(burden + _BURDEN + 2, amps)
    feed = _feed(meter, needed, back)
    if feed.high * abs(amps) > _RESISTOR_WATTS:
        feed = _batteries(needed)
    fixed = at_most(0.85 * (feed.low - burden - _BURDEN) / abs(amps), "E24")
    pot = at_least(1.25 * ((feed.high - burden) / abs(amps) - fixed), "trimmer")  # a pot may be a fifth low
    watts = " of 0.5 W" if amps**2 * pot > 0.1 else ""
    chain = f"{quantity(fixed, 'Ω')}, a {quantity(pot, 'Ω')} pot{watts} (its wiper and one end) and the multimeter"
    wiring = f"Wire {chain} in series, from {feed.live} to {live}."
    care = f"Use the multimeter's DC current range, black lead on {live}. Start with the pot at its highest resistance."
    reading = displayed(amps, "A")
    return Setting(
        _wiring(feed, back, f"{wiring} {care}", wiring),
        f"Set the pot so that the multimeter reads {reading}.",
        f"Pot for {reading} into {live}",
    )


def _resistance(ohms: float, live: str, place: str) -> Setting:
    pot, reading = quantity(at_least(max(1.25 * ohms, 100), "trimmer"), "Ω"), displayed(ohms, "Ω")
    leads = ", more than the multimeter reads with its leads joined" if ohms < 200 else ""
    return Setting(
        None,
        f"With a {pot} pot off the board, set {reading} between its wiper and one end{leads}. "
        f"Take the multimeter off, and connect those two pins to {place}.",
        f"A {pot} pot, set to {reading}, at {live}",
    )
