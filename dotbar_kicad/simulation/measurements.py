"""Judges what either simulator read: whether an LED is lit, and the gauges of a meter's trials."""

from collections.abc import Iterable, Sequence

from dotbar_kicad.design.meter import Measurement, Meter, Trial
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import AUXILIARY_SINK
from dotbar_kicad.parts.devices import Driver, Led
from dotbar_kicad.units import quantity

_UNITS = {"rate": "Hz", "lag": "s", "lasts": "s"}
_WORDS = {"rms": " RMS", "swing": " peak to peak"}


def lit_and_dark(meter: Meter) -> tuple[float, float]:
    """The amps over which a step is lit, and under which it is dark. An LED may carry pin 1's auxiliary current."""
    is_led = isinstance(meter.netlist.by_role[meter.channels[0].steps[0].led].device, Led)
    return meter.lit_amps / 3, max(
        meter.lit_amps / 10, 1.05 * AUXILIARY_SINK.nominal * (is_led and any(meter.netlist.of_kind(Driver)))
    )


@frozen
class Observation:
    trial: Trial
    measurement: Measurement
    values: Sequence[float]  # one for each supply that it was read on

    @property
    def passed(self) -> bool:
        return all(self.measurement.low <= value <= self.measurement.high for value in map(self._resolved, self.values))

    @property
    def words(self) -> str:
        measurement = self.measurement
        read = " to ".join(dict.fromkeys(self._figure(value) for value in sorted(self.values)))
        limits = f"{self._figure(measurement.low)} to {self._figure(measurement.high)}"
        verdict = "allowed" if self.passed else "it should be"
        return f"{measurement.what} reads {read}{_WORDS.get(measurement.measure, '')} ({verdict} {limits})"

    def _resolved(self, value: float) -> float:
        """To 0.1 µA or 0.1 mV, as on a bench. Less is leakage, or the solver's noise."""
        return round(value, 7 if self.measurement.through else 4) + 0.0

    def _figure(self, value: float) -> str:
        if self.measurement.measure == "duty":
            return f"{100 * value:.0f} %"
        unit = _UNITS.get(self.measurement.measure, "A" if self.measurement.through else "V")
        return quantity(self._resolved(value), unit)


def account(observations: Iterable[Observation]) -> tuple[bool, str]:
    """Whether all passed, and the figures: of those that failed, if any did. Channels that agree are given once."""
    observations = list(observations)
    failed = [each for each in observations if not each.passed]
    by_case: dict[str, dict[str, None]] = {}
    for each in failed or observations:
        by_case.setdefault(each.trial.when, {})[each.words] = None
    sentences = (f"{when[:1].upper()}{when[1:]}, {'; '.join(figures)}." for when, figures in by_case.items())
    return not failed, " ".join(sentences)
