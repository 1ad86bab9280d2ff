"""Each symbol's pins. Blocks and simulators use the terminal's name; KiCad and SKiDL use its number."""

from typing import Literal

from dotbar_kicad.frozen import frozen

Function = Literal["passive", "input", "output", "open_collector", "power_in", "power_out", "no_connect"]


@frozen
class Pin:
    terminal: str  # unique within the part
    number: str
    function: Function = "passive"
    unit: int = 1


def _passive(*terminals: str) -> tuple[Pin, ...]:
    return tuple(Pin(terminal, str(number)) for number, terminal in enumerate(terminals, 1))


def _driver(*order: str) -> tuple[Pin, ...]:
    functions: dict[str, Function] = {"V-": "power_in", "V+": "power_in", "SIG": "input", "REFOUT": "output"}
    functions |= {f"LED{k}": "open_collector" for k in range(1, 11)}
    functions |= {"NC1": "no_connect", "NC2": "no_connect"}
    terminals = ("LED1", "V-", "V+", "RLO", "SIG", "RHI", *order, "MODE", *(f"LED{k}" for k in range(10, 1, -1)))
    return tuple(Pin(name, str(number), functions.get(name, "passive")) for number, name in enumerate(terminals, 1))


def _amplifiers(output: Function, supply: tuple[int, int], *units: tuple[int, int, int]) -> tuple[Pin, ...]:
    """The numbers of V+ and V-, then of each unit's output, - and + pins. The supply is drawn as one more unit."""
    pins = [
        Pin(name, str(number), "power_in", len(units) + 1) for name, number in zip(("V+", "V-"), supply, strict=True)
    ]
    for unit, (out, minus, plus) in enumerate(units, 1):
        pins += [Pin(f"OUT{unit}", str(out), output, unit)]
        pins += [Pin(f"-{unit}", str(minus), "input", unit), Pin(f"+{unit}", str(plus), "input", unit)]
    return tuple(sorted(pins, key=lambda pin: int(pin.number)))


def _regulator(*order: str) -> tuple[Pin, ...]:
    functions: dict[str, Function] = {"ADJ": "input", "VO": "power_out", "VI": "power_in"}
    return tuple(Pin(name, str(number), functions[name]) for number, name in enumerate(order, 1))


_DIP = _driver("REFOUT", "REFADJ")
_PLCC = _driver("NC1", "REFOUT", "NC2", "REFADJ")
MAX_CONNECTOR_PINS = 14

PINOUTS: dict[str, tuple[Pin, ...]] = {
    **dict.fromkeys(("LM3914", "LM3915", "LM3916", "HT3914A"), _DIP),
    **dict.fromkeys(("LM3914_PLCC", "HT3914A_PLCC"), _PLCC),
    **dict.fromkeys(("R", "C", "C_Polarized", "Fuse", "Lamp", "SW_Push"), _passive("1", "2")),
    "R_Trim": _passive("1", "2", "3"),
    **dict.fromkeys(("LED", "D", "D_Schottky", "D_Zener"), _passive("K", "A")),
    **{f"Q_{kind}_{order}": _passive(*order) for kind in ("NPN", "PNP") for order in ("EBC", "BEC")},
    "Q_NMOS_SGD": _passive("S", "G", "D"),
    "Q_NMOS_GSD": _passive("G", "S", "D"),
    **{f"Q_PMOS_{order}": _passive(*order) for order in ("GDS", "GSD")},
    "OpAmp_Dual": _amplifiers("output", (8, 4), (1, 2, 3), (7, 6, 5)),
    "OpAmp_Quad": _amplifiers("output", (4, 11), (1, 2, 3), (7, 6, 5), (8, 9, 10), (14, 13, 12)),
    "Comparator_Dual": _amplifiers("open_collector", (8, 4), (1, 2, 3), (7, 6, 5)),
    "Comparator_Quad": _amplifiers("open_collector", (3, 12), (2, 4, 5), (1, 6, 7), (14, 8, 9), (13, 10, 11)),
    "Timer_555": (
        Pin("GND", "1", "power_in"),
        Pin("TRIG", "2", "input"),
        Pin("OUT", "3", "output"),
        Pin("RESET", "4", "input"),
        Pin("CONT", "5", "input"),
        Pin("THR", "6", "input"),
        Pin("DISCH", "7", "open_collector"),
        Pin("V+", "8", "power_in"),
    ),
    "LM317": _regulator("ADJ", "VO", "VI"),
    "Regulator_78xx": _regulator("VI", "ADJ", "VO"),
    "Regulator_78Lxx": _regulator("VO", "ADJ", "VI"),
    "TL431_TO92": _passive("REF", "A", "K"),
    "TL431_SOT23": _passive("K", "REF", "A"),
    "CJ431": _passive("REF", "K", "A"),
    "LM4040_TO92": (Pin("NC", "1", "no_connect"), Pin("K", "2"), Pin("A", "3")),
    "LM4040_SOT23": (Pin("K", "1"), Pin("A", "2"), Pin("NC", "3", "no_connect")),
    "SW_SPDT": _passive("A1", "COM1", "B1"),
    # Its pads are numbered round the body, so 6 faces 1. The order here is the SPICE subcircuit's.
    "SW_DPDT": (
        *_passive("A1", "COM1", "B1"),
        Pin("A2", "6", unit=2),
        Pin("COM2", "5", unit=2),
        Pin("B2", "4", unit=2),
    ),
    "Opto_NPN": _passive("A", "K", "E", "C"),
    "Relay_SPDT": _passive("COM", "1", "NO", "NC", "2"),
    "TestPoint": _passive("1"),
    "Barrel_Jack": _passive("CENTRE", "SLEEVE", "SWITCH"),
    "USB_C_Power": (
        Pin("VBUS1", "A9"),
        Pin("VBUS2", "B9"),
        Pin("CC1", "A5"),
        Pin("CC2", "B5"),
        Pin("GND1", "A12"),
        Pin("GND2", "B12"),
        Pin("SHIELD", "S1"),
    ),
    "Eurorack_Power": _passive("MINUS1", "MINUS2", *(f"GND{k}" for k in range(1, 7)), "PLUS1", "PLUS2"),
    "Audio_Jack": (Pin("TIP", "T"), Pin("RING", "R"), Pin("SLEEVE", "S")),
    **{f"Conn_{n}": _passive(*map(str, range(1, n + 1))) for n in range(2, MAX_CONNECTOR_PINS + 1)},
}
