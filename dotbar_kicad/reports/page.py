"""report.html: one file, with its style, script and pictures inside it."""

from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, StrictUndefined

from dotbar_kicad.design.meter import Meter, Reason
from dotbar_kicad.reports import prose
from dotbar_kicad.reports.assembly import order_rows
from dotbar_kicad.reports.bom import bom_lines
from dotbar_kicad.reports.circuits import compared_circuits
from dotbar_kicad.reports.levels import Levels
from dotbar_kicad.reports.live import live_meter
from dotbar_kicad.reports.plots import bands_plot, curve_plot, temperature_plot, threshold_plot
from dotbar_kicad.reports.prose import in_production, notes
from dotbar_kicad.reports.spreadsheet import counting_order
from dotbar_kicad.simulation.results import Findings

_ASSETS = Path(__file__).with_name("assets")
_TEMPLATE = Environment(
    autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True
).from_string((_ASSETS / "report.html.j2").read_text(encoding="utf-8"))


def report_html(
    meter: Meter, findings: Findings, board_svgs: Sequence[str], schematic_svgs: Sequence[str], assembly_svg: str = ""
) -> str:
    """`board_svgs` are the front, then the back."""
    return _TEMPLATE.render(
        meter=meter,
        findings=findings,
        outline=prose.outline(meter),
        verdict=prose.verdict(findings.checks),
        figures=prose.key_figures(meter, findings),
        live=live_meter(meter, findings),
        thresholds=threshold_plot(meter, findings),
        temperature=temperature_plot(meter, findings) if findings.sweeps[0].zones[0].junctions else None,
        bands=bands_plot(meter),
        notes=notes(meter, findings),
        curves=[curve_plot(curve) for curve in findings.curves if curve.points],
        reasons=_reasons(meter),
        circuits=compared_circuits(meter, findings),
        bom=bom_lines(meter, in_production(findings)),
        order=order_rows(meter),
        assembly=assembly_svg and _inline(assembly_svg),
        boards=list(zip(("Front", "Back"), map(_inline, board_svgs), strict=False)),
        sheets=list(map(_inline, schematic_svgs)),
        level=Levels.of(meter).text,
        error=lambda size: prose.error_text(size, findings.errors),
        amps=prose.current_text,
        volts=lambda value: f"{round(value, 2) + 0.0:.2f} V",
        style=_asset("report.css"),
        script=_asset("report.js"),
    )


def _reasons(meter: Meter) -> list[tuple[dict[str, str], Reason]]:
    """Each reason once, however many chips and channels share it, with its parts' references by value."""
    roles: dict[Reason, list[str]] = {}
    for reason in meter.reasons:
        roles.setdefault(Reason((), reason.why, reason.rule), []).extend(reason.roles)
    return [(_references(meter, shared), reason) for reason, shared in roles.items()]


def _references(meter: Meter, roles: Sequence[str]) -> dict[str, str]:
    components = [meter.netlist.by_role[role] for role in dict.fromkeys(roles)]
    refs: dict[str, list[str]] = {}
    for component in sorted(components, key=lambda one: counting_order(one.ref)):
        refs.setdefault(component.part.value, []).append(component.ref)
    return {value: ", ".join(names) for value, names in refs.items()}


def _inline(svg: str) -> str:
    """Without the XML declaration, which HTML does not allow."""
    return svg[svg.index("<svg") :]


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")
