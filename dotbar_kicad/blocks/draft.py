"""The circuit while the blocks add to it, and the block that they add with."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise

from dotbar_kicad.blocks.places import At, Places, Run, along
from dotbar_kicad.blocks.stock import Resistance, Stock, series_of
from dotbar_kicad.design.meter import Adjustment, Caution, Feed, Reason, Trial
from dotbar_kicad.design.netlist import GROUND, Component, Mounting
from dotbar_kicad.design.plan import Plan
from dotbar_kicad.design.sketch import Guide, Heading, Mirror, Point, Spot, Text
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts import passives
from dotbar_kicad.parts.devices import Capacitor, Resistor
from dotbar_kicad.parts.opamps import OpAmpRequirements
from dotbar_kicad.parts.part import Part


@dataclass(eq=False)
class Canvas:
    """A panel in the making."""

    title: str
    sheet: str
    order: int  # panels are read in this order, then as they were begun
    spots: list[Spot] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    guides: list[Guide] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    labelled: list[str] = field(default_factory=list)


@frozen
class Feedback:
    """What an amplifier's − input sees, and where its compensation would be drawn. By default it is a follower."""

    ohms: tuple[float, ...] = (1.0,)  # to the output; several where a diode's current sets it
    shunt_ohms: float = 1e9  # to everything else
    at: Point | None = None
    heading: Heading = "right"
    farads: float = 0.0  # already across it
    shunt_farads: float = 0.0  # of clamp diodes
    on_crests: tuple[float, float] | None = None  # ohms and farads of a second loop, from a hold capacitor's diode
    least_farads: float = 22e-12  # a value that every shop has; less where speed matters
    always: bool = False  # something that these figures leave out needs the capacitor too
    rectifies: bool = False


@frozen
class OpAmpUnit:
    """An amplifier that has yet to be given a package."""

    role: str
    nets: tuple[str, str, str]  # +, - and the output
    need: OpAmpRequirements
    common: str
    canvas: Canvas
    spot: Spot
    feedback: Feedback


@frozen
class ComparatorUnit:
    """A comparator that has yet to be given a package."""

    role: str
    nets: tuple[str, str, str]  # +, - and the output
    canvas: Canvas
    spot: Spot


@dataclass
class Draft:
    plan: Plan
    components: dict[str, Component] = field(default_factory=dict)  # references are given last
    canvases: list[Canvas] = field(default_factory=list)
    halves: list[OpAmpUnit] = field(default_factory=list)
    comparators: list[ComparatorUnit] = field(default_factory=list)
    shortable: dict[str, tuple[str, float]] = field(default_factory=dict)  # by signal: a net, and the ohms behind it
    rails: dict[str, float] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)  # by private net, for if it leaves its panel
    adjustments: list[Adjustment] = field(default_factory=list)
    reasons: list[Reason] = field(default_factory=list)
    feeds: list[Feed] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)
    smoothing: set[str] = field(default_factory=set)
    loads: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))  # amps, on a ladder's top
    other_amps: float = 0.0  # that options draw from the drivers' rail
    lit: tuple[float, float] | None = None  # amps and tolerance of a lit segment that is not an LED
    notes: list[str] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)

    def canvas(self, title: str, sheet: str, order: int) -> Canvas:
        self.canvases.append(Canvas(title, sheet, order))
        return self.canvases[-1]

    def has_reservoir(self, rail: str) -> bool:
        """Whether an electrolytic already lies between a rail and ground."""
        across = (each.device for each in self.components.values() if {*each.nets.values()} == {rail, GROUND})
        return any(isinstance(device, Capacitor) and device.polarized for device in across)


