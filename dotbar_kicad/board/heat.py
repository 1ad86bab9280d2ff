"""A reference drifts with temperature, so hot parts and references keep apart."""

from dotbar_kicad.design.netlist import Component, Netlist
from dotbar_kicad.parts.devices import Driver, OpAmp, Resistor, ShuntReference, Trimmer

HOT = 0.25  # watts
_GAP = 3.0  # millimetres, and as much again for each watt


def is_hot(part: Component) -> bool:
    return (
        part.mounting.watts >= HOT and not part.mounting.near and not isinstance(part.device, Driver | ShuntReference)
    )


def gap_from(hot: Component) -> float:
    return _GAP * (1 + min(hot.mounting.watts, 2))


def references(netlist: Netlist) -> frozenset[str]:
    """The roles of those that set thresholds. A driver's sets only its LEDs' current unless it feeds a ladder."""
    drivers = [part for part, _ in netlist.of_kind(Driver)]
    tops = {part.nets.get("RHI") for part in drivers}
    feeding = (part.role for part in drivers if "REFOUT" in part.nets and tops & _fed(netlist, part.nets["REFOUT"]))
    return frozenset((*feeding, *(part.role for part, _ in netlist.of_kind(ShuntReference))))


def _fed(netlist: Netlist, source: str) -> set[str]:
    """That net, and those that it reaches through resistors, trimmers and op-amps without passing a rail."""
    found, waiting = {source}, [source]
    while waiting:
        net = waiting.pop()
        new = {each for part in netlist.on_net[net] for each in _beyond(part, net)} - found - netlist.rails.keys()
        found |= new
        waiting += new
    return found


def _beyond(part: Component, net: str) -> list[str]:
    if isinstance(part.device, OpAmp):
        return [part.nets[f"OUT{pin[1:]}"] for pin, own in part.nets.items() if own == net and pin.startswith("+")]
    return [*part.nets.values()] if isinstance(part.device, Resistor | Trimmer) else []
