"""Ties the recipe's promises to the drawn circuit, and says which of them can no longer be tried."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from dotbar_kicad.checking.baseline import Baseline
from dotbar_kicad.checking.rebuild import Rebuilt
from dotbar_kicad.design import world
from dotbar_kicad.design.meter import Channel, Check, Feed, Meter, Trial
from dotbar_kicad.design.netlist import GROUND, Netlist, is_named
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Driver, Resistor, Terminal, Trimmer
from dotbar_kicad.simulation.feedback import reached

_OTHER_CIRCUIT = "Its trial is made for the circuit that the recipe gives now."
_OTHER_CALIBRATION = "It needs to know how this circuit's pots are set. For that reason, do not rely on Min and Max."
_ALLOWED = "The circuit that the recipe gives now falls short here too, and as much is allowed."
_AFTER_CALIBRATION = ("tolerances", "trimmer range", "order", "accuracy")


class CannotSimulate(Exception):
    """Its text is a sentence that says why. `failures` are those that were found before it stopped."""

    def __init__(self, reason: str, failures: tuple[Check, ...] = ()) -> None:
        super().__init__(reason)
        self.failures = failures


@frozen
class Tied:
    meter: Meter
    not_run: tuple[Check, ...]  # the trials that have been taken out
    void: Mapping[str, str]  # checks whose result would mean nothing, with the reason


def tie(baseline: Baseline, rebuilt: Rebuilt) -> Tied:
    meter = baseline.meter
    if rebuilt.miswired:
        raise CannotSimulate("It needs the connectors to be wired as they are marked.")
    if lost := lost_steps(baseline, rebuilt):
        raise CannotSimulate(f"It needs {', '.join(lost)}.")
    netlist = _without_unmodelled(meter, rebuilt)
    if not baseline.is_current:
        meter = _for_another_circuit(meter, netlist)
    for net, purpose in _needed_nets(meter):
        if net not in netlist.on_net:
            raise CannotSimulate(f"It needs to know which net is {purpose}, and the schematic no longer shows that.")
    not_run = {
        trial.name: reason
        for trial in meter.trials
        if (reason := _obstacle(trial, meter, netlist) if baseline.is_current else _OTHER_CIRCUIT)
    }
    trimmers = {part.role for part, _ in netlist.of_kind(Trimmer)}
    adjustments = (
        replace(each, test_point=None, against=None)
        if {each.test_point, each.against} - {None, *netlist.by_role} or not baseline.is_current
        else each
        for each in meter.adjustments
        if each.trimmer in trimmers
    )
    meter = replace(
        meter,
        netlist=netlist,
        trials=tuple(trial for trial in meter.trials if trial.name not in not_run),
        adjustments=tuple(adjustments),
    )
    untried = tuple(Check(name, "not run", reason) for name, reason in not_run.items())
    return Tied(meter, untried, _void_checks(baseline, rebuilt))


def lost_steps(baseline: Baseline, rebuilt: Rebuilt) -> list[str]:
    """The generated references of the display's parts that are gone, or are no longer that kind of part."""
    meter, drawn = baseline.meter, rebuilt.netlist.by_role
    unmodelled = {each.role for each in rebuilt.unmodelled}
    leds = (meter.netlist.by_role[step.led] for channel in meter.channels for step in channel.steps)
    return [
        led.ref
        for led in leds
        if led.role not in unmodelled and not (led.role in drawn and type(drawn[led.role].device) is type(led.device))
    ]


def _without_unmodelled(meter: Meter, rebuilt: Rebuilt) -> Netlist:
    """A part with no model is left out, with all that it touches, if that meets the meter only at the supplies."""
    netlist, fed = rebuilt.netlist, {GROUND, *(feed.net for feed in meter.feeds)}
    wiring = [part for part in netlist.components if not isinstance(part.device, Terminal)]
    groups = [set(part.nets.values()) - fed for part in wiring] + [set(each.nets) - fed for each in rebuilt.unmodelled]
    own = {net for part in wiring if part.role in meter.netlist.by_role for net in part.nets.values()}
    own |= {channel.input for channel in meter.channels}
    islands = {
        each: set(reached(each.nets - fed, lambda net: set().union(*(group for group in groups if net in group))))
        for each in rebuilt.unmodelled
    }
    if needed := [each.ref for each, island in islands.items() if each.role or island & own]:
        raise CannotSimulate(f"It needs a model of {', '.join(needed)}.")
    apart = set().union(*islands.values())
    kept = (part for part in netlist.components if part not in wiring or apart.isdisjoint(part.nets.values()))
    return replace(netlist, components=tuple(kept))


