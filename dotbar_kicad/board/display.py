"""One channel's LEDs and their scale. A column is laid out as a row: the finished board is turned upright."""

import math
from collections.abc import Mapping
from dataclasses import replace

from dotbar_kicad.board.outputs import DriverOutput, driver_outputs
from dotbar_kicad.board.rules import snap, snap_up
from dotbar_kicad.board.sites import Site
from dotbar_kicad.design.meter import Channel, Meter, Step
from dotbar_kicad.errors import Refusal
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad import text
from dotbar_kicad.kicad.box import Box, Point, turn
from dotbar_kicad.kicad.footprints import footprint
from dotbar_kicad.kicad.pcb import Label
from dotbar_kicad.parts.devices import Led
from dotbar_kicad.parts.led_mountings import REMOTE

SEGMENT = "LED_Bargraph_Segment"
_SEGMENTS, _SEGMENT_PITCH = 10, 2.54
_USUAL_PITCHES = (2.54, 3.81, 5.08, 6.35, 7.62)
_LONGEST = 2000.0  # KiCad's canvas ends a little over two metres from its origin
_LONGEST_CHEAP = 96.7  # that fits a board of 100 mm
_ARC_SWEEP, _ARC_RISE = 90.0, 30.0  # at most, in degrees and millimetres


@frozen
class Lamp:
    step: Step
    output: DriverOutput
    site: Site
    centre: Point
    figure: Label | None
    ballast: Site | None = None

    def turned(self, angle: float, then: Point) -> "Lamp":
        figure = self.figure.turned(angle, then) if self.figure else None
        ballast = self.ballast.turned(angle, then) if self.ballast else None
        site, centre = self.site.turned(angle, then), turn(self.centre, angle, then)
        return Lamp(self.step, self.output, site, centre, figure, ballast)


@frozen
class Display:
    lamps: tuple[Lamp, ...]
    extras: tuple[Site, ...]  # a bar graph's bodies and unused segments
    captions: tuple[Label, ...]  # the channel's name and the scale's unit
    pitch: float
    ring: tuple[Point, float] | None = None  # a circle's centre and radius

    @property
    def sites(self) -> tuple[Site, ...]:
        ballasts = (lamp.ballast for lamp in self.lamps if lamp.ballast)
        return (*(lamp.site for lamp in self.lamps), *ballasts, *self.extras)

    @property
    def edge(self) -> float | None:
        """The y of the board's edge, if the LEDs look over it."""
        site = self.lamps[0].site
        return None if site.footprint.mouth is None else round(site.at[1] - site.footprint.mouth, 4)

    @property
    def runs_left(self) -> bool:
        return self.edge is not None and self.lamps[-1].centre[0] < self.lamps[0].centre[0]

    @property
    def labels(self) -> tuple[Label, ...]:
        return (*(lamp.figure for lamp in self.lamps if lamp.figure), *self.captions)

    @property
    def box(self) -> Box:
        return Box.over((*(site.box for site in self.sites), *(label.box for label in self.labels)))

    def turned(self, angle: float, then: Point) -> "Display":
        return Display(
            tuple(lamp.turned(angle, then) for lamp in self.lamps),
            tuple(site.turned(angle, then) for site in self.extras),
            tuple(label.turned(angle, then) for label in self.captions),
            self.pitch,
            (turn(self.ring[0], angle, then), self.ring[1]) if self.ring else None,
        )

    def slimmed(self) -> "Display":
        """A straight line with its figures in the place of its designators, over the LEDs' tracks."""
        lamps = tuple(
            replace(lamp, figure=lamp.figure and replace(lamp.figure, at=(lamp.figure.at[0], -lamp.figure.at[1])))
            for lamp in self.without(references=True).lamps
        )
        return replace(self, lamps=lamps)

    def without(self, *, figures: bool = False, references: bool = False) -> "Display":
        lamps = tuple(
            replace(
                lamp,
                figure=None if figures else lamp.figure,
                site=replace(lamp.site, reference=None) if references else lamp.site,
            )
            for lamp in self.lamps
        )
        return replace(self, lamps=lamps)


def steps_on_board(meter: Meter, channel: Channel) -> list[Step]:
    parts = meter.netlist.by_role
    first = {step.led: step for step in reversed(channel.steps)}
    shown = (step for step in channel.steps if step.led in parts and isinstance(parts[step.led].device, Led))
    return [step for step in shown if first[step.led] is step]


