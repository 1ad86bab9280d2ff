"""Simulates a meter's netlist and holds it to the meter's promises. None of the solver's formulas is used."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dotbar_kicad.design.meter import Check, Meter
from dotbar_kicad.parts.devices import Driver, Led
from dotbar_kicad.simulation.bands import check_bands
from dotbar_kicad.simulation.bench import Bench
from dotbar_kicad.simulation.calibration.bring_up import bring_up
from dotbar_kicad.simulation.calibration.steps import Calibration
from dotbar_kicad.simulation.checks import display, stability, stress
from dotbar_kicad.simulation.checks.builds import check_builds
from dotbar_kicad.simulation.checks.drivers import junction
from dotbar_kicad.simulation.checks.trials import check_trials
from dotbar_kicad.simulation.engine.dual import Array
from dotbar_kicad.simulation.measurements import lit_and_dark
from dotbar_kicad.simulation.nominal import Thresholds, Zones, find_thresholds, sweep_zones
from dotbar_kicad.simulation.results import Band, Errors, Findings, Loop, Reading, Sweep, Zone, merged
from dotbar_kicad.simulation.survey import Survey
from dotbar_kicad.simulation.targets import Targets, rounded
from dotbar_kicad.simulation.tolerances.spreads import filter_variations, variations_of
from dotbar_kicad.simulation.tolerances.study import Corner
from dotbar_kicad.simulation.tolerances.summary import Tolerances
from dotbar_kicad.simulation.world import hum, inputs
from dotbar_kicad.simulation.world.faults import wiring_faults
from dotbar_kicad.simulation.world.pack import check_pack
from dotbar_kicad.simulation.world.supply import real_supply

_NEED_STEADY = ("led current", "lit pattern", "ratings", "phase margin", "the world outside")


class _Steady:
    """The nominal meter and the stressed ones, in every zone."""

    def __init__(self, meter: Meter) -> None:
        self.bench, self.targets = bench, targets = Bench(meter), Targets.of(meter)
        self.variations = variations_of(meter.netlist) + filter_variations(meter)
        self.thresholds = thresholds = find_thresholds(bench, targets)
        self.zones = sweep_zones(bench, targets, thresholds)
        self.tolerances = Tolerances(bench, targets, thresholds, self.variations) if thresholds.complete else None
        self._builds = stress.stress_builds(self.variations)
        if self.tolerances:
            self._builds |= self.tolerances.calibrate(self._builds, len(stress.STRESSES))
        self.nominal = Survey(bench, self.zones.solution)
        self.stressed = stress.survey_stresses(bench, self.zones, self._builds)
        self.amps = display.led_currents(meter, self.nominal)
        self.unsolved = _unsolved(targets, self.zones, self.stressed)

    def checks(self) -> list[Check]:
        bench, targets, zones = self.bench, self.targets, self.zones
        checks = [display.check_thresholds(targets, self.thresholds)]
        if self.unsolved:
            checks.append(Check("steady state", "fail", f"None was found {self.unsolved}: the circuit may oscillate."))
            checks += [Check(name, "not run", "It needs a steady state.") for name in _NEED_STEADY]
        else:
            checks += [
                display.check_led_current(bench.meter, self.amps),
                display.check_pattern(targets, zones, self.amps),
            ]
            checks += display.check_carry(self.nominal, [self.stressed])
            checks += stress.check_ratings(targets, zones, self.nominal, self.stressed)
            checks += stress.check_stops(bench, targets, zones, self._builds)
            checks += check_pack(bench, zones)
        return [*checks, *check_trials(bench, zones), *check_bands(bench.meter)]


class CheckFailed(Exception):
    def __init__(self, check: Check) -> None:
        self.check = check


def simulate(meter: Meter, give_up: bool = False, to_build: bool = True) -> Findings:
    """With `give_up`, a failure raises CheckFailed as soon as it is known, which spares the slower studies.
    A meter that is not `to_build` has every check, but no steps for the bench."""

    def gate(checks: Iterable[Check]) -> None:
        for check in checks:
            if give_up and check.status == "fail":
                raise CheckFailed(check)

    steady = _Steady(meter)
    bench, targets, zones, tolerances = steady.bench, steady.targets, steady.zones, steady.tolerances
    checks = steady.checks()
    gate(checks)
    loops: tuple[Loop, ...] = ()
    trips, outside = [], []
    if not steady.unsolved:
        loops, trips = stability.find_loops(bench, targets, zones), hum.find_trips(bench, targets, zones)
        gate(stability.check_margins(loops))
        outside = [
            *real_supply(meter, checks, lambda other: _Steady(other).checks()),
            *inputs.open_input(bench, targets, zones),
            *inputs.dying_battery(bench, targets, zones),
            *inputs.duty(targets),
            *hum.hum(meter, trips),
            *wiring_faults(meter),
        ]
    checks += [*stability.check_margins(loops), *stability.check_returns(bench)]
    checks += [
        display.verdict(each.name, not each.miss, each.detail, each.miss <= meter.excused(each.name))
        for each in outside
    ]
    checks += check_builds(tolerances) if tolerances else [Check("tolerances", "not run", "An LED never changes.")]

    calibration = Calibration(bench, steady.thresholds, zones, tolerances) if to_build else None
    return Findings(
        readings=tuple(_readings(targets, steady.thresholds, steady.amps, tolerances)),
        sweeps=tuple(_sweeps(zones, steady.amps, steady.nominal, steady.stressed)),
        errors=tolerances.errors()
        if tolerances
        else Errors(targets.unit, 0, math.nan, math.nan, math.nan, math.nan, ()),
        bring_up=bring_up(bench, zones, steady.variations) if to_build else (),
        calibration=calibration.with_multimeter() if calibration else (),
        fine_calibration=calibration.with_generator() if calibration else (),
        checks=merged((*checks, *(Check(each.name, "warn", each.detail) for each in meter.cautions))),
        loops=loops,
        hysteresis=min((trip.of_level for trip in trips), default=None),
        misses={each.name: each.miss for each in outside if each.miss > meter.excused(each.name)},
    )


def worst_error(meter: Meter, unit: str) -> float:
    """Of any threshold of a calibrated worst-case build, in one of an Accuracy's units. Infinite if there is none."""
    tolerances = _tolerances(meter)
    error = tolerances.largest(tolerances.worst, unit) if tolerances else math.nan
    return math.inf if math.isnan(error) else rounded(error)