def _for_another_circuit(meter: Meter, netlist: Netlist) -> Meter:
    """Less what was decided for today's circuit alone. What remains is what the recipe itself asks."""
    supply = meter.recipe.supply
    stated = {"VCC": Feed("VCC", supply.low, supply.high), "VEE": Feed("VEE", -supply.low, -supply.high)}
    feeds = [stated.get(feed.net, feed) if supply.bare else feed for feed in meter.feeds]
    feeds = [feed for feed in feeds if feed.net != "VEE"]
    if "VEE" in netlist.on_net and supply.split:
        feeds.append(stated["VEE"])
    return replace(
        meter,
        feeds=tuple(feeds),
        channels=tuple(_by_labels(channel, netlist) for channel in meter.channels),
        notes=(),
        cautions=tuple(
            replace(each, detail=_ALLOWED)
            for each in meter.cautions
            if (each.most or each.steps) and each.name not in world.demands(meter.recipe)
        ),
        ballasted=meter.ballasted and _is_ballasted(meter, netlist),
    )


def _is_ballasted(meter: Meter, netlist: Netlist) -> bool:
    led = netlist.by_role.get(meter.channels[0].steps[0].led)
    beside = (part for net in (led.nets.values() if led else ()) for part in netlist.on_net[net])
    return any(isinstance(part.device, Resistor) for part in beside)


def _by_labels(channel: Channel, netlist: Netlist) -> Channel:
    suffix = f"_{channel.name}" if channel.name else ""
    common = next((net for net in (f"VMID{suffix}", "VMID") if net in netlist.on_net), GROUND)
    if channel.detected is None:
        return replace(channel, common=common)
    # An unlabelled net has kept its name only if it joins the same pins. Failing all else, pin 5 carries the level.
    top = set(netlist.by_role[channel.steps[-1].led].nets.values()) - netlist.rails.keys()
    pins = [chip.nets.get("SIG", "") for chip, _ in netlist.of_kind(Driver) if top & set(chip.nets.values())]
    known = [f"LEVEL{suffix}", *[channel.detected] * (not is_named(channel.detected)), *pins]
    detected = next((net for net in known if net in netlist.on_net), channel.detected)
    return replace(channel, common=common, detected=detected)


def _needed_nets(meter: Meter) -> Iterator[tuple[str, str]]:
    yield GROUND, "ground"
    yield from ((feed.net, feed.net) for feed in meter.feeds)
    for channel in meter.channels:
        nets = {
            "the input": channel.input,
            "the input's return": channel.input_return,
            "the signal's common": channel.common,
            "the detector's output": channel.detected,
            "a filter's output": channel.band,
        }
        yield from ((net, purpose) for purpose, net in nets.items() if net)


def _obstacle(trial: Trial, meter: Meter, netlist: Netlist) -> str:
    generated, drawn = meter.netlist.by_role, netlist.by_role
    for role in filter(None, (*trial.settings, *(each.through for each in trial.measurements))):
        if role not in drawn or type(drawn[role].device) is not type(generated[role].device):
            return f"Its trial needs the part that was {generated[role].ref}."
    if any(net not in netlist.on_net for each in trial.measurements for net in each.between):
        return "Its trial reads a net that is no longer there."
    return ""


def _void_checks(baseline: Baseline, rebuilt: Rebuilt) -> dict[str, str]:
    void: dict[str, str] = {}
    if refs := ", ".join(each.ref for each in rebuilt.unmodelled):  # they take a current that we do not know
        void |= dict.fromkeys((world.SUPPLY, world.WIRING_FAULTS), f"It needs a model of {refs}.")
    if not baseline.is_current:
        if any(rebuilt.netlist.of_kind(Trimmer)):
            void |= dict.fromkeys(_AFTER_CALIBRATION, _OTHER_CALIBRATION)
        if baseline.meter.recipe.display in ("lcd", "vfd"):
            void["led current"] = "The recipe does not set a segment's current, which is each circuit's own."
    return void
