"""What the alarms share: their key, and where they act. See flasher.py, low_warning.py and dot_to_bar.py."""

from dataclasses import replace
from typing import ClassVar, Literal

from dotbar_kicad.design.levels import TripPoint, trip_point
from dotbar_kicad.design.spec import Spec
from dotbar_kicad.errors import Infeasible
from dotbar_kicad.frozen import frozen
from dotbar_kicad.plugs.plug import OptionPlug
from dotbar_kicad.recipe.kinds import Key, PlugKey, amount, choice_key, record, switchable
from dotbar_kicad.recipe.model import Level, Recipe
from dotbar_kicad.recipe.values import LEVEL_KEYS, one_level

SLOWEST, FASTEST = 0.5, 20.0


@frozen
class Alarm:
    at: Level | None = None  # none: the last LED
    action: Literal["flash", "bar"] = "flash"
    rate: float = 2.0
    below: Level | None = None


_SETTINGS = record(
    lambda **given: Alarm(**one_level(given)),
    *LEVEL_KEYS,
    choice_key(Alarm, "action", "bar", "Flash the display, or change the dot to a bar. Default: flash."),
    Key("rate", amount("Hz"), "2 Hz", "Of the flashing. Default: 2 Hz."),
)
ALARM = PlugKey[Alarm | None](
    "alarm",
    switchable(_SETTINGS, None, Alarm()),
    "{at: LED 9}",
    "Draws the eye from a level up, or under it. Default: at the last LED.",
    default=None,
)


class AlarmPlug(OptionPlug):
    keys = (ALARM,)
    action: ClassVar[str]
    below: ClassVar[bool] = False

    def check_keys(self, recipe: Recipe) -> None:
        alarm = alarm_of(recipe)
        if alarm.action == "flash" and not SLOWEST <= alarm.rate <= FASTEST:
            seen = f"{SLOWEST:g} to {FASTEST:g} Hz, which is seen as flashing"
            raise Infeasible("alarm", f"a rate of {alarm.rate:g} Hz is outside {seen}")
        if alarm.action == "bar" and alarm.below:
            raise Infeasible("alarm", "under its level a bar has few LEDs or none, so a low alarm must flash")

    def chosen(self, recipe: Recipe) -> bool:
        alarm = ALARM.of(recipe)
        return alarm is not None and (alarm.action, bool(alarm.below)) == (self.action, self.below)

    def specify(self, recipe: Recipe, spec: Spec) -> Spec:
        return replace(spec, trips=(*spec.trips, (alarm_step(recipe, spec),)))


def alarm_of(recipe: Recipe) -> Alarm:
    return ALARM.of(recipe) or Alarm()


def alarm_step(recipe: Recipe, spec: Spec) -> int:
    return alarm_point(recipe, spec).step


def alarm_point(recipe: Recipe, spec: Spec) -> TripPoint:
    return trip_point(recipe, spec, alarm_of(recipe).at, alarm_of(recipe).below, "alarm")
