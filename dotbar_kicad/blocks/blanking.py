"""Darkens the display by shorting its signal to ground, behind a resistance. No reference or threshold moves."""

from collections.abc import Sequence
from dataclasses import replace

from dotbar_kicad.blocks.comparator import gate_pull_up
from dotbar_kicad.blocks.comparator_input import clamped, is_passive
from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.mixer import with_resistance
from dotbar_kicad.blocks.places import At, Places, Run
from dotbar_kicad.blocks.ports import ChannelPorts
from dotbar_kicad.blocks.signal import Signal
from dotbar_kicad.design.netlist import GROUND
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import semiconductors
from dotbar_kicad.parts.timers import TLC555

_MARGIN = 3  # the signal may be this far over full scale, and still be held under the first LED's threshold
_PITCH = 18


@frozen
class Blankable:
    """A net that some of the display reads, and that may be shorted."""

    net: str
    ohms: float  # behind it
    first: float  # volts over ground at which its first LED lights
    full: float


def blankable(ports: ChannelPorts) -> list[Blankable]:
    """One for each driver; most share theirs. Options that blank the same channel get the same nets."""
    plan, found = ports.block.plan, []
    common = plan.power.mid_fraction * plan.power.chips.low
    for stage, signal in enumerate(ports.signals):
        volts = [common + ports.threshold_volts(step) for step in plan.scale.indexes(stage)]
        found.append(Blankable(*_shortable(ports, signal, stage), min(volts), max(volts)))
    return found


def _shortable(ports: ChannelPorts, signal: Signal, stage: int) -> tuple[str, float]:
    """The net to short, and the ohms behind it."""
    made = ports.block.draft.shortable
    if signal.net not in made:
        block = ports.block.panel("Signal to be blanked", 9, ports.options_sheet).child(f"blanking{stage + 1}")
        isolated = block.plan.needs.steady_signal
        own = with_resistance(replace(signal, block=block), isolated)
        own = clamped(own, passive=is_passive(signal) and not (isolated and signal.ohms) and not signal.filtered)
        if own.net != signal.net:
            block.label(own.net, "shown" + str(stage + 1) * (stage > 0))
            ports.divert(signal.net, own.net)
        made[signal.net] = own.net, own.ohms
    return made[signal.net]


def distinct(nets: Sequence[Blankable]) -> list[Blankable]:
    shared = ([each for each in nets if each.net == net] for net in dict.fromkeys(each.net for each in nets))
    return [replace(min(group, key=lambda each: each.first), full=max(each.full for each in group)) for group in shared]


def timer_can_short(block: Block, nets: Sequence[Blankable]) -> bool:
    """Whether a timer's discharge pin will do by itself."""
    residue = max(_MARGIN * each.full * TLC555.discharge_ohms / each.ohms / each.first for each in nets)
    return len(nets) == 1 and residue < 1 and block.plan.power.chips.high <= TLC555.max_supply


def _places(count: int) -> Places:
    places: dict[str, At | Run] = {"inverter": At(2, 2), "gate": At(11, 0)}
    places |= {f"mosfet{k + 1}": At(20 + _PITCH * k, 0 if count == 1 else 4) for k in range(count)}
    return places | {"gates": Run((5, 0), (18, 0), (18, 10), (18 + _PITCH * (count - 1), 10))}


def short_while_low(parent: Block, control: str, nets: Sequence[Blankable], into_base: bool = False) -> None:
    """A transistor inverts `control`, for a MOSFET on each net. It is an NPN if `control` is a current."""
    block = parent.begin("blanking", _places(len(nets)))
    gate, mosfet = block.name("dark"), semiconductors.mosfet(block.style)
    if into_base:
        block.part("inverter", semiconductors.transistor(True, block.style), {"B": control, "C": gate, "E": GROUND})
    else:
        block.part("inverter", mosfet, {"G": control, "D": gate, "S": GROUND})
    gate_pull_up(block.at("gate"), gate)
    block.run("gates", gate)
    for number, each in enumerate(nets, 1):
        block.part(f"mosfet{number}", mosfet, {"G": gate, "D": each.net, "S": GROUND})
    block.explain(
        "They darken the display by shorting its signal to ground.",
        "A MOSFET leaves only millivolts, which is under the first LED's threshold.",
    )
