"""Chooses op-amps from the catalogue by what their circuits need."""

import math
import tomllib
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from dotbar_kicad.frozen import frozen
from dotbar_kicad.parts.devices import OpAmp
from dotbar_kicad.parts.ordering.fee_free import has_opamp
from dotbar_kicad.resources import LIBRARIES

STRAY_FARADS = 3e-12  # on each net at an op-amp's pins: a socket, and some 40 mm of track beside the ground pour
NEGLIGIBLE = 0.005  # of a level on a dB scale: 0.04 dB
# What a package costs, in resistors, as in search/cost.py: the IC with its bypass capacitor, and each step of rarity.
PACKAGE, RARITY = 4.0, 2.0
SURFACE_MOUNT = 17.0  # on a through-hole board: more than any choice among through-hole parts saves
FEE = 4.25  # the assembler's: over a second package, and under missing a requirement
SHORT, PER_DOUBLING = 4.5, 20.0  # for missing a requirement at all, and for each factor of two
DULL = 2.5  # for missing the treble bandwidth, and again for each factor of two, up to four
PER_AMP = 8e3  # on a micropower board: a milliamp is as dear as two packages
AMPLE = 8  # times what is required: a better part than that gains nothing
SWEEP = np.logspace(0, 9, 73)  # hertz, over which a loop's gain is followed


@frozen
class Headroom:
    """The op-amps' rails, measured from the signal common at the lowest supply."""

    below: float
    above: float
    highest_supply: float  # rail to rail
    most_above: float  # the upper rail at the highest supply
    in_decibels: bool  # an error then counts in proportion to the level


@frozen
class OpAmpRequirements:
    """What one amplifier must do. Volts are from the signal common."""

    inputs: tuple[float, float] = (0.0, 0.0)
    outputs: tuple[float, float] = (0.0, 0.0)
    amps: float = 0.0
    offset: float = 0.02  # at most, with the bias current through `source_ohms`
    source_ohms: float = 0.0
    bandwidth: float = 0.0
    slew: float = 0.0
    bias: float = 1.0  # at most, where other stages share the source
    compares: bool = False  # it has no negative feedback
    saturates: bool = False  # for part of each cycle, when its inputs stand volts apart
    typical_offset: float = math.inf  # as `offset`, for a typical part
    most_offset: float = math.inf  # beyond which it does not work at all
    most_bias: float = math.inf  # likewise
    inverse_gain: tuple[float, float] = (0.0, 1.0)  # one over its open-loop gain, where the values allow for that
    surge: float = 0.0  # amps that it gives for milliseconds
    treble_bandwidth: float = 0.0  # keeps the faintest signal flat to 15 kHz, which is worth a price but is no promise

    def offset_of(self, opamp: OpAmp, room: Headroom) -> float:
        far, near = opamp.handover
        highest = min(self.inputs[1], opamp.handover_offset / NEGLIGIBLE) if room.in_decibels else self.inputs[1]
        handing_over = highest > room.above - far and self.inputs[0] < room.most_above - near
        return max(opamp.offset, opamp.handover_offset * handing_over)

    def shortfall(self, opamp: OpAmp, room: Headroom) -> float:
        """Over 1 when the part is too slow or too imprecise."""
        from_bias = opamp.bias * self.source_ohms
        return max(
            (self.offset_of(opamp, room) + from_bias) / self.offset,
            (opamp.typical_offset + from_bias) / self.typical_offset,
            self.bandwidth / opamp.bandwidth,
            self.slew / opamp.slew,
            opamp.bias / self.bias,
        )

    def works(self, opamp: OpAmp, room: Headroom) -> bool:
        loaded = max(self.amps, self.surge) * opamp.swing_ohms
        return (
            opamp.min_supply <= room.below + room.above + 1e-9
            and room.highest_supply <= opamp.max_supply
            and self.inputs[0] >= opamp.input_low - room.below
            and self.inputs[1] <= room.above - opamp.input_high
            and self.outputs[0] >= opamp.swing_low - room.below
            and self.outputs[1] <= room.above - opamp.swing_high - loaded
            and self.amps <= opamp.max_amps
            and self.offset_of(opamp, room) <= self.most_offset
            and opamp.bias <= self.most_bias
            and self.inverse_gain[0] <= 1 / opamp.gain <= self.inverse_gain[1]
            and self.surge <= opamp.short_amps
            and not ((self.compares or self.saturates) and opamp.clamped_inputs)
            and not ((self.slew or self.compares) and opamp.dc_only)
        )


