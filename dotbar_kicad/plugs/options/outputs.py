"""Logic, opto-coupler and relay outputs that are on from a level upward, or under it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

from dotbar_kicad.blocks.comparator import Trip, tap_request
from dotbar_kicad.blocks.comparator_input import clamped, hum_filter, is_passive
from dotbar_kicad.blocks.draft import Block
from dotbar_kicad.blocks.output_stages import OutputStage, size_logic, size_opto, size_relay
from dotbar_kicad.blocks.places import At
from dotbar_kicad.blocks.ports import ChannelPorts
from dotbar_kicad.blocks.stock import Stock
from dotbar_kicad.blocks.taps import tap_strings
from dotbar_kicad.design.levels import TripPoint, trip_point
from dotbar_kicad.design.needs import Needs
from dotbar_kicad.design.plan import Volts
from dotbar_kicad.design.spec import Spec
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.comparators import LM393
from dotbar_kicad.plugs.plug import OptionPlug
from dotbar_kicad.plugs.traits import Trait
from dotbar_kicad.recipe import values
from dotbar_kicad.recipe.kinds import PlugKey, choice_key, one_or_more, record, switchable
from dotbar_kicad.recipe.model import Level, Recipe

MAX_OUTPUTS = 8
_STAGES: dict[str, Callable[[Stock, Volts, bool], OutputStage]] = {
    "logic": size_logic,
    "opto": size_opto,
    "relay": size_relay,
}
_ACTS = {"logic": "is high", "opto": "conducts", "relay": "has its relay pulled in"}
_FILTERS = {"next": At(0, 16)}


@frozen
class Output:
    at: Level | None = None
    type: Literal["logic", "opto", "relay"] = "logic"
    below: Level | None = None


_OUTPUT = record(
    lambda **given: Output(**values.one_level(given, required=True)),
    *values.LEVEL_KEYS,
    choice_key(Output, "type", "relay", "Default: logic."),
)
OUTPUTS = PlugKey[tuple[Output, ...]](
    "outputs", switchable(one_or_more(_OUTPUT), ()), "[{at: 4 V, type: relay}]", "Switch at a level.", default=()
)


class Outputs(OptionPlug):
    keys = (OUTPUTS,)
    traits = (Trait.TRIPS,)

    def check_keys(self, recipe: Recipe) -> None:
        if (count := len(OUTPUTS.of(recipe))) > MAX_OUTPUTS:
            raise Infeasible("outputs", f"there are {count}; the signal can feed {MAX_OUTPUTS} comparators")

    def specify(self, recipe: Recipe, spec: Spec) -> Spec:
        return replace(spec, trips=(*spec.trips, tuple(point.step for point in _points(recipe, spec))))

    def needs(self, recipe: Recipe) -> Needs:
        count = len(OUTPUTS.of(recipe))
        return Needs(taps=count, steady_signal=True, signal_bias=count * LM393.bias, panels=count + 1)

    def attach(self, channel: ChannelPorts) -> None:
        parent, plan, outputs = channel.block, channel.block.plan, OUTPUTS.of(channel.block.plan.recipe)
        points, suffix = _points(plan.recipe, plan.scale), f"_{channel.channel.name}" * bool(channel.channel.name)
        stages = [_STAGES[each.type](parent.stock, plan.power.chips, bool(each.below)) for each in outputs]
        signals = _signals(
            parent.panel("Hum filter", 9, channel.options_sheet), channel, [point.step for point in points]
        )
        requests = [
            tap_request(channel, point, stage.untripped, steady=True)
            for point, stage in zip(points, stages, strict=True)
        ]
        taps = tap_strings(parent.panel("Output levels", 9, channel.options_sheet).child("outputs"), channel, requests)
        for number, (stage, point, signal, tap) in enumerate(zip(stages, points, signals, taps, strict=True), 1):
            block = parent.panel(f"Output {number}", 9, channel.options_sheet).child(f"output{number}")
            block.label(tap.net, f"level{number}")
            stage.wire(Trip(block, point, signal, tap), f"OUT{number}{suffix}")
            block.note(f"OUT{number} {_ACTS[outputs[number - 1].type]} {point.when(plan.scale)}.")


def _points(recipe: Recipe, spec: Spec) -> list[TripPoint]:
    return [trip_point(recipe, spec, output.at, output.below, "outputs") for output in OUTPUTS.of(recipe)]


def _signals(block: Block, channel: ChannelPorts, steps: Sequence[int]) -> list[str]:
    """The net that each output reads. Behind a detector there is no filter, so that short peaks count; and damping
    is filter enough."""
    thresholds = [channel.threshold(step) for step in steps]
    nets = {each.signal.net: each.signal.net for each in thresholds}
    humming = block.plan.recipe.detector == "none" and not block.plan.needs.damped
    for number, net in enumerate(nets if humming else (), 1):
        readers = [each for each in thresholds if each.signal.net == net]
        signal, name = replace(readers[0].signal, block=block), f"hum_filter{number}"
        smoothed = hum_filter(signal, name, min(each.gap for each in readers), len(readers))
        nets[net] = clamped(replace(smoothed, block=smoothed.block.child(name)), is_passive(signal)).net
        block.label(nets[net], "smoothed" + str(number) * (number > 1))
        block = block.using(_FILTERS).at("next")
    return [nets[each.signal.net] for each in thresholds]
