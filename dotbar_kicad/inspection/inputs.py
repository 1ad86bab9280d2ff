"""Guesses where the signal comes in, by walking back from each chip's pin 5."""

from collections.abc import Iterator

from dotbar_kicad.design.netlist import GROUND, Component
from dotbar_kicad.frozen import frozen
from dotbar_kicad.inspection import names
from dotbar_kicad.inspection.leds import output_nets
from dotbar_kicad.inspection.request import Request, RequestError
from dotbar_kicad.inspection.results import Input
from dotbar_kicad.inspection.schematic import Schematic
from dotbar_kicad.inspection.supplies import Supplies
from dotbar_kicad.parts import devices
from dotbar_kicad.simulation.engine.parts import units_of
from dotbar_kicad.simulation.feedback import reached


@frozen
class Attempt:
    """One way to drive the circuit, and what to say if it is the one that is used."""

    input: Input
    assumptions: tuple[str, ...] = ()


def attempts(schematic: Schematic, supplies: Supplies, request: Request) -> Iterator[Attempt]:
    """The best first. The last drives each pin 5 itself, which always can be done."""
    given = [schematic.net_called(name, "--input-net") for name in request.input_nets]
    main = supplies.nets[0].net
    if barred := ({GROUND, *supplies.powering} - {main}).intersection(given):
        cure = "For a meter that measures its own supply, name the net where that comes in."
        raise RequestError(f"--input-net: {names.shown(min(barred))} powers the circuit.\n  {cure}")
    paths = _Paths(schematic, supplies, (supplies.rails | _chip_nets(schematic)) - set(given))
    pins = list(dict.fromkeys(chip.nets["SIG"] for chip, _ in schematic.chips if "SIG" in chip.nets))
    ranked = [paths.entries(pin) for pin in pins]
    nets = tuple(dict.fromkeys(given or [entries[0] for entries in ranked if entries]))
    spare = sorted({net for entries in ranked for net in entries if schematic.connectors_on(net)} - set(nets))
    said = tuple(f"{names.shown(net)} is on a connector too, and is left open." for net in spare)
    steady = paths.behind(pins, through_capacitors=False)
    divided = set() if nets else paths.divided_rails(steady)
    measured = sorted(divided & {each.net for each in supplies.nets} - supplies.powering)
    if measured:
        yield Attempt(Input((measured[0],), "dc", True))
    elif main in nets or divided:
        yield Attempt(Input((main,), "supply", not given))
    elif nets and steady.issuperset(nets):
        yield Attempt(Input(nets, "dc", not given), said)
    elif nets:
        large = "Each capacitor of 4.7 nF or more is taken to be large at the signal's frequency."
        yield Attempt(Input(nets, "sine", not given), (*said, large))
        ahead = {net for net in steady if any(set(nets) & paths.behind([each], False) for each in paths.coupled(net))}
        if ahead:
            why = "The input is coupled through a capacitor, so levels are the momentary volts behind that."
            yield Attempt(Input(tuple(sorted(ahead)), "dc", True), (*said, why))
    why = "No input was found"
    if nets:
        why = f"The signal could not be followed from {names.listed(list(map(names.shown, nets)))}"
    cure = "" if given else " --input-net names the input."
    yield Attempt(Input((), "pin 5", True), (f"{why}, so each pin 5 is driven directly.{cure}",))


def _chip_nets(schematic: Schematic) -> set[str]:
    ends = ("REFOUT", "REFADJ", "RHI", "RLO", "V-")
    return output_nets(schematic) | {chip.nets[end] for chip, _ in schematic.chips for end in ends if end in chip.nets}


def _sources_of(part: Component, terminal: str) -> list[str]:
    """The terminals from which a signal can come to this one."""
    match device := part.device:
        case devices.OpAmp():
            return [sign + unit for unit in units_of(device) if terminal == f"OUT{unit}" for sign in "+-"]
        case devices.Transistor():
            return ["B"] if terminal != "B" else []
        case devices.Mosfet():
            return ["G"] if terminal != "G" else []
        case devices.Switch():
            return [each for each in part.nets if each[-1] == terminal[-1]]
        case devices.Resistor() | devices.Trimmer() | devices.Diode() | devices.Capacitor():
            return list(part.nets)
    return []


class _Paths:
    """Along which a signal can travel. None passes through the `barriers`."""

    def __init__(self, schematic: Schematic, supplies: Supplies, barriers: frozenset[str]) -> None:
        self._schematic, self._supplies, self._barriers = schematic, supplies, barriers

    def _before(self, net: str, capacitors: bool) -> Iterator[str]:
        """One part back: through the capacitors, or through all else."""
        for part in self._schematic.on(net) if net not in self._barriers else ():
            if isinstance(part.device, devices.Capacitor) == capacitors:
                ends = (source for end, own in part.nets.items() if own == net for source in _sources_of(part, end))
                yield from (part.nets[end] for end in ends if part.nets.get(end, net) != net)

    def coupled(self, net: str) -> set[str]:
        return set(self._before(net, capacitors=True)) - self._barriers

    def behind(self, nets: list[str], through_capacitors: bool) -> set[str]:
        def step(net: str) -> set[str]:
            return {*self._before(net, False), *(self.coupled(net) if through_capacitors else ())} - self._barriers

        return reached(set(nets) - self._barriers, step)

    def entries(self, pin: str) -> list[str]:
        """The nets behind a pin 5 that look like an input, the likeliest first."""
        schematic, found = self._schematic, self.behind([pin], through_capacitors=True)

        def marks(net: str) -> tuple[bool, ...]:
            loose_end = len(schematic.on(net)) == 1 and not names.is_unnamed(net) and not schematic.unmodelled_on(net)
            plugged = bool(schematic.connectors_on(net))
            # A label such as SIG on pin 5's own net marks the input only if nothing else could be.
            named = names.is_input(net) and (net != pin or plugged or not self.divided_rails(found))
            return plugged and named, plugged, loose_end, named and net != pin, named

        marked = sorted((net for net in found if any(marks(net))), key=lambda net: (len(net), net))
        return sorted(marked, key=marks, reverse=True)

    def divided_rails(self, nets: set[str]) -> set[str]:
        """The positive rails that feed them through resistors or a Zener. None beside a part with no model."""
        if any(map(self._schematic.unmodelled_on, nets)):
            return set()
        resistive = devices.Resistor | devices.Trimmer
        parts = (part for net in nets for part in self._schematic.on(net) if isinstance(part.device, resistive))
        ends: set[str | None] = {net for part in parts for net in part.nets.values()}
        diodes = self._schematic.netlist.of_kind(devices.Diode)
        ends |= {part.nets.get("K") for part, diode in diodes if diode.breakdown and part.nets.get("A") in nets}
        return {net for net in filter(None, ends) if net in self._supplies.powering or names.is_positive_supply(net)}
