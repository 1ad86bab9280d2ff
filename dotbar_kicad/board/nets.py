"""Divides the nets into the runs of copper that must stay apart, and gives each its width.

The datasheets want signal returns to meet LED current only at pin 2, and pin 9 wired straight to pin 3. KiCad sees one
net in each case; the router is given two, which touch only in that pad.
"""

import math
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

from dotbar_kicad.board.display import Display
from dotbar_kicad.board.fanout import Lead, common_rails
from dotbar_kicad.board.outputs import driver_outputs
from dotbar_kicad.board.rules import (
    BRANCH,
    CLEARANCE,
    HEAVY_TRUNK,
    SIGNAL,
    TRUNKS,
    VIA_AMPS,
    capacity,
    snap,
    trunk_width,
)
from dotbar_kicad.board.sites import Land, Site, is_connector
from dotbar_kicad.board.weights import summing_nodes
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.design.netlist import GROUND, Component
from dotbar_kicad.design.packs import spacing
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.pcb import Track
from dotbar_kicad.parts.devices import (
    Capacitor,
    Comparator,
    Diode,
    Driver,
    Filament,
    Led,
    Mosfet,
    OpAmp,
    Resistor,
    ShuntReference,
    Switch,
    Trimmer,
)

_SHUNT_AMPS = 0.05  # below this a shunt has so many ohms that tracks do not count
_LIGHT_OHMS = 200.0  # a resistor above this passes too little to need a trunk


@frozen
class Run:
    net: str
    lands: tuple[Land, ...]
    width: float
    trunk: tuple[Land, ...] = ()  # those that pass the rail's whole current
    trunk_width: float = 0.0
    leads: tuple[Lead, ...] = ()
    rails: tuple[tuple[Land, Land], ...] = ()  # joined by straight tracks
    spur: Lead | None = None  # from a pad of another run of the same net
    gap: float = CLEARANCE  # from all other copper
    trunk_vias: bool = True
    sensitive: bool = False  # it is routed first

    @property
    def poured(self) -> bool:
        return self.net == GROUND and self.spur is None


def is_heavy(component: Component, rails: Mapping[str, float]) -> bool:
    """An LED's ground carries LED current, and a supply connector's does, whether or not it is marked."""
    powered = is_connector(component) and any(net in rails and net != GROUND for net in component.nets.values())
    return component.mounting.heavy or powered or isinstance(component.device, Led)


def family_drivers(meter: Meter) -> dict[str, tuple[str, ...]]:
    """For each part that signal nets tie to a channel, that channel's drivers."""
    netlist, members = meter.netlist, defaultdict(list)
    for part in netlist.components:
        for net in part.nets.values():
            members[net].append(part.role)
    families: dict[str, tuple[str, ...]] = {}
    for channel in meter.channels:
        drivers = tuple(dict.fromkeys(each.driver for each in driver_outputs(netlist, channel).values()))
        families |= dict.fromkeys(drivers, drivers)
    queue = deque(families)
    while queue:
        role = queue.popleft()
        for net in netlist.by_role[role].nets.values():
            for other in () if net in netlist.rails else members.pop(net, ()):
                if other not in families:
                    families[other] = families[role]
                    queue.append(other)
    return families


def plan_runs(meter: Meter, sites: Sequence[Site], displays: Sequence[Display], leads: Sequence[Lead]) -> list[Run]:
    parts, rails = meter.netlist.by_role, meter.netlist.rails
    drivers = {site.key: site for site in sites if site.component and isinstance(site.component.device, Driver)}
    on_net = defaultdict(list)
    for site in sites:
        for land in site.lands:
            if land.net:
                on_net[land.net].append(land)
    runs = [
        *_returns(meter, on_net[GROUND], drivers or _first_comparators(meter, sites)),
        *_mode_runs(meter, on_net, drivers),
    ]
    sensitive = summing_nodes(meter.netlist)
    private = {land for run in runs for land in run.lands}
    joined = [pair for display in displays for pair in common_rails(display)]
    amps = _led_amps(meter, joined) | _feed_amps(meter) | _lamp_amps(meter) | dict(rails)
    for net, all_lands in on_net.items():
        lands = tuple(land for land in all_lands if land not in private)
        own_leads = tuple(lead for lead in leads if lead.land.net == net)
        if net in amps:
            trunk = tuple(land for land in lands if _passes_load(parts[land.role], land))
            pairs = tuple(pair for pair in joined if pair[0].net == net)
            runs.append(Run(net, lands, BRANCH, trunk, trunk_width(amps[net]), own_leads, pairs))
        elif lands:
            runs.append(Run(net, lands, SIGNAL, leads=own_leads, sensitive=net in sensitive))
    live = meter.netlist.live
    runs = [replace(run, gap=spacing(live[run.net])) if run.net in live else run for run in runs]
    return [_with_lamp_current(meter, _with_measured_current(meter, run)) for run in runs]


def _lamp_amps(meter: Meter) -> dict[str, float]:
    """From each MOSFET to its lamp."""
    netlist = meter.netlist
    drains = {part.nets["D"] for part, _ in netlist.of_kind(Mosfet)}
    return {part.nets["1"]: meter.lit_amps for part, _ in netlist.of_kind(Filament) if part.nets["1"] in drains}


