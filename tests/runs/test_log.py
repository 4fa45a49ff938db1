"""A log gives back what was written, and whatever happened to it, all that is left."""

import json
import math
import random

import numpy as np
import pytest

from structtui.errors import InputError
from structtui.reports.json import run_summary, to_json
from structtui.runs.codec import decode_event, decode_opening, encode
from structtui.runs.records import Status
from structtui.runs.session import Session
from tests.recording import header, iteration, verdict, whole_log, write_log


def opened(folder, records):
    write_log(folder, 1, records)
    return Session(folder).run()


def numbers(run):
    return [each.iteration for each in run.iterations]


def test_designs_come_back_bit_for_bit():
    values = np.frombuffer(random.Random(1).randbytes(8 * 2000), dtype=float)
    design = [*values[np.isfinite(values)].tolist(), -0.0, 5e-324, "W14X26", "1e3", "inf"]
    assert repr(decode_event(encode(iteration(0, design=design))).design) == repr(design)


def test_infinities_are_kept_in_strict_json():
    problem = {"variables": {"x": {"min": -math.inf, "start": "inf"}}, "title": "null"}
    lines = [encode(header(problem=problem)), encode(iteration(0, details={"gap": math.inf}))]
    for line in lines:
        json.loads(line, parse_constant=pytest.fail)
    assert decode_opening(lines[0]).problem == problem
    assert decode_event(lines[1]).details == {"gap": math.inf}


def test_numpy_numbers_and_undecodable_names_are_recorded():
    assert decode_event(encode(iteration(0, objective=np.float64(1.5)))).objective == 1.5
    assert decode_opening(encode(header(name="br\udcfccke"))).name == "br?cke"


def test_a_log_cut_at_any_byte_opens_with_every_whole_line(tmp_path):
    lines = list(map(encode, whole_log(3)))
    content, ends = b"".join(lines), np.cumsum([len(line) for line in lines]) - 1
    for size in range(len(content) + 1):
        run = opened(tmp_path, [content[:size]])
        whole_lines = int((ends <= size).sum())
        expected = Status.OPTIMAL if whole_lines == len(lines) else Status.INTERRUPTED
        assert run.status is expected
        assert numbers(run) == list(range(min(whole_lines - 1, 3)))
        assert (run.status, run.damage) == (expected, [])


def test_following_a_log_byte_by_byte_gives_each_iteration_once(tmp_path):
    opening, *events = whole_log(4)
    run = opened(tmp_path, [opening])
    seen = run.iterations
    with run.path.open("ab", buffering=0) as log:
        changes = [
            log.write(bytes([byte])) and run.refresh() for byte in b"".join(map(encode, events))
        ]
    assert (seen, run.verdict, run.damage) == (events[:-1], events[-1], [])
    assert sum(changes) < 3 * len(events)


@pytest.mark.parametrize(
    "damage",
    [
        b"not json\n",
        b"\xff\xfe\x00\x00\n",
        b"[1, 2]\n",
        b"[" * 100_000 + b"\n",
        b'{"type":"iteration"}\n',
        encode(iteration(2))[:50],
        b"\0" * 200,
        encode(iteration(2, design=[1.0])),
        encode(iteration(0)),
        encode(iteration(92)),
        b"",
    ],
    ids=lambda damage: repr(damage[:30]),
)
def test_a_damaged_line_is_reported_and_hides_nothing_else(tmp_path, damage):
    records = whole_log(6)
    records[3] = damage
    run = opened(tmp_path, records)
    assert (run.status, numbers(run)) == (Status.OPTIMAL, [0, 1, 3, 4, 5])
    assert len(run.damage) == 1
    assert "run-0001.jsonl: line 4" in run.damage[0]
    assert run.at(3) == iteration(3)
    with pytest.raises(InputError, match="no iteration 2; its line is damaged"):
        run.at(2)


def test_the_result_outlives_the_loss_of_its_own_line(tmp_path):
    run = opened(tmp_path, [header(), iteration(0), b"?\n", verdict(1)])
    assert (run.at("best"), run.status) == (iteration(1), Status.OPTIMAL)


def test_a_verdict_is_never_claimed_for_another_design(tmp_path):
    wrong = encode(verdict(1)).replace(b'"best":1', b'"best":7')
    run = opened(tmp_path, [header(), iteration(0), iteration(1), wrong])
    assert run.status is Status.INTERRUPTED
    assert "design that is missing" in run.damage[0]


def test_a_log_that_went_through_windows_reads_the_same(tmp_path):
    lines = [encode(record).replace(b"\n", b"\r\n") for record in whole_log(3)]
    run = opened(tmp_path, [b"\xef\xbb\xbf", *lines])
    assert (run.status, numbers(run), run.damage) == (Status.OPTIMAL, [0, 1, 2], [])


def test_fields_added_later_are_ignored(tmp_path):
    run = opened(tmp_path, [encode(r)[:-2] + b',"later":[1]}\n' for r in whole_log(2)])
    assert (run.status, numbers(run), run.damage) == (Status.OPTIMAL, [0, 1], [])


@pytest.mark.parametrize(("maximize", "best"), [(False, 2), (True, 1)])
def test_without_a_verdict_the_best_is_the_best_feasible(tmp_path, maximize, best):
    broken = {"feasible": False, "max_violation": 0.5}
    designs = [iteration(0, **broken), iteration(1), iteration(2), iteration(3, **broken)]
    run = opened(tmp_path, [header(maximize=maximize), *designs])
    assert (run.at("best").iteration, run.at("last").iteration) == (best, 3)


def test_listing_a_run_reads_only_its_ends(tmp_path):
    run = opened(tmp_path, whole_log(2000))
    assert (run.status, run.result) == (Status.OPTIMAL, iteration(1999))
    run.path.write_bytes(encode(header()))
    assert run.iterations == []


def mutated(content, chance):
    for _ in range(chance.randint(1, 3)):
        place, span = chance.randrange(len(content)), chance.choice([1, 1, 2, 8, 120])
        filling = chance.choice(
            [b"", b"\n", b"\0" * span, chance.randbytes(span), b"9", b"-", b"e999", b'"', b"null"]
        )
        content = content[:place] + filling + content[place + chance.choice([0, span]) :]
    return content


@pytest.mark.parametrize("seed", range(3))
def test_mangled_logs_open_and_keep_every_line_that_was_spared(tmp_path, seed):
    chance, records = random.Random(seed), whole_log(8)
    lines = list(map(encode, records))
    for _ in range(200):
        hit = chance.randrange(len(lines))
        write_log(tmp_path, 1, [*lines[:hit], mutated(lines[hit], chance), *lines[hit + 1 :]])
        try:
            run = Session(tmp_path).run()
        except InputError as error:
            assert "newer" in str(error)
            continue
        json.loads(to_json(run_summary(run)), parse_constant=pytest.fail)
        assert numbers(run) == sorted(set(numbers(run)))
        if hit > 0:
            spared = [r for n, r in enumerate(records[1:-1], start=1) if n != hit]
            assert [record for record in spared if record not in run.iterations] == []
