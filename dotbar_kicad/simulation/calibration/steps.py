"""The steps of calibration: with a multimeter alone, and the finer ones for a generator."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from dotbar_kicad.design.meter import Adjustment, Channel, Meter
from dotbar_kicad.design.multimeter import ACCURACY, displayed, pot_makes
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import CHIPS
from dotbar_kicad.parts.devices import Driver
from dotbar_kicad.simulation.bench import Bench
from dotbar_kicad.simulation.calibration.levels import Levels, Setting
from dotbar_kicad.simulation.calibration.residual import residual
from dotbar_kicad.simulation.checks.drivers import pin_name
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.simulation.engine.parts import net_at
from dotbar_kicad.simulation.nominal import Thresholds, Zones
from dotbar_kicad.simulation.results import Instruction
from dotbar_kicad.simulation.switched_supply import how_to_hold_on
from dotbar_kicad.simulation.targets import Targets, amount
from dotbar_kicad.simulation.tolerances.spreads import variations_of
from dotbar_kicad.simulation.tolerances.summary import Tolerances
from dotbar_kicad.units import quantity

_NOTICED = 0.25  # of a step


@frozen
class _Task:
    """A level to apply, and what to do or see there."""

    channel: Channel
    level: float
    full: str
    short: str
    opening: str = ""


class Calibration:
    def __init__(self, bench: Bench, thresholds: Thresholds, zones: Zones, tolerances: Tolerances | None) -> None:
        self._bench, self._meter, self._scale = bench, bench.meter, Targets.of(bench.meter)
        self._thresholds, self._zones, self._tolerances = thresholds, zones, tolerances
        self._levels = Levels(bench, self._scale, thresholds)
        self._counterfeits = dict(_counterfeit_tests(self._meter, thresholds))

    def with_multimeter(self) -> tuple[Instruction, ...]:
        meter = self._meter
        by_level = [task for task in self._counterfeits.values() if self._pot_makes(task.level)]
        unfitted = [ref for ref, task in self._counterfeits.items() if task not in by_level]
        steps = [*_ladder_test(unfitted), *self._power_up()]
        wirings: list[Instruction | None] = [None]

        def at_level(task: _Task, setting: Setting) -> None:
            if setting.wiring and setting.wiring != wirings[-1]:
                steps.append(setting.wiring)
            wirings.append(setting.wiring)
            steps.append(Instruction(f"{task.opening}{setting.full} {task.full}", f"{setting.short}: {task.short}"))

        for adjustment in meter.adjustments:
            task = _turn(meter, adjustment, adjustment.step)
            if not (adjustment.test_point and adjustment.against):
                task = _turn(meter, adjustment, self._within_reach(adjustment))
                at_level(task, self._levels.from_pot(task.channel, task.level))
            elif adjustment.moves == "gain":
                points = adjustment.test_point, adjustment.against
                at_level(task, self._levels.injected(task.channel, task.level, *points))
            else:
                steps.append(self._between(adjustment, adjustment.test_point, adjustment.against))
        if not meter.adjustments and self._pot_makes(_confirm(meter).level):
            by_level.insert(0, _confirm(meter))
        elif not meter.adjustments:
            steps.append(self._confirm_ladder())
        for task in by_level:
            at_level(task, self._levels.from_pot(task.channel, task.level))
        return tuple(steps)

    def with_generator(self) -> tuple[str, ...]:
        """None where a pot makes every level: a generator would do no better."""
        meter = self._meter
        tasks = [_turn(meter, each, each.step) for each in meter.adjustments] or [_confirm(meter)]
        tasks += self._counterfeits.values()
        if all(self._pot_makes(task.level) for task in tasks):
            return ()
        return tuple(f"{t.opening}{self._levels.from_generator(t.channel, t.level)} {t.full}" for t in tasks)

    def _pot_makes(self, level: float) -> bool:
        return pot_makes(self._meter.recipe, self._meter.spec.stimulus, level)

    def _within_reach(self, adjustment: Adjustment) -> int:
        """A lone trimmer of gain moves every LED in proportion, so a lower one will do if its own is too high."""
        steps = self._meter.channels[adjustment.channel].steps
        reached = (step for step in range(adjustment.step, -1, -1) if self._pot_makes(steps[step].level))
        return next(reached, adjustment.step)

    def _power_up(self) -> Iterator[Instruction]:
        """In the middle of the supply's range, where the tolerances take the calibration to be done."""
        meter, targets = self._meter, self._scale
        supplies = (feed for feed in meter.feeds if feed.high)  # a control input that rests at 0 V may be left open
        feeds = [f"{quantity((feed.low + feed.high) / 2, 'V')} on {feed.net}" for feed in supplies]
        if meter.recipe.supply.ac:
            feeds[0] = f"{meter.recipe.supply.high:g} VAC on VCC"
        if meter.recipe.supply.from_input:
            feeds.insert(0, f"a charged battery on {meter.channels[0].input}")
        full = (
            f"Connect {', '.join(feeds)}, and compare the voltages with the bring-up table while the input is at rest."
        )
        full += how_to_hold_on(meter.netlist)
        shift = float(np.abs(targets.errors(targets.asked * (1 + ACCURACY), "step")).max())
        if meter.adjustments and shift >= _NOTICED:
            full += (
                f" Use the best multimeter that you can: one that is {100 * ACCURACY:g} % out moves this scale by "
                f"{amount(shift, 'step')}."
            )
        yield Instruction(full, f"Power up: {', '.join(feeds)}.")

    @cached_property
    def _at_rest(self) -> Array:
        """The nominal build's voltages with each trimmer set by its LED, so that both methods aim at one setting."""
        rest = self._zones.solution.pick(np.zeros(1, dtype=np.intp))
        settings = self._tolerances.calibrate({}, 1) if self._tolerances else {}
        return self._bench.hold(self._bench.powered(np.array([0.5]), rest.volts), {**rest.builds, **settings}).volts

    def _reading(self, red: str, black: str) -> str:
        high, low = (self._at_rest[self._bench.rows(net)].mean() for net in (red, black))
        return displayed(float(high - low), "V")

    def _between(self, adjustment: Adjustment, *points: str) -> Instruction:
        parts, channel = self._meter.netlist.by_role, self._meter.channels[adjustment.channel]
        red, black = (parts[role] for role in points)
        trimmer, reading = parts[adjustment.trimmer].ref, self._reading(red.nets["1"], black.nets["1"])
        full = (
            f"Put the multimeter's red lead on {red.ref} and its black lead on {black.ref}. "
            f"Turn {trimmer} ({adjustment.purpose}) until it reads {reading} DC."
        )
        short = f"Turn {trimmer} for {reading} from {red.ref} (+) to {black.ref}."
        if adjustment.moves != "offset":
            return Instruction(full + self._left_over(adjustment, red.nets["1"], black.nets["1"]), short)
        shorted = f"Join {channel.input} to {channel.input_return}."
        return Instruction(
            f"{shorted} {full} Turn slowly, as the reading lags, then remove the link.", f"{shorted} {short}"
        )

    def _left_over(self, adjustment: Adjustment, red: str, black: str) -> str:
        """On a narrow linear scale the input's resistors alone are worth steps, and the builder must know."""
        meter = self._meter
        if not self._tolerances or meter.spec.in_decibels or adjustment.moves != "top" or adjustment.channel:
            return ""
        error = residual(self._tolerances.paths[0], variations_of(meter.netlist), adjustment, red, black)
        led, _ = _change(meter, meter.channels[0], adjustment.step)
        return (
            f" With worst-case parts that leaves {led} {amount(error / self._scale.step, 'step')} out, "
            "besides the multimeter's own error."
        )

    def _confirm_ladder(self) -> Instruction:
        top = self._thresholds.deciders[0].get(self._scale.count - 1)
        if top is None:
            return Instruction("There is nothing to adjust.", "Nothing to adjust.")
        chip, high, low = top.part, top.high, top.low if top.in_driver else "V-"
        reading = self._reading(net_at(chip, high), net_at(chip, low))
        pins = f"from {pin_name(chip, high)} (+) to {pin_name(chip, low)}"
        return Instruction(
            f"There is nothing to adjust. The multimeter should read about {reading} DC {pins}, which sets the scale.",
            f"Nothing to adjust: about {reading} {pins}.",
        )


