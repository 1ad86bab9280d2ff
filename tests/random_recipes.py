"""Seeded recipes that no one wrote."""

import random

LINEAR_RANGES = (
    "0 V .. 50 mV", "0 V .. 0.3 V", "0 V .. 0.8 V", "0 V .. 1.2 V", "0 V .. 1.25 V", "0 V .. 1.4 V", "0 V .. 2 V",
    "0 V .. 3.3 V", "0 V .. 5 V", "0 V .. 10 V", "0 V .. 24 V", "0 V .. 60 V", "1 V .. 5 V", "0.2 V .. 1 V",
    "3 V .. 4.2 V", "10 V .. 15 V", "20 V .. 29 V", "0.9 V .. 1.1 V", "4.75 V .. 5.25 V", "42 V .. 58 V",
    "{first_led: 11.5 V, last_led: 14.2 V}", "{first_led: 0.5 V, last_led: 4.5 V}",
)  # fmt: skip
OTHER_INPUTS = (
    {"range": "-1 V .. 1 V"}, {"range": "-10 V .. 10 V"}, {"range": "-12 V .. 0 V"}, {"range": "-0.2 V .. 0.5 V"},
    {"range": "4 mA .. 20 mA"}, {"range": "0 mA .. 500 mA"}, {"range": "0 uA .. 100 uA"},
    {"range": "10 ohm .. 180 ohm"}, {"range": "240 ohm .. 33 ohm"}, {"range": "10k ohm .. 1k ohm"},
    {"range": "0 % .. 100 %", "pwm": "{frequency: 1 kHz, high: 3.3 V}"},
    {"range": "5 % .. 10 %", "pwm": "{frequency: 50 Hz}"},
    {"range": "11 V .. 14 V", "supply": "input"}, {"range": "3.3 V .. 4.2 V", "supply": "input"},
    {"range": "22 V .. 29 V", "supply": "input"},
)  # fmt: skip
DECIBEL_RANGES = {"log": (-27, -27, -57, -87), "vu": (-20, -20, -25, -40, -70)}
DETECTORS = ("vu", "ppm", "peak", "average", "half-wave-peak", "half-wave-average", "transistor-peak")
SUPPLIES = (
    "3.3 V", "5 V", "5 V", "6 V", "9 V", "9 V", "12 V", "12 V", "12 V", "15 V", "18 V", "24 V", "36 V",
    "4.75 V .. 5.25 V", "7 V .. 9.5 V", "11 V .. 15 V", "±5 V", "±12 V", "±15 V",
)  # fmt: skip
SOMETIMES = {
    "led_supply": ("3.3 V", "5 V", "12 V"),
    "leds": ("{package: 5mm}", "{package: 2x5mm, colors: red}", "{package: 0805, colors: blue}", "{package: 1206}",
             "{package: bargraph}", "{forward_voltage: 1.8 V}"),
    "passives": ("1206", "0805", "0603"),
    "resistors": ("E12", "E24"),
    "trim": ("none", "full"),
    "ambient": ("25 C", "55 C"),
    "channels": (2, 3),
    "board": ("{shape: column}", "{shape: arc}", "{shape: circle}"),
}  # fmt: skip
OPTIONS = (
    {"display": "exclamation", "mode": "dot"}, {"display": "hole", "mode": "dot"},
    {"display": "series", "mode": "bar", "supply": "24 V"}, {"display": "lcd", "mode": "bar"},
    {"display": "null-meter", "detector": "none"},
    {"display": "lamp", "lamp": "{voltage: 12 V, current: 40 mA}", "supply": "12 V"},
    {"display": "vfd", "lamp": "{voltage: 2 V, current: 30 mA}"},
    {"graduations": "true"}, {"hysteresis": "0.25 step", "mode": "bar"}, {"extra_levels": "[-2 dB]", "mode": "bar"},
    {"brightness": "control"}, {"brightness": "wide"}, {"smooth": "true"}, {"shutdown": "true"},
    {"alarm": "{action: bar, at: LED 8}"}, {"alarm": "{action: flash, rate: 3 Hz}"},
    {"outputs": "[{at: LED 4, type: logic}, {at: LED 10, type: opto}]"}, {"outputs": "[{at: LED 7, type: relay}]"},
    {"protection": "reverse"}, {"protection": "vehicle"}, {"protection": "input"}, {"led_supply": "6.3 VAC"},
    {"source": "{resistance: 10k}"}, {"source": "{ground: own}"},
)  # fmt: skip


