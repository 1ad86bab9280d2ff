"""Puts the amplifiers in the cheapest duals and quads, powers them, and ties off the units that are left over."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import combinations

from dotbar_kicad.blocks.compensation import compensate
from dotbar_kicad.blocks.draft import Block, OpAmpUnit
from dotbar_kicad.blocks.places import At, Places
from dotbar_kicad.design.netlist import GROUND, Component, Mounting
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives, semiconductors
from dotbar_kicad.parts.devices import OpAmp
from dotbar_kicad.parts.opamps import OpAmpRequirements, Shelf

NEIGHBOURS = 5  # a unit shares its package only with the next few, which keeps its tracks and the search short
ROW_WIDTH, ROW_PITCH, POWER_WIDTH, SPARE_WIDTH = 100, 15, 15, 14
_ONE_SUPPLY = {"bypass": At(8, 1)}
_SPLIT_SUPPLY = {"bypass": At(8, -1), "negative_bypass": At(8, 7, "up")}


@frozen
class Package:
    device: OpAmp
    members: tuple[int, ...]  # indexes of the amplifiers in it
    cost: float


@lru_cache(maxsize=256)
def pack(needs: tuple[OpAmpRequirements, ...], shelf: Shelf) -> tuple[Package, ...]:
    """The cheapest packages for those amplifiers; none if no part works for one of them."""
    offer = cache(lambda members: shelf.cheapest([needs[index] for index in members]))

    @cache
    def cheapest(waiting: tuple[int, ...]) -> tuple[float, tuple[Package, ...]]:
        best: tuple[float, tuple[Package, ...]] = (math.inf if waiting else 0.0, ())
        near = [index for index in waiting[1:] if index <= waiting[0] + NEIGHBOURS]
        for others in (each for count in (3, 2, 1, 0) for each in combinations(near, count) if waiting):
            members = (waiting[0], *others)
            cost, device = offer(members)
            if cost < best[0]:
                more, rest = cheapest(tuple(index for index in waiting if index not in members))
                if cost + more < best[0] - 1e-9:
                    best = cost + more, (Package(device, members, cost), *rest)
        return best

    return cheapest(tuple(range(len(needs))))[1]


def package_opamps(parent: Block) -> None:
    """All the units of a package are on one sheet."""
    for unit in parent.draft.halves:
        _require_a_part(parent.plan.shelf, unit.need)
    packed: list[tuple[OpAmpUnit, OpAmp, str, int]] = []
    for sheet in dict.fromkeys(unit.canvas.sheet for unit in parent.draft.halves):
        units = [unit for unit in parent.draft.halves if unit.canvas.sheet == sheet]
        panel, x, y = parent.panel("Op-amp supplies", 3, sheet), 0, 0
        for package in pack(tuple(unit.need for unit in units), parent.plan.shelf):
            members = [units[index] for index in package.members]
            x, y = (x, y) if x <= ROW_WIDTH else (0, y + ROW_PITCH)
            _wire(replace(panel, path=members[0].role, origin=(x, y)), members, package.device)
            x += POWER_WIDTH + SPARE_WIDTH * (package.device.units - len(members))
            packed += [(unit, package.device, f"{members[0].role}/ic", k) for k, unit in enumerate(members, 1)]
    for each in packed:
        compensate(parent, *each)


def _require_a_part(shelf: Shelf, need: OpAmpRequirements) -> None:
    if shelf.choose(need) is None:
        room = shelf.room
        raise Infeasible(
            "supply",
            f"no op-amp in the catalogue gives {need.outputs[0]:.3g} V to {need.outputs[1]:.3g} V at "
            f"{need.amps * 1e3:.2g} mA on {room.below + room.above:.3g} V to {room.highest_supply:.3g} V "
            "between its rails",
        )


def _wire(block: Block, units: Sequence[OpAmpUnit], device: OpAmp) -> None:
    role, room, negative = block.name("ic"), block.plan.power.headroom, block.negative
    nets = {"V+": block.positive, "V-": negative}
    for number in range(1, device.units + 1):
        if number <= len(units):
            unit = units[number - 1]
            ends = unit.nets
            unit.canvas.spots.append(replace(unit.spot, role=role, unit=number))
        else:  # tied as a follower of a level within its range, it cannot oscillate
            spare = block.name(f"spare{number}" if device.units > 2 else "spare")
            ends = (_idle_level(block, units, device), spare, spare)
            at = POWER_WIDTH + SPARE_WIDTH * (number - len(units)) - 6, 3
            block.canvas.spots.append(block.spot(role, at, unit=number))
        nets |= dict(zip((f"+{number}", f"-{number}", f"OUT{number}"), ends, strict=True))
    block.canvas.spots.append(block.spot(role, (0, 0), unit=device.units + 1))
    places: Places = _ONE_SUPPLY if negative == GROUND else _SPLIT_SUPPLY
    bypass = passives.ceramic(100e-9, room.highest_supply, block.style)
    for name, rail, pin in zip(places, (block.positive, negative), ("V+", "V-"), strict=False):
        block.using(places).between(name, bypass, rail, GROUND, Mounting((role, pin), heavy=True))
    # The tolerances and the report then count the offset that holds where these units work.
    device = replace(device, offset=max(unit.need.offset_of(device, room) for unit in units))
    part = semiconductors.opamp(device, block.style)
    block.draft.components[role] = Component(role, "", part, nets, block.canvas.sheet, Mounting(heavy=True))
    best = "best" if block.plan.shelf.precise else "commonest"
    block.explain(
        f"The {device.name} is the {best} op-amp with the supply, range, offset and speed that this needs.",
        f"Its offset is at most {device.offset * 1e3:g} mV, and it slews at {device.slew / 1e6:g} V/µs.",
    )
    if block.style == "tht" and not device.dip:
        block.note(f"The {device.name} is surface-mount: no through-hole op-amp in the catalogue can do its job.")


def _idle_level(block: Block, units: Sequence[OpAmpUnit], device: OpAmp) -> str:
    """The signal common, if the inputs reach it. Otherwise, the level that its first unit works at."""
    return units[0].common if device.input_low <= block.plan.power.headroom.below else units[0].nets[0]