def corner_builds(meter: Meter, steps: Sequence[int]) -> list[tuple[Corner, Corner]]:
    """The builds that give the lowest and the highest threshold of each of those steps of the first channel."""
    tolerances = _tolerances(meter)
    return [(tolerances.corner(step, 0), tolerances.corner(step, 1)) for step in steps] if tolerances else []


def _tolerances(meter: Meter) -> Tolerances | None:
    bench, targets = Bench(meter), Targets.of(meter)
    thresholds = find_thresholds(bench, targets)
    return (
        Tolerances(bench, targets, thresholds, variations_of(meter.netlist) + filter_variations(meter))
        if thresholds.complete
        else None
    )


def _unsolved(targets: Targets, zones: Zones, stressed: Survey) -> str | None:
    """The first case that has no solution, in words."""
    if not zones.solution.solved.all():
        return f"at {targets.text(zones.levels[0, np.argmin(zones.solution.solved) % (targets.count + 1)])}"
    if not stressed.solution.solved.all():
        return stress.describe(targets, zones, int(np.argmin(stressed.solution.solved)))
    return None


def _readings(
    targets: Targets, thresholds: Thresholds, amps: Array, tolerances: Tolerances | None
) -> Iterator[Reading]:
    meter, middle = targets.meter, thresholds.middle
    unknown = np.full((2, *middle.shape), np.nan)
    bands = (tolerances.worst, tolerances.likely, tolerances.uncalibrated) if tolerances else (unknown,) * 3
    promised = display.promised_lit(meter)
    for number, channel in enumerate(meter.channels):
        for index, step in enumerate(channel.steps):
            led = meter.netlist.by_role[step.led]
            color = led.device.color if isinstance(led.device, Led) else ""
            lit = amps[number, index][:, promised[index]]
            worst, likely, before = (Band(*map(rounded, band[:, number, index])) for band in bands)
            threshold, current = rounded(middle[number, index]), rounded(lit.mean() if lit.size else 0.0)
            own = thresholds.deciders[number].get(index)
            decider = (own.part.role, own.unit) if own else None
            yield Reading(
                led.ref, number, step.label, color, step.level, threshold, current, worst, likely, before, decider
            )


def _sweeps(zones: Zones, amps: Array, nominal: Survey, stressed: Survey) -> Iterator[Sweep]:
    """On the highest supply."""
    meter = nominal.bench.meter
    shape = (-1, len(meter.spec.behaviours), zones.levels.shape[1])
    refs = [meter.netlist.by_role[step.led].ref for channel in meter.channels for step in channel.steps]
    lit = amps[:, :, 1].reshape(shape) > lit_and_dark(meter)[0]
    drivers = list(meter.netlist.of_kind(Driver))
    heat = {chip.ref: junction(nominal, chip, driver).reshape(shape)[1] for chip, driver in drivers}
    idle = np.full(stressed.columns, meter.recipe.ambient)
    worst = np.max([idle, *(junction(stressed, *each) for each in drivers)], axis=0).reshape(shape).max(axis=0)
    supply = nominal.supply_amps().reshape(shape)[1]
    for row, behaviour in enumerate(meter.spec.behaviours):
        found = (
            Zone(
                level=rounded(level),
                lit=tuple(refs[index] for index in np.flatnonzero(lit[:, row, zone])),
                supply_amps=round(float(supply[row, zone]), 6),
                junctions={ref: round(float(degrees[row, zone]), 1) for ref, degrees in heat.items()},
                worst_junction=round(float(worst[row, zone]), 1),
            )
            for zone, level in enumerate(zones.levels[0])
        )
        yield Sweep(behaviour.name, tuple(found))
