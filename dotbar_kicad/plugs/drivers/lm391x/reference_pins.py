"""What a driver's reference and ladder are joined to."""

from dotbar_kicad.blocks.signal import SummingNode
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import REFERENCE


@frozen
class ReferencePins:
    """The nets on a driver's pins 4, 6, 7 and 8, and the volts on pin 7."""

    foot: str
    top: str
    out: str
    adjust: str
    out_volts: float = REFERENCE.nominal
    summing: SummingNode | None = None  # of the amplifier that makes the top
