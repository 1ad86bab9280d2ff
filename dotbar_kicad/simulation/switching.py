"""A circuit whose drivers, comparators and timers switch as their inputs say."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dotbar_kicad.design.netlist import Netlist
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Driver, Switch, Timer
from dotbar_kicad.simulation.comparisons import Margins, of_driver
from dotbar_kicad.simulation.engine import models, periodic
from dotbar_kicad.simulation.engine.circuit import Circuit
from dotbar_kicad.simulation.engine.driver import logic
from dotbar_kicad.simulation.engine.dual import Array, Index, Mask
from dotbar_kicad.simulation.engine.element import Builds, Element, Key, pick
from dotbar_kicad.simulation.engine.parts import OUTPUTS, net_at
from dotbar_kicad.simulation.feedback import OSCILLATOR_GAIN, Trigger

_MAX_SWITCHINGS = 12


@frozen
class Solution:
    """Each column is one case. `builds` holds all that makes it: values, input, switches and outputs."""

    volts: Array
    builds: Builds
    solved: Mask

    def pick(self, columns: Index) -> "Solution":
        return Solution(self.volts[:, columns], pick(self.builds, columns), self.solved[columns])


class Switching:
    def __init__(
        self, netlist: Netlist, circuit: Circuit, found: Iterable[Trigger], moving: set[str], instants: int
    ) -> None:
        """The `moving` nets have a copy in the circuit for each of the `instants` of a periodic input."""
        self._netlist, self.circuit, self.moving, self.instants = netlist, circuit, moving, instants
        self.drivers = [component for component, _ in netlist.of_kind(Driver)]
        self.latches = {(each.part.role, each.unit): each for each in found if not each.oscillates}
        self.driver_comparisons = [each for chip in netlist.of_kind(Driver) for each in of_driver(*chip)]
        self.driver_margins = Margins(circuit, self.driver_comparisons)

    def rows(self, net: str) -> list[int]:
        """Of a net's voltage: one, or one for each instant. None if only capacitors and connectors are on it."""
        names = [periodic.at_instant(net, n) for n in range(self.instants)] if net in self.moving else [net]
        return [self.circuit.nets[name] for name in names if name in self.circuit.nets]

    def switched(self, thrown: Array) -> dict[Key, Array]:
        return {(switch.role, "thrown"): thrown for switch, _ in self._netlist.of_kind(Switch)}

    def hold(self, guess: Array, builds: Builds) -> Solution:
        """Solves with each output held as `builds` has it."""
        volts, solved = self.circuit.solve(guess, builds)
        return Solution(volts, builds, solved)

    def settle(self, guess: Array, builds: Builds) -> Solution:
        """Solves, lets drivers, comparators and timers follow their inputs, and repeats until none changes."""
        volts, solved = self.circuit.solve(guess, builds)
        for _ in range(_MAX_SWITCHINGS):
            outputs = self._outputs(volts, builds)
            changed = np.any(
                [np.zeros_like(solved), *(now != builds.get(key, 0) for key, now in outputs.items())], axis=0
            )
            builds = {**builds, **outputs}
            if not changed.any():
                break
            again = np.flatnonzero(changed)
            volts[:, again], solved[again] = self.circuit.solve(volts[:, again], pick(builds, again))
        return Solution(volts, builds, solved & ~changed)

    def _outputs(self, volts: Array, builds: Builds) -> dict[Key, Array]:
        tripped = (self.driver_margins(volts, builds) > 0).reshape(-1, len(OUTPUTS), volts.shape[1])
        outputs: dict[Key, Array] = {}
        for chip, own in zip(self.drivers, tripped, strict=True):
            pins = {pin: volts[self.circuit.nets[net_at(chip, pin)]] for pin in ("V+", "MODE", "LED9")}
            on, helping = logic(own, pins)
            outputs |= {(chip.role, f"on{k}"): on[k - 1] * 1.0 for k in OUTPUTS}
            outputs[chip.role, "helping1"] = helping.astype(float)
        for (role, unit), latch in self.latches.items():
            plus, minus = (volts[self.rows(latch.net(terminal))].mean(axis=0) for terminal in "+-")
            outputs[role, f"high{unit}"] = (plus + builds.get((role, f"offset{unit}"), 0) > minus) * 1.0
        for part, timer in self._netlist.of_kind(Timer):
            reset, ground = (volts[self.rows(net_at(part, pin))].mean(axis=0) for pin in ("RESET", "GND"))
            outputs[part.role, "high"] = (reset - ground > timer.reset_volts) * float(timer.seen_high)
        return outputs


def triggered(element: Element, trigger: Trigger | None) -> Element:
    if trigger is None or element.model is not models.op_amp:
        return element
    if trigger.oscillates:
        return replace(element, values={**element.values, "gain": OSCILLATOR_GAIN, "output_ohms": models.CONTACT_OHMS})
    return replace(element, model=models.op_amp_at_rail, values={**element.values, "high": 0.0})
