"""Where blocks want their symbols. It states no connection: wires are found from the netlist.

Points are in steps of 2.54 mm, x to the right and y down, within their panel. A Spot's `at` is the symbol's
anchor pin. Unturned, the other pins are at:

- R, C, C_Polarized, Lamp, SW_Push: 1 is the anchor, 2 is at (0, 3). Diodes and LEDs: A, and K at (0, 3).
- LM4040 and TL431: K, and A at (0, 3). A TL431 has REF at (-2, 1).
- R_Trim: 1; the wiper at (2, 2); 3 at (0, 4).
- Transistors: B. An NPN has C at (3, -2) and E at (3, 2); a PNP has E at (3, -2) and C at (3, 2).
- MOSFETs: G; D at (3, -2); S at (3, 2). A P-channel one has S at (3, -2) and D at (3, 2).
- An op-amp or a comparator: its output; - at (-6, -1); + at (-6, 1). Its power unit, which is unit 3 of a dual and
  unit 5 of a quad: V+; V- at (0, 6).
- Timer_555: OUT; CONT at (0, 3); V+ at (-5, -6); GND at (-5, 6). Along x = -10 are RESET at y = -3, DISCH at -1, THR
  at 1 and TRIG at 3.
- Regulators: VI; VO at (6, 0); ADJ, which is a 78xx's ground, at (3, 3).
- A switch's pole: COM; A at (4, -1); B at (4, 1).
- Opto_NPN: A; K at (0, 4); C at (6, 0); E at (6, 4). Relay_SPDT: 1; 2 at (0, 6); NC (4, 0); NO (6, 0); COM (5, 6).
- Connectors: 1, then a pin every (0, 2), with the body to their left. TestPoint: 1, with the body above.
- Drivers: LED1, then an output every (4, 0). The body spans (-2, 1) to (38, 7). MODE is at (39, 4). Along y = 8
  are SIG at x = 0, RLO at 5, RHI at 11, REFOUT at 17, REFADJ at 24, V- at 30 and V+ at 35.
"""

from typing import Literal

from dotbar_kicad.frozen import frozen

Point = tuple[int, int]
Heading = Literal["down", "right", "up", "left"]
Mirror = Literal["", "x", "y"]


@frozen
class Spot:
    role: str
    at: Point
    heading: Heading = "down"  # where the symbol's own "down" points; "down" is unturned
    mirror: Mirror = ""  # that coordinate changes sign, before the turn
    unit: int = 1


@frozen
class Text:
    text: str
    at: tuple[float, float]  # its centre


@frozen
class Guide:
    """A straight run that a net's wiring should use, such as the LEDs' rail. Unused ends are trimmed."""

    net: str
    start: Point
    end: Point


@frozen
class Panel:
    """Symbols that are drawn together and joined by wires. Labels and power symbols join panels."""

    title: str
    sheet: str  # empty for the root sheet
    spots: tuple[Spot, ...]
    texts: tuple[Text, ...] = ()
    guides: tuple[Guide, ...] = ()
    notes: tuple[str, ...] = ()  # sentences set beneath it
    labelled: tuple[str, ...] = ()  # nets that are joined by labels even within the panel
