"""The words in which plugs say what they are and what they cannot be had with."""

from enum import Enum, auto

from dotbar_kicad.frozen import frozen


class Trait(Enum):
    # Of the scale
    LINEAR, VU, DECIBELS, MARKS, DETECTOR = auto(), auto(), auto(), auto(), auto()
    NEGATIVE, ZERO_CENTRE, FALLING = auto(), auto(), auto()
    DOT, BAR, SWITCH, CHANNELS = auto(), auto(), auto(), auto()
    # Of the input
    NOT_VOLTS, OWN_GROUND, SOURCE_OHMS, GUARDED = auto(), auto(), auto(), auto()
    SENSOR = auto()
    # Of the supplies
    SELF_POWERED, SPLIT, LED_SUPPLY, AC_LEDS, PROTECTED = auto(), auto(), auto(), auto(), auto()
    # Of the drivers
    CHAIN, DB_CHAIN, DOT_CHAIN, CARRY_DIODES, OVER_30_DB = auto(), auto(), auto(), auto(), auto()
    OWN_LADDERS, STACKED_LADDERS, FED_LADDERS, FORCED_GAINS = auto(), auto(), auto(), auto()
    COMPARATORS = auto()
    # Of displays and options
    SHUNTED = auto()  # some LEDs are lit until an output shorts them
    SWITCHED = auto()  # the outputs switch something that is not an LED
    STRING = auto()  # the LEDs are in series
    GLOWING = auto()  # some LEDs are never quite dark
    VARYING_CURRENT = auto()  # a lit LED's current is not always the same
    MOVING_SIGNAL = auto()  # it is swept or dithered on purpose
    TRIPS = auto()  # something acts at one level of the signal


@frozen
class Named:
    """Something that a recipe asks for: the key to blame, and its name in a message."""

    key: str
    words: str


@frozen
class Conflict:
    against: tuple[Trait, ...]
    why: str


NEEDS_LM391X = Conflict((Trait.COMPARATORS,), "it is built on the regulated currents of an LM391x's outputs")