def _change(meter: Meter, channel: Channel, step: int) -> tuple[str, str]:
    """The LED's reference, and what it does at its threshold."""
    lights = step in meter.spec.behaviours[0].lit[step + 1]
    return meter.netlist.by_role[channel.steps[step].led].ref, "just lights" if lights else "just goes out"


def _turn(meter: Meter, adjustment: Adjustment, index: int) -> _Task:
    channel, trimmer = meter.channels[adjustment.channel], meter.netlist.by_role[adjustment.trimmer].ref
    step, (led, does) = channel.steps[index], _change(meter, channel, index)
    mark = f"{step.label} {meter.spec.legend}".strip()
    full = f"Turn {trimmer} ({adjustment.purpose}) until {led} ({mark}) {does}."
    if meter.has_hysteresis:
        full += f" Start with {led} dark, as it goes out at a lower level."
    return _Task(channel, step.level, full, f"turn {trimmer} until {led} {does}.")


def _confirm(meter: Meter) -> _Task:
    channel = meter.channels[0]
    led, does = _change(meter, channel, len(channel.steps) - 1)
    full, short = f"Near that level {led} {does}.", f"{led} {does} near it. Nothing to adjust."
    return _Task(channel, channel.steps[-1].level, full, short, "There is nothing to adjust. ")


