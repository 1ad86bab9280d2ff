"""Guesses which nets are fed from outside, and with what."""

from collections.abc import Iterator, Mapping

from dotbar_kicad.design.netlist import GROUND, Component
from dotbar_kicad.frozen import frozen
from dotbar_kicad.inspection import names
from dotbar_kicad.inspection.leds import attached_leds
from dotbar_kicad.inspection.request import Request, RequestError
from dotbar_kicad.inspection.results import SupplyNet
from dotbar_kicad.inspection.schematic import Schematic
from dotbar_kicad.parts import devices
from dotbar_kicad.recipe.model import Supply
from dotbar_kicad.simulation.feedback import reached
from dotbar_kicad.units import quantity

_FEED_OHMS = 220.0  # a resistor up to this may be in series with a supply
_DROPPER_OHMS = 10e3  # and up to this, where a high supply is dropped to the chip's
_USUAL_LED_RAIL = 5.0


@frozen
class Supplies:
    nets: tuple[SupplyNet, ...]  # the main one first
    rails: frozenset[str]  # ground, these, and what they feed: no signal passes through one
    powering: frozenset[str]  # the main supply, and every net on the way to an IC or the LEDs
    assumptions: Mapping[str, str]  # by net


def find_supplies(schematic: Schematic, request: Request) -> Supplies:
    given = {schematic.net_called(name, "--rail"): volts for name, volts in request.rails.items()}
    if request.supply_net is None:
        main = _main_net(schematic, request.supply, set(given))
    else:
        main = schematic.net_called(request.supply_net, "--supply-net")
    if GROUND in (main, *given):
        raise RequestError("GND is the ground, and cannot be a supply.\n  Name another net.")
    stated = given.get(main, names.stated_volts(main))
    if (supply := request.supply or (Supply(stated, stated) if stated else None)) is None:
        raise RequestError(
            f"{schematic.file}: the supply seems to be {names.shown(main)}, but nothing gives its voltage.\n"
            '  Add --supply "12 V", with your own figure.'
        )
    nets = {main: SupplyNet(main, supply.low, supply.high, request.supply_net is None)}
    nets |= {net: SupplyNet(net, volts, volts, False) for net, volts in given.items() if net != main}
    said = {}
    if stated and not supply.low <= stated <= supply.high:
        said[main] = f"{names.shown(main)} is at the voltage of --supply, whatever its name says."
    for net in _other_rails(schematic):
        if net not in _fed(schematic, set(nets)):
            nets[net] = _guess(net, supply)
            if names.stated_volts(net) is None and not (supply.split and names.is_negative_supply(net)):
                volts, name = quantity((nets[net].low + nets[net].high) / 2, "V"), names.shown(net)
                said[net] = f'Nothing gives the voltage of {name}. It is taken as {volts}; --rail "{name}=…" sets it.'
    named = {net for net in schematic.netlist.on_net if names.is_supply(net)}
    pins = {part.nets["V+"] for part in schematic.netlist.components if "V+" in part.nets}
    on_the_way = _upstream(_links(schematic, _FEED_OHMS), pins | _anodes(schematic)) & _fed(schematic, set(nets))
    powering = frozenset({main, *pins, *on_the_way})
    return Supplies(tuple(nets.values()), frozenset({GROUND, *nets, *named, *powering}), powering, said)


def _feeds(part: Component, most_ohms: float) -> Iterator[tuple[str, str]]:
    """The terminals from and to which it can pass a supply's current."""
    match device := part.device:
        case devices.Resistor() if device.ohms <= most_ohms:
            yield from (("1", "2"), ("2", "1"))
        case devices.Diode(breakdown=None):
            yield "A", "K"
        case devices.Regulator():
            yield "VI", "VO"
        case devices.Transistor():
            yield ("C", "E") if device.npn else ("E", "C")
        case devices.Mosfet(sign=-1):
            yield from (("D", "S"), ("S", "D"))
        case devices.Switch():
            throws = [(f"COM{pole}", f"{throw}{pole}") for pole in range(1, device.poles + 1) for throw in "AB"]
            yield from (*throws, *((throw, common) for common, throw in throws))


