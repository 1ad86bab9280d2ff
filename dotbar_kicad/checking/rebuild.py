"""The drawn circuit as a netlist, with the meter's roles and net names wherever they still apply."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from dotbar_kicad.checking.baseline import Baseline
from dotbar_kicad.checking.devices import device_of
from dotbar_kicad.checking.matching import Matching, prefix_of, wired_pins
from dotbar_kicad.design.netlist import GROUND, LIBRARY, Component, Mounting, Netlist
from dotbar_kicad.drawn.recognise import NoModel, Recognised
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Comparator, Driver, OpAmp, Optocoupler, Regulator, Terminal, Timer, Trimmer
from dotbar_kicad.parts.pinouts import PINOUTS


@frozen
class Unmodelled:
    ref: str
    reason: str
    nets: frozenset[str]
    role: str  # of the meter's part whose place it takes, if any


@frozen
class Rebuilt:
    netlist: Netlist
    unmodelled: tuple[Unmodelled, ...]
    miswired: tuple[str, ...]  # sentences on connectors that no longer carry what they are marked with
    open_pins: tuple[str, ...]  # such as `U1 pin 9`
    notes: tuple[str, ...]  # what was assumed


def rebuild(baseline: Baseline, matching: Matching) -> Rebuilt:
    plugged, miswired = _plugged_nets(baseline, matching)
    names = _net_names(baseline, matching, plugged)
    pin_counts = Counter(net for part in matching.parts for net in wired_pins(part).values())
    twins, refs = baseline.twins, _simulated_refs(matching)
    components, unmodelled, open_pins, notes = [], [], [], []
    for key, drawn in (*matching.kept.items(), *(("", each) for each in matching.added)):
        twin, ref = twins.get(key), refs[drawn.ref]
        try:
            found = device_of(drawn, twin)
        except NoModel as reason:
            joins = frozenset(names[net] for net in wired_pins(drawn).values())
            unmodelled.append(Unmodelled(drawn.ref, str(reason), joins, twin.role if twin else ""))
            continue
        if found is None:
            if key and baseline.generated[key].nets:
                open_pins.append(f"every pin of {drawn.ref}")
            continue
        wired = {terminal for terminal, net in found.nets.items() if pin_counts[net] > 1}
        nets = {terminal: names[net] for terminal, net in found.nets.items()}
        generated = baseline.generated[key].nets.keys() if key and drawn.symbol == found.part.symbol else None
        for terminal in _wrongly_open(found, wired, generated):
            open_pins.append(f"{drawn.ref} pin {found.pins[terminal].number}")
            if not isinstance(found.part.device, Driver):  # the checks look up every other part's nets
                nets.setdefault(terminal, f"{ref}/open/{terminal}")
        role, mounting = (twin.role, twin.mounting) if twin else (f"drawn/{ref}", Mounting())
        components.append(Component(role, ref, found.part, nets, mounting=mounting))
        notes += [f"{drawn.ref}: {'; '.join(found.assumed)}."] * bool(found.assumed)
        notes += [f"The checks call {drawn.ref} {ref}."] * (ref != drawn.ref)
    # In the meter's order, so that ties and random builds fall as they did for it.
    order = {each.role: place for place, each in enumerate(baseline.meter.netlist.components)}
    components.sort(key=lambda each: order.get(each.role, len(order)))
    netlist = Netlist(tuple(components), _rails(baseline, matching, names, components))
    return Rebuilt(netlist, tuple(unmodelled), tuple(miswired), tuple(open_pins), tuple(notes))


def _plugged_nets(baseline: Baseline, matching: Matching) -> tuple[dict[str, str], list[str]]:
    """The meter's name for each drawn net on a generated connector, and what is wrong there.

    Supplies and signals enter at the connectors' pins. A label that has been cut off from its pin must get nothing.
    """
    plugged: dict[str, str] = {}
    places: dict[str, tuple[str, str]] = {}  # by the meter's name: the drawn net, and the pin
    faults, ours = [], baseline.net_names
    for key, old in baseline.generated.items():
        if prefix_of(old.ref) != "J":
            continue
        new = matching.kept.get(key)
        for number, net in old.nets.items():
            name = ours.get(net)
            if name is None:
                continue
            if new is None or new.library != LIBRARY:
                connectors = (each for each in matching.parts if each is new or prefix_of(each.ref) == "J")
                if all(net != matching.nets.get(on) for each in connectors for on in wired_pins(each).values()):
                    faults.append(f"No connector carries {name}, as {old.ref} did.")
            elif (drawn := wired_pins(new).get(number)) is None:
                faults.append(f"{new.ref} pin {number} is for {name}, but is open.")
            elif plugged.get(drawn, name) != name:
                faults.append(f"{new.ref} pin {number} is for {name}, but is joined to {plugged[drawn]}.")
            elif places.setdefault(name, (drawn, f"{new.ref} pin {number}"))[0] != drawn:
                faults.append(f"{new.ref} pin {number} and {places[name][1]} are both for {name}, but are not joined.")
            else:
                plugged[drawn] = name
    return plugged, faults


def _net_names(baseline: Baseline, matching: Matching, plugged: Mapping[str, str]) -> dict[str, str]:
    """For every drawn net. A new one's is made of plain characters, as the simulators give others a meaning."""
    ours, names = baseline.net_names, dict(plugged)
    names |= {
        net: ours[old]
        for net, old in matching.nets.items()
        if old in ours and net not in plugged and ours[old] not in plugged.values()
    }
    taken = {*ours.values(), *baseline.meter.netlist.on_net, GROUND}
    for net in (net for part in matching.parts for net in wired_pins(part).values() if net not in names):
        name = re.sub(r"[^A-Za-z0-9+-]+", "_", net).strip("_") or "net"
        while name in taken:
            name += "_"
        names[net] = name
        taken.add(name)
    return names


