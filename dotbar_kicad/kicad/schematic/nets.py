"""How each net is shown on each panel: by wires alone, by labels, or by power symbols."""

from collections import defaultdict
from collections.abc import Sequence

from dotbar_kicad.design.netlist import Netlist, is_named
from dotbar_kicad.design.sketch import Panel
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.pinouts import PINOUTS


@frozen
class NetStyle:
    is_rail: bool = False
    is_labelled: bool = False
    in_islands: bool = False  # only neighbouring pins are wired together; each island has its own label or symbol
    leaves: bool = False  # it starts here, so its label points downstream
    needs_flag: bool = False
    is_open: bool = False  # it has one pin and no name


@frozen
class _Member:
    panel: int
    function: str
    on_connector: bool


def net_styles(netlist: Netlist, panels: Sequence[Panel]) -> list[dict[str, NetStyle]]:
    """For each panel, by net."""
    styles: list[dict[str, NetStyle]] = [{} for _ in panels]
    for net, members in _members(netlist, panels).items():
        functions = {member.function for member in members}
        shown_on = sorted({member.panel for member in members})
        if not is_named(net) and (len(shown_on) > 1 or net in panels[shown_on[0]].labelled):
            raise ValueError(f"{net} needs a label, so it needs a name")
        # The rules check forbids a PWR_FLAG on an output, so a rail that an op-amp drives is drawn as a signal.
        is_driven = bool(functions & {"output", "open_collector"})
        is_rail = net in netlist.rails and not is_driven
        needs_flag = (is_rail or "power_in" in functions) and "power_out" not in functions and not is_driven
        source = min(members, key=lambda m: (m.function != "output", not m.on_connector, m.panel)).panel
        for index in shown_on:
            styles[index][net] = NetStyle(
                is_rail=is_rail,
                is_labelled=is_named(net) and not is_rail,
                in_islands=net in netlist.rails or net in panels[index].labelled,
                leaves=index == source and len(shown_on) > 1,
                needs_flag=needs_flag and index == source,
                is_open=len(members) == 1 and not is_named(net),
            )
    return styles


def _members(netlist: Netlist, panels: Sequence[Panel]) -> dict[str, list[_Member]]:
    spots = [((spot.role, spot.unit), index) for index, panel in enumerate(panels) for spot in panel.spots]
    panel_of = dict(spots)
    if len(panel_of) < len(spots):
        raise ValueError("a symbol has two Spots")
    members: dict[str, list[_Member]] = defaultdict(list)
    for component in netlist.components:
        for pin in PINOUTS[component.part.symbol]:
            if (component.role, pin.unit) not in panel_of:
                raise ValueError(f"unit {pin.unit} of {component.role} has no Spot")
            if pin.terminal in component.nets:
                member = _Member(panel_of[component.role, pin.unit], pin.function, component.part.prefix == "J")
                members[component.nets[pin.terminal]].append(member)
    return members
