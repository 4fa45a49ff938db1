import json
import subprocess
import sys

import pytest

import structtui
from structtui.cli.main import main
from tests.manual import follow_page


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert follow_page("python.md") == [0]


def test_importing_the_package_imports_nothing_heavy():
    probe = "import sys, structtui; sys.exit('numpy' in sys.modules or 'msgspec' in sys.modules)"
    subprocess.run([sys.executable, "-c", probe], check=True)
    assert all(getattr(structtui, name) for name in structtui.__all__)
    assert not hasattr(structtui, "plan_run")


def test_a_result_holds_what_the_command_prints(capsys):
    result = structtui.solve("booth-beam", start={"h": 19})
    main(["show", "booth-beam", "--json"])
    printed = json.loads(capsys.readouterr().out)
    same = "status message method objective max_violation variables iterations analyses gradients"
    for key in [*same.split(), "seconds", "run", "parent"]:
        assert getattr(result, key) == printed[key]
    assert [c.multiplier for c in result.constraints] == [
        c["multiplier"] for c in printed["constraints"]
    ]
    assert result.design(0) == {"b": 3.5, "h": 19}


def test_leaving_the_events_stops_the_run_which_can_be_restarted(tmp_path):
    for event in structtui.events("booth-beam", sessions=tmp_path):
        if event.iteration == 2:
            break
    (stopped,) = structtui.open_session("booth-beam", tmp_path)
    assert (stopped.status, stopped.iterations) == ("stopped", 2)
    again = structtui.restart(stopped, 1, method="slp")
    assert again.design(0) == stopped.design(1)
    assert (again.session, again.parent.iteration) == (tmp_path / "booth-beam", 1)
    assert again.objective == pytest.approx(6603.85, rel=1e-5)


def test_bad_input_raises_input_error():
    with pytest.raises(structtui.InputError, match="ten-bar"):
        structtui.load("ten-barr")
    with pytest.raises(structtui.InputError, match="no method"):
        structtui.solve("ten-bar", method="spq")
    with pytest.raises(structtui.InputError, match="no session"):
        structtui.open_session("ten-bar")