@frozen
class Block:
    """A block's name, its origin on a panel, and the rails that it works between."""

    draft: Draft
    canvas: Canvas
    path: str
    origin: Point = (0, 0)
    leftward: bool = False  # the block is drawn mirrored, its signal running to the left
    channel: int = 0
    common: str = GROUND  # what signals are measured from
    positive: str = "VCC"  # the drivers' and op-amps' supply
    places: Places = field(default_factory=dict)

    @property
    def plan(self) -> Plan:
        return self.draft.plan

    @property
    def style(self) -> str:
        return self.plan.recipe.passives

    @property
    def series(self) -> str:
        return series_of(self.plan.recipe)

    @property
    def stock(self) -> Stock:
        """For sizing this block, with the values that the design has so far."""
        devices = (component.device for component in self.draft.components.values())
        used = frozenset(device.ohms for device in devices if type(device) is Resistor)
        return Stock(self.series, used, self.plan.candidate.values == "exact")

    @property
    def negative(self) -> str:
        """The op-amps' lower rail."""
        if not self.plan.power.negative.high:
            return GROUND
        return "VNEG" if self.plan.recipe.blocks_reverse else "VEE"

    def name(self, leaf: str) -> str:
        """The role of one of this block's parts, or one of its private nets."""
        return f"{self.path}/{leaf}"

    def point(self, at: Point) -> Point:
        return self.origin[0] + (-at[0] if self.leftward else at[0]), self.origin[1] + at[1]

    def child(self, name: str) -> "Block":
        return replace(self, path=self.name(name))

    def begin(self, name: str, places: Places) -> "Block":
        """A block within this one, with its own table. Its origin is the place of that name, if there is one."""
        origin = self.at(name).origin if name in self.places else self.origin
        return replace(self, path=self.name(name), origin=origin, places=places)

    def using(self, places: Places) -> "Block":
        return replace(self, places=places)

    def at(self, name: str) -> "Block":
        """This block with its origin at one of its places, for the next to carry on from."""
        return replace(self, origin=self.point(self.place(name).point), places={})

    def place(self, name: str) -> At:
        place = self.places[name]
        assert isinstance(place, At)
        return place

    def part(
        self,
        name: str,
        part: Part,
        nets: dict[str, str],
        mounting: Mounting | None = None,
        unused: frozenset[str] = frozenset(),
    ) -> str:
        """Returns its role."""
        role, at = self.name(name), self.place(name)
        if role in self.draft.components:
            raise ValueError(f"two parts have the role {role}")
        self.draft.components[role] = Component(
            role, "", part, nets, self.canvas.sheet, mounting or Mounting(), unused=unused
        )
        self.canvas.spots.append(self.spot(role, at.point, at.heading, at.mirror))
        return role

    def between(self, name: str, part: Part, first: str, second: str, mounting: Mounting | None = None) -> str:
        """A two-terminal part; a diode's anode is first."""
        terminals = ("A", "K") if part.prefix == "D" else ("1", "2")
        return self.part(name, part, dict(zip(terminals, (first, second), strict=True)), mounting)

    def fixed(self, name: str, ohms: float, first: str, second: str, watts: float = 0.0, heavy: bool = False) -> str:
        """One resistor, of a value from the stock. It is 3 steps long."""
        part = passives.resistor(ohms, self.style, watts)
        return self.between(name, part, first, second, Mounting(heavy=heavy, watts=watts))

    def resistance(self, name: str, made: Resistance, first: str, second: str, watts: float = 0.0) -> None:
        """A resistance that sets a figure. However it is made, it takes 8 steps."""
        at, count = self.place(name), len(made.fixed) + bool(made.trim)
        nets = (first, *[self.name(f"{name}_joint")] * (count - 1), second)
        for index, ohms in enumerate(made.fixed):
            share = 1.0 if made.trim else ohms / made.ohms
            part = passives.resistor(ohms, self.style, watts * share, self.plan.tolerance)
            leaf, start = (
                f"{name}_extra" if index else name,
                along(at.point, at.heading, 2 if count == 1 else 4 * index),
            )
            self.using({leaf: At(*start, at.heading)}).between(leaf, part, nets[index], nets[index + 1])
        if trim := made.trim:
            leaf, end = f"{name}_trimmer", along(at.point, at.heading, 8)
            role = self.using({leaf: At(*end, "up", "x") if at.heading == "down" else At(*end, "left")}).part(
                leaf,
                passives.trimmer(made.travel, made.setting, self.style),
                {"1": second, "2": nets[1], "3": nets[1]},
                Mounting(legend=(trim.legend,)),
            )
            self.draft.adjustments.append(
                Adjustment(
                    role, self.channel, trim.step, trim.purpose, trim.test_point, trim.moves, None, trim.stage_input
                )
            )

    def opamp(
        self, name: str, plus: str, minus: str, out: str, need: OpAmpRequirements, feedback: Feedback | None = None
    ) -> None:
        """One unit of a package that is chosen later. Its place is its output; mirrored in y, the + input is on top.
        Its compensation is drawn at the place `{name}_compensation`."""
        at, feedback = self.place(name), feedback or Feedback()
        spot, beside = self.spot(self.name(name), at.point, mirror=at.mirror), feedback.at
        if f"{name}_compensation" in self.places and feedback != Feedback():
            beside = self.place(f"{name}_compensation").point
        feedback = replace(feedback, at=beside and self.point(beside), heading="left" if self.leftward else "right")
        self.draft.halves.append(
            OpAmpUnit(spot.role, (plus, minus, out), need, self.common, self.canvas, spot, feedback)
        )

    def comparator(self, name: str, plus: str, minus: str, out: str) -> None:
        """One unit of a package that is chosen later. It is placed as an op-amp is."""
        at = self.place(name)
        spot = self.spot(self.name(name), at.point, mirror=at.mirror)
        self.draft.comparators.append(ComparatorUnit(spot.role, (plus, minus, out), self.canvas, spot))

    def run(self, name: str, net: str) -> None:
        """Has a net's wire follow the run of that name."""
        run = self.places[name]
        assert isinstance(run, Run)
        for start, end in pairwise(run.corners):
            self.canvas.guides.append(Guide(net, self.point(start), self.point(end)))

    def write(self, name: str, text: str) -> None:
        self.canvas.texts.append(Text(text, self.point(self.place(name).point)))

    def panel(self, title: str, order: int, sheet: str | None = None) -> "Block":
        canvas = self.draft.canvas(title, self.canvas.sheet if sheet is None else sheet, order)
        return replace(self, canvas=canvas, origin=(0, 0), leftward=False)

    def spot(self, role: str, at: Point, heading: Heading = "down", mirror: Mirror = "", unit: int = 1) -> Spot:
        if self.leftward:
            turned: dict[Heading, Heading] = {"left": "right", "right": "left"}
            heading = turned.get(heading, heading)
            if mirror == "y":  # mirrored both ways is a half turn
                heading, mirror = "up", ""
            else:
                mirror = "" if mirror else "x"
        return Spot(role, self.point(at), heading, mirror, unit)

    def hang_on(self, top: str, ohms: float) -> None:
        """Has a ladder's top come by its label, to a load of no less than `ohms`."""
        self.canvas.labelled.append(top)
        self.draft.loads[top] += self.plan.ladders.top / ohms

    def label(self, net: str, name: str) -> None:
        """What to call a private net if it needs a label. The first name given stands."""
        self.draft.labels.setdefault(net, name)

    def caption(self, sentence: str) -> None:
        if sentence not in self.canvas.notes:
            self.canvas.notes.append(sentence)

    def note(self, sentence: str) -> None:
        if sentence not in self.draft.notes:
            self.draft.notes.append(sentence)

    def caution(self, caution: Caution) -> None:
        if caution not in self.draft.cautions:
            self.draft.cautions.append(caution)

    def trial(self, trial: Trial) -> None:
        """The channels are alike, so the first one's trials stand for all."""
        if self.channel == 0:
            self.draft.trials.append(trial)

    def explain(self, why: str, rule: str) -> None:
        """Gives the reason for those of this block's parts that have none yet."""
        explained = {role for reason in self.draft.reasons for role in reason.roles}
        roles = [role for role in self.draft.components if role.startswith(self.name("")) and role not in explained]
        self.draft.reasons.append(Reason(tuple(roles), why, rule))
