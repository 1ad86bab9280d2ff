"""How each kind of detector is to move."""

import math
from collections.abc import Sequence
from functools import cache

from dotbar_kicad.frozen import frozen
from dotbar_kicad.units import to_db

PPM_DECAY = 1.5 / math.log(10)  # 20 dB in 1.5 s
PPM_BURSTS = ((0.010, -1.0, 0.5), (0.005, -2.0, 1.0), (0.003, -4.0, 1.0))  # seconds, dB, and dB allowed either way
VU_RISE, VU_OVERSHOOT = 0.3, 0.0125  # to 99 %; the middle of the 1 to 1.5 % allowed
VU_DAMPING = -math.log(VU_OVERSHOOT) / math.hypot(math.pi, math.log(VU_OVERSHOOT))


@frozen
class Response:
    full_wave: bool
    decay: float = 0.0  # a time constant. The VU movement has none: it is of the second order
    attack: float = 0.0  # a time constant, for those that hold peaks

    @property
    def crests(self) -> tuple[float, ...]:
        """The heights of those that it sees in each cycle of a sine."""
        return (1.0, 1.0) if self.full_wave else (1.0,)

    @property
    def reading(self) -> float:
        """Of a sine, as a fraction of its peak."""
        return held_level(self.attack, self.decay, self.crests) if self.attack else len(self.crests) / math.pi

    @property
    def overload(self) -> float:
        """The peaks that it must pass, over those of the sine that fills the scale. Music's are far above its mean."""
        return 1.25 if self.attack else 2.0

    def told(self) -> tuple[str, str]:
        """In words, and the rule behind it."""
        if self.attack:
            what = f"The detector charges with a time constant of {self.attack * 1e3:.2g} ms"
            bursts = "DIN 45406: bursts of 10, 5 and 3 ms read 1, 2 and 4 dB low."
            rule = bursts if math.isclose(self.decay, PPM_DECAY, rel_tol=0.2) else "It must hold a 40 Hz wave."
            return f"{what} and falls 20 dB in {self.decay * math.log(10):.2g} s.", rule
        if self.decay:
            return f"The detector averages over {self.decay * 1e3:.0f} ms.", "Ripple at 40 Hz must stay under a step."
        return (
            f"A low-pass of {vu_radians() / 2 / math.pi:.2f} Hz and Q {0.5 / VU_DAMPING:.2f} gives the VU movement.",
            "A VU meter reaches 99 % in 300 ms and overshoots by 1 to 1.5 %.",
        )


def response_of(detector: str) -> Response:
    if detector == "ppm":
        return Response(True, PPM_DECAY, _ppm_attack())
    return {
        "vu": Response(True),
        "average": Response(True, 0.22),
        "half-wave-average": Response(False, 0.22),
        "peak": Response(True, 0.22, 0.5e-3),
        "half-wave-peak": Response(False, 0.33, 0.5e-3),
        "transistor-peak": Response(False, 0.47, 0.5e-3),
    }[detector]


def _charging(level: float, attack: float, decay: float, crests: Sequence[float]) -> float:
    """How fast the held level moves, averaged over a cycle."""
    angles = [(crest, math.acos(level / crest)) for crest in crests if crest > level]
    gained = sum(crest * math.sin(angle) - angle * level for crest, angle in angles) / math.pi / attack
    return gained - level * (1 - sum(angle for _, angle in angles) / math.pi) / decay


def held_level(attack: float, decay: float, crests: Sequence[float]) -> float:
    """A steady sine settles where its crests put back what the gaps lost."""
    low, high = 0.0, max(crests)
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if _charging(middle, attack, decay, crests) > 0 else (low, middle)
    return low


@cache
def _ppm_attack() -> float:
    """The time constant that puts DIN 45406's tone bursts nearest the middle of their limits."""

    def worst_miss(attack: float) -> float:
        misses, steady = [], held_level(attack, PPM_DECAY, (1, 1))
        for seconds, wanted, allowed in PPM_BURSTS:
            level = 0.0
            for _ in range(100):
                level += _charging(level, attack, PPM_DECAY, (1, 1)) * seconds / 100
            misses.append(abs(to_db(level / steady) - wanted) / allowed)
        return max(misses)

    return min((k * 2e-5 for k in range(45, 90)), key=worst_miss)


@cache
def vu_radians() -> float:
    """The natural frequency at which a second-order step first reaches 99 % on time."""
    ringing, phase = math.sqrt(1 - VU_DAMPING**2), 0.0
    while math.exp(-VU_DAMPING * phase) * math.sin(ringing * phase + math.acos(VU_DAMPING)) / ringing > 0.01:
        phase += 0.002
    return phase / VU_RISE
