"""Recording and steering, with made-up events in place of a driver."""

import errno
import itertools
import shutil
import threading

import pytest

from structtui.errors import InputError
from structtui.runs import runner as solve_module
from structtui.runs.recorder import Recorder
from structtui.runs.records import Status
from structtui.runs.runner import Runner
from structtui.runs.session import Session
from tests.recording import header, iteration, verdict, wait_for


def endless(stop_requested):
    for number in itertools.count():
        yield iteration(number)
        if stop_requested():
            yield verdict(number, Status.STOPPED)
            return


def three(stop_requested):
    yield from [iteration(0), iteration(1), iteration(2), verdict(2)]


def begun(folder, events):
    return Runner(Recorder(*Session(folder).begin(header())), events)


def paused(folder):
    run, log = Session(folder).begin(header())
    run.pause()
    solve = Runner(Recorder(run, log), endless)
    solve.in_background()
    wait_for(lambda: run.status is Status.PAUSED, run)
    return solve


class SmallDisk:
    """A log that takes only so many bytes."""

    def __init__(self, log, room):
        self.log, self.room = log, room
        self.fileno, self.close = log.fileno, log.close

    def write(self, content):
        if not self.room:
            raise OSError(errno.ENOSPC, "No space left on device")
        written = self.log.write(content[: self.room])
        self.room -= written
        return written


def test_each_event_is_on_disk_before_it_is_yielded(tmp_path):
    events = []
    for event in begun(tmp_path, three):
        run = Session(tmp_path).run()
        assert event == (run.verdict or run.at("last"))
        events.append(event)
    assert events == list(three(None))
    assert [path.name for path in tmp_path.iterdir()] == ["run-0001.jsonl"]


def test_pause_step_resume_and_stop_from_another_view(tmp_path):
    solve = paused(tmp_path)
    run = Session(tmp_path).run()
    assert (run.status, len(run.iterations)) == (Status.PAUSED, 1)
    for _ in range(3):
        run.step()
    wait_for(lambda: len(run.iterations) > 3 and run.status is Status.PAUSED, run)
    assert len(run.iterations) == 4
    run.resume()
    wait_for(lambda: len(run.iterations) > 10, run)
    run.pause()
    wait_for(lambda: run.status is Status.PAUSED, run)
    held = len(run.iterations)
    run.stop()
    assert solve.wait(60)
    run.refresh()
    assert (run.status, len(run.iterations)) == (Status.STOPPED, held)
    assert [path.name for path in tmp_path.iterdir()] == ["run-0001.jsonl"]


def test_a_stop_is_recorded_even_if_the_driver_never_answers(tmp_path, monkeypatch):
    monkeypatch.setattr(solve_module, "PATIENCE_SECONDS", 0.05)
    release = threading.Event()

    def stuck(stop_requested):
        yield from [iteration(0), iteration(1), iteration(2, objective=99.0)]
        release.wait()
        yield from [iteration(3), verdict(3)]

    solve = begun(tmp_path, stuck)
    solve.in_background()
    wait_for(lambda: len(solve.run.iterations) == 3, solve.run)
    solve.run.stop()
    assert solve.wait(60)
    assert solve.stuck()
    release.set()
    wait_for(lambda: not solve.stuck())
    run = Session(tmp_path).run()
    assert (run.status, run.at("best"), run.at("last").iteration) == (
        Status.STOPPED,
        iteration(1),
        2,
    )


def test_breaking_off_records_a_stop(tmp_path):
    for event in begun(tmp_path, endless):
        if event.iteration == 2:
            break
    run = Session(tmp_path).run()
    assert (run.status, run.result) == (Status.STOPPED, iteration(2))


def test_a_crash_is_a_verdict_with_its_cause(tmp_path):
    def crashing(stop_requested):
        yield iteration(0)
        raise KeyError("pivot")

    with pytest.raises(KeyError):
        list(begun(tmp_path, crashing))
    run = Session(tmp_path).run()
    assert (run.status, run.result) == (Status.FAILED, iteration(0))
    assert "KeyError: 'pivot'" in run.message
    assert "in crashing" in run.path.with_suffix(".stderr").read_text()


def test_a_session_can_be_moved_while_it_runs(tmp_path):
    solve = paused(tmp_path / "before")
    (tmp_path / "before").rename(tmp_path / "after")
    run = Session(tmp_path / "after").run()
    assert run.status is Status.PAUSED
    run.stop()
    assert solve.wait(60)
    for view in (run, solve.run):
        view.refresh()
        assert (view.status, view.result) == (Status.STOPPED, iteration(0))


def test_removing_the_session_ends_its_solver(tmp_path):
    solve = paused(tmp_path / "gone")
    wait_for(lambda: shutil.rmtree(tmp_path / "gone", ignore_errors=True) or solve.wait(0))
    assert not (tmp_path / "gone").exists()


@pytest.mark.parametrize("room", [0, 30, 300, 700])
def test_a_full_disk_is_reported_and_loses_no_event(tmp_path, room):
    run, log = Session(tmp_path).begin(header())
    events = list(Runner(Recorder(run, SmallDisk(log, room)), three))
    assert events == [*run.iterations, run.verdict] == list(three(None))
    assert ("No space left" in run.disk_error, run.damage) == (True, [])
    later = Session(tmp_path).run()
    assert later.status is Status.INTERRUPTED
    assert later.iterations == events[: len(later.iterations)]


def test_the_log_catches_up_when_room_is_made(tmp_path):
    run, log = Session(tmp_path).begin(header())
    disk = SmallDisk(log, 250)
    for event in Runner(Recorder(run, disk), three):
        if event == iteration(2):
            disk.room = 10**6
    for view in (run, Session(tmp_path).run()):
        assert ([*view.iterations, view.verdict], view.damage) == (list(three(None)), [])
        assert view.disk_error == ""


def test_a_run_with_nowhere_to_write_is_still_listed_and_steered(tmp_path):
    (tmp_path / "file").touch()
    solve = paused(tmp_path / "file" / "session")
    run = solve.run
    assert "cannot record in" in run.disk_error
    run.step()
    wait_for(lambda: len(run.iterations) == 2, run)
    run.stop()
    wait_for(lambda: run.status is Status.STOPPED, run)


def test_a_request_that_cannot_be_written_says_so(tmp_path):
    run, log = Session(tmp_path).begin(header())
    run.path.with_suffix(".stop").mkdir()
    with log, pytest.raises(InputError, match="run 1: cannot stop it"):
        run.stop()
