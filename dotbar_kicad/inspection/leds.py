"""Finds the LEDs on a chip's outputs, and how each is wired."""

from collections.abc import Iterator

from dotbar_kicad.design.netlist import Component
from dotbar_kicad.frozen import frozen
from dotbar_kicad.inspection import names
from dotbar_kicad.inspection.schematic import Schematic
from dotbar_kicad.parts.devices import Led, Resistor, Terminal
from dotbar_kicad.simulation.engine.parts import OUTPUTS


@frozen
class AttachedLed:
    part: Component
    chip: Component
    output: int
    facing: str  # its terminal that is towards the output
    common: str | None  # the net at the far end of its branch; None if that is open, or is another output
    ballasted: bool  # a resistor of its own is in series
    stacked: bool  # its far end is on another output, as in a series string


def output_nets(schematic: Schematic) -> set[str]:
    return {chip.nets[f"LED{k}"] for chip, _ in schematic.chips for k in OUTPUTS if f"LED{k}" in chip.nets}


def attached_leds(schematic: Schematic, chip: Component) -> Iterator[AttachedLed]:
    outputs = output_nets(schematic)
    for k in OUTPUTS:
        net = chip.nets.get(f"LED{k}")
        if net is None or names.is_ground(net) or net == chip.nets.get("V+") or names.is_supply(net):
            continue  # an unused output may be tied to a rail, and the LEDs on that are not its own
        beyond = [_other_net(part, net) for part in schematic.on(net) if isinstance(part.device, Resistor)]
        for near in (net, *(each for each in beyond if each and len(_working(schematic, each)) == 2)):
            for led in (part for part in schematic.on(near) if isinstance(part.device, Led)):
                facing = "K" if led.nets.get("K") == near else "A"
                far, passed = _branch_end(schematic, led, _other_net(led, near))
                stacked = far in outputs and not names.is_supply(far) and not names.is_ground(far)
                if facing == "K" or not stacked:
                    ballasted = near != net or any(isinstance(part.device, Resistor) for part in passed)
                    yield AttachedLed(led, chip, k, facing, None if stacked else far, ballasted, stacked)


def _working(schematic: Schematic, net: str) -> list[Component]:
    return [part for part in schematic.on(net) if not isinstance(part.device, Terminal)]


def _other_net(part: Component, net: str) -> str | None:
    return next((each for each in part.nets.values() if each != net), None)


def _branch_end(schematic: Schematic, led: Component, net: str | None) -> tuple[str | None, list[Component]]:
    """Follows resistors and LEDs that are in series with it alone."""
    passed = [led]
    while net and not names.is_supply(net) and not names.is_ground(net):
        others = [part for part in _working(schematic, net) if part is not passed[-1]]
        if len(others) != 1 or not isinstance(others[0].device, Resistor | Led) or others[0] in passed:
            break
        passed.append(others[0])
        net = _other_net(others[0], net)
    return net, passed[1:]
