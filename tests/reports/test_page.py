import json
import math
import re
from dataclasses import replace

import pytest
import reference
from selenium.webdriver import ActionChains, Keys

from dotbar_kicad.board.assembly_drawing import assembly_svg
from dotbar_kicad.board.layout import lay_out
from dotbar_kicad.design.meter import Check, Reason
from dotbar_kicad.reports.page import report_html
from dotbar_kicad.simulation.builtin import simulate
from dotbar_kicad.simulation.results import Band, Curve, RunnerUp

VU_MARKS = [*range(-40, -12, 3), -10, -7, -5, -3, -1, 0, 1, 2, 3]
PICTURE = '<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 297 210"><circle r="9"/></svg>'


class Page:
    def __init__(self, browser):
        self.browser = browser
        self.slider = self.find("#input")

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def lit(self):
        """Judged by what is painted, not by a class."""
        return self.browser.execute_script(
            "return [...document.querySelectorAll('.led')]"
            ".filter(led => getComputedStyle(led).opacity == 1).map(led => led.dataset.ref)"
        )

    def reading(self, name="level"):
        return float(self.find(f"#{name}").text.split()[0])

    def walk(self, leds):
        """Puts the slider midway between each LED and the next."""
        move = "arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('input', {bubbles: true}))"
        for led in range(1, leds + 1):
            self.browser.execute_script(move, self.slider, 10 * led + 5)
            yield self.reading(), self.lit()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report, and at the end sees that it logged nothing and fetched nothing."""
    file = tmp_path / "report.html"

    def _show(meter, findings, drawing=""):
        file.write_text(report_html(meter, findings, [PICTURE] * 2, [PICTURE], drawing), encoding="utf-8")
        browser.get("about:blank")
        browser.get_log("performance")
        browser.set_window_size(1100, 900)
        browser.get(file.as_uri())
        return Page(browser)

    yield _show
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    fetched = {one["params"]["request"]["url"] for one in events if one["method"] == "Network.requestWillBeSent"}
    assert fetched - {"data:,"} == {file.as_uri()}


@pytest.fixture
def vu():
    return reference.meter("vu-40db"), reference.findings("vu-40db")


def test_other_circuits_follow_the_chosen_one(show, vu):
    meter, findings = vu
    other = RunnerUp("circuit: <b>fine", "a <i>finer one", 51, 80.25, 0.8, math.nan)
    page = show(meter, replace(findings, cost=60.0, runners_up=(other,)))
    _, chosen, second = (row.text for row in page.browser.find_elements("css selector", "#circuits tr"))
    errors = findings.errors
    assert re.fullmatch(rf"This circuit \d+ 60\.0 {errors.likely:.2f} dB {errors.worst:.2f} dB", chosen)
    assert second.split() == ["A", "<i>finer", "one", "circuit:", "<b>fine", "51", "80.2", "0.80", "dB", "–"]
    assert "Other circuits" not in report_html(meter, replace(findings, runners_up=()), [], [])


def test_the_dot_follows_the_slider_in_decibels(show, vu):
    page = show(*vu)
    seen = []
    for decibels, lit in page.walk(leds=19):
        assert lit == [f"D{sum(mark <= decibels for mark in VU_MARKS)}"]
        seen += lit
    assert seen == [f"D{k}" for k in range(1, 20)]
    lit_amps = page.reading("supply")
    page.slider.send_keys(Keys.HOME)
    assert page.lit() == []
    assert lit_amps - page.reading("supply") == pytest.approx(10, abs=2)  # one LED's milliamps
    page.slider.send_keys(*[Keys.RIGHT] * 10)
    assert page.lit() == ["D1"]
    assert page.slider.get_attribute("aria-valuetext").endswith("RMS; lit: D1")


def test_dragging_the_knob_to_just_past_an_led_lights_it(show, vu):
    page = show(*vu)
    led = page.find("[data-ref=D5]")
    past = led.rect["x"] + led.rect["width"] - page.slider.rect["x"] - page.slider.rect["width"] / 2
    ActionChains(page.browser).drag_and_drop_by_offset(page.slider, int(past), 0).perform()
    assert page.lit() == ["D5"]
    red, green, blue = map(int, re.findall(r"\d+", led.value_of_css_property("background-color"))[:3])
    assert green > 1.5 * max(red, blue)


def test_the_switch_turns_both_channels_from_dot_to_bar(show):
    meter = reference.meter_from("range: 0 V .. 5 V\nsupply: 12 V\nmode: switch\nchannels: 2\n")
    page = show(meter, simulate(meter))
    modes = {label.text: label for label in page.browser.find_elements("css selector", "[role=radiogroup] label")}
    modes["dot"].click()
    *_, (volts, lit) = page.walk(leds=3)
    assert 1.5 < volts < 2
    assert lit == ["D3", "D13"]
    modes["bar"].click()
    assert page.lit() == ["D1", "D2", "D3", "D11", "D12", "D13"]


def test_levels_may_fall_through_zero(show):
    meter = reference.meter_from("range: 0 V .. 5 V\nsupply: 12 V\n")
    findings = simulate(meter)
    turned = tuple(replace(one, threshold=2 - one.threshold) for one in findings.readings)
    stimulus = replace(meter.spec.stimulus, start=2, end=-4)
    page = show(meter.driven_by(stimulus), replace(findings, readings=turned))
    for volts, lit in page.walk(leds=10):
        assert lit == [f"D{min(int((2 - volts) / 0.5), 10)}"]
    assert volts < -3


def test_users_text_stays_text(show, vu):
    meter, findings = vu
    odd = '</script></title><img src="x">{{ 1 }}&amp;'
    steps = tuple(replace(step, label=odd) for step in meter.channels[0].steps)
    channels = (replace(meter.channels[0], name=odd, steps=steps),)
    page = show(
        replace(
            meter,
            title=odd,
            spec=replace(meter.spec, legend=odd),
            notes=(odd,),
            channels=channels,
            reasons=(Reason((), odd, odd),),
        ),
        replace(
            findings,
            readings=tuple(replace(one, label=odd) for one in findings.readings),
            checks=(Check(odd, "fail", odd),),
            curves=(Curve(odd, odd, odd, ((1, 1), (2, 2))),),
        ),
    )
    assert page.browser.title == page.find("h1").text == odd
    assert page.browser.find_elements("tag name", "img") == []
    assert page.find("main > :first-child").text.startswith("Do not build")


def test_nothing_is_wider_than_a_phone(show, vu):
    page = show(*vu)
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    page.browser.execute_script("dispatchEvent(new Event('beforeprint'))")  # unfolds the tables
    width = page.browser.execute_script("return document.documentElement.scrollWidth")
    page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert page.find("#accuracy details td").is_displayed()
    assert width == 360


def test_a_band_is_drawn_where_the_axis_says(show, vu):
    meter, findings = vu
    bands = [Band(one.asked * 10 ** (-1 / 20), one.asked * 10 ** (2 / 20)) for one in findings.readings]
    readings = [
        replace(one, worst=band, likely=band, uncalibrated=band)
        for one, band in zip(findings.readings, bands, strict=True)
    ]
    page = show(meter, replace(findings, readings=tuple(readings)))
    figures = page.browser.find_elements("css selector", "#accuracy .chart text[text-anchor=end]")
    heights = {text.text: float(text.get_attribute("y")) - 4 for text in figures}
    box = page.browser.execute_script("return document.querySelector('.chart .worst').getBBox()")
    assert (box["y"], box["y"] + box["height"]) == pytest.approx((heights["2"], heights["-1"]), abs=1)


def test_it_gives_the_reasons_the_steps_and_the_pictures(show, vu):
    meter, findings = vu
    page = show(meter, findings)
    reasons = page.find("#reasons").text
    for reason in meter.reasons:
        assert reason.why in reasons
        assert all(meter.netlist.by_role[role].ref in reasons for role in reason.roles)
    assert page.find("#calibration ol").text.splitlines() == [step.full for step in findings.calibration]
    assert page.find("#fine-calibration").text.splitlines() == list(findings.fine_calibration)
    assert len(page.browser.find_elements("css selector", "#board svg, #schematic svg")) == 3


def test_what_was_not_made_is_said_to_be_missing(vu):
    meter, findings = vu
    html = report_html(meter, replace(findings, curves=()), [], [])
    assert "Not run" in html


def test_an_led_that_never_lights_does_not_spoil_the_page(show, vu):
    meter, findings = vu
    first, *others = findings.readings
    dead = replace(first, threshold=math.nan, worst=Band(-1, math.inf), likely=Band(math.nan, math.nan))
    page = show(meter, replace(findings, readings=(dead, *others)))
    assert not re.search(r"\b(nan|inf)\b", page.browser.page_source)


def test_a_click_on_a_line_of_the_bom_lights_its_parts_and_no_others(show):
    meter = reference.meter("assembled")
    page = show(meter, reference.findings("assembled"), assembly_svg(lay_out(meter).pcb))
    painted = (
        "return [...document.querySelectorAll('#assembly [data-ref]')]"
        ".filter(part => getComputedStyle(part.firstChild).fill != 'none').map(part => part.dataset.ref)"
    )
    first, *_, last = page.browser.find_elements("css selector", ".bom [data-refs]")
    for line in (first, last):
        line.click()
        designators = line.find_elements("css selector", "td")[1].text.split(", ")
        assert sorted(page.browser.execute_script(painted)) == sorted(designators)
    assert page.browser.execute_script("return document.getElementById('assembly').getBoundingClientRect().top") >= 0
    last.send_keys(Keys.ENTER)
    assert page.browser.execute_script(painted) == []
    assert "By hand" in page.find(".order").text
