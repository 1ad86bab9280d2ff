"""What one of these checks found."""

from dotbar_kicad.frozen import frozen


@frozen
class Assessment:
    name: str
    detail: str
    miss: float = 0.0  # how far it falls short, in the check's own measure; zero is a pass
