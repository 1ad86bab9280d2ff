import os
import signal
import sys
import time

import pytest

from dotbar_kicad import pipeline
from dotbar_kicad.beside import beside
from dotbar_kicad.reader.reader import parse_recipe

FORKS = sys.platform == "linux"


@pytest.mark.parametrize("spare_core", sorted({False, FORKS}))
def test_the_work_is_done_elsewhere_only_with_a_spare_core(spare_core):
    with beside(os.getpid, spare_core) as result:
        assert (result() != os.getpid()) == spare_core


def test_an_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError), beside(lambda: 1 / 0, FORKS) as result:
        result()


def test_a_copy_that_is_killed_is_made_up_for():
    own = os.getpid()
    with beside(lambda: "done" if os.getpid() == own else os.kill(os.getpid(), signal.SIGKILL), FORKS) as result:
        assert result() == "done"


def test_so_is_one_that_cannot_start(monkeypatch):
    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse, raising=False)
    with beside(os.getpid, True) as result:
        assert result() == os.getpid()


def test_no_copy_outlives_a_caller_that_gives_up(monkeypatch):
    children, fork = [], os.fork
    monkeypatch.setattr(os, "fork", lambda: children.append(fork()) or children[-1])
    with pytest.raises(KeyError), beside(lambda: time.sleep(600), True):
        raise KeyError
    with pytest.raises(ProcessLookupError):
        os.kill(children[0], 0)


def test_a_project_is_the_same_on_one_core_or_two():
    recipe = parse_recipe("range: 0 V .. 5 V\nsupply: 9 V\nboard: {route: false}")
    alone, helped = (pipeline.build(recipe, "builtin", spare_core=each) for each in (False, FORKS))
    assert alone.findings.runners_up and alone.files == helped.files