def _simulated_refs(matching: Matching) -> dict[str, str]:
    """References go into SPICE decks, which ignore case and take only letters, digits and underscores."""
    plain = re.compile(r"[A-Z][A-Z0-9_]*")
    refs = {part.ref: part.ref for part in matching.parts if plain.fullmatch(part.ref)}
    for part in (part for part in matching.parts if part.ref not in refs):
        ref = re.sub(r"[^A-Z0-9]", "_", part.ref.upper())
        ref = ref if plain.fullmatch(ref) else f"P{ref}"
        while ref in refs.values():
            ref += "_"
        refs[part.ref] = ref
    return refs


def _wrongly_open(found: Recognised, wired: Collection[str], generated: Collection[str] | None) -> Iterator[str]:
    """`generated` has the numbers of the pins that were wired, for a part that still has its symbol."""
    device, pins = found.part.device, PINOUTS[found.part.symbol]
    for pin in pins:
        if pin.terminal in wired or pin.terminal not in found.pins or isinstance(device, Terminal):
            continue
        if generated is not None:
            needed = found.pins[pin.terminal].number in generated
        elif isinstance(device, OpAmp | Comparator):
            needed = pin.function == "power_in" or (
                pin.function == "input" and any(each.unit == pin.unit and each.terminal in wired for each in pins)
            )
        elif isinstance(device, Trimmer):
            needed = len(wired) < 2
        elif isinstance(device, Driver | Timer | Optocoupler):
            needed = not pin.terminal.startswith(("LED", "MODE", "CONT", "DISCH", "OUT"))
        else:
            needed = True
        if needed:
            yield pin.terminal


def _rails(
    baseline: Baseline, matching: Matching, names: Mapping[str, str], components: Collection[Component]
) -> dict[str, float]:
    """The meter's, and what lies behind a part that has been put in series with one."""
    known, ours = baseline.meter.netlist.rails, baseline.net_names
    present = {net for each in components for net in each.nets.values()}
    rails = {net: amps for net, amps in known.items() if net in present}
    rails |= {names[net]: known[ours[old]] for net, old in matching.nets.items() if ours.get(old) in known}
    if not baseline.is_current:  # another circuit may have other rails
        outputs = (each.nets.get("VO") for each in components if isinstance(each.device, Regulator))
        named = (net for net in present if re.match(r"VMID|VLED|VREG|VEE|VNEG|ANODES|RECTIFIED", net))
        rails = dict.fromkeys(sorted({*filter(None, outputs), *named}), 0.0) | rails
    return rails
