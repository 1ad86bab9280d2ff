"""Builds the circuit in SKiDL, runs its ERC, and reads the connections back."""

import logging
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dotbar_kicad.circuit.skidl_patches import load_skidl, netlist_text, private_circuit, quick_traces, stamp
from dotbar_kicad.design.netlist import LIBRARY, Component, Netlist, identifier, sheet_identifier
from dotbar_kicad.kicad.net_names import kicad_names
from dotbar_kicad.parts.pinouts import PINOUTS

PIN_TYPES = {
    "passive": "PASSIVE",
    "input": "INPUT",
    "output": "OUTPUT",
    "open_collector": "OPENCOLL",
    "power_in": "PWRIN",
    "power_out": "PWROUT",
    "no_connect": "NOCONNECT",
}


def netlist_fields(component: Component) -> dict[str, str]:
    """SKiDL's writer escapes no backslash, and takes text in quotes as already quoted."""
    return {name: re.sub(r"""["'\\]""", "", text) for name, text in component.fields.items()}


def add_parts(circuit: Any, netlist: Netlist, nets: Mapping[str, Any], keep_refs: bool = True) -> list[Any]:
    """Puts the components in a SKiDL circuit, on the SKiDL nets given for ours."""
    skidl = load_skidl()
    parts = []
    for component in netlist.components:
        pinout = PINOUTS[component.part.symbol]
        functions = [getattr(skidl.Pin.types, PIN_TYPES[pin.function]) for pin in pinout]
        pins = [
            skidl.Pin(num=pin.number, name=pin.terminal, func=function)
            for pin, function in zip(pinout, functions, strict=True)
        ]
        part = skidl.Part(
            name=component.part.symbol,
            tool=skidl.SKIDL,
            circuit=circuit,
            pins=pins,
            ref_prefix=component.part.prefix,
            value=component.part.value,
            description=component.part.description,
            footprint=f"{LIBRARY}:{component.part.footprint}",
            tag=component.role,
            **({"ref": component.ref} if keep_refs else {}),
        )
        part.fields.update(netlist_fields(component))
        for pin, skidl_pin in zip(pinout, part.pins, strict=True):
            if pin.terminal in component.nets:
                nets[component.nets[pin.terminal]].connect(skidl_pin)
            elif component.may_be_open(pin):
                skidl_pin.do_erc = False
        parts.append(part)
    return parts


def skidl_netlist(checked: Netlist) -> str:
    """As SKiDL writes it. SKiDL must hold the very connections that the checks judged."""
    netlist, text = wire(checked)
    if netlist != checked:
        raise RuntimeError("SKiDL's circuit is not the one that was checked")
    return text


def wire(drafted: Netlist) -> tuple[Netlist, str]:
    """The netlist as SKiDL holds it, and as SKiDL writes it."""
    with private_circuit() as circuit:
        return _wire(circuit, drafted)


def _wire(circuit: Any, drafted: Netlist) -> tuple[Netlist, str]:
    skidl = load_skidl()
    names = kicad_names(drafted)
    with quick_traces():  # ends before the ERC, to which a program may have added rules of its own
        nets = {ours: skidl.Net(name, circuit=circuit) for ours, name in names.items()}
        for rail in drafted.rails:
            nets[rail].drive = skidl.POWER
        parts = add_parts(circuit, drafted, nets)
    _run_erc(circuit)
    ours = {name: net for net, name in names.items()}
    components = tuple(
        replace(component, nets={str(pin.name): ours[pin.net.name] for pin in part.pins if pin.net is not None})
        for component, part in zip(drafted.components, parts, strict=True)
    )
    return replace(drafted, components=components), _text(circuit, components, parts)


def _run_erc(circuit: Any) -> None:
    logger = load_skidl().erc_logger
    complaints: list[str] = []

    def keep(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            complaints.append(record.getMessage())
        return False

    logger.addFilter(keep)
    try:
        circuit.ERC()
    finally:
        logger.removeFilter(keep)
    if complaints:
        raise RuntimeError("SKiDL's ERC: " + " ".join(sorted(complaints)))


def _text(circuit: Any, components: tuple[Component, ...], parts: list[Any]) -> str:
    """SKiDL's own netlist, less its date and paths, and with the schematic's identifiers for SKiDL's."""
    text = re.sub(r'\((source|date) "[^\n]*"\)', r'(\1 "")', netlist_text(circuit))
    by_stamp = {stamp(part): component for part, component in zip(parts, components, strict=True)}

    def relink(match: re.Match[str]) -> str:
        component = by_stamp[match["stamp"]]
        names, stamps = "/", "/"
        if component.sheet:
            names, stamps = f"/{component.sheet}/", f"/{sheet_identifier(component.sheet)}/"
        sheet = f'(sheetpath (names "{names}") (tstamps "{stamps}"))'
        return f'{sheet}{match["classes"]}(tstamps "{identifier(component.role)}")'

    link = r'\(sheetpath\s[^)]*\)[^)]*\)\)(?P<classes>\s*\(component_classes\)\s*)\(tstamps "(?P<stamp>[^"]*)"\)'
    return re.sub(link, relink, text.replace("NO_LIB", LIBRARY)) + "\n"
