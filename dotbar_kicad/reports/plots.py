"""The page's plots: thresholds, temperature and whatever ngspice traced."""

import math

from dotbar_kicad.design.meter import Meter
from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.chips import MAX_JUNCTION
from dotbar_kicad.reports.chart import Axis, Chart, linear_axis, log_axis
from dotbar_kicad.reports.levels import Levels
from dotbar_kicad.reports.live import marked
from dotbar_kicad.reports.prose import error_unit
from dotbar_kicad.simulation.bands import responses
from dotbar_kicad.simulation.results import Band, Curve, Findings

_AXIS_CHARACTERS = 46  # that fit along a plot
_FEW_POINTS = 15  # are each marked, since the line between them is a guess


@frozen
class Plot:
    title: str
    svg: str
    key: tuple[tuple[str, str], ...] = ()  # each style, and what it stands for


def threshold_plot(meter: Meter, findings: Findings) -> Plot:
    levels = Levels.of(meter)
    readings = [reading for reading in findings.readings if reading.channel == 0]
    after = ", calibrated" if meter.adjustments else ""
    layers = [
        ("uncalibrated", "Worst case, before calibration", [one.uncalibrated for one in readings]),
        ("worst", f"Worst case{after}", [one.worst for one in readings]),
        ("likely", f"99 % of builds{after}", [one.likely for one in readings]),
        ("nominal", "Nominal", [Band(one.threshold, one.threshold) for one in readings]),
    ][0 if meter.adjustments else 1 :]
    spans = {
        style: [
            (k, levels.error(one.asked, band.low), levels.error(one.asked, band.high))
            for k, (one, band) in enumerate(zip(readings, bands, strict=True), 1)
            if math.isfinite(one.threshold)
        ]
        for style, _, bands in layers
    }
    errors = [error for layer in spans.values() for _, *ends in layer for error in ends]
    chart = Chart(_input_axis(meter), linear_axis(f"Error ({error_unit(findings.errors)})", [0, *errors]))
    title = "Each threshold and its tolerance" + (", first channel" if len(meter.channels) > 1 else "")
    bars = [chart.bars(style, layer, _bar_width(style, len(readings))) for style, layer in spans.items()]
    return Plot(title, chart.svg(title, bars), tuple((style, meaning) for style, meaning, _ in layers))


def _bar_width(style: str, count: int) -> float:
    """Many bars merge into a band. The rearmost is wider, so that it shows where calibration makes things worse."""
    return 1.05 if count > 60 else 0.8 if style == "uncalibrated" else 0.52


def temperature_plot(meter: Meter, findings: Findings) -> Plot:
    traces: dict[tuple[str, str], list[float]] = {}
    for shade, sweep in zip(("first", "second"), findings.sweeps, strict=False):
        mode = f", {sweep.behaviour}" if len(findings.sweeps) > 1 else ""
        traces[shade, f"Nominal{mode}"] = [max(zone.junctions.values()) for zone in sweep.zones]
        traces[f"{shade} dashed", f"Worst case{mode}"] = [zone.worst_junction for zone in sweep.zones]
    traces["limit", "Limit"] = [MAX_JUNCTION] * len(findings.sweeps[0].zones)
    degrees = [meter.recipe.ambient, *(value for trace in traces.values() for value in trace)]
    chart = Chart(_input_axis(meter), linear_axis("Junction (°C)", degrees))
    lines = [
        chart.line(style, [(k + edge, value) for k, value in enumerate(trace) for edge in (0, 1)])
        for (style, _), trace in traces.items()
    ]
    title = "Temperature of the hottest driver"
    return Plot(title, chart.svg(title, lines), tuple((f"line {style}", meaning) for style, meaning in traces))


def curve_plot(curve: Curve) -> Plot:
    xs, ys = zip(*curve.points, strict=True)
    if "dB" in curve.y_label:
        ys = (*ys, -1, 1)  # so that a flat response looks flat
    chart = Chart((log_axis if curve.log_x else linear_axis)(curve.x_label, xs), linear_axis(curve.y_label, ys))
    marks = [chart.line("first", curve.points)]
    if len(curve.points) <= _FEW_POINTS:
        marks += [chart.line("first point", [point, point]) for point in curve.points]
    return Plot(curve.title, chart.svg(curve.title, marks))


def bands_plot(meter: Meter) -> Plot | None:
    if not (curves := responses(meter)):
        return None
    hertz = [x for x, _ in curves[0][1]]
    chart, title = (
        Chart(log_axis("Frequency (Hz)", hertz), linear_axis("Reading (dB)", (-20, 0))),
        "Each band's response",
    )
    lines = [
        chart.line(("first", "second")[k % 2], [point for point in points if point[1] >= -20])
        for k, (_, points) in enumerate(curves)
    ]
    return Plot(title, chart.svg(title, lines))


def _input_axis(meter: Meter) -> Axis:
    """Spaced as the display is: LED k's threshold is at k."""
    labels = [step.label for step in meter.channels[0].steps]
    ticks = tuple((k + 1, labels[k]) for k in marked(labels, len(labels), _AXIS_CHARACTERS))
    return Axis(f"Input ({meter.spec.legend})" if meter.spec.legend else "Input", 0, len(labels) + 1, ticks)