def draw_display(meter: Meter, channel: Channel) -> Display:
    """The lowest LED is on the left. Each has its driven lead towards the drivers: down, or in to the centre."""
    steps, shape = steps_on_board(meter, channel), meter.recipe.board.shape
    outputs = driver_outputs(meter.netlist, channel)
    name = meter.netlist.by_role[steps[0].led].part.footprint
    if footprint(name).mouth is not None:
        return _over_the_edge(meter, channel, steps, outputs)
    body = footprint(name).courtyard
    bend = _bend(shape, len(steps), 0)
    pitch = _pitch(meter, steps, name, bend, len({outputs[step.led].driver for step in steps}))
    bend = _bend(shape, len(steps), pitch)
    radius = _radius(pitch, bend)
    tilts = [round(bend * ((len(steps) - 1) / 2 - k), 4) for k in range(len(steps))]
    centres = [turn((0, -radius), tilt) if bend else (round(k * pitch, 4), 0) for k, tilt in enumerate(tilts)]
    flat = shape != "column" and _fit_flat([step.label for step in steps], pitch, bend)
    inner_pitch = pitch * (1 - (body.width / 2 + 2) / radius) if bend else pitch
    refs = [meter.netlist.by_role[step.led].ref for step in steps]
    flat_refs = shape != "column" and _fit_flat(refs, inner_pitch, bend)
    roomy = name != SEGMENT and (flat_refs or inner_pitch >= 3)
    lamps = []
    for step, ref, centre, tilt in zip(steps, refs, centres, tilts, strict=True):
        reach = body.width / 2 + 0.5
        figure = _beside(step.label, centre, tilt, reach, flat) if step.label else None
        printed = roomy or (step in (steps[0], steps[-1]) and inner_pitch >= 2)
        reference = _beside(ref, centre, tilt + 180, reach, flat_refs) if printed else None
        site = replace(_led(meter, step, outputs[step.led].net, centre, tilt), reference=reference)
        lamps.append(Lamp(step, outputs[step.led], site, centre, figure))
    extras = _packages(lamps) if name == SEGMENT else ()
    display = Display(tuple(lamps), extras, (), pitch, ((0, 0), radius) if shape == "circle" and bend else None)
    if name == REMOTE:  # each row of the header is named
        rows = (Label(land.terminal, (-pitch - 0.3, land.at[1])) for land in lamps[0].site.lands)
        display = replace(display, captions=tuple(rows))
    captions = _captions(display, channel.caption, meter)
    return replace(display, captions=(*display.captions, *captions))


def _over_the_edge(meter: Meter, channel: Channel, steps: list[Step], outputs: Mapping[str, DriverOutput]) -> Display:
    """The LEDs lie on the board and look up, over its edge. Their figures are behind them."""
    board, shape = meter.recipe.board, footprint(meter.netlist.by_role[steps[0].led].part.footprint)
    if board.shape in ("arc", "circle"):
        raise Refusal(
            f"{meter.recipe.place('board')}: LEDs that look over the edge are in a line, not this {board.shape}.\n"
            "  Either works: board: {shape: row}, or leds: {mounting: upright}"
        )
    body, lamps = shape.courtyard.turned(180), []
    pitch = _pitch(meter, steps, shape.name, 0, 1)
    flat = board.shape != "column" and _fit_flat([step.label for step in steps], pitch, 0)
    facing = -1 if board.shape == "row" else 1  # a row is read from beyond the edge, where left and right change places
    for k, step in enumerate(steps):
        x = round(facing * k * pitch, 4)
        site = Site(step.led, shape, (round(x - body.centre[0], 4), 0), 180, meter.netlist.by_role[step.led])
        figure = _beside(step.label, (x, body.bottom), 180, 0.3, flat) if step.label else None
        lamps.append(Lamp(step, outputs[step.led], site, (x, 0), figure))
    display = Display(tuple(lamps), (), (), pitch)
    return replace(display, captions=_captions(display, channel.caption, meter))


def _bend(shape: str, count: int, pitch: float) -> float:
    """Degrees from one LED to the next. A long arc is made flatter, so that it does not enclose an empty board."""
    if shape in ("row", "column") or count < 3:
        return 0
    if shape == "circle":
        return 360 / count
    sweep = math.degrees(8 * _ARC_RISE / (pitch * (count - 1))) if pitch else _ARC_SWEEP
    return min(_ARC_SWEEP, round(sweep, 1)) / (count - 1)


def _radius(pitch: float, bend: float) -> float:
    return pitch / 2 / math.sin(math.radians(bend / 2)) if bend else 0