LEVELS = (
    "[1 V, 2.5 V, 3 V]", "[11.9 V, 12.2 V, 12.4 V, 12.7 V]", "[0.1 V, 0.2 V, 0.5 V, 1 V, 2 V, 5 V]", "[3.3 V]",
    "[4 mA, 8 mA, 16 mA, 20 mA]", "[-1 V, 0.5 V, 2 V]", "[-30 dB, -18 dB, -6 dB, -3 dB, 0 dB]",
    "[-20 dB, -10 dB, 0 dB]",
)  # fmt: skip


NTC = "{type: ntc, resistance: 10k, beta: 3950}"
OWN_UNITS = (
    {"range": "0 V .. -2 V"}, {"range": "5 V .. 1 V"}, {"range": "20 mA .. 4 mA"}, {"range": "2 V .. -2 V"},
    {"range": "6 VAC .. 10 VAC"}, {"range": "0 VAC .. 24 VAC"}, {"range": "0 Vpp .. 10 Vpp"},
    {"range": "90 V .. 130 V"},
    {"range": "0 A .. 50 A", "sensor": "{type: shunt, resistance: 1.5 milliohm}"},
    {"range": "-10 A .. 10 A", "sensor": "{type: shunt, resistance: 10 milliohm}"},
    {"range": "0 Hz .. 250 Hz"}, {"range": "1 kHz .. 5 kHz"},
    {"range": "1000 rpm .. 8000 rpm", "sensor": "{type: pulses, per_turn: 3, high: 12 V}"},
    {"range": "15 °C .. 30 °C", "sensor": NTC}, {"range": "-20 °C .. 80 °C", "sensor": NTC},
    {"range": "100 °F .. 250 °F", "sensor": "{type: ntc, resistance: 2.2k, beta: 3450}"},
    {"range": "0 V .. 5 V", "damping": "2 s"}, {"range": "10 V .. 15 V", "alarm": "{below: 11.4 V}"},
    {"range": "0 V .. 10 V", "outputs": "[{below: 2.5 V, type: relay}, {below: LED 2, type: opto}, {above: 9 V}]"},
    {"range": "0 V .. 5 V", "supply": "9 VAC"}, {"range": "11 V .. 14 V", "supply": "input", "power_saving": "blink"},
    {"range": "0 V .. 3 V", "power_saving": "button"}, {"range": "0.2 W .. 100 W into 4 ohm"},
    {"scale": "log", "zero_db": "2 Vpp", "mode": "bar", "peak_hold": "0.5 s"},
    {"scale": "log", "zero_db": "30 mV", "sensor": "microphone"}, {"scale": "vu", "sensitivity": "12 dB"},
    {"scale": "log", "zero_db": "0.5 V", "bands": "[100 Hz, 1 kHz, 8 kHz]"},
)  # fmt: skip


def recipe_in_own_units(seed):
    """The same for sensors, other units, low warnings and what audio has besides."""
    pick = random.Random(seed).choice
    keys = {"supply": pick(SUPPLIES[1:]), "mode": pick(("dot", "bar")), "led_current": f"{pick((3, 5, 10))} mA"}
    keys |= OWN_UNITS[seed % len(OWN_UNITS)] | pick(({}, {}, {"leds": pick((4, 5, 8))}))
    keys |= pick(({}, {}, {"chip": "LM339"})) | pick([{}] * 3 + [pick(OPTIONS)])
    for key in ("passives", "resistors", "trim", "board"):
        keys |= pick([{}] * 5 + [{key: pick(SOMETIMES[key])}])
    return "".join(f"{key}: {value}\n" for key, value in keys.items())


