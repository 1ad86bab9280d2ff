"""What a schematic is compared with: the circuit that was generated, and what the recipe promises."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import islice

from dotbar_kicad import __version__
from dotbar_kicad.checking.folder import Project
from dotbar_kicad.circuit.wiring import wire
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.design.netlist import Component, Netlist, identifier, is_named
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.net_names import kicad_names
from dotbar_kicad.output.circuit import Circuit, PlacedPart, circuit_of_netlist
from dotbar_kicad.output.manifest import DamagedManifest, Manifest, is_project, read_manifest
from dotbar_kicad.parts.pinouts import PINOUTS
from dotbar_kicad.search.find import MOST_VERIFIED, Search
from dotbar_kicad.simulation.results import Findings


@frozen
class Baseline:
    meter: Meter  # what this version makes of the recipe
    findings: Findings  # of that meter, in the built-in simulator
    generated: Circuit  # what was written to the folder
    is_current: bool  # the two are one circuit. They are not if the recipe or the program has changed since

    @property
    def twins(self) -> Mapping[str, Component]:
        """The meter's part for each generated one that has such, by identifier."""
        twins = {identifier(each.role): each for each in self.meter.netlist.components}
        by_ref = {part.ref: key for key, part in self.generated.items()}
        # Roles may change between versions, but the display's references do not.
        for step in (step for channel in self.meter.channels for step in channel.steps):
            led = twins.pop(identifier(step.led))
            twins[by_ref.get(led.ref, "")] = led
        return {key: twin for key, twin in twins.items() if key in self.generated}

    @property
    def net_names(self) -> Mapping[str, str]:
        """The meter's name for each generated net that has a label, or that joins the same pins as one of its own."""
        netlist = self.meter.netlist
        ours = {theirs: net for net, theirs in kicad_names(netlist).items()}
        by_pins = {pins: ours[net] for net, pins in _members(circuit_of(netlist)).items()}
        return {
            net: by_pins[pins] if _is_unlabelled(net) else net
            for net, pins in _members(self.generated).items()
            if not _is_unlabelled(net) or (pins in by_pins and (self.is_current or not is_named(by_pins[pins])))
        }


def find_baseline(project: Project) -> Baseline:
    """`new` takes the first of the search's circuits that ngspice passes, so it may have written any of them."""
    manifest = _manifest(project)
    written, search, first = _written(project, manifest), Search(project.recipe), None
    by_another = manifest is not None and manifest.version != __version__
    for verdict in islice(search.best_first(), 1 if by_another else MOST_VERIFIED):
        first, netlist = first or verdict, verdict.meter.netlist
        if written == circuit_of(netlist) or (not written and _was_written(project, manifest, netlist)):
            return Baseline(verdict.meter, verdict.findings, circuit_of(netlist), is_current=True)
    if first is None:
        raise search.refusal()
    return Baseline(first.meter, first.findings, written or circuit_of(first.meter.netlist), is_current=False)


def circuit_of(netlist: Netlist) -> Circuit:
    """As it reads back from the netlist's file."""
    names = kicad_names(netlist)
    circuit = {}
    for each in netlist.components:
        nets = {pin.number: names[net] for pin in PINOUTS[each.part.symbol] if (net := each.nets.get(pin.terminal))}
        wired = {number: net for number, net in nets.items() if not net.startswith("unconnected-")}
        circuit[identifier(each.role)] = PlacedPart(each.ref, each.part.value, each.part.footprint, wired)
    return circuit


def _manifest(project: Project) -> Manifest | None:
    with suppress(DamagedManifest):
        return read_manifest(project.schematic.parent) if is_project(project.schematic.parent) else None
    return None


def _written(project: Project, manifest: Manifest | None) -> Circuit:
    """Empty if the file is lost, or if KiCad has exported the edited schematic's netlist over it."""
    path = project.schematic.with_suffix(".net")
    data = path.read_bytes() if path.is_file() else b""
    return circuit_of_netlist(data) if manifest is None or manifest.wrote(path.name, data) else {}


def _was_written(project: Project, manifest: Manifest | None, netlist: Netlist) -> bool:
    name = project.schematic.with_suffix(".net").name
    return manifest is not None and manifest.wrote(name, wire(netlist)[1].encode())


def _is_unlabelled(net: str) -> bool:
    return net.startswith("Net-(")


def _members(circuit: Circuit) -> dict[str, frozenset[tuple[str, str]]]:
    members: dict[str, set[tuple[str, str]]] = {}
    for key, part in circuit.items():
        for number, net in part.nets.items():
            members.setdefault(net, set()).add((key, number))
    return {net: frozenset(pins) for net, pins in members.items()}
