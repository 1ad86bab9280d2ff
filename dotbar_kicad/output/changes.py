"""What differs between a project's circuit and the one that replaces it. Parts are matched by identifier."""

from collections import Counter
from collections.abc import Collection

from dotbar_kicad.frozen import frozen
from dotbar_kicad.output.circuit import Circuit, PlacedPart


@frozen
class ChangedPart:
    old: PlacedPart
    new: PlacedPart
    rewired: bool
    redrawn: bool  # its footprint has the same name and another drawing


@frozen
class Changes:
    added: tuple[PlacedPart, ...] = ()
    removed: tuple[PlacedPart, ...] = ()
    changed: tuple[ChangedPart, ...] = ()
    renumbered: tuple[ChangedPart, ...] = ()  # and otherwise the same


def compare(old: Circuit, new: Circuit, redrawn_footprints: Collection[str] = ()) -> Changes:
    staying = [(old[identifier], part) for identifier, part in new.items() if identifier in old]
    successors = _net_successors(staying)
    changed, renumbered = [], []
    for before, after in staying:
        rewired = {pin: successors.get(net) for pin, net in before.nets.items()} != after.nets
        redrawn = before.footprint == after.footprint and after.footprint in redrawn_footprints
        part = ChangedPart(before, after, rewired, redrawn)
        if rewired or redrawn or (before.value, before.footprint) != (after.value, after.footprint):
            changed.append(part)
        elif before.ref != after.ref:
            renumbered.append(part)
    return Changes(
        added=tuple(part for identifier, part in new.items() if identifier not in old),
        removed=tuple(part for identifier, part in old.items() if identifier not in new),
        changed=tuple(changed),
        renumbered=tuple(renumbered),
    )


def _net_successors(staying: list[tuple[PlacedPart, PlacedPart]]) -> dict[str, str]:
    """The new net that has most of each old one's pins. Names will not do: most come from designators, which shift."""
    shared = Counter((net, new.nets[pin]) for old, new in staying for pin, net in old.nets.items() if pin in new.nets)
    successors: dict[str, str] = {}
    for old, new in sorted(shared, key=lambda pair: (-shared[pair], pair[0] != pair[1], pair)):
        if old not in successors and new not in successors.values():
            successors[old] = new
    return successors
