"""Which sheet and panel each row is drawn on. As everywhere, that follows from counts and options alone."""

from collections.abc import Iterator, Sequence

from dotbar_kicad.blocks import layout
from dotbar_kicad.design.plan import Plan
from dotbar_kicad.frozen import frozen

SHEET_LEDS = 12  # which fill three quads
COLUMN_LEDS = 6
FRONT_LEDS = 4  # so few are drawn beside their input


@frozen
class Column:
    sheet: str
    steps: Sequence[int]


def span(steps: Sequence[int]) -> str:
    return f"LEDs {steps[0] + 1}-{steps[-1] + 1}" if steps[1:] else f"LED {steps[0] + 1}"


def columns(plan: Plan, channel: int, stage: int) -> Iterator[Column]:
    """Of one ladder, from its foot up."""
    count, steps, front = len(plan.scale.marks), plan.scale.indexes(stage), layout.front_sheet(plan, channel)
    for first in range(0, len(steps), SHEET_LEDS):
        own = steps[first : first + SHEET_LEDS]
        sheet = f"{front} {span(own) if count > SHEET_LEDS else 'Display'}".strip()
        if count <= FRONT_LEDS and len(plan.scale.stages) == 1:
            sheet = front
        half = len(own) if len(own) <= COLUMN_LEDS else (len(own) + 1) // 2
        yield from (Column(sheet, each) for each in (own[:half], own[half:]) if each)
