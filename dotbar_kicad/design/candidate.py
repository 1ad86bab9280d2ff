"""One way to build a meter: the few choices that the search weighs against each other."""

from enum import IntEnum
from typing import Literal

from dotbar_kicad.frozen import frozen

# own: each ladder is on its chip's reference. buffered: one op-amp drives them all.
# stacked: each reference stands on the one below. current: one reference feeds a string with a fixed current.
# shunt: they are straight on a TL431.
LadderKind = Literal["own", "shunt", "buffered", "stacked", "current"]


class Precision(IntEnum):
    """What an `accuracy` may call for. Each includes those before it."""

    PLAIN = 0
    TRIMMERS = 1
    RESISTORS = 2  # of 0.1 %
    REFERENCE = 3  # tighter than a driver's own


@frozen
class Candidate:
    # Which circuit it is. Those that do not bear on a recipe stay as they are here.
    ladders: LadderKind = "own"
    cascade: Literal["references", "attenuator", "amplifier"] = "amplifier"  # what sets a dB scale's drivers apart
    detector: Literal["grounded", "mid-rail"] = "mid-rail"  # what it measures from, on one supply
    regulator: Literal["fixed", "adjustable"] = "adjustable"
    # The drivers' own, if they have one. A low one suits a bar of LEDs too; a capped one, op-amps that stand only 16 V.
    rail: Literal["high", "low", "capped"] = "high"
    dot: Literal["chained", "followers"] = "followers"  # what puts out the LED below, on comparators
    micropower: bool = False  # its reference and op-amps are to draw little
    # How well it is made. Each starts at its cheapest, and is raised when a circuit falls short.
    values: Literal["single", "exact"] = "single"
    opamps: Literal["common", "precise"] = "common"
    precision: Precision = Precision.PLAIN
    last_resort: bool = False  # a surface-mount op-amp, where no through-hole one makes a good meter
    demands: frozenset[str] = frozenset()  # those of the world outside that it is designed to
