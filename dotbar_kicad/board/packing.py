"""Gives each part a real place, as near as there is room to where its tracks are shortest."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from dotbar_kicad.board.floor import EITHER, EVERYWHERE, Area, Floor, Node, Pose, Pull, node_of, point_of
from dotbar_kicad.board.groups import Group, is_bypass
from dotbar_kicad.board.heat import gap_from, is_hot
from dotbar_kicad.board.measures import bypass_gaps
from dotbar_kicad.board.rules import GRID
from dotbar_kicad.board.sites import Site, is_connector
from dotbar_kicad.board.weights import AT_PIN, RAIL, SIGNAL, SUMMING
from dotbar_kicad.design.netlist import Component

_NEARBY, _FAR = 22, 70  # steps from its ideal spot within which room is looked for
_BULKY = 140.0 / GRID**2  # such a part would find no room if it came last
_SNUG, _TIGHT = 40, 700  # the cost of leaving a gap beside a part: usually, and where the board is nearly too small
_HOPELESS = 2  # times that one part is left out
_TO_PLAN, _CHIP_TO_PLAN, _PUSH = 2, 30, 120

Spot = tuple[Pose, Node]


def distance(one: Node, other: Node) -> int:
    return abs(one[0] - other[0]) + abs(one[1] - other[1])


class Packer:
    def __init__(
        self,
        floor: Floor,
        weights: Mapping[str, int],
        fixed: Sequence[Site],
        pads: Mapping[str, Sequence[Node]],
        references: frozenset[str],
    ) -> None:
        """`pads` are those of the `fixed` parts that others are drawn to, by net."""
        self.floor, self.weights, self._references = floor, weights, references
        self.spots: dict[Group, Spot] = {}
        self.pads: dict[str, dict[str, list[Node]]] = defaultdict(
            dict, {net: {"": [*each]} for net, each in pads.items()}
        )
        self._fixed = {site.key: site for site in fixed}
        self._placed: dict[str, tuple[Site, Node]] = {site.key: (site, (0, 0)) for site in fixed}
        self._thermal = {site.key: site.component for site in fixed if site.component and site.key in references}
        self._anchors: Mapping[Group, Node] = {}
        self._snug = _SNUG

    @property
    def sites(self) -> list[Site]:
        return [site.turned(0, point_of(at)) if any(at) else site for site, at in self._placed.values()]

    def packings(
        self, plan: Mapping[Group, Node], anchors: Mapping[Group, Node], retries: int, bypass_gap: float
    ) -> Iterator["Packer"]:
        """Itself, packed for the shortest tracks and then for the least waste, each if everything fits. At each retry,
        the parts that have been left out go sooner."""
        self._anchors, left_out = anchors, Counter[Group]()

        def by_size(group: Group) -> tuple[int, ...]:
            rank, *rest = self.precedence(group)
            rest = rest if rank < 2 else [*rest[:2], -group.cells // 20]
            return min(rank, 1), -left_out[group], rank, *rest

        for attempt in range(2 + retries):
            for group in list(self.spots):
                self.lift(group)
            self._snug = _TIGHT if attempt else _SNUG
            failed = self._left_out(plan, by_size if attempt else self.precedence, attempt % 2 == 1, bypass_gap)
            self._snug = _SNUG
            if failed:
                left_out[failed] += 1
                if left_out[failed] > _HOPELESS:
                    return
                continue
            yield self
            if attempt:
                return

    def _left_out(
        self,
        plan: Mapping[Group, Node],
        order: Callable[[Group], tuple[int, ...]],
        small_first: bool,
        bypass_gap: float,
    ) -> Group | None:
        """Places them until one finds no room. Until a part has its place, the others are drawn to its planned one.
        `small_first` is the order of each chip's bypasses."""
        for group, at in plan.items():
            self.expect(group, at)
        following = {follower for group in plan for follower in group.followers}
        for group in sorted((group for group in plan if group not in following), key=order):
            bypasses = sorted(
                group.followers, key=lambda each: (not is_bypass(each.first), each.cells * (1 if small_first else -1))
            )
            for each in (group, *bypasses):
                placed = self.place(each, plan[each], planned=True) or self._squeeze_in(each, plan[each])
                if not placed or self._bypass_gap(each.first) > bypass_gap:
                    return group
        return None

    def has_room(self, group: Group) -> bool:
        shunned = self._shunned(group.first)
        self.floor.take(shunned)
        found = self.floor.has_room(group.poses)
        self.floor.take(shunned, count=-1)
        return found

    def _bypass_gap(self, part: Component) -> float:
        if not (part.mounting.near and is_bypass(part)):
            return 0
        pair = (self._placed[role] for role in (part.role, part.mounting.near[0]))
        return bypass_gaps([site.turned(0, point_of(at)) for site, at in pair])[part.ref]

    def _squeeze_in(self, group: Group, near: Node) -> bool:
        """Pushes the small parts towards one corner after another, so that the gaps between them join up."""
        if self._snug != _TIGHT or group.is_chip:
            return False
        small = [each for each in self.spots if self.precedence(each)[0] == 2 and not each.first.mounting.near]
        _, left, top, right, bottom = self.floor.inside
        for corner in ((left, top), (right, bottom), (right, top), (left, bottom)):
            for each in sorted(small, key=lambda each: distance(self.centre(each), corner)):
                centre, spot = self.centre(each), self.lift(each)
                pulls = [*self.pulls(each, centre), Pull(None, [corner], _PUSH)]
                self.put(each, self.floor.best(each.poses, pulls, centre, _NEARBY, _TIGHT) or spot)
            if self.place(group, near, planned=True):
                return True
        return False

    def precedence(self, group: Group) -> tuple[int, ...]:
        """What sits at a fixed pin, then the large parts, then those on the nets that matter most."""
        part = group.first
        if part.mounting.near and part.mounting.near[0] in self._fixed:
            return 0, -group.cells
        if group.is_chip or group.followers or is_connector(part) or group.cells > _BULKY or group in self._anchors:
            return 1, -len(group.parts), not is_connector(part), -group.cells
        return 2, -len(group.parts), -max(self.weights[net] for net in part.nets.values()) // (SIGNAL + 1), -group.cells

    def expect(self, group: Group, centre: Node) -> None:
        for part, (x, y) in zip(group.parts, group.offsets, strict=True):
            for net in part.nets.values():
                self.pads[net][part.role] = [(centre[0] + x, centre[1] + y)]

    def centre(self, group: Group) -> Node:
        pose, (x, y) = self.spots[group]
        return x + pose.centre[0], y + pose.centre[1]

    def place(self, group: Group, near: Node, planned: bool = False, poses: Sequence[Pose] = ()) -> bool:
        near = self.pin_of(group) or near
        pulls = self.pulls(group, near)
        if planned and not group.first.mounting.near:
            pulls.append(Pull(None, [near], _CHIP_TO_PLAN if group.is_chip or group.followers else _TO_PLAN))
        shunned, found = self._shunned(group.first), None
        self.floor.take(shunned)
        summing = any(self.weights[net] == SUMMING for net in group.first.nets.values())
        snug = 0 if group.first.mounting.near else _SNUG if summing and not group.is_chip else self._snug
        roams = is_connector(group.first)
        for reach in (EVERYWHERE,) if roams else (_NEARBY, _FAR, EVERYWHERE)[: 3 if planned else 2]:
            if found := self.floor.best(poses or group.poses, pulls, near, reach, snug):
                break
        self.floor.take(shunned, count=-1)
        if found:
            self.put(group, found)
        return found is not None

    def put(self, group: Group, spot: Spot) -> None:
        pose, (x, y) = self.spots[group] = spot
        self.floor.take(pose.takes, (x, y))
        for part, site, pads in zip(group.parts, pose.sites, pose.pads, strict=True):
            self._placed[part.role] = site, (x, y)
            own = defaultdict(list)
            for land, pad in zip(site.lands, pads, strict=True):
                own[land.net].append((x + pad[0], y + pad[1]))
            for net in part.nets.values():
                self.pads[net][part.role] = own[net]
            if part.role in self._references or is_hot(part):
                self._thermal[part.role] = part

    def lift(self, group: Group) -> Spot:
        """The others are still drawn to where it was."""
        pose, at = self.spots.pop(group)
        self.floor.take(pose.takes, at, -1)
        for part in group.parts:
            del self._placed[part.role]
            self._thermal.pop(part.role, None)
        return pose, at

    def pin_of(self, group: Group) -> Node | None:
        near = group.first.mounting.near
        if near is None or near[0] not in self._placed:
            return None
        site, (x, y) = self._placed[near[0]]
        pin = node_of(site.land(near[1]).at)
        return x + pin[0], y + pin[1]

    def pulls(self, group: Group, near: Node, rails_only: bool = False) -> list[Pull]:
        part, pulls, lands = group.first, [], group.poses[0].sites[0].lands
        for k, land in enumerate(lands):
            weight = self.weights.get(land.net, 0)
            if not weight or (weight > RAIL and rails_only) or (weight <= RAIL and is_connector(part)):
                continue
            others = [node for role, nodes in self.pads[land.net].items() if role != part.role for node in nodes]
            if others:
                pulls.append(Pull(k, _nearest(others, near), weight))
            if len(others) > 1 and weight > RAIL:  # else two parts could keep each other company, far from the rest
                pulls.append(Pull(k, [_middle(others)], weight // 2))
        if (pin := self.pin_of(group)) and part.mounting.near:
            net = self._placed[part.mounting.near[0]][0].land(part.mounting.near[1]).net
            pulls.append(Pull(next((k for k, land in enumerate(lands) if land.net == net), 0), [pin], AT_PIN))
        if group in self._anchors:
            pulls.append(Pull(None, [self._anchors[group]], 2 * SIGNAL if is_connector(part) else AT_PIN))
        return pulls

    def _shunned(self, component: Component) -> list[Area]:
        """Round the hot parts for a reference, and round the references for a hot part."""
        zones, drifts = [], component.role in self._references
        for role, other in self._thermal.items() if drifts or is_hot(component) else ():
            if (role in self._references) != drifts:
                site, at = self._placed[role]
                zone = site.courtyard.turned(0, point_of(at)).grown(gap_from(other if drifts else component))
                zones.append(Area.of(zone, EITHER))
        return zones


def _nearest(nodes: Sequence[Node], to: Node) -> list[Node]:
    return list(nodes) if len(nodes) <= 3 else heapq.nsmallest(3, nodes, key=lambda node: distance(node, to))


def _middle(nodes: Iterable[Node]) -> Node:
    xs, ys = zip(*nodes, strict=True)
    return sum(xs) // len(xs), sum(ys) // len(ys)
