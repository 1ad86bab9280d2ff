"""The parts that keep an op-amp's loop stable. They are fitted only where the chosen op-amp needs them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from dotbar_kicad.blocks.draft import Block, Feedback, OpAmpUnit
from dotbar_kicad.blocks.places import At, Places, along
from dotbar_kicad.design.netlist import GROUND, Mounting
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives
from dotbar_kicad.parts.devices import Diode, OpAmp
from dotbar_kicad.parts.opamps import STRAY_FARADS, SWEEP, phase_margin
from dotbar_kicad.parts.preferred import between
from dotbar_kicad.units import quantity

ENOUGH, WANTED = 47.0, 52.0  # degrees of margin: that need no parts, and that parts are sized for
Damper = tuple[float, float]  # ohms and farads, in series to ground
INPUT_DAMPERS = ((1.8e3, 220e-12), (2.2e3, 1e-9), (3.3e3, 1e-9))
# A holder's damper must be large for its loop between crests, and small for its loop on them.
HOLDER_DAMPERS = tuple(product((1.8e3, 1.2e3, 820.0, 2.7e3, 1.5e3), (220e-12, 150e-12, 330e-12, 100e-12)))
CREST_SHARES = (0.3, 0.1, 0.03, 0.01, 0.003)  # of the output, that a diode passes to the attack resistor
OUTPUT_DAMPER = (220.0, 1e-9)
_DAMPER = {"resistor": At(0, 0), "capacitor": At(0, 4)}
RULE = "Capacitance at an op-amp's − input or output delays its feedback; a loop needs 45° of phase margin."


@frozen
class Network:
    across: float = 0.0  # farads from the output to the − input
    at_input: Damper | None = None
    at_output: Damper | None = None


@frozen
class LoadedOpAmp:
    device: OpAmp
    feedback: Feedback
    load_farads: float

    def margin(self, network: Network) -> float:
        """The least, over the resistances that the feedback may have. Resistive loads only help, and are left out."""
        s, device = 2j * math.pi * SWEEP, self.device
        dampers = (network.at_input, network.at_output)
        at_input, at_output = (1 / (each[0] + 1 / (s * each[1])) if each else 0 for each in dampers)
        farads = device.input_farads + STRAY_FARADS + self.feedback.shunt_farads
        shunt = 1 / self.feedback.shunt_ohms + s * farads + at_input
        load = s * self.load_farads + at_output
        margins = []
        if self.feedback.on_crests:
            held = 1 / self.feedback.on_crests[0] + s * self.feedback.on_crests[1]
            shunt = shunt + held  # between crests, that path ends on the hold capacitor, as on ground
            margins += [phase_margin(device.gain_at(SWEEP) * share * held / shunt) for share in CREST_SHARES]
        for ohms in self.feedback.ohms:
            across = 1 / ohms + s * (self.feedback.farads + network.across)
            returned = across / (across + shunt)
            loaded = 1 + device.output_ohms * (load + shunt * returned)
            margins.append(phase_margin(device.gain_at(SWEEP) * returned / loaded))
        return min(margins)

    def network(self) -> Network:
        margins: dict[Network, float] = {}
        for at_output in (None, OUTPUT_DAMPER):
            for network in self._networks(at_output):
                margins[network] = self.margin(network)
                if margins[network] >= (ENOUGH if network == Network() else WANTED):
                    return network
            if good := [network for network, margin in margins.items() if margin >= ENOUGH]:
                return good[0]
        return max(margins, key=margins.__getitem__)

    def _networks(self, at_output: Damper | None) -> Iterator[Network]:
        """The simplest first."""
        if not self.feedback.always:
            yield Network(at_output=at_output)
        if self.feedback.rectifies:  # a capacitor across its diodes would take the charge of the smallest signals
            dampers = HOLDER_DAMPERS if self.feedback.on_crests else INPUT_DAMPERS
            yield from (Network(0.0, each, at_output) for each in dampers)
        elif self.feedback.at:
            for farads in between(self.feedback.least_farads, 1e-9, "E3"):
                yield Network(farads, at_output=at_output)


def compensate(parent: Block, half: OpAmpUnit, device: OpAmp, package: str, unit: int) -> None:
    """Once every op-amp has its package, since their inputs load each other's outputs."""
    if half.need.compares or half.nets[2] in parent.draft.rails:  # a rail brings its own damper
        return
    _, minus, out = half.nets
    network = LoadedOpAmp(device, half.feedback, _load_farads(parent, half, device)).network()
    block = replace(parent, canvas=half.canvas, path=f"{half.role}/compensation", origin=(0, 0), places=_places(half))
    if network.across:
        part = passives.ceramic(network.across, block.plan.power.headroom.highest_supply, block.style)
        block.between("capacitor", part, minus, out, Mounting((package, f"-{unit}")))
        why = f"{quantity(network.across, 'F')} from the {device.name}'s output to its − input keeps it from ringing."
        block.explain(why, RULE)
    if network.at_input:
        damper(block, "input", network.at_input, minus, (package, f"-{unit}"))
        block.explain(f"They lower the {device.name}'s loop gain above the audio band, to keep it from ringing.", RULE)
    if network.at_output:
        damper(block, "output", network.at_output, out, (package, f"OUT{unit}"))
        block.explain(f"They let the {device.name} drive the capacitance on its output without ringing.", RULE)


def _places(half: OpAmpUnit) -> Places:
    at, heading = half.feedback.at or half.spot.at, half.feedback.heading
    below = along(along(half.spot.at, heading, 4), "down", 2)
    return {"capacitor": At(*at, heading), "input": At(*at), "output": At(*below)}


def damper(parent: Block, name: str, values: Damper, net: str, near: tuple[str, str] | None = None) -> Block:
    block, (ohms, farads) = parent.begin(name, _DAMPER), values
    joint, volts = block.name("joint"), block.plan.power.headroom.highest_supply
    block.between("resistor", passives.resistor(ohms, block.style), net, joint, Mounting(near))
    block.between("capacitor", passives.ceramic(farads, volts, block.style), joint, GROUND)
    return block


def _load_farads(block: Block, half: OpAmpUnit, device: OpAmp) -> float:
    """On its output, besides its own − input and the diodes of its own loop."""
    _, minus, out = half.nets
    farads = STRAY_FARADS if out != minus else -device.input_farads
    for part in block.draft.components.values():
        terminals = [terminal for terminal, net in part.nets.items() if net == out]
        if isinstance(part.device, OpAmp):
            farads += part.device.input_farads * sum(terminal[0] in "+-" for terminal in terminals)
        elif terminals and isinstance(part.device, Diode) and not half.feedback.rectifies:
            farads += part.device.farads
    return farads
