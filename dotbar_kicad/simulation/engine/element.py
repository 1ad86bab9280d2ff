"""What the solver works on: elements, each a model with its nets and its values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from dotbar_kicad.frozen import frozen
from dotbar_kicad.simulation.engine.dual import Array, Dual, Index, Mask

Key = tuple[str, str]  # a role, and the name of one of its values
Builds = Mapping[Key, Array]  # the values that differ from nominal, with one entry for each column
Volts = Mapping[str, Dual]  # by terminal, with a row for each element of the model
Values = Mapping[str, Array]  # by name, likewise
Flow = tuple[str, str, Dual]  # a current through the element, in at one terminal and out at another


@dataclass
class Memory:
    """What a model keeps from one Newton iteration to the next, in order to limit its steps."""

    kept: dict[str, Array] = field(default_factory=dict)
    limited: list[Mask] = field(default_factory=list)  # where its answer is not yet for the voltages given
    patience: int = 2  # for how many iterations an op-amp must head for a rail before it is believed
    exact: bool = False  # the voltages are a solution already, so there is nothing to limit


Model = Callable[[Volts, Values, Memory], list[Flow]]


@frozen
class Element:
    model: Model
    role: str
    nets: Mapping[str, str]  # by the model's terminal
    values: Mapping[str, float]
    unit: str = ""  # which half, pole or output of the part; a build's `offset2` is the `offset` of unit 2
    instant: int | None = None  # of a periodic input, if this is one of several copies


def weight_key(instant: int) -> Key:
    """Of the share of each period for which an instant stands."""
    return ("period", f"weight{instant}")


def pick(builds: Builds, columns: Index | slice) -> dict[Key, Array]:
    """A value with one entry stands for every column."""
    return {key: values if len(values) == 1 else values[columns] for key, values in builds.items()}
