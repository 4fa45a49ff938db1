"""The card reader: fields, continuations and includes, and whatever damage does to a deck."""

import random
from pathlib import Path

import pytest

from structtui.errors import InputError
from structtui.problem import limits
from structtui.problem.importing.formats import import_model
from structtui.problem.importing.includes import Line
from structtui.problem.importing.nastran.cards import read_cards
from structtui.problem.validate import build_problem
from tests.importing.decks import BEAM, DESIGN, ROOF, ROOF_SAG, SIZED, STATICS, STRIP, deck


def cards_of(text):
    return read_cards(Line(line, "deck", n) for n, line in enumerate(text.splitlines(), 1))


@pytest.mark.parametrize(
    ("text", "value"),
    [("1.+7", 1e7), ("2.59-4", 2.59e-4), (".3", 0.3), ("1.d7", 1e7), ("-.5E+1", -5), ("7", 7)],
)
def test_numbers(text, value):
    assert cards_of(f"MAT1,1,{text}")[0].real(1) == value


@pytest.mark.parametrize("text", ["1.2.3", "nan", "inf", "1_0", "1.+999", "٣", "1. 2.", "="])
def test_what_is_not_a_number_is_placed(text):
    with pytest.raises(InputError, match="deck:1: MAT1 1: field 3 must be a number"):
        cards_of(f"MAT1,1,{text}")[0].real(1)


def test_fields_that_touch_are_cut_by_column():
    (card,) = cards_of("MAT1         501    1.+73759398.     .33")
    assert card.reals(1, 3) == [1e7, 3759398, 0.33]


def written(name, fields, rng):
    """One card, each line of it in a form of its own."""
    lines, head = [], name
    while fields or not lines:
        form, marker = rng.choice(["small", "large", "free", "tabs"]), f"M{len(lines)}"
        row, fields = fields[:8], fields[8:]
        tail = [rng.choice(["", f"+{marker}"])] if fields else []
        full = row + [""] * (8 - len(row))
        if form == "large":
            lines.append((f"*{head[1:]}" if lines else f"{head}*").ljust(8))
            lines[-1] += "".join(field.rjust(16) for field in full[:4])
            lines.append("*       " + "".join(f.ljust(16) for f in full[4:]) + "".join(tail))
        elif form == "small":
            lines.append((head or "+").ljust(8) + "".join(f.rjust(8) for f in full) + "".join(tail))
        elif form == "tabs":
            lines.append("\t".join([head or "+", *full, *tail]))
        else:
            while row and not row[-1]:
                row.pop()
            lines.append(", ".join([head, *(full + tail if any(tail) else row or [""])]))
        head = rng.choice(["", "+", *tail])
    return "\n".join(line.rstrip().lower() for line in lines)


def test_a_card_reads_the_same_in_every_mixture_of_forms():
    rng = random.Random(0)
    for _ in range(500):
        fields = rng.choices(["", "", "1", "-2.5", "1.+7", "THRU", "1234567"], k=rng.randrange(30))
        text = written("PBEAM", fields, rng)
        (card,) = cards_of(text)
        assert [card.text(n) for n in range(40)] == fields + [""] * (40 - len(fields)), text


def test_free_field_may_run_on():
    assert cards_of("SPC1,1,12,1,2,3,4,5,6,7,8,9")[0].reals(2, 10) == [*range(1, 10), 0]


def test_a_continuation_away_from_its_card_is_refused():
    with pytest.raises(InputError, match="deck:3: this line continues another card"):
        cards_of("SPC1,1,1,,,,,,,+A\nSPC1,2,1,,,,,,,+B\n+A,5\n+B,6")


def test_includes_comments_and_what_follows_the_end(structtui):
    Path("parts").mkdir()
    first, rest = ROOF.split("\n", 1)
    Path("parts/all.bdf").write_bytes(f"{first} $ Träger, 1\r\ninclude rest.bdf".encode("cp1252"))
    Path("parts/rest.bdf").write_text(rest)
    structtui.take(deck("INCLUDE 'parts\\\n   all.bdf'\nENDDATA 12ab\nCBUSH,1"))
    assert structtui.movement(3) == pytest.approx([0, -ROOF_SAG])


