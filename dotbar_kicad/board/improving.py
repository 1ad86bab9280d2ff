"""Shortens the weighted tracks of a packed board: a few parts at a time are lifted and placed again, and stay so only
if that is better. Nothing is random, so a recipe always gives the same board."""

import heapq
from collections.abc import Iterable, Sequence

from dotbar_kicad.board.floor import Node, Pose
from dotbar_kicad.board.groups import Group
from dotbar_kicad.board.packing import Packer, distance
from dotbar_kicad.board.sites import is_connector
from dotbar_kicad.board.weights import RAIL, SIGNAL, SUMMING

_EVICTED = 2
_CLOSE_ENOUGH = 9 * SIGNAL  # a part whose signal tracks weigh no more than this is left alone
_LONG_NODE = 36  # steps of a summing node, at which its op-amp is tried the other ways round
_EXCESS = 3 * SUMMING  # more for each step past that, so that no node pays for the shortness of others
_MOST_TRIES = 70  # in each round, the parts with the longest tracks


def improve(packer: Packer, rounds: int) -> None:
    small = [group for group in packer.spots if not (group.is_chip or group.followers or is_connector(group.first))]
    for number in range(rounds):
        for chip in (group for group in list(packer.spots) if group.is_chip):
            _turn(packer, chip, small)
        gained = False
        for group in heapq.nlargest(_MOST_TRIES >> min(number, 1), small, key=lambda each: _stretch(packer, each)[0]):
            weight, target = _stretch(packer, group)
            if weight > _CLOSE_ENOUGH:
                movable = (each for each in small if each is not group and not each.first.mounting.near)
                evicted = heapq.nsmallest(
                    _EVICTED + number, movable, key=lambda each: distance(packer.centre(each), target)
                )
                gained |= _try(packer, [group, *sorted(evicted, key=packer.precedence)], target)
        gained |= any([_gather(packer, chip, small, number) for chip in list(packer.spots) if chip.is_chip])
        if not gained:
            return


def _turn(packer: Packer, chip: Group, small: Sequence[Group]) -> None:
    """With the parts on its summing nodes, if one of those is long."""
    nodes = {net for net in chip.first.nets.values() if packer.weights[net] == SUMMING}
    if max((_length(packer, net) for net in nodes), default=0) < _LONG_NODE:
        return
    tied = [each for each in small if each not in chip.followers and not nodes.isdisjoint(each.first.nets.values())]
    near = packer.centre(chip)
    others = [each for each in small if each not in (*tied, *chip.followers) and not each.first.mounting.near]
    others = heapq.nsmallest(len(tied), others, key=lambda each: distance(packer.centre(each), near))
    for pose in chip.poses:
        _try(packer, [chip, *chip.followers, *tied, *sorted(others, key=packer.precedence)], near, [pose])


def _gather(packer: Packer, chip: Group, small: Sequence[Group], more: int) -> bool:
    """The parts on a summing node that is still long go to its pin together: alone, each would stay by the others."""
    gained, loose = False, [each for each in small if not each.first.mounting.near]
    for net in dict.fromkeys(chip.first.nets.values()):
        if packer.weights[net] != SUMMING or _length(packer, net) < _LONG_NODE:
            continue
        pin = packer.pads[net][chip.first.role][0]
        nearest = sorted(loose, key=lambda each: distance(packer.centre(each), pin))
        tied = [each for each in nearest if net in each.first.nets.values()]
        others = [each for each in nearest if each not in tied][: len(tied) + more]
        if tied:
            gained |= _try(packer, [*tied, *sorted(others, key=packer.precedence)], pin, drawn=len(tied))
    return gained


def _try(packer: Packer, groups: Sequence[Group], target: Node, poses: Sequence[Pose] = (), drawn: int = 1) -> bool:
    """The first goes near the target, in one of those poses if any are given; or the first `drawn` do."""
    before, centres = _cost(packer, groups), {group: packer.centre(group) for group in groups}
    old = {group: packer.lift(group) for group in groups}
    centres |= dict.fromkeys(groups[:drawn], target)
    for group in groups[1:] if poses else groups[1:drawn]:
        packer.expect(group, target)
    placed = packer.place(groups[0], target, poses=poses) and all(
        packer.place(each, centres[each]) for each in groups[1:]
    )
    if placed and _cost(packer, groups) < before:
        return True
    for group in (group for group in groups if group in packer.spots):
        packer.lift(group)
    for group, spot in old.items():
        packer.put(group, spot)
    return False


def _stretch(packer: Packer, group: Group) -> tuple[int, Node]:
    """The weight of its signal tracks, and the pad at the far end of the heaviest."""
    role, tracks = group.first.role, [(0, packer.centre(group))]
    for net in (net for net in group.first.nets.values() if packer.weights[net] > RAIL):
        pads = packer.pads[net]
        others = [node for other, nodes in pads.items() if other != role for node in nodes]
        if others:
            length, node = min((distance(pads[role][0], node), node) for node in others)
            tracks.append((packer.weights[net] * (length + _length(packer, net) // (2 * len(others))), node))
    return sum(weight for weight, _ in tracks), max(tracks)[1]


def _cost(packer: Packer, groups: Iterable[Group]) -> int:
    nets, cost = set(), 0
    for group in groups:
        pose, (x, y) = packer.spots[group]
        cost += pose.cost + packer.floor.untidiness(pose, y)
        for pull in packer.pulls(group, packer.centre(group), rails_only=True):
            pad = pose.centre if pull.pad is None else pose.pads[0][pull.pad]
            cost += pull.weight * min(distance((x + pad[0], y + pad[1]), node) for node in pull.nodes)
        nets |= {net for net in group.first.nets.values() if packer.weights[net] > RAIL}
    lengths = {net: _length(packer, net) for net in nets}
    excess = sum(max(length - _LONG_NODE, 0) for net, length in lengths.items() if packer.weights[net] == SUMMING)
    return cost + sum(packer.weights[net] * length for net, length in lengths.items()) + _EXCESS * excess


def _length(packer: Packer, net: str) -> int:
    """Of its shortest spanning tree, by Prim's method."""
    first, *rest = (node for nodes in packer.pads[net].values() for node in nodes)
    gaps, length = [(distance(first, node), node) for node in rest], 0
    while gaps:
        gap, joined = nearest = min(gaps)
        gaps.remove(nearest)
        gaps, length = [(min(each, distance(joined, node)), node) for each, node in gaps], length + gap
    return length