def _with_lamp_current(meter: Meter, run: Run) -> Run:
    """Amps of it keep off the vias, and off the pins of the small parts, which a wide track could not reach."""
    amps, parts = meter.netlist.rails.get(run.net, 0.0), meter.netlist.by_role
    if amps <= VIA_AMPS or not run.trunk or not _lamp_amps(meter):
        return run
    trunk = tuple(land for land in run.trunk if _is_large(parts[land.role]))
    width = HEAVY_TRUNK if amps > capacity(TRUNKS[-1], 10) else run.trunk_width
    return replace(run, trunk=trunk, trunk_width=width, trunk_vias=False)


def _is_large(component: Component) -> bool:
    device = component.device
    if isinstance(device, Mosfet | Diode):
        return device.max_amps > VIA_AMPS
    return isinstance(device, Resistor) or (is_connector(component) and component.mounting.heavy)


def _first_comparators(meter: Meter, sites: Sequence[Site]) -> dict[str, Site]:
    """A ladder and its signal have one return, at the package of the lowest LEDs."""
    firsts = {driver_outputs(meter.netlist, channel)[channel.steps[0].led].driver for channel in meter.channels}
    return {site.key: site for site in sites if site.key in firsts}


def _with_measured_current(meter: Meter, run: Run) -> Run:
    """Copper between the input connector and a shunt adds to the shunt, so it is as wide as can be."""
    if (
        meter.spec.stimulus.kind != "current"
        or run.trunk
        or max(meter.spec.stimulus.start, meter.spec.stimulus.end) < _SHUNT_AMPS
    ):
        return run
    parts = [meter.netlist.by_role[land.role] for land in run.lands]
    trunk = tuple(
        land for land, part in zip(run.lands, parts, strict=True) if _on_input(meter, part) and _passes_load(part, land)
    )
    return replace(run, trunk=trunk, trunk_width=TRUNKS[-1]) if len(trunk) > 1 else run


def _on_input(meter: Meter, component: Component) -> bool:
    return any(channel.input in component.nets.values() for channel in meter.channels)


def _led_amps(meter: Meter, joined: Sequence[tuple[Land, Land]]) -> dict[str, float]:
    """A net that many LEDs share is a rail, even if the netlist does not list it."""
    amps: dict[str, float] = {}
    for land, _ in joined:
        amps[land.net] = amps.get(land.net, meter.recipe.led_current) + meter.recipe.led_current
    return amps


def _feed_amps(meter: Meter) -> dict[str, float]:
    """What comes in on one pin of a heavy connector may leave on any other, such as a winding's far end."""
    rails = meter.netlist.rails
    amps: dict[str, float] = {}
    for part in meter.netlist.components:
        if is_connector(part) and part.mounting.heavy:
            most = max(rails.get(net, 0.0) for net in part.nets.values())
            wires = (net for pin, net in part.nets.items() if not pin.startswith("CC"))  # USB-C's two carry no load
            amps |= dict.fromkeys((net for net in wires if not _at_driver(meter, net)), most)
    return amps


def _at_driver(meter: Meter, net: str) -> bool:
    return any(net in driver.nets.values() for driver, _ in meter.netlist.of_kind(Driver))


def _passes_load(component: Component, land: Land) -> bool:
    device = component.device
    if isinstance(device, Driver | Comparator):
        return land.terminal == "V-"
    if isinstance(device, Resistor):
        return device.ohms < _LIGHT_OHMS
    light = isinstance(device, Capacitor | OpAmp | Trimmer | ShuntReference | Switch)
    return not light and len(component.nets) > 1


def _returns(meter: Meter, grounded: Sequence[Land], drivers: Mapping[str, Site]) -> list[Run]:
    stars = {role: site.land("V-") for role, site in drivers.items() if site.land("V-").net == GROUND}
    if not stars:
        return []
    families, returns = family_drivers(meter), defaultdict(list)
    for land in grounded:
        part = meter.netlist.by_role[land.role]
        if land.terminal == "V-" if isinstance(part.device, Driver) else is_heavy(part, meter.netlist.rails):
            continue
        named = (land.role, part.mounting.near[0] if part.mounting.near else "")
        choices = [role for role in named if role in stars][:1]
        choices = choices or [role for role in families.get(land.role, ()) if role in stars] or list(stars)
        if _on_input(meter, part):  # what divides or shunts the input shares the connector's return
            choices = choices[:1]
        returns[min((math.dist(stars[role].at, land.at), role) for role in choices)[1]].append(land)
    return [
        Run(GROUND, tuple(lands), BRANCH, spur=_spur(drivers[role], "V-", 1, BRANCH)) for role, lands in returns.items()
    ]


def _mode_runs(meter: Meter, on_net: Mapping[str, list[Land]], drivers: Mapping[str, Site]) -> list[Run]:
    runs, claimed = [], set()
    for site in drivers.values():
        mode, supply = site.land("MODE"), site.land("V+").net
        lands = [mode] if mode.net == supply else []
        for pole in () if lands else on_net.get(mode.net, ()):
            if isinstance(meter.netlist.by_role[pole.role].device, Switch) and pole.terminal.startswith("COM"):
                throws = [(pole.role, side + pole.terminal.removeprefix("COM")) for side in "AB"]
                lands += [land for land in on_net[supply] if (land.role, land.terminal) in throws]
        if lands := [land for land in lands if land not in claimed]:
            claimed.update(lands)
            runs.append(Run(supply, tuple(lands), SIGNAL, spur=_spur(site, "V+", -1, SIGNAL)))
    return runs


def _spur(driver: Site, terminal: str, outwards: int, width: float) -> Lead:
    land, end = driver.land(terminal), driver.spur_end(terminal, outwards)
    return Lead(land, (Track(land.net, land.layers[0], width, (land.at, (snap(end[0]), snap(end[1])))),))
