"""What a plug asks of the rest of the meter. The planners read the sum, and know no plug by name."""

from dataclasses import astuple

from dotbar_kicad.frozen import frozen


@frozen
class Needs:
    # Of the ladders
    driven_top: bool = False  # a top that can be loaded, with every driver's reference at one voltage
    taps: int = 0  # dividers that hang on that top
    slack: float = 0.0  # more travel for the full-scale trimmer, as a fraction of the top
    top_swing: float = 0.0  # room for the top to be moved, as a fraction of it
    top_limit: float = 0.0  # volts that the top must stay under; zero for none
    own_trimmer: bool = False  # the input has any trimmer that is needed, so the ladders have none
    # Of the signal
    damped: bool = False  # it follows the input so slowly that no hum gets through
    signal_bias: float = 0.0  # the most amps that flow out of the plug's own inputs into it
    steady_signal: bool = False  # the plug reads it, and must not see it fall when the display is blanked
    most_pull_down: float = 0.0  # ohms on an open input, against a current that the plug feeds it; zero for any
    # Of the drivers
    exact_current: bool = False  # thresholds follow the LED current, so its resistor is not rounded
    extra_drivers: int = 0  # beyond those that the range takes
    in_series: bool = False  # one output at a time lights all the elements up to it
    mode_input: bool = False  # the plug selects dot or bar
    dimming: float = 0.0  # the share of the LED current that a control can take away
    switched_amps: float = 0.0  # the outputs are switches that carry this, and light no LED of their own
    alternating: bool = False  # a lit segment's current is AC, so a trial in time cannot follow it
    # Of the LEDs' rail
    rail_drop: float = 0.0  # volts lost on the way to the anodes
    glow: float = 0.0  # the share of the LED current in every other LED, even when it is off
    # Of the supply
    supply_switch: bool = False  # the plug stands between the connector and all the rest
    # Of the schematic
    panels: int = 0
    tall: bool = False  # each driver takes a sheet

    def __add__(self, other: "Needs") -> "Needs":
        pairs = zip(astuple(self), astuple(other), strict=True)
        return Needs(*(a or b if isinstance(a, bool) else a + b for a, b in pairs))
