"""The drivers' datasheet figures. Design with `nominal`; bound the result with `low` and `high`."""

from dotbar_kicad.frozen import frozen
from dotbar_kicad.units import from_db


@frozen
class Spread:
    low: float
    nominal: float
    high: float


REFERENCE = Spread(1.20, 1.25, 1.34)  # pin 7 above pin 8; it sources current only
ADJUST_CURRENT = Spread(30e-6, 75e-6, 120e-6)  # no minimum is published: this one mirrors the maximum
CURRENT_GAIN = Spread(7, 10, 13)  # LED current over reference load
LOAD_RULE = "The LED current is ten times everything that pin 7 feeds, ladders included."
AUXILIARY_SINK = Spread(60e-6, 150e-6, 450e-6)  # pin 1 in dot mode, while a higher output is on
SIGNAL_BIAS = Spread(0, 25e-9, 100e-9)  # out of pin 5
STANDBY_CURRENT = Spread(1.6e-3, 1.6e-3, 2.5e-3)
SUPPLY_PER_LOAD = 4  # pin 3 also draws this many times the reference load
CARRY_DROP = Spread(0.6, 0.6, 0.9)  # pin 9 this far under pin 11 holds LED10 off
BAR_MODE_DROP = Spread(0.02, 0.1, 0.2)  # pin 9 closer than this to V+ selects bar mode
REFERENCE_DRIFT = 0.01  # from 0 to 70 °C
MIN_LOAD, MAX_LOAD, ABSOLUTE_LOAD = 80e-6, 5e-3, 10e-3
MAX_REFERENCE_CAPACITANCE = 50e-9
FIRST_OFFSET, OTHER_OFFSET = 0.010, 0.015  # the comparators' limits
MIN_SUPPLY, MAX_SUPPLY, MAX_OUTPUT = 3.0, 20.0, 25.0
HEADROOM = 1.5  # pins 4 to 7 stay this far under V+
MAX_LADDER, MIN_LADDER = 12.0, -0.1
MAX_SIGNAL = 35.0
DROPOUT = 1.5  # of an output at 20 mA
SATURATION_OHMS = 50.0
MAX_LED_CURRENT = 0.030
MAX_JUNCTION, MAX_AMBIENT, MAX_POWER = 100.0, 70.0, 1.365
MIN_STEP = {"dot": 0.050, "switch": 0.050, "bar": 0.020}
# °C/W. Only DIP's is published; the smaller packages are taken to be over half as bad again.
THERMAL_RESISTANCE = {"dip": 55.0, "plcc": 85.0, "sop": 85.0}


def dropout(current: float) -> float:
    """The most that an output needs to regulate: a line through 0.4 V at 2 mA and 1.5 V at 20 mA."""
    return 0.4 + (DROPOUT - 0.4) * (max(current, 0.002) - 0.002) / 0.018


@frozen
class Chip:
    name: str
    model: str  # the original that it behaves as
    ladder: Spread
    taps: tuple[Spread, ...]  # as fractions of the ladder's voltage
    min_led_current: float
    order_codes: dict[str, str]  # by package; empty where we know none


def _taps(decibels: list[int], lows: list[float], highs: list[float]) -> tuple[Spread, ...]:
    return tuple(Spread(lo / 10, from_db(db), hi / 10) for db, lo, hi in zip(decibels, lows, highs, strict=True))


LOG_STEPS = list(range(-27, 1, 3))
VU_STEPS = [-20, -10, -7, -5, -3, -1, 0, 1, 2, 3]

# The top comparator sits on pin 6 itself, so it has no divider error.
_LINEAR = (*(Spread(k / 10 - 0.02, k / 10, k / 10 + 0.02) for k in range(1, 10)), Spread(1, 1, 1))
_LOG = _taps(
    LOG_STEPS,
    [0.422, 0.596, 0.841, 1.189, 1.679, 2.372, 3.350, 4.732, 6.683, 9.985],
    [0.531, 0.750, 1.059, 1.413, 1.995, 2.819, 3.825, 5.309, 7.498, 10.015],
)
_VU = _taps(
    [db - 3 for db in VU_STEPS],
    [0.631, 1.995, 2.818, 3.548, 4.732, 5.957, 6.879, 7.718, 8.660, 9.985],
    [0.794, 2.512, 3.548, 4.467, 5.309, 6.683, 7.286, 8.175, 9.173, 10.015],
)
_LADDER = Spread(8e3, 12e3, 17e3)

CHIPS = {
    chip.name: chip
    for chip in (
        Chip("LM3914", "LM3914", _LADDER, _LINEAR, 2e-3, {"dip": "LM3914N-1/NOPB", "plcc": "LM3914V/NOPB"}),
        Chip("HT3914A", "LM3914", _LADDER, _LINEAR, 2e-3, {"dip": "", "sop": "", "plcc": ""}),
        Chip("LM3915", "LM3915", Spread(16e3, 28e3, 36e3), _LOG, 1e-3, {"dip": "LM3915N-1/NOPB"}),
        Chip("LM3916", "LM3916", _LADDER, _VU, 1e-3, {"dip": "LM3916N-1/NOPB"}),
    )
}