def phase_margin(gains: NDArray[np.complex128]) -> float:
    """In degrees, from a loop's gain at rising frequencies: the least wherever it falls through one, if it does."""
    size, phase = np.log(np.abs(gains) + 1e-300), np.degrees(np.unwrap(np.angle(gains)))
    before = np.flatnonzero((size[:-1] >= 0) & (size[1:] < 0))
    share = size[before] / (size[before] - size[before + 1])
    lags = phase[before] + share * (phase[before + 1] - phase[before])
    return float(np.min((lags + 300) % 360 - 120, initial=math.inf))


@cache
def catalogue() -> tuple[OpAmp, ...]:
    entries = tomllib.loads((LIBRARIES / "catalogue.toml").read_text(encoding="utf-8"))["opamps"]
    found: dict[str, OpAmp] = {}
    for entry in entries:
        like = entry.pop("like", None)
        found[entry["name"]] = replace(found[like], **entry) if like else OpAmp(**entry)
    return tuple(found.values())


@frozen
class Shelf:
    """The catalogue as one board sees it."""

    room: Headroom
    through_hole: bool = False
    precise: bool = False  # the best part is wanted, and not the commonest that will do
    dip_only: bool = False
    micropower: bool = False  # what a part draws counts against it
    fee_free: bool = False  # so does the assembler's fee

    def choose(self, need: OpAmpRequirements) -> OpAmp | None:
        """The cheapest part that meets the need, or else one that works and comes close."""
        cost, opamp = self.cheapest((need,))
        return opamp if math.isfinite(cost) else None

    def cheapest(self, needs: Sequence[OpAmpRequirements]) -> tuple[float, OpAmp]:
        """One package for them all, and its cost, which is infinite if none works."""
        costs = map(sum, zip(_prices(self, len(needs)), *(_penalties(self, need) for need in needs), strict=True))
        return min(zip(costs, catalogue(), strict=True), key=lambda pair: pair[0])

    def offers(self, need: OpAmpRequirements, opamp: OpAmp) -> bool:
        return self.price(opamp) < math.inf and need.works(opamp, self.room)

    def is_misfit(self, opamp: OpAmp) -> bool:
        """A surface-mount part on a through-hole board."""
        return self.through_hole and not opamp.dip

    def price(self, opamp: OpAmp) -> float:
        """Infinite for one that is not offered. Of two that cost the same, the dual takes less board."""
        if (self.dip_only and not opamp.dip) or not (self.through_hole or opamp.soic):
            return math.inf
        thirst = PER_AMP * opamp.quiescent * self.micropower
        dear = RARITY * opamp.rarity + FEE * (self.fee_free and not has_opamp(opamp.name))
        return PACKAGE + dear + SURFACE_MOUNT * self.is_misfit(opamp) + thirst + opamp.units / 100

    def penalty(self, need: OpAmpRequirements, opamp: OpAmp) -> float:
        if not need.works(opamp, self.room):
            return math.inf
        shortfall, dullness = need.shortfall(opamp, self.room), need.treble_bandwidth / opamp.bandwidth
        penalty = (SHORT + PER_DOUBLING * math.log2(shortfall)) if shortfall > 1 else 0.0
        penalty += DULL * (1 + math.log2(min(dullness, 4))) if dullness > 1 else 0.0
        return penalty + self.precise * RARITY * math.log2(max(AMPLE * shortfall, 1))


@lru_cache(maxsize=64)
def _prices(shelf: Shelf, units: int) -> tuple[float, ...]:
    return tuple(shelf.price(opamp) if opamp.units >= units else math.inf for opamp in catalogue())


@lru_cache(maxsize=1024)
def _penalties(shelf: Shelf, need: OpAmpRequirements) -> tuple[float, ...]:
    return tuple(shelf.penalty(need, opamp) for opamp in catalogue())
