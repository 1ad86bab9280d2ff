"""Turns a limit into a refusal that names the nearest recipes that work."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, islice

from dotbar_kicad.errors import Infeasible, Refusal
from dotbar_kicad.plugs.drivers.lm391x.allocation import MAX_DRIVERS
from dotbar_kicad.plugs.inputs.bands import BANDS
from dotbar_kicad.plugs.registry import DISPLAYS, INPUTS, OPTIONS, PLUG_KEYS
from dotbar_kicad.recipe.model import LedSupply, Range, Recipe, Supply
from dotbar_kicad.search.candidates import can_be_drafted, first_limit
from dotbar_kicad.search.winding_cures import windings_for
from dotbar_kicad.solver.decibel_levels import SCALES, signed, tens

Change = tuple[str, dict[str, object]]  # as typed in a recipe, and as fields
_MOST_CHECKED = 3  # values of one key
_MOST_CHANGES = 5
_SUPPLIES = (3.3, 5, 6, 9, 12, 15, 18, 24, 48)
_CURRENTS = (1, 2, 3, 5, 7.5, 10, 15, 20, 25, 30)
_OPTIONAL = (
    "circuit",
    "chip",
    "package",
    "cascade",
    "trim",
    "accuracy",
    "ambient",
    "display",
    "protection",
    "source",
    "marks",
    "resistors",
    "connectors",
)


def refusal(recipe: Recipe, limit: Infeasible, works: Callable[[Recipe], bool]) -> Refusal:
    """`works` runs the checks, and so is slow."""
    blamed = (limit.key, limit.other_key)
    changes = sorted(_changes(recipe), key=lambda entry: entry[0] not in blamed)
    cures: list[str] = []
    for _, options in changes:
        drafted = (change for change in options if can_be_drafted(_changed(recipe, [change])))
        cures += islice((each[0] for each in islice(drafted, _MOST_CHECKED) if works(_changed(recipe, [each]))), 1)
        if len(cures) == 3:
            break
    cures = cures or _combined(recipe, [options for _, options in changes], works) or _in_turn(recipe, works)
    lead = "Either works" if len(cures) > 1 else "This works"
    advice = f"\n  {lead}: {', or '.join(cures)}" if cures else ""
    return Refusal(f"{recipe.place(limit.key)}: {limit.reason}.{advice}")


def _changed(recipe: Recipe, changes: Sequence[Change]) -> Recipe:
    return recipe.changed(**{name: value for _, fields in changes for name, value in fields.items()})


def _combined(recipe: Recipe, groups: Sequence[Sequence[Change]], works: Callable[[Recipe], bool]) -> list[str]:
    """Where no one change is enough: make the mildest of every kind, then take back each that is not needed."""
    for supply in (None, 12, 15):
        chosen = [group[0] for group in groups if group and "supply" not in group[0][1]]
        chosen += [_supply(recipe, supply)] if supply else []
        for kept in (chosen, *combinations(chosen, len(chosen) - 1)):
            for test in (can_be_drafted, works):  # the quick test nearly always leaves one that works
                if test(_changed(recipe, kept)) and works(_changed(recipe, needed := _needed(recipe, kept, test))):
                    return [" and ".join(text for text, _ in needed)]
    return []


def _in_turn(recipe: Recipe, works: Callable[[Recipe], bool]) -> list[str]:
    """The last resort: lift one limit after another."""
    for changes in islice(_lifted(recipe, {}), _MOST_CHECKED):
        if changes and works(_changed(recipe, needed := _needed(recipe, changes, can_be_drafted))):
            return [" and ".join(text for text, _ in needed)]
    return []


def _lifted(recipe: Recipe, made: dict[str, Change]) -> Iterator[list[Change]]:
    """Changes that can be drafted. Each is to a key that a limit blames, and leaves the blame elsewhere."""
    changed = _changed(recipe, [*made.values()])
    if (blamed := _blamed(changed)) is None:
        yield [*made.values()]
        return
    for key, options in _changes(changed) if len(made) < _MOST_CHANGES else ():
        if key in blamed and key not in made:
            for change in islice((each for each in options if _blamed(_changed(changed, [each])) != blamed), 2):
                yield from _lifted(recipe, {**made, key: change})


def _blamed(recipe: Recipe) -> tuple[str, str | None] | None:
    limit = first_limit(recipe)
    return (limit.key, limit.other_key) if limit else None


def _needed(recipe: Recipe, changes: Sequence[Change], test: Callable[[Recipe], bool]) -> Sequence[Change]:
    for change in reversed(changes):
        rest = [each for each in changes if each is not change]
        changes = rest if test(_changed(recipe, rest)) else changes
    return changes


def _supply(recipe: Recipe, volts: float) -> Change:
    split = recipe.supply.split
    return f"supply: {'±' * split}{volts:g} V", {"supply": Supply(volts, volts, split, bare=True)}


def _changes(recipe: Recipe) -> Iterator[tuple[str, list[Change]]]:
    """For each key, the changes worth trying, the nearest first."""
    default = Recipe(recipe.name, recipe.supply)
    if recipe.led_supply:
        yield "led_supply", [("led_supply: auto", {"led_supply": None})]
    yield "mode", [(f"mode: {mode}", {"mode": mode}) for mode in ("dot", "bar") if mode != recipe.mode]
    milliamps = sorted(_CURRENTS, key=lambda each: abs(each / 1e3 - recipe.led_current))
    currents = [each for each in milliamps if each / 1e3 != recipe.led_current]
    yield "led_current", [(f"led_current: {each:g} mA", {"led_current": each / 1e3}) for each in currents]
    middle = (recipe.supply.low + recipe.supply.high) / 2 or 12
    windings: list[Change] = [(f"supply: {typed}", {"supply": value}) for typed, value in windings_for(recipe)]
    yield (
        "supply",
        windings + [_supply(recipe, volts) for volts in sorted(_SUPPLIES, key=lambda volts: abs(volts - middle))],
    )
    if recipe.chip is None:
        yield "chip", [("chip: LM339", {"chip": "LM339"})]
    if not recipe.led_supply:
        yield "led_supply", [("led_supply: 5 V", {"led_supply": LedSupply(5, 5)})]
    if recipe.leds != (plain := replace(recipe.leds, colors=(), forward_voltage=None)):
        yield "leds", [("use the default LEDs", {"leds": plain})]
    if recipe.leds.mounting != "upright":
        yield "leds", [("leds: {package: 3mm}", {"leds": replace(recipe.leds, package="3mm")})]
        yield "leds", [("leds: {mounting: upright}", {"leds": replace(recipe.leds, mounting="upright")})]
    for plug in (*INPUTS, *DISPLAYS, *OPTIONS):
        for name in [key.name for key in plug.keys[:1] if plug.chosen(recipe)]:
            yield name, [(f"{name}: {typed}", {name: value}) for typed, value in plug.cures(recipe)]
    yield from _scale_changes(recipe)
    given = [(name, getattr(default, name)) for name in _OPTIONAL if getattr(recipe, name) != getattr(default, name)]
    given += [(key.name, key.default) for key in PLUG_KEYS if key.of(recipe) != key.default and key is not BANDS]
    for name, value in given:
        yield name, [(f"leave out {name}", {name: value})]
    if recipe.leds.count:
        yield "leds", [("leave out leds", {"leds": default.leds})]


def _scale_changes(recipe: Recipe) -> Iterator[tuple[str, list[Change]]]:
    """None of them measures something else, or leaves out a part of the range but the faintest."""
    if recipe.channels > 1 and not BANDS.of(recipe):
        counts = range(min(recipe.channels - 1, MAX_DRIVERS), 0, -1)
        yield "channels", [(f"channels: {count}", {"channels": count}) for count in counts]
    if recipe.levels:
        return
    if recipe.scale == "linear":
        counts = range(min((recipe.chips or 1) - 1, MAX_DRIVERS), 0, -1)
        yield "chips", [(f"chips: {count}", {"chips": count}) for count in counts]
        span = recipe.range
        if span and span.unit == "V" and 0 < span.start < span.end and not (recipe.marks or span.names_leds):
            starts = [start for start in (0.95 * span.end, 0.5 * span.end, 0) if start < span.start]
            wider = (Range(float(f"{start:.3g}"), span.end) for start in starts)
            yield "range", [(f"range: {each.start:g} V .. {each.end:g} V", {"range": each}) for each in wider]
        return
    if recipe.detector not in ("peak", "none"):
        yield "detector", [("detector: peak", {"detector": "peak"})]
    if recipe.zero_db.marks_watts or (recipe.range and recipe.range.end > SCALES[recipe.scale][0][-1]):
        return
    ranges = [(levels[0], levels[-1], tens(levels)) for levels in SCALES[recipe.scale]]
    first = recipe.range.start if recipe.range else -30 * (recipe.chips or 1)
    yield "range", [
        (f"range: {a} dB .. {signed(b)} dB" + f" and chips: {count}" * (recipe.chips not in (None, count)),
         {"range": Range(a, b, "dB"), "chips": count})
        for a, b, count in sorted(ranges, key=lambda each: abs(each[0] - first))
    ]  # fmt: skip
