"""What compares two voltages and switches: an output of a driver, a comparator, or an op-amp with hysteresis."""

from collections.abc import Iterator, Sequence

from dotbar_kicad.design.netlist import Component
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Driver
from dotbar_kicad.simulation.engine.circuit import Circuit
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.simulation.engine.element import Builds, Key
from dotbar_kicad.simulation.engine.parts import net_at
from dotbar_kicad.simulation.engine.sparse import indexes


@frozen
class Comparison:
    """Of the voltage at `signal` with that `tap` of the way from `low` to `high`. Those three are terminals."""

    part: Component
    unit: int  # a driver's output, or a unit of a dual or a quad; from 1
    signal: str
    low: str
    high: str
    tap: float = 0.0

    @property
    def in_driver(self) -> bool:
        return isinstance(self.part.device, Driver)

    @property
    def state(self) -> Key:
        """Of the value that holds its output one way or the other."""
        return self.part.role, f"{'on' if self.in_driver else 'high'}{self.unit}"

    @property
    def nets(self) -> tuple[str, ...]:
        return tuple(net_at(self.part, terminal) for terminal in (self.signal, self.low, self.high))


def of_driver(chip: Component, driver: Driver) -> Iterator[Comparison]:
    return (Comparison(chip, k, "SIG", "RLO", "RHI", tap.nominal) for k, tap in enumerate(driver.chip.taps, 1))


def of_unit(part: Component, unit: int, inverting: bool = False) -> Comparison:
    signal, level = "-+" if inverting else "+-"
    return Comparison(part, unit, f"{signal}{unit}", f"{level}{unit}", f"{level}{unit}")


class Margins:
    """Reads some comparisons from a circuit's voltages."""

    def __init__(self, circuit: Circuit, comparisons: Sequence[Comparison]) -> None:
        self._comparisons = comparisons
        self._pins = [indexes(circuit.nets[each.nets[pin]] for each in comparisons) for pin in range(3)]

    def __call__(self, volts: Array, builds: Builds) -> Array:
        """How far each signal is above its threshold."""
        signal, low, high = (volts[rows] for rows in self._pins)
        for row, each in enumerate(self._comparisons):
            role, unit = each.part.role, each.unit
            # A driver's offset raises its threshold; any other is added to the + input.
            offset = builds.get((role, f"offset{unit}"), 0) * (-1 if each.signal.startswith("+") else 1)
            signal[row] -= low[row] + builds.get((role, f"tap{unit}"), each.tap) * (high[row] - low[row]) + offset
        return signal
