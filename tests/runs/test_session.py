import shutil
import subprocess
import sys
import time

import msgspec
import pytest

from structtui.errors import InputError
from structtui.runs import heartbeat
from structtui.runs.heartbeat import Heartbeat
from structtui.runs.records import Notes, Parent, Status
from structtui.runs.session import Session, list_sessions, sessions_folder
from tests.recording import header, iteration, whole_log, write_log


@pytest.fixture
def family(tmp_path):
    """Run 2 is from run 1, and runs 3 and 4 are from run 2."""
    for number, parent in enumerate([None, Parent(1, 4), Parent(2, 1), Parent(2, 2)], start=1):
        write_log(tmp_path / "bowl", number, whole_log(parent=parent))
    return Session(tmp_path / "bowl")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_option_beats_the_environment_which_beats_the_default(monkeypatch):
    monkeypatch.setenv("STRUCTTUI_SESSIONS", "/elsewhere")
    assert [str(sessions_folder(given)) for given in ("here", None)] == ["here", "/elsewhere"]
    monkeypatch.delenv("STRUCTTUI_SESSIONS")
    assert str(sessions_folder(None)) == "sessions"


def test_a_session_opens_by_name_problem_file_folder_or_log(family, tmp_path):
    for given in ("bowl", "work/bowl.toml", family.folder, f"{family.folder}/", family.log_path(2)):
        assert Session.open(given, tmp_path).folder == family.folder
    with pytest.raises(InputError, match="did you mean 'bowl'"):
        Session.open("bolw", tmp_path)


@pytest.mark.parametrize(
    "name", ["..", "../up", "/etc/x", "a/../../b", "", ".", "-rf", "\x1b[2J", "a\0b", "橋" * 300]
)
def test_no_name_leads_out_of_the_sessions_folder(tmp_path, name):
    _, log = Session.for_problem(name, tmp_path).begin(header())
    log.close()
    [session] = list_sessions(tmp_path)
    assert session.folder.resolve().parent == tmp_path.resolve()
    assert session.name.isprintable()
    assert session.name[0] not in ".-"


def test_deleting_a_run_keeps_its_children_in_the_tree_and_its_number_taken(family):
    onlooker = Session(family.folder)
    assert len(onlooker.runs()) == 4
    family.delete(family.run(2))
    family.delete(family.run(4))
    for session in (family, onlooker, Session(family.folder)):
        assert [run.number for run in session.runs()] == [1, 3]
        assert session.parent_of(session.run()) == Parent(1, 4)
        assert [run.number for run in session.ancestors(session.run())] == [1]
        assert session.damage == []
    with pytest.raises(InputError, match="run 2 was deleted"):
        family.run(2)
    family.delete(family.run(1))
    assert (family.parent_of(family.run(3)), family.cache_path(family.run(3)).stem) == (None, "1")
    run, log = family.begin(header())
    with log, pytest.raises(InputError, match="stop it first"):
        family.delete(run)
    assert run.number == 5


def test_labels_and_notes_are_kept_and_leave_the_log_alone(family):
    before = family.log_path(3).read_bytes()
    family.run(3).annotate(label="lighter", note="two\nlines")
    family.run(3).annotate(label="lightest")
    assert Session(family.folder).run(3).notes == Notes("lightest", "two\nlines")
    assert family.log_path(3).read_bytes() == before


def test_one_bad_run_hides_no_other(family):
    family.log_path(2).write_bytes(b"\0" * 500)
    family.log_path(5).mkdir()
    assert [run.number for run in family.runs()] == [1, 3, 4]
    assert [fault.split()[0] for fault in family.damage] == ["run-0002.jsonl", "run-0005.jsonl"]
    assert family.run().number == 4
    assert family.parent_of(family.run()) is None


def test_a_run_that_names_itself_as_parent_is_no_loop(tmp_path):
    write_log(tmp_path, 1, whole_log(parent=Parent(1, 0)))
    session = Session(tmp_path)
    assert session.ancestors(session.run()) == []


def test_a_newer_format_is_refused_untouched(family, tmp_path):
    write_log(family.folder, 5, [b'{"format": 99, "all": "different"}\n'])
    before = contents(family.folder)
    for attempt in (lambda: Session.open("bowl", tmp_path), lambda: family.begin(header())):
        with pytest.raises(InputError, match=r"run-0005.*format 99.*upgrade"):
            attempt()
    assert contents(family.folder) == before


def test_processes_starting_runs_at_once_never_share_a_number(tmp_path):
    script = """if True:
        import pathlib, sys
        from structtui.runs.session import Session
        from structtui.runs.records import Header
        header = Header(format=1, created="", name=sys.argv[2], problem={}, variables=[],
                        method="sqp", settings={})
        print(flush=True), input()
        for _ in range(60):
            Session(pathlib.Path(sys.argv[1])).begin(header)[1].close()
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    command = [sys.executable, "-c", script, tmp_path / "shared"]
    starters = [subprocess.Popen([*command, name], **pipes) for name in "abc"]
    for starter in starters:
        starter.stdout.readline()
    for starter in starters:
        starter.stdin.write(b"\n")
        starter.stdin.flush()
    assert [starter.communicate() and starter.returncode for starter in starters] == [0, 0, 0]
    runs = Session(tmp_path / "shared").runs()
    assert [run.number for run in runs] == list(range(1, 181))
    assert sorted(run.header.name for run in runs) == sorted("abc" * 60)


def test_a_run_is_live_while_its_log_is_held_and_a_copy_never_is(tmp_path):
    run, log = Session(tmp_path / "first").begin(header())
    heartbeat.beat(run.files, locked=True)
    shutil.copytree(tmp_path / "first", tmp_path / "copy")
    assert Session(tmp_path / "first").run().status is Status.RUNNING
    assert Session(tmp_path / "copy").run().status is Status.INTERRUPTED
    log.close()
    # The heartbeat is fresh and names a living process, as it would if the id had been reused.
    assert Session(tmp_path / "first").run().status is Status.INTERRUPTED


@pytest.mark.parametrize(
    ("host", "locked", "age", "status"),
    [
        ("elsewhere", True, 60, Status.RUNNING),
        ("elsewhere", True, -3600, Status.RUNNING),
        ("elsewhere", True, 3600, Status.INTERRUPTED),
        (heartbeat.this_host(), False, 1, Status.RUNNING),
        (heartbeat.this_host(), False, 3600, Status.INTERRUPTED),
    ],
)
def test_where_a_lock_cannot_tell_the_heartbeat_does(tmp_path, host, locked, age, status):
    log = write_log(tmp_path, 1, [header(), iteration(0)])
    heartbeat = Heartbeat(host, 2**22 + 1, time.time() - age, locked)
    log.with_suffix(".alive").write_bytes(msgspec.json.encode(heartbeat))
    run = Session(tmp_path).run()
    assert run.status is status
    assert ("on elsewhere" in run.message) == (host == "elsewhere" and status.live)
