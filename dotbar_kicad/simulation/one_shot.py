"""A 555 that answers each pulse at an input with one of its own. Steady analyses take the mean of its output."""

from collections.abc import Iterator

import numpy as np

from dotbar_kicad.design.netlist import GROUND, Component, Netlist
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Capacitor, Resistor, Timer, Transistor
from dotbar_kicad.parts.timers import ONE_SHOT, ONE_SHOT_DELAY
from dotbar_kicad.simulation.engine.dual import Dual, steady
from dotbar_kicad.simulation.engine.element import Element, Flow, Memory, Values, Volts
from dotbar_kicad.simulation.feedback import reached

SENSE_OHMS = 100e3  # from THR to ground in the capacitor's place, so that its voltage tells the timing resistance
OUTPUT_OHMS = 100.0


@frozen
class OneShot:
    part: Component
    timer: Timer
    capacitor: Capacitor
    skew: float  # how much more its output resists high than low, over the resistance that it feeds
    triggers: frozenset[str]  # the nets from which an edge reaches it


def one_shots(netlist: Netlist) -> Iterator[OneShot]:
    passing = [
        {*part.nets.values()}
        for part in netlist.components
        if isinstance(part.device, Resistor | Capacitor | Transistor)
    ]
    for part, timer in netlist.of_kind(Timer):
        ramp, out = part.nets.get("THR"), part.nets.get("OUT")
        capacitors = [each for other, each in netlist.of_kind(Capacitor) if {*other.nets.values()} == {ramp, GROUND}]
        if capacitors and ramp == part.nets.get("DISCH") != part.nets.get("TRIG"):
            siemens = sum(1 / each.ohms for other, each in netlist.of_kind(Resistor) if out in other.nets.values())
            triggers = _around(part.nets["TRIG"], passing, {GROUND, part.nets["V+"], *netlist.rails})
            yield OneShot(part, timer, capacitors[0], (timer.source_ohms - timer.sink_ohms) * siemens, triggers)


def _around(net: str, joined: list[set[str]], ends: set[str]) -> frozenset[str]:
    return frozenset(reached([net], lambda near: {far for nets in joined if near in nets for far in nets} - ends))


def rate_net(net: str) -> str:
    """Its volts stand for the frequency at an input."""
    return f"{net}:hertz"


def element_of(shot: OneShot, net: str, hertz_per_volt: float) -> Element:
    nets = {pin: shot.part.nets[pin] for pin in ("V+", "GND", "OUT", "THR")} | {"RATE": rate_net(net)}
    values = {"farads": shot.capacitor.farads, "hertz": hertz_per_volt, "skew": shot.skew}
    return Element(mean_output, shot.part.role, nets, values | {"quiescent": shot.timer.quiescent})


def mean_output(v: Volts, p: Values, memory: Memory) -> list[Flow]:
    supply, ramp, rate = v["V+"] - v["GND"], v["THR"] - v["GND"], v["RATE"] * p["hertz"]
    high, hertz = np.maximum(supply.value, 0.1), np.maximum(rate.value, 0)
    sensed, per_ratio = np.maximum(ramp.value, high / 100), ONE_SHOT * p["farads"] * SENSE_OHMS
    seconds = per_ratio * (high / sensed - 1) + ONE_SHOT_DELAY
    duty = np.minimum(hertz * seconds, 1)
    moved = (rate * seconds + (supply / sensed - ramp * (high / sensed**2)) * (hertz * per_ratio)) * (duty < 1)
    share = duty * (1 - (1 - duty) * p["skew"])
    mean = Dual(high * share, (supply * share + moved * high).slopes)
    return [
        ("V+", "OUT", (mean + v["GND"] - v["OUT"]) / OUTPUT_OHMS),
        ("THR", "GND", ramp / SENSE_OHMS),
        ("V+", "GND", steady(p["quiescent"], supply, 1.0)),
    ]
