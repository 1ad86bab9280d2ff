import sys

import pytest

from dotbar_kicad.kicad.cli import KicadError, run_kicad
from dotbar_kicad.tools import KICAD_CLI_VARIABLE


def test_a_run_that_hangs_is_stopped(monkeypatch):
    monkeypatch.setenv(KICAD_CLI_VARIABLE, sys.executable)
    with pytest.raises(KicadError, match=r"stopped after 0\.2 s"):
        run_kicad("-c", "import time; time.sleep(60)", seconds=0.2)


def test_a_file_that_is_no_program_is_explained(monkeypatch):
    monkeypatch.setenv(KICAD_CLI_VARIABLE, __file__)
    with pytest.raises(KicadError, match="would not start"):
        run_kicad("version")