def recipe_for_a_box(seed):
    """An ordinary circuit of up to three channels, with any packages, sides and connectors."""
    pick = random.Random(seed).choice
    keys = pick(({"range": "0 V .. 5 V"}, {"range": "10 V .. 15 V"}, {"scale": "vu"}, {"scale": "log"}))
    keys |= {"supply": pick(("9 V", "12 V")), "mode": pick(("dot", "bar")), "led_current": f"{pick((2, 5, 10, 15))} mA"}
    leds = []
    if chip := pick((None, None, "LM339", "LM393")):
        keys["chip"], leds = chip, [f"count: {pick((4, 6, 8, 10, 10, 12, 16))}"]
    elif "range" in keys:
        keys["chips"] = pick((1, 1, 2, 3))
    keys["channels"] = pick((1, 1, 1, 2, 2, 3))
    keys |= pick(({}, {"passives": "0603"}, {"passives": "0805"}, {"passives": "1206"}, {"assembly": "jlcpcb"}))
    leds += [f"package: {pick(('3mm', '3mm', '5mm', '2x5mm', '0805', '1206', 'bargraph'))}"]
    leds += [f"mounting: {pick(('upright',) * 5 + ('edge', 'remote'))}"]
    keys["leds"] = f"{{{', '.join(leds)}}}"
    shape, parts = pick(("row", "row", "column", "column", "arc", "circle")), pick(("front", "front", "back", "both"))
    keys["board"] = f"{{shape: {shape}, parts: {parts}}}"
    if pick((False, True)):
        power, signal = pick(("header", "terminal", "barrel")), pick(("header", "terminal", "jack"))
        keys["connectors"] = f"{{power: {power}, input: {signal}}}"
    return "".join(f"{key}: {value}\n" for key, value in keys.items())


def _any_leds(keys, pick):
    """Another number of LEDs, or levels of their own; and comparators for half."""
    keys = {key: value for key, value in keys.items() if key not in ("chips", "chip", "package", "cascade", "leds")}
    if pick((True, False, False)):
        levels = pick(LEVELS)
        dropped = ("range", "pwm", "scale") + ("detector", "zero_db") * ("dB" not in levels)
        keys = {key: value for key, value in keys.items() if key not in dropped} | {"levels": levels}
    else:
        keys["leds"] = pick((1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 16))
        if "scale" in keys:
            keys["range"] = f"{pick((-12, -21, -36))} dB .. 0 dB"
        elif keys["range"].startswith("0 V"):
            keys["detector"] = pick(("none", "none", pick(DETECTORS[:-1])))
    return keys | pick(({}, {}, {"chip": "LM339"}, {"chip": "LM393"}))


def random_recipe(seed, options=0, any_leds=False):
    """The text of a recipe over the core keys, with that many of the application options."""
    pick = random.Random(seed).choice
    keys = {"supply": pick(SUPPLIES), "mode": pick(("dot", "dot", "bar", "bar", "switch"))}
    keys["led_current"] = f"{pick((2, 3, 5, 7.5, 10, 10, 10, 15, 20, 28))} mA"
    scale = pick(("linear", "linear", "linear", "log", "vu"))
    if scale == "linear":
        keys |= {"range": pick(LINEAR_RANGES), "chips": pick((1, 1, 1, 2, 2, 3, 5)[: 4 if options else 7])}
        keys |= pick((pick(OTHER_INPUTS), {}, {})) if options else {}
        keys |= pick(({}, {}, {}, {"package": "plcc"}, {"chip": "HT3914A", "package": "sop"}))
        keys |= pick([{}] * 9 + [{"cascade": pick(("references", "divider", "buffered"))}])
    else:
        keys |= {"scale": scale, "range": f"{pick(DECIBEL_RANGES[scale])} dB .. {'+3' if scale == 'vu' else 0} dB"}
        keys["zero_db"] = pick(("+4 dBu", "-10 dBV", "0.1 V", "1 V", "3 V", "10 V", "50 W into 8 ohm"))
        keys["detector"] = pick(("none", pick(DETECTORS)))
        keys |= pick([{}] * 4 + [{"cascade": pick(("references", "amplifier", "attenuator"))}])
    for key, values in SOMETIMES.items():
        keys |= pick([{}] * 5 + [{key: pick(values)}])
    for _ in range(options):
        keys |= pick(OPTIONS)
    keys = _any_leds(keys, pick) if any_leds else keys
    return "".join(f"{key}: {value}\n" for key, value in keys.items())
