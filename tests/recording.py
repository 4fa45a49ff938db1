"""Made-up runs, and ways to wait on real ones."""

import time

from structtui.runs.codec import encode
from structtui.runs.records import FORMAT, Header, Iteration, Status, Verdict

BOWL = {
    "variables": {"x": {"start": 3.0}, "y": {"start": 4.0}},
    "objective": {"minimize": "x^2 + y^2"},
}


def effort(analyses):
    times = dict.fromkeys(("seconds", "analysis_seconds", "gradient_seconds"), 0.0)
    return {"analyses": analyses, "gradients": 0, **times}


def header(**changes):
    fields = {"format": FORMAT, "created": "2026-01-01T00:00:00+00:00", "name": "bowl"}
    fields |= {"problem": BOWL, "variables": ["x", "y"], "method": "sqp", "settings": {}}
    return Header(**fields | changes)


def iteration(number, **changes):
    x, y = 3 / (number + 1), 4 / (number + 1)
    fields = {"objective": x * x + y * y, "max_violation": 0.0, "feasible": True, "design": [x, y]}
    return Iteration(iteration=number, **effort(number + 1), **fields | changes)


def verdict(best, status=Status.OPTIMAL):
    return Verdict(status=status, message="done", best=best, result=iteration(best), **effort(9))


def whole_log(count=6, **header_changes):
    return [header(**header_changes), *map(iteration, range(count)), verdict(count - 1)]


def write_log(folder, number, records):
    """Records are encoded, and bytes are written as they are."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"run-{number:04}.jsonl"
    path.write_bytes(b"".join(r if isinstance(r, bytes) else encode(r) for r in records))
    return path


def wait_for(condition, run=None, seconds=120):
    deadline = time.monotonic() + seconds
    while True:
        if run:
            run.refresh()
        if found := condition():
            return found
        assert time.monotonic() < deadline, f"gave up waiting; {run and (run.status, run.message)}"
        time.sleep(0.01)
