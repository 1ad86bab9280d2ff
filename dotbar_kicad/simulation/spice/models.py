"""How SPICE sees each kind of device. The decks and KiCad's simulation fields are both made from this."""

import re
from collections.abc import Mapping
from dataclasses import field
from functools import singledispatch

from dotbar_kicad.design.netlist import Component, Netlist
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import devices
from dotbar_kicad.parts.pinouts import PINOUTS

DRIVERS, ANALOG = "lm391x.lib", "analog.lib"  # copied from libraries/spice/
PROJECT = "project.lib"  # written for each meter


def number(value: float) -> str:
    return f"{value + 0.0:.7g}"


@frozen
class Model:
    letter: str  # SPICE's, for the kind of element
    terminals: tuple[str, ...]  # in SPICE's order
    name: str  # of a subcircuit or a .model card; a resistor's or a capacitor's value
    library: str = ""
    parameters: Mapping[str, float] = field(default_factory=dict)
    card: str = ""  # what follows the name on its .model line


def assignments(parameters: Mapping[str, float]) -> str:
    return " ".join(f"{name}={number(value)}" for name, value in parameters.items())


def model_cards(netlist: Netlist) -> dict[str, str]:
    """A .model line for each diode and transistor, by role. Equal parts share one."""
    names: dict[str, str] = {}
    cards = {}
    for component in netlist.components:
        model = model_of(component.device)
        if model and model.card:
            label = re.sub(r"[^A-Za-z0-9]+", "_", component.part.value)
            name = names.setdefault(model.card, f"{model.name}{len(names) + 1}_{label}")
            cards[component.role] = f".model {name} {model.card}"
    return cards


def model_names(netlist: Netlist) -> dict[str, str]:
    return {role: card.split()[1] for role, card in model_cards(netlist).items()}


def is_simulated(component: Component) -> bool:
    return model_of(component.device) is not None


@singledispatch
def model_of(device: object) -> Model | None:
    raise NotImplementedError(f"{type(device).__name__} has no SPICE model")


@model_of.register
def _terminal(device: devices.Terminal) -> None:
    return None


@model_of.register
def _resistor(device: devices.Resistor) -> Model:
    return Model("R", ("1", "2"), number(max(device.ohms, 1e-3)))


@model_of.register
def _capacitor(device: devices.Capacitor) -> Model:
    return Model("C", ("1", "2"), number(device.farads))


@model_of.register
def _trimmer(device: devices.Trimmer) -> Model:
    return Model("X", ("1", "2", "3"), "TRIMMER", ANALOG, {"ohms": device.ohms, "setting": device.setting})


@model_of.register
def _diode(device: devices.Diode) -> Model:
    figures = {"is": device.saturation, "n": device.emission, "rs": device.ohms, "cjo": device.farads}
    if device.breakdown is not None:
        figures |= {"bv": device.breakdown, "ibv": device.breakdown_amps}
    return Model("D", ("A", "K"), "DIODE", PROJECT, card=f"D({assignments(figures)})")


@model_of.register
def _led(device: devices.Led) -> Model:
    return Model("D", ("A", "K"), "LED", PROJECT, card=_diode(device.diode).card)


@model_of.register
def _transistor(device: devices.Transistor) -> Model:
    kind = "NPN" if device.npn else "PNP"
    figures = {"is": device.saturation, "bf": device.beta}
    # Abrupt junctions, as a diode's are by default.
    for end, farads in (("e", device.emitter_farads), ("c", device.collector_farads)):
        figures |= {f"cj{end}": farads, f"vj{end}": 1, f"mj{end}": 0.5}
    return Model("Q", ("C", "B", "E"), kind, PROJECT, card=f"{kind}({assignments(figures)})")


@model_of.register
def _opamp(device: devices.OpAmp) -> Model:
    figures = {"gain": device.gain, "gbw": device.bandwidth, "slew": device.slew, "offset": device.typical_offset}
    figures |= {"low": device.swing_low, "high": device.swing_high, "rout": device.swing_ohms}
    figures |= {"iq": device.quiescent / device.units, "pole2": device.second_pole, "ropen": device.output_ohms}
    figures |= {"ilimit": device.short_amps, "cin": device.input_farads}
    return _package("OpAmp", device.units, figures)


@model_of.register
def _comparator(device: devices.Comparator) -> Model:
    figures = {"offset": device.typical_offset, "bias": device.typical_bias, "rsat": device.saturation_ohms}
    return _package("Comparator", device.units, figures | {"leakage": 0, "iq": device.quiescent / device.units})


def _package(kind: str, units: int, figures: Mapping[str, float]) -> Model:
    size = {2: "Dual", 4: "Quad"}[units]
    terminals = tuple(pin.terminal for pin in PINOUTS[f"{kind}_{size}"])
    return Model("X", terminals, f"{size}_{kind}".upper(), ANALOG, figures)


@model_of.register
def _timer(device: devices.Timer) -> Model:
    figures = {"rhigh": device.source_ohms, "rlow": device.sink_ohms, "rdisch": device.discharge_ohms}
    figures |= {"vreset": device.reset_volts, "iq": device.quiescent, "seen": float(device.seen_high), "runs": 1}
    return Model("X", tuple(pin.terminal for pin in PINOUTS["Timer_555"]), "TIMER_555", ANALOG, figures)


@model_of.register
def _mosfet(device: devices.Mosfet) -> Model:
    figures = {"threshold": device.threshold, "k": device.transconductance, "leakage": 0}
    return Model("X", ("D", "G", "S"), "MOSFET_N" if device.sign > 0 else "MOSFET_P", ANALOG, figures)


@model_of.register
def _regulator(device: devices.Regulator) -> Model:
    figures = {"vref": device.reference, "iadj": device.adjust_current, "dropout": device.dropout}
    return Model("X", ("ADJ", "VO", "VI"), "REGULATOR", ANALOG, figures)


@model_of.register
def _shunt_reference(device: devices.ShuntReference) -> Model:
    figures = {"volts": device.volts, "imin": device.min_amps}
    if device.adjustable:
        return Model("X", ("K", "A", "REF"), "ADJUSTABLE_SHUNT", ANALOG, figures | {"iref": device.reference_amps / 2})
    return Model("X", ("K", "A"), "SHUNT_REFERENCE", ANALOG, figures)


@model_of.register
def _driver(device: devices.Driver) -> Model:
    # The model has DIP's order whatever the package, so terminals go by name.
    return Model("X", tuple(pin.terminal for pin in PINOUTS["LM3914"]), device.chip.model, DRIVERS)


@model_of.register
def _switch(device: devices.Switch) -> Model:
    name = {1: "SPDT", 2: "DPDT"}[device.poles]
    return Model("X", tuple(pin.terminal for pin in PINOUTS[f"SW_{name}"]), name, ANALOG, {"thrown": 0})
