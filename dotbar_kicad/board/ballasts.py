"""Surface-mount series resistors stand in a line, each at its LED, so that no track need pass between the LEDs."""

from dataclasses import replace

from dotbar_kicad.board.display import Display, Lamp
from dotbar_kicad.board.outputs import has_lm391x
from dotbar_kicad.board.rules import snap_down
from dotbar_kicad.board.sites import Site
from dotbar_kicad.design.meter import Meter
from dotbar_kicad.design.netlist import Netlist
from dotbar_kicad.kicad.footprints import footprint
from dotbar_kicad.parts.devices import Resistor


def with_ballasts(display: Display, meter: Meter) -> Display:
    """They take the figures' place, and the figures that of the designators. Unchanged unless every LED has one
    to a common rail: separate tracks would have to go round the whole line."""
    board = meter.recipe.board
    if board.shape not in ("row", "column") or board.parts != "front" or display.edge is not None:
        return display
    ballasts = [site for lamp in display.lamps if (site := _ballast(lamp, meter.netlist, display.pitch))]
    feeds = {min(site.lands, key=lambda land: land.at[1]).net for site in ballasts}
    if has_lm391x(meter.netlist) or len(ballasts) < len(display.lamps) or len(feeds) != 1:
        return display
    slim = display.slimmed()
    return replace(slim, lamps=tuple(replace(lamp, ballast=at) for lamp, at in zip(slim.lamps, ballasts, strict=True)))


def _ballast(lamp: Lamp, netlist: Netlist, pitch: float) -> Site | None:
    """Beyond the LED's far lead, if that goes to a small resistor and nothing else."""
    net = min(lamp.site.lands, key=lambda land: land.at[1]).net
    others = [part for part in netlist.components if net in part.nets.values() and part.role != lamp.site.key]
    if len(others) != 1 or not isinstance(others[0].device, Resistor):
        return None
    part, shape = others[0], footprint(others[0].part.footprint)
    if shape.pads[0].drill or shape.courtyard.height >= pitch:
        return None
    at = lamp.centre[0], snap_down(lamp.site.courtyard.top - shape.courtyard.width / 2 - 0.05)
    return Site(part.role, shape, at, 90 if part.nets["1"] == net else 270, part)
