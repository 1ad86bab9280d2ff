"""A drawn schematic as a netlist that can be simulated, with what had to be left out of it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from dotbar_kicad.design.netlist import GROUND, Component, Netlist
from dotbar_kicad.drawn.netlist import DrawnPart, SchematicError, read_schematic
from dotbar_kicad.drawn.recognise import NoModel, Recognised, recognise
from dotbar_kicad.frozen import frozen
from dotbar_kicad.inspection import names
from dotbar_kicad.inspection.request import RequestError
from dotbar_kicad.inspection.results import Unmodelled
from dotbar_kicad.inspection.stand_ins import stand_ins
from dotbar_kicad.parts.devices import Driver, Terminal, Trimmer
from dotbar_kicad.recipe.problems import did_you_mean, quoted

_NOT_SIMULATED = ("tolerance", "rating")  # assumptions about these change no figure of an inspection


@frozen
class Schematic:
    file: Path
    netlist: Netlist  # each part's role is its reference
    unmodelled: tuple[Unmodelled, ...]
    unmodelled_nets: Mapping[str, frozenset[str]]  # by reference
    assumptions: tuple[str, ...]

    @cached_property
    def chips(self) -> list[tuple[Component, Driver]]:
        return list(self.netlist.of_kind(Driver))

    def on(self, net: str | None) -> list[Component]:
        return self.netlist.on_net.get(net or "", [])

    def unmodelled_on(self, net: str | None) -> list[str]:
        return [ref for ref, nets in self.unmodelled_nets.items() if net in nets]

    def connectors_on(self, net: str | None) -> list[Component]:
        """Test points are left out, as nothing stays connected to one."""
        return [part for part in self.on(net) if isinstance(part.device, Terminal) and not part.ref.startswith("TP")]

    def net_called(self, name: str, flag: str) -> str:
        """By its whole name, or by its label where only one sheet has that."""
        nets = list(self.netlist.on_net)
        found = [net for net in nets if name in (net, names.shown(net))]
        found = found or [net for net in nets if net.rpartition("/")[2].casefold() == name.casefold()]
        if len(found) == 1:
            return found[0]
        known = sorted(names.shown(net) for net in found or nets if not names.is_unnamed(net))
        cause = f"several nets are called {quoted(name)}" if found else f"{self.file} has no net {quoted(name)}"
        hint = ("" if found else did_you_mean(name, known)) or f"Choose from: {', '.join(known)}."
        raise RequestError(f"{flag}: {cause}.\n  {hint}")


def load_schematic(file: Path, settings: Mapping[str, float]) -> Schematic:
    """`settings` turns pots, by reference."""
    found: list[Recognised] = []
    left_out: list[tuple[DrawnPart, str]] = []
    for drawn in sorted(read_schematic(file), key=lambda each: names.natural(each.ref)):
        try:
            found += recognise(drawn)
        except NoModel as error:
            found += (near_enough := stand_ins(drawn))
            if not near_enough:
                left_out.append((drawn, str(error)))
    if not any(isinstance(each.part.device, Driver) for each in found):
        near = [f"{drawn.ref}: {reason}." for drawn, reason in left_out if "391" in drawn.value + drawn.symbol]
        cure = " ".join(near) or "Give the chip's symbol its type as its Value, and inspect the project's root sheet."
        raise SchematicError(f"{file}: no LM3914, LM3915, LM3916 or HT3914A is wired in it.\n  {cure}")
    grounds, said = _grounds(found)
    components = [
        Component(each.ref, each.ref, each.part, {end: grounds.get(net, net) for end, net in each.nets.items()})
        for each in found
    ]
    return Schematic(
        file,
        Netlist(tuple(_turned(components, settings)), {}),
        tuple(Unmodelled(drawn.ref, reason) for drawn, reason in left_out),
        {drawn.ref: frozenset(grounds.get(pin.net, pin.net) for pin in drawn.pins if pin.net) for drawn, _ in left_out},
        (*said, *_assumptions([each for each in found if each.ref not in settings])),
    )


def _grounds(parts: Sequence[Recognised]) -> tuple[dict[str, str], list[str]]:
    """The nets that stand at 0 V, each mapped to the simulator's ground."""
    nets = sorted({net for each in parts for net in each.nets.values() if names.is_ground(net)})
    if len(nets) > 1:
        return dict.fromkeys(nets, GROUND), [f"{names.listed(list(map(names.shown, nets)))} are taken to be joined."]
    feet = [each for each in parts if isinstance(each.part.device, Driver) and "V-" in each.nets]
    if nets or not feet:
        return dict.fromkeys(nets, GROUND), []
    return {feet[0].nets["V-"]: GROUND}, [f"No net is named GND, so pin 2 of {feet[0].ref} is taken to be ground."]


def _turned(components: Sequence[Component], settings: Mapping[str, float]) -> Iterator[Component]:
    pots = [each.ref for each in components if isinstance(each.device, Trimmer)]
    if unknown := [ref for ref in settings if ref not in pots]:
        cure = f"Choose from: {', '.join(pots)}." if pots else "The schematic has none."
        raise RequestError(f"--pot: there is no pot {quoted(unknown[0])}.\n  {cure}")
    for each in components:
        if each.ref in settings and isinstance(each.device, Trimmer):
            each = replace(each, part=replace(each.part, device=replace(each.device, setting=settings[each.ref])))
        yield each


def _assumptions(parts: Sequence[Recognised]) -> Iterator[str]:
    refs: dict[str, dict[str, None]] = defaultdict(dict)
    for each in parts:
        for clause in each.assumed:
            if not any(word in clause for word in _NOT_SIMULATED):
                refs[clause][each.ref.partition(".")[0]] = None
    for clause, which in refs.items():
        yield f"{names.in_runs(list(which))}: {clause if len(which) == 1 else clause.replace('it ', 'each ', 1)}."
