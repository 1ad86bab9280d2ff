"""What the user has changed, part by part."""

from collections.abc import Iterator, Mapping
from typing import Literal

from dotbar_kicad.checking.baseline import Baseline
from dotbar_kicad.checking.matching import Matching, prefix_of, wired_pins
from dotbar_kicad.design.netlist import LIBRARY, Component
from dotbar_kicad.drawn.netlist import DrawnPart
from dotbar_kicad.frozen import frozen
from dotbar_kicad.output.circuit import PlacedPart
from dotbar_kicad.reports.spreadsheet import counting_order

_NEIGHBOURS_SHOWN = 3


@frozen
class Difference:
    kind: Literal["added", "removed", "changed", "renamed"]
    ref: str
    was: str | None  # its generated reference, where that is another
    detail: str

    @property
    def name(self) -> str:
        return f"{self.ref} (was {self.was})" if self.was else self.ref


def differences(baseline: Baseline, matching: Matching) -> tuple[Difference, ...]:
    twins = baseline.twins if baseline.is_current else {}
    found = [Difference("added", new.ref, None, new.value) for new in matching.added]
    found += [Difference("removed", old.ref, None, old.value) for old in matching.removed.values()]
    for key, new in matching.kept.items():
        old = baseline.generated[key]
        changes = [*_changed_fields(old, new, twins.get(key)), *rewiring(old, new, matching)]
        if changes or old.ref != new.ref:
            was = old.ref if old.ref != new.ref else None
            found.append(Difference("changed" if changes else "renamed", new.ref, was, "; ".join(changes)))
    return tuple(sorted(found, key=lambda each: (each.kind, counting_order(each.ref))))


def electrical_fields(twin: Component) -> Mapping[str, str]:
    """Those besides Value that change what is simulated, as they were generated."""
    return {"Tolerance": twin.part.tolerance, "Rating": twin.part.rating, "Setting": twin.fields.get("Setting", "")}


def _changed_fields(old: PlacedPart, new: DrawnPart, twin: Component | None) -> Iterator[str]:
    fields = {"value": (old.value, new.value), "footprint": (old.footprint, new.footprint.rpartition(":")[2])}
    if twin and (new.library, new.symbol) != (LIBRARY, twin.part.symbol):
        fields["symbol"] = (twin.part.symbol, f"{new.library}:{new.symbol}")
    elif twin:
        fields |= {name.lower(): (was, new.fields.get(name, "")) for name, was in electrical_fields(twin).items()}
    for name, (was, now) in fields.items():
        if was != now:
            yield f"{name} from {was or 'none'} to {now or 'none'}"
    if not new.on_board:
        yield "excluded from the board"


def rewiring(old: PlacedPart, new: DrawnPart, matching: Matching) -> list[str]:
    drawn = wired_pins(new)
    now = {number: matching.nets.get(net, "") for number, net in drawn.items()}
    if now == old.nets:
        return []
    if len(new.pins) == 2 and list(now.values()) == [old.nets.get(number) for number in reversed(now)]:
        either_way = prefix_of(old.ref) in ("R", "C", "F", "DS", "SW") and not old.footprint.startswith("CP")
        return [] if either_way else ["reversed"]
    return [
        f"pin {number} now {_destination(new, drawn[number], matching) if number in drawn else 'open'}"
        for number in sorted(now.keys() | old.nets.keys(), key=counting_order)
        if now.get(number) != old.nets.get(number)
    ]


def _destination(part: DrawnPart, net: str, matching: Matching) -> str:
    others = [
        f"{each.ref} pin {pin.number}"
        for each in matching.parts
        for pin in each.pins
        if pin.net == net and each is not part
    ]
    if not net.startswith("Net-(") or not others:
        return f"on {net.removeprefix('/')}"
    return f"to {', '.join(others[:_NEIGHBOURS_SHOWN])}{' and more' * (len(others) > _NEIGHBOURS_SHOWN)}"
