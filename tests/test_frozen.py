import pickle
import subprocess
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

import pytest

from dotbar_kicad.frozen import frozen


@frozen
class Ours:
    ohms: float
    name: str = ""
    note: str = field(default="", compare=False, repr=False)


@dataclass(frozen=True)
class Standard:
    ohms: float
    name: str = ""
    note: str = field(default="", compare=False, repr=False)


@pytest.mark.parametrize("kind", [Ours, Standard])
def test_it_behaves_as_a_frozen_dataclass_does(kind):
    value = kind(1.5, "R1", "one")
    assert value == kind(1.5, "R1", "other") == pickle.loads(pickle.dumps(value))
    assert value != replace(value, ohms=2) and value != (1.5, "R1") and Ours(1) != Standard(1)
    assert hash(value) == hash((1.5, "R1"))
    assert repr(value) == f"{kind.__name__}(ohms=1.5, name='R1')"


def test_mypy_forbids_changing_one(tmp_path):
    code = "from dotbar_kicad.frozen import frozen\n@frozen\nclass A:\n    x: int\nA(1).x = 2\n"
    command = [sys.executable, "-m", "mypy", "--config-file=", "--cache-dir", tmp_path, "-c", code]
    said = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True).stdout
    assert '"x" defined in "A" is read-only' in said