def test_an_include_cannot_loop_or_multiply(structtui, monkeypatch):
    Path("back.bdf").write_text("\nINCLUDE './model.bdf'")
    assert "back.bdf:2: INCLUDE './model.bdf' makes a loop" in structtui.refused(
        deck("INCLUDE 'back.bdf'")
    )
    assert "no such file" in structtui.refused(deck("INCLUDE '.'"))
    for level in range(10):
        Path(f"{level}.bdf").write_text(f"INCLUDE '{level + 1}.bdf'\n" * 10)
    Path("10.bdf").write_text("$" * 1000)
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    assert "larger than the limit" in structtui.refused(deck("INCLUDE '0.bdf'"))


def test_the_limit_on_rows_holds(structtui, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 8)
    assert "more cards than the limit of 8" in structtui.refused(deck(ROOF))


SAMPLES = [
    f"{DESIGN}BEGIN BULK\n{ROOF}{SIZED}"
    "DESVAR,2,B,1.,,,,4\nDDVAL,4,1.,THRU,5.,BY,1.\nDESVAR,3,C,1.\nDLINK,1,3,1.,2.,1,1.,2,1.\n"
    "DRESP1,2,S,STRESS,PROD,,2,,7\nDRESP1,3,U,DISP,,,12,,3\nDRESP1,4,F,FREQ,,,2\nDCONADD,8,9\n"
    "DCONSTR,9,2,-5.,9.\nDCONSTR,9,3,-1.,2.\nDCONSTR,9,4,1.\nCONM2,20,3,,4.\nPARAM,WTMASS,.5",
    f"{STATICS}SUBCASE 1\nLABEL = a\nSUBCASE 2\nLOAD = 4\nBEGIN BULK\n{BEAM}"
    "CORD2S,3,,1.,2.,3.,1.,2.,9.\n,5.,2.,3.\nGRID,3,3,5.,30.,40.,3\nCORD1C,4,1,2,3\n"
    "CBEAM,2,8,2,3,1\n,56\nPBEAM,8,5,1.,2.,3.,,4.\n,NO,1.\nCBAR,3,9,1,3,2\nPBARL,9,5,,I\n"
    ",4.,2.,2.,.1,.2,.2\nCONROD,4,1,3,5,1.\nPLOAD1,2,1,FYE,LE,1.,2.,5.,3.\nMOMENT,2,3,4,1.,1.\n"
    "GRAV,3,,9.8,1.,0.,-1.\nLOAD,4,2.,1.,2,3.,3\nGRID,4,,10.,0.,0.\nRBAR,5,2,4,123456",
    f"{STRIP}GRDSET,,,,,,,345\nSPC,1,3,2,.1\nSPC1,1,3,1,THRU,9\nSPCADD,6,1\nGRAV,2,,2.,1.,-1.",
]
WORDS = ["", "0", "1", "2", "3", "7", "-1", "0.", "-1.", "1.+39", "1.-39", "99999999999", "THRU"]
WORDS += [
    "YES",
    "PVAL",
    "BOX",
    "ELEM",
    "123456",
    "+",
    "*",
    "\t",
    "'",
    "é",
    "\x1b[2J",
    "=",
    "9" * 30,
]


def damaged(text, rng):
    lines = [line.split(",") for line in text.split("\n")]
    for _ in range(rng.choice([1, 1, 2, 4])):
        line, other, way = rng.choice(lines), rng.choice(lines), rng.random()
        if way < 0.65:
            line += [""] * rng.choice([0, 0, 2])
            line[rng.randrange(len(line) > 1, len(line))] = rng.choice([*WORDS, rng.choice(other)])
        elif way < 0.75:
            del line[rng.randrange(len(line)) + 1 :]
        elif way < 0.85:
            line[0] = other[0]
        elif way < 0.9:
            line[:] = ["".join(field.ljust(rng.choice([7, 8, 8, 8])) for field in line)]
        else:
            line[:] = other if rng.random() < 0.5 else [""]
    return "\n".join(map(",".join, lines))


def outcome(file):
    """Any exception but InputError fails the test, and so does a warning from NumPy."""
    try:
        document = import_model(file).document
    except InputError as error:
        assert all(fault.file for fault in error.faults)
        return "refused"
    try:
        build_problem(document)
    except InputError:
        return "unfinished"
    return "whole"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", range(len(SAMPLES)))
def test_a_damaged_deck_is_read_or_refused(sample, tmp_path):
    rng, file, outcomes = random.Random(sample), tmp_path / "damaged.bdf", []
    for text in [SAMPLES[sample], *(damaged(SAMPLES[sample], rng) for _ in range(200))]:
        file.write_text(text, encoding="utf-8")
        outcomes.append(outcome(file))
    assert outcomes[0] == "whole"
    assert min(outcomes.count("whole"), outcomes.count("refused")) > 20
