"""A line of the BOM."""

from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import Device


@frozen
class Part:
    """A thing that can be bought."""

    prefix: str
    symbol: str
    footprint: str
    value: str
    device: Device
    description: str
    tolerance: str = ""
    rating: str = ""
    mpn: str = ""
    maker: str = ""