def _links(schematic: Schematic, most_ohms: float) -> list[tuple[str, str]]:
    parts = schematic.netlist.components
    links = [(part.nets.get(start), part.nets.get(end)) for part in parts for start, end in _feeds(part, most_ohms)]
    return [(start, end) for start, end in links if start and end and GROUND not in (start, end)]


def _fed(schematic: Schematic, sources: set[str]) -> set[str]:
    links = _links(schematic, _FEED_OHMS)
    # Through a negative regulator or a diode, a negative rail feeds against the current.
    links += [(end, start) for start, end in links if names.is_negative_supply(end)]
    return reached(sources, lambda net: (end for start, end in links if start == net))


def _upstream(links: list[tuple[str, str]], nets: set[str]) -> set[str]:
    return reached(nets, lambda net: (start for start, end in links if end == net))


def _main_net(schematic: Schematic, supply: Supply | None, given: set[str]) -> str:
    """The first place upstream of the chips' pin 3 that looks as if it were fed from outside."""
    pins = {chip.nets["V+"] for chip, _ in schematic.chips if chip.nets.get("V+", GROUND) != GROUND}

    def looks_fed(net: str) -> bool:
        return names.is_positive_supply(net) or bool(schematic.connectors_on(net))

    links = _links(schematic, _FEED_OHMS)
    if not any(map(looks_fed, _upstream(links, pins))):
        links = _links(schematic, _DROPPER_OHMS)
    nets = {net for net in _upstream(links, pins) if looks_fed(net)}
    nets = nets or {net for net in schematic.netlist.on_net if names.is_positive_supply(net)}
    # A rail that is named for the supply's voltage may reach the chips through a part that has no model.
    matching = {
        net
        for net in schematic.netlist.on_net
        if supply and supply.low <= (names.stated_volts(net) or 0) <= supply.high
    }
    if nets and all(names.stated_volts(net) and net not in matching for net in nets):
        nets = matching or nets
    regulated = {part.nets.get("VO") for part, _ in schematic.netlist.of_kind(devices.Regulator)}

    def rank(net: str) -> tuple[float, ...]:
        plugged, named = bool(schematic.connectors_on(net)), names.is_positive_supply(net)
        feeds = len(reached([net], lambda one: (end for start, end in links if start == one)) & pins)
        first = -len(_upstream(links, {net}) & nets)
        return net not in given, net not in regulated, net in matching, named and plugged, feeds, first, plugged, named

    if not (nets or pins):
        raise RequestError(f"{schematic.file}: no supply was found.\n  Wire pin 3, or name the net with --supply-net.")
    return max(sorted(nets or pins), key=rank)


def _anodes(schematic: Schematic) -> set[str]:
    leds = (led for chip, _ in schematic.chips for led in attached_leds(schematic, chip))
    return {led.common for led in leds if led.common} - {GROUND}


def _other_rails(schematic: Schematic) -> list[str]:
    """Those that may be fed from outside too, each before those that it could feed."""
    links = _links(schematic, _FEED_OHMS)
    nets = {net for net in schematic.netlist.on_net if names.is_supply(net) and net != GROUND}
    nets |= {net for net in _upstream(links, _anodes(schematic)) if schematic.connectors_on(net)}
    # A name such as VLED on a net that the schematic itself feeds, through a dropping resistor, is only a label.
    droppers = _links(schematic, _DROPPER_OHMS / 2)
    labels = {
        net
        for net in nets
        if not (schematic.connectors_on(net) or names.stated_volts(net))
        and any(end == net and start in nets for start, end in droppers)
    }

    def order(net: str) -> tuple[float, ...]:
        return len(_upstream(links, {net})), not schematic.connectors_on(net), -abs(names.stated_volts(net) or 0)

    return sorted(sorted(nets - labels), key=order)


def _guess(net: str, supply: Supply) -> SupplyNet:
    if names.is_negative_supply(net) and (supply.split or names.stated_volts(net) is None):
        return SupplyNet(net, -supply.low, -supply.high, True)
    if volts := names.stated_volts(net):
        return SupplyNet(net, volts, volts, True)
    if names.is_positive_supply(net):
        return SupplyNet(net, supply.low, supply.high, True)
    return SupplyNet(net, min(supply.low, _USUAL_LED_RAIL), min(supply.high, _USUAL_LED_RAIL), True)
