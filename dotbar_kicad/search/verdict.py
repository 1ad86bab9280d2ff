"""What the checks say of one circuit."""

from collections.abc import Callable
from dataclasses import replace

from dotbar_kicad.design import world
from dotbar_kicad.design.meter import Caution, Check, Meter
from dotbar_kicad.frozen import frozen
from dotbar_kicad.search.candidates import Circuit
from dotbar_kicad.simulation.builtin import CheckFailed, simulate
from dotbar_kicad.simulation.results import Findings

GOOD_ERROR = {"step": 0.5, "dB": 2.0}  # likely errors that no saving is worth passing

# A recipe is not refused for what the world outside may do. It gets a warning, with the figure and this advice.
_ADVICE = {
    world.SUPPLY: "Use another voltage, or a steadier supply whose range you state: `supply: {volts:g} V ± 1 %`.",
    world.OPEN_INPUT: "Keep a source connected, or disregard the display without one.",
    world.HUM: "Screen the input's lead.",
    world.WIRING_FAULTS: "Keep that wire short and inside the case, or give it a fuse of its own.",
    world.DYING_BATTERY: "Do not trust the gauge on a battery that may be so flat, or give the meter its own supply.",
    world.DUTY: "It reads the pulses' mean voltage, so calibrate it with the real source.",
}


Verifier = Callable[[Meter, Findings], Findings]  # adds further checks, such as ngspice's


@frozen
class Verdict:
    circuit: Circuit
    meter: Meter
    findings: Findings

    @classmethod
    def of(cls, circuit: Circuit, to_build: bool = True) -> "Verdict":
        """Raises CheckFailed, unless all that fails is a demand of the world outside."""
        findings = simulate(circuit.meter, give_up=True, to_build=to_build)
        for check in findings.checks:
            if check.status == "fail" and check.name not in findings.misses:
                raise CheckFailed(check)
        return cls(circuit, *with_warnings(circuit.meter, findings))

    def verified(self, verify: Verifier) -> "Verdict":
        return replace(self, findings=verify(self.meter, self.findings))

    @property
    def excess(self) -> float:
        """The likely error over a good one, and never under 1."""
        errors = self.findings.errors
        return max(errors.likely / GOOD_ERROR[errors.unit], 1.0)

    @property
    def flawless(self) -> bool:
        return not self.findings.failed and not self.findings.misses and self.excess == 1


def with_warnings(meter: Meter, findings: Findings) -> tuple[Meter, Findings]:
    """Each caution excuses what was measured, and no more."""
    cautions = {
        name: Caution(name, _ADVICE[name].format(volts=meter.recipe.supply.high), miss)
        for name, miss in findings.misses.items()
    }
    checks = tuple(
        Check(check.name, "warn", f"{check.detail} {cautions[check.name].detail}") if check.name in cautions else check
        for check in findings.checks
    )
    return replace(meter, cautions=(*meter.cautions, *cautions.values())), replace(findings, checks=checks)
