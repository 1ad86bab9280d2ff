"""For an assembled board: which lines of the BOM are fee-free, carry a fee or are fitted by hand, and their cost."""

from typing import Any

from dotbar_kicad.design.meter import Meter
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.footprints import footprint
from dotbar_kicad.parts.ordering.fee_free import DATE, prices
from dotbar_kicad.reports.bom import Line, bom_lines
from dotbar_kicad.reports.prose import counted


@frozen
class Order:
    fee_free: tuple[Line, ...]
    with_fee: tuple[Line, ...]
    by_hand: tuple[Line, ...]

    @property
    def dollars(self) -> float:
        """For one board. No other line's price is known."""
        return sum(line.quantity * prices()[line.supplier_number] for line in self.fee_free)


def order_of(meter: Meter) -> Order | None:
    if meter.recipe.assembly == "none":
        return None
    lines = [line for line in bom_lines(meter) if line.is_bought]
    placed = [line for line in lines if _is_surface_mount(line)]
    return Order(
        tuple(line for line in placed if line.supplier_number in prices()),
        tuple(line for line in placed if line.supplier_number not in prices()),
        tuple(line for line in lines if line not in placed),
    )


def order_rows(meter: Meter) -> list[tuple[str, str]]:
    """A heading and its text, for the terminal and the page."""
    order = order_of(meter)
    if order is None:
        return []
    cost = (
        f"{counted(len(order.fee_free), 'line')} at JLCPCB. Their parts cost US${order.dollars:.2f} a board in {DATE}, "
        "without the other lines, the board or the assembly."
    )
    fees = _listed(order.with_fee)
    if not meter.recipe.fee_free and meter.recipe.passives != "tht":
        fees += " With the fee-free values and LEDs alone, the checks came out worse."
    return [("Fee-free", cost), ("With a fee", fees), ("By hand", _listed(order.by_hand))]


def order_data(meter: Meter) -> dict[str, Any] | None:
    order = order_of(meter)
    if order is None:
        return None
    groups = {"fee_free": order.fee_free, "with_fee": order.with_fee, "by_hand": order.by_hand}
    lines = {name: [_data(line) for line in group] for name, group in groups.items()}
    return {"assembler": meter.recipe.assembly, "date": DATE, "fee_free_usd": order.dollars, **lines}


def _is_surface_mount(line: Line) -> bool:
    return bool(line.footprint) and any(not pad.drill for pad in footprint(line.footprint).pads)


def _listed(lines: tuple[Line, ...]) -> str:
    names = (f"{line.designators} ({line.value})" if line.designators else line.value for line in lines)
    return f"{counted(len(lines), 'line')}: {'; '.join(names)}." if lines else "None."


def _data(line: Line) -> dict[str, Any]:
    return {
        "refs": line.refs,
        "quantity": line.quantity,
        "value": line.value,
        "manufacturer": line.maker,
        "mpn": line.mpn,
        "lcsc": line.supplier_number,
    }
