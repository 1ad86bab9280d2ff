"""The builds that are hardest on the parts, and what happens with the trimmers at their stops."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from dotbar_kicad.design.meter import Check
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Trimmer
from dotbar_kicad.simulation.bench import Bench
from dotbar_kicad.simulation.checks.drivers import mode_limits
from dotbar_kicad.simulation.checks.limits import checks_of, judge, summarise
from dotbar_kicad.simulation.checks.ratings import ratings
from dotbar_kicad.simulation.engine.dual import Array, Index
from dotbar_kicad.simulation.engine.element import Builds, Key, pick
from dotbar_kicad.simulation.nominal import Zones
from dotbar_kicad.simulation.survey import Survey
from dotbar_kicad.simulation.switching import Solution
from dotbar_kicad.simulation.targets import Targets
from dotbar_kicad.simulation.tolerances.spreads import Variation


@frozen
class Stress:
    words: str
    supply: int  # the end of its range
    sides: dict[str, int]  # of the spreads, by their kind: -1 the lowest and 1 the highest


_STRONG = {"reference": 1, "adjust": 1, "gain": 1, "ladder": -1, "standby": 1, "auxiliary": 1}
_WEAK = {kind: -side for kind, side in _STRONG.items()}
STRESSES = (
    Stress("with the strongest chips on the highest supply", 1, _STRONG | {"forward": -1, "regulator": 1}),
    Stress("with the strongest chips on the lowest supply", 0, _STRONG | {"forward": 1, "regulator": -1}),
    Stress("with the weakest chips on the highest supply", 1, _WEAK | {"forward": -1, "regulator": 1}),
    Stress("with the weakest chips on the lowest supply", 0, _WEAK | {"forward": 1, "regulator": -1}),
    # A dropping resistor moves the chip's worst heat to a lower current than its highest.
    Stress("with nominal chips on the highest supply", 1, {"forward": -1, "regulator": 1}),
)


def stress_builds(variations: Sequence[Variation]) -> dict[Key, Array]:
    """A column for each of the stresses."""
    sides = {each: np.array([float(stress.sides.get(each.kind, 0)) for stress in STRESSES]) for each in variations}
    return {each.key: each.at(side) for each, side in sides.items() if side.any()}


def _stressed(bench: Bench, zones: Zones, builds: Builds, stresses: Index, cases: Index) -> Solution:
    """`cases` count behaviours and zones. The outputs stay as they were: some input lights them so in any build."""
    ends = np.array([stress.supply for stress in STRESSES])[stresses]
    base = zones.solution.pick(ends * (len(zones.solution.solved) // 2) + cases)
    return bench.hold(base.volts, {**base.builds, **builds})


def survey_stresses(bench: Bench, zones: Zones, builds: Builds) -> Survey:
    """A column for each stress, behaviour and zone."""
    stresses, cases = np.indices((len(STRESSES), len(zones.solution.solved) // 2)).reshape(2, -1)
    return Survey(bench, _stressed(bench, zones, pick(builds, stresses), stresses, cases))


def describe(targets: Targets, zones: Zones, column: int) -> str:
    stress, case = divmod(column, len(zones.solution.solved) // 2)
    behaviour, zone = divmod(case, targets.count + 1)
    level, mode = targets.text(zones.levels[0, zone]), targets.meter.spec.behaviours[behaviour].name
    return f"at {level} ({mode}) {STRESSES[stress].words}"


def check_ratings(targets: Targets, zones: Zones, nominal: Survey, stressed: Survey) -> list[Check]:
    modes = (limit for chip in nominal.bench.drivers for limit in mode_limits(stressed, nominal, chip))
    return checks_of((*modes, *ratings(stressed)), partial(describe, targets, zones), targets.meter.excused)


def check_stops(bench: Bench, targets: Targets, zones: Zones, builds: Builds) -> Iterator[Check]:
    """Each trimmer at each stop, then all of them together, on the strongest chips."""
    trimmers = list(bench.meter.netlist.of_kind(Trimmer))
    if not trimmers:
        return
    turned, stop, cases = (
        grid.ravel() for grid in np.meshgrid(range(len(trimmers) + 1), (0, 1), _busiest(targets, zones))
    )
    stresses = np.zeros_like(cases)
    builds = pick(builds, stresses)
    for number, (part, device) in enumerate(trimmers):
        resting = builds.get((part.role, "setting"), device.setting)
        builds[part.role, "setting"] = np.where((turned == number) | (turned == len(trimmers)), stop, resting)
    solution = _stressed(bench, zones, builds, stresses, cases)
    names = [*(part.ref for part, _ in trimmers), "every trimmer"]

    def case(column: int) -> str:
        return f"with {names[turned[column]]} at {100 * stop[column]} %"

    if not solution.solved.all():
        yield Check("trimmer stops", "fail", f"No steady state was found {case(int(np.argmin(solution.solved)))}.")
        return
    findings = judge(limit for limit in ratings(Survey(bench, solution)) if limit.harms)
    if findings[0].passed:
        loads = [finding.sentence(case) for finding in findings if finding.limit.check == "reference load"]
        yield Check("trimmer stops", "pass", " ".join(["No setting harms a part.", *loads[:1]]))
    else:
        yield summarise("trimmer stops", findings, case)


def _busiest(targets: Targets, zones: Zones) -> list[int]:
    """Each behaviour at rest, and with each chip's last LED just reached."""
    lasts = {each.part.role: step + 1 for step, each in zones.thresholds.deciders[0].items()}
    behaviours = range(len(targets.meter.spec.behaviours))
    return [number * (targets.count + 1) + zone for number in behaviours for zone in (0, *lasts.values())]