def _pitch(meter: Meter, steps: list[Step], name: str, bend: float, drivers: int) -> float:
    board, place = meter.recipe.board, meter.recipe.place("board")
    if name == SEGMENT:
        if board.shape in ("arc", "circle"):
            raise Refusal(
                f"{place}: a bar graph's segments are in a straight line, so they cannot make this {board.shape}.\n"
                "  Either works: board: {shape: row}, or leds: {package: 2x5mm}"
            )
        if board.pitch is not None and abs(board.pitch - _SEGMENT_PITCH) > 0.005:
            raise Refusal(
                f"{place}: a bar graph's segments are {_SEGMENT_PITCH} mm apart, not {board.pitch:g} mm.\n"
                "  Leave pitch out, or use separate LEDs, such as leds: {package: 2x5mm}"
            )
        return _SEGMENT_PITCH
    body, half = footprint(name).courtyard, math.radians(bend / 2)
    body = body if footprint(name).mouth is None else body.turned(90)
    # On a curve it is the inner corners that meet.
    least = math.ceil(100 * (body.height * math.cos(half) + (body.width + 0.6) * math.sin(half)) + 3.5) / 100
    if board.pitch is None:
        usual = next((pitch for pitch in _USUAL_PITCHES if pitch >= least), snap_up(least))
        return max(usual, _pitch_round_drivers(drivers, body, half)) if board.shape == "circle" else usual
    if board.pitch < least:
        raise Refusal(
            f"{place}: {meter.recipe.leds.package} LEDs would touch at a pitch of {board.pitch:g} mm; "
            f"in this {board.shape} they need {least:g} mm.\n"
            f"  Use pitch: {least:g} mm or more, a smaller LED package, or leave pitch out"
        )
    most = _LONGEST * 0.9 / (len(steps) * (len(meter.channels) if bend else 1))
    if board.pitch > most:
        raise Refusal(
            f"{place}: a pitch of {board.pitch:g} mm makes the display over {_LONGEST * 0.9:g} mm long, "
            f"which is more than KiCad can hold.\n  Use pitch: {math.floor(most)} mm or less"
        )
    return board.pitch


def _pitch_round_drivers(drivers: int, body: Box, half_bend: float) -> float:
    """Enough for the circle to hold its own drivers."""
    radius = 15.5 * math.sqrt(drivers) + body.width / 2 + 4
    return math.ceil(4 * radius * math.sin(half_bend)) / 2


def _fit_flat(words: list[str], pitch: float, bend: float) -> bool:
    longest = max(text.width(word, 1) for word in words) + 0.4
    return (math.hypot(longest, 1.6) if bend else longest) <= pitch


def _beside(word: str, centre: Point, tilt: float, reach: float, flat: bool) -> Label:
    """On the line through an LED's leads: level if there is room, else along that line."""
    half = text.width(word, 1) / 2
    if not flat:
        return Label(word, (0, -reach - half), 90).turned(tilt, centre)
    x, y = turn((0, 1), tilt)
    return Label(word, turn((0, -reach - abs(x) * half - abs(y) * 0.8), tilt, centre))


def _led(meter: Meter, step: Step, output: str, centre: Point, tilt: float) -> Site:
    component = meter.netlist.by_role[step.led]
    shape = footprint(component.part.footprint)
    # A bar graph's segments all face one way, however they are driven, and so do a header's pairs of pins.
    angle = tilt + (270 if component.nets.get("A") == output and shape.name not in (SEGMENT, REMOTE) else 90)
    x, y = Box.around(pad.at for pad in shape.pads).centre
    return Site(step.led, shape, turn((-x, -y), angle, centre), round(angle % 360, 4), component)


def _packages(lamps: list[Lamp]) -> tuple[Site, ...]:
    first = lamps[0].site
    bodies = range(0, len(lamps), _SEGMENTS)
    spares = range(len(lamps), len(bodies) * _SEGMENTS)
    return tuple(
        Site(f"{first.key}/{kind}{k}", footprint(kind), turn((k * _SEGMENT_PITCH, 0), 0, first.at), first.angle)
        for kind, places in (("LED_Bargraph_Body", bodies), ("LED_Bargraph_Spare", spares))
        for k in places
    )


def _captions(display: Display, name: str, meter: Meter) -> tuple[Label, ...]:
    """The name goes before the first LED and the unit after the last; a circle has both above it."""
    unit, shape = meter.spec.legend, meter.recipe.board.shape
    name = f"CH{name}" if name.isdigit() else name  # or it would read as a figure on the scale
    name, unit = (next(iter(text.wrap(words, 1.2, 30)), "") for words in (name, unit))
    box = display.box
    if display.ring:
        words = ", ".join(filter(None, (name, unit)))
        return (Label(words, (0, box.top - 1.4), 0, 1.2),) if words else ()
    angle, y = 90 if shape == "column" else 0, snap(display.lamps[0].centre[1])
    if display.edge is not None:
        y = box.bottom - 1
    name, unit = (unit, name) if display.runs_left else (name, unit)
    ends = [
        (Label(words, (0, 0), angle, 1.2), edge, side)
        for words, edge, side in ((name, box.left, -1), (unit, box.right, 1))
        if words
    ]
    length = box.width + sum(0.8 + label.box.width for label, _, _ in ends)
    paired = len(meter.channels) == 2  # the other row is close under this one
    if (
        box.width <= _LONGEST_CHEAP < length and display.edge is None and not paired
    ):  # under the ends, they keep the board short
        return tuple(
            label.turned(0, (edge - side * label.box.width / 2, box.bottom + label.box.height / 2))
            for label, edge, side in ends
        )
    return tuple(label.turned(0, (edge + side * (0.8 + label.box.width / 2), y)) for label, edge, side in ends)
