"""A transformer's low-voltage winding as the supply. The solver designs to these figures, and ngspice applies them."""

import math

from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.model import Supply

HERTZ = 50.0  # which leaves more ripple than 60 Hz
MAINS_SPREAD = 0.1
OFF_LOAD_RISE = 0.25  # of a small transformer, at most: it has its stated voltage only at its rated current
RATING = 4.0  # its rated current over the meter's, which it gives in short pulses of one polarity
RIPPLE = 0.2  # peak to peak, as a fraction of the RMS voltage
# Of the RMS voltage, before the diode's drop. On low mains a stiff winding's crest is 1.27, less all the ripple. A soft
# one holds the reservoir at a mean of 1.18, less half of it.
_TROUGH = 1.05


@frozen
class Winding:
    volts: float  # RMS, with no load
    ohms: float


def trough(supply: Supply) -> float:
    return _TROUGH * supply.low


def crest(supply: Supply) -> float:
    return math.sqrt(2) * supply.high * (1 + MAINS_SPREAD) * (1 + OFF_LOAD_RISE)


def winding(volts: float, rated_amps: float, mains: float, rise: float) -> Winding:
    """On mains that are off by one fraction, from a transformer that rises off load by the other."""
    return Winding(volts * (1 + mains) * (1 + rise), volts * rise / rated_amps)
