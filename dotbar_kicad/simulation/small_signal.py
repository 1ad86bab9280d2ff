"""AC analysis: the circuit linearised at one operating point, with its capacitors and the op-amps' poles."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from dotbar_kicad.design.netlist import Component
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Capacitor, Diode, OpAmp, Transistor
from dotbar_kicad.parts.opamps import STRAY_FARADS
from dotbar_kicad.simulation.bench import SOURCE, Bench
from dotbar_kicad.simulation.engine import models
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.simulation.engine.parts import net_at, unit_name, units_of
from dotbar_kicad.simulation.feedback import reached
from dotbar_kicad.simulation.switching import Solution

Phasors = NDArray[np.complex128]
_BY_HAND = (models.op_amp, models.op_amp_at_rail, models.coupling)
_FLOATING = 1e-12  # siemens from every node to ground
_SLOW_HERTZ = 1e-3
_UNFELT = 1e-6  # a gain that is only leakage
_LEAKING = 1e-6  # siemens: a diode with less carries under 50 nA


@frozen
class Amplifier:
    """One unit of an op-amp."""

    part: Component
    unit: str
    device: OpAmp

    @property
    def name(self) -> str:
        return unit_name(self.part, self.unit)

    def net(self, terminal: str) -> str:
        return net_at(self.part, terminal + self.unit)


def amplifiers(bench: Bench) -> list[Amplifier]:
    packages = bench.meter.netlist.of_kind(OpAmp)
    return [Amplifier(part, unit, device) for part, device in packages for unit in units_of(device)]


class SmallSignal:
    """Of a solution's first column, at one instant if the input is periodic. Bypassed rails count as ground."""

    def __init__(self, bench: Bench, solution: Solution, instant: int = 0) -> None:
        self._bench, self._solution, self._instant = bench, solution, instant
        every = amplifiers(bench)
        self._grounded = {*bench.meter.netlist.rails, *bench.fixed} - {each.net("OUT") for each in every}
        self._siemens: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._farads: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._sources: dict[tuple[str, str], float] = {}  # siemens behind each input's lead, by its two nets
        self._add_slopes()
        self.amplifying = [each for each in every if self._amplifies(each)]
        self._add_capacitors()
        self._add_op_amps(every)

    def volts(self, net: str) -> float:
        rows = self._bench.rows(net)
        return float(self._solution.volts[rows[self._instant % len(rows)], 0]) if rows else 0.0

    def loop_gains(self, hertz: Array, lead_henries: float) -> Iterator[tuple[Amplifier, Phasors]]:
        """Each amplifier's return ratio, with every other loop closed."""
        waiting = {each.name: (each, self._around([each.net("+"), each.net("-")])) for each in self.amplifying}
        while waiting:
            nets = max((nets for _, nets in waiting.values()), key=len)
            group = [waiting.pop(name)[0] for name, (_, own) in list(waiting.items()) if own <= nets]
            if not (group := [each for each in group if each.net("OUT") in nets and not self._cut_off(each)]):
                continue
            ohms = self._transfer(sorted(nets), [each.net("OUT") for each in group], hertz, lead_henries)
            for column, each in enumerate(group):
                plus, minus = (ohms[net][:, column] if net in ohms else 0 for net in map(each.net, "+-"))
                closed = each.device.gain_at(hertz) / each.device.output_ohms * (plus - minus)
                yield each, -closed / (1 + closed)

    def attenuation(self, start: str, ends: tuple[str, str], hertz: float) -> float:
        """How much of a wave on an input appears between two nets, beside what does of a slow change, if any does."""
        # A source with its own return is driven between its two wires.
        returns = [back for live, back in self._sources if live == start and back not in self._grounded]
        fed, signs = [start, *returns], np.array([1.0, *[-1.0] * len(returns)])
        ohms = self._transfer(sorted({*fed, *self._around(ends)}), fed, np.array([_SLOW_HERTZ, hertz]), 0.0)
        volts = defaultdict(lambda: np.zeros(2), {net: each @ signs for net, each in ohms.items()})
        slow, wave = np.abs((volts[ends[0]] - volts[ends[1]]) / (volts[start] - sum(volts[net] for net in returns)))
        return float(wave / slow) if slow > _UNFELT else 0.0

    def _amplifies(self, amplifier: Amplifier) -> bool:
        """At a rail its loop is open, and a Schmitt trigger has none."""
        if (amplifier.part.role, amplifier.unit) in self._bench.triggers:
            return False
        difference = self.volts(amplifier.net("+")) - self.volts(amplifier.net("-"))
        drive = difference * amplifier.device.gain + self.volts(amplifier.net("+")) - self.volts(amplifier.net("OUT"))
        return abs(drive) < amplifier.device.short_amps * amplifier.device.output_ohms

    def _cut_off(self, amplifier: Amplifier) -> bool:
        """Whether its loop is open because it goes through diodes that only leak, as a rectifier's does in silence."""
        out = amplifier.net("OUT")
        diodes = (part for part, _ in self._bench.meter.netlist.of_kind(Diode) if out in part.nets.values())
        siemens = self._siemens[out][out] - 1 / amplifier.device.output_ohms
        return out != amplifier.net("-") and siemens < _LEAKING and any(diodes)

    def _add_slopes(self) -> None:
        for element, source, sink, by, slope in self._bench.circuit.slopes(self._solution.volts, self._solution.builds):
            if element.instant not in (None, self._instant) or element.model in _BY_HAND:
                continue
            source, sink, by = (element.nets[terminal].split("@")[0] for terminal in (source, sink, by))
            if element.role == SOURCE and by == source and source in self._bench.inputs:
                self._sources[source, sink] = slope
            elif element.role != SOURCE:
                self._siemens[source][by] += slope
                self._siemens[sink][by] -= slope

    def _add_capacitors(self) -> None:
        for part in self._bench.meter.netlist.components:
            if isinstance(part.device, Capacitor):
                self._bridge(net_at(part, "1"), net_at(part, "2"), part.device.farads)
            elif isinstance(part.device, Diode) and part.device.farads:
                self._add_junction(net_at(part, "A"), net_at(part, "K"), part.device.farads)
            elif isinstance(part.device, Transistor):
                for end, farads in (("E", part.device.emitter_farads), ("C", part.device.collector_farads)):
                    anode, cathode = ("B", end) if part.device.npn else (end, "B")
                    self._add_junction(net_at(part, anode), net_at(part, cathode), farads)

    def _add_junction(self, anode: str, cathode: str, farads: float) -> None:
        self._bridge(anode, cathode, _depletion(farads, self.volts(anode) - self.volts(cathode)))

    def _add_op_amps(self, every: Sequence[Amplifier]) -> None:
        for each in every:
            out, device = each.net("OUT"), each.device
            self._siemens[out][out] += 1 / (device.output_ohms if each in self.amplifying else device.swing_ohms)
            for net in map(each.net, "+-"):
                self._farads[net][net] += device.input_farads
        for net in stray_nets(every):
            self._farads[net][net] += STRAY_FARADS

    def _bridge(self, first: str, second: str, farads: float) -> None:
        for near, far in ((first, second), (second, first)):
            self._farads[near][near] += farads
            self._farads[near][far] -= farads

    def _around(self, nets: Iterable[str]) -> set[str]:
        """Those nets, and all that pull on them."""
        inputs = {each.net("OUT"): (each.net("+"), each.net("-")) for each in self.amplifying}

        def pulls(net: str) -> set[str]:
            across = (end for ends in self._sources if net in ends for end in ends)
            return {*self._siemens[net], *self._farads[net], *inputs.get(net, ()), *across} - self._grounded

        return reached(set(nets) - self._grounded, pulls)

    def _transfer(self, nets: list[str], into: Sequence[str], hertz: Array, lead_henries: float) -> dict[str, Phasors]:
        """Each net's volts, by frequency, for an amp into each of `into`."""
        rows, s = {net: row for row, net in enumerate(nets)}, 2j * math.pi * hertz
        siemens, farads = (
            np.array([[table[row].get(column, 0.0) for column in nets] for row in nets])
            for table in (self._siemens, self._farads)
        )
        matrix = siemens + _FLOATING * np.eye(len(nets)) + s[:, None, None] * farads
        for ends, source in self._sources.items():
            for near, far in product(rows.keys() & ends, repeat=2):
                matrix[:, rows[near], rows[far]] += (1 if near == far else -1) / (1 / source + s * lead_henries)
        for each in self.amplifying:
            for terminal, sign in (("+", -1), ("-", 1)):
                if each.net("OUT") in rows and each.net(terminal) in rows:
                    drive = sign * each.device.gain_at(hertz) / each.device.output_ohms
                    matrix[:, rows[each.net("OUT")], rows[each.net(terminal)]] += drive
        amps = np.array([[float(net == fed) for fed in into] for net in nets])
        volts = np.linalg.solve(matrix, np.broadcast_to(amps, (len(hertz), *amps.shape)))
        return {net: volts[:, row] for net, row in rows.items()}


def stray_nets(every: Iterable[Amplifier]) -> list[str]:
    return list(dict.fromkeys(each.net(terminal) for each in every for terminal in ("+", "-", "OUT")))


def _depletion(farads: float, volts: float) -> float:
    """An abrupt junction with 1 V built in, continued as a straight line from half of that, as SPICE does."""
    return farads / math.sqrt(1 - volts) if volts < 0.5 else farads * 2**0.5 * (0.5 + volts)