def _counterfeit_tests(meter: Meter, thresholds: Thresholds) -> Iterator[tuple[str, _Task]]:
    """Linear dies are sold marked LM3915. Half of the chip's own full scale tells them apart."""
    for chip, driver in meter.netlist.of_kind(Driver):
        for channel, levels, deciders in zip(meter.channels, thresholds.middle, thresholds.deciders, strict=True):
            own = {each.unit: step for step, each in deciders.items() if each.part is chip}
            if driver.chip.model != "LM3915" or not own.keys() >= {4, 5, 7, 8} or np.isnan(levels).any():
                continue
            taps = [driver.chip.taps[k - 1].nominal for k in (7, 8)]
            level = float(f"{np.interp(0.5, taps, [levels[own[7]], levels[own[8]]]):.3g}")
            real, fake = (" or ".join(_change(meter, channel, own[k])[0] for k in ks) for ks in ((7, 8), (4, 5)))
            full = f"With a real LM3915 the display reaches {real}; with a relabelled linear chip, only {fake}."
            opening = f"Test {chip.ref} for a counterfeit, at half of its full scale. "
            yield chip.ref, _Task(channel, level, full, f"a real {chip.ref} reaches {real}, a fake {fake}.", opening)


def _ladder_test(refs: list[str]) -> Iterator[Instruction]:
    """With no level to apply, the ladder's resistance tells the dies apart, but where their ranges overlap."""
    if refs:
        real, fake = (CHIPS[name].ladder for name in ("LM3915", "LM3914"))
        chips, least = ", ".join(refs), quantity(real.low, "Ω")
        yield Instruction(
            f"Before you fit {chips}, measure the resistance between pins 6 and 4 of each loose chip. A real LM3915 "
            f"has {least} to {quantity(real.high, 'Ω')}; a relabelled linear chip has {quantity(fake.low, 'Ω')} to "
            f"{quantity(fake.high, 'Ω')}.",
            f"Before fitting {chips}: under {least} from pin 6 to pin 4 suggests a fake.",
        )
