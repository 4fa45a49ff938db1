"""Executive and case control: which solution is asked for, and what each subcase selects."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from structtui.errors import Fault, InputError
from structtui.problem import limits
from structtui.problem.findings import shown
from structtui.problem.importing.includes import Line
from structtui.problem.importing.nastran.cards import Card

_SOLUTIONS = {
    **dict.fromkeys(("1", "24", "101", "SESTATIC", "SESTATICS", "STATIC", "STATICS"), "statics"),
    **dict.fromkeys(("3", "103", "SEMODES", "MODES"), "modes"),
    **dict.fromkeys(("5", "105", "SEBUCKL"), "buckling"),
    **dict.fromkeys(("200", "DESOPT"), "design"),
}
_SELECTIONS = ("LOAD", "SPC", "DESOBJ", "DESSUB", "DESGLB")
_HARMLESS = """
    TITLE SUBTITLE LABEL ECHO LINE MAXLINES PAGE SET SKIP METHOD DSAPRT MODTRAK AUTOSPC SEALL
    DISPLACEMENT VECTOR STRESS ELSTRESS STRAIN STRN FORCE ELFORCE SPCFORCES MPCFORCES OLOAD ESE EKE
    GPFORCE GPSTRESS GPSTRAIN STRFIELD ELSUM ELDATA MEFFMASS WEIGHTCHECK GROUNDCHECK POST RESVEC
    VELOCITY ACCELERATION EDE GPKE MAXMIN
"""
"""They ask for output, or for how a solver works."""
_KNOWN = (*_SELECTIONS, "SUBCASE", "ANALYSIS", "PARAM", "OUTPUT", *_HARMLESS.split())
_COMMAND = re.compile(r"\s*([A-Za-z][A-Za-z0-9]*+)\s*+(?:\(([^)]*+)\))?[\s=,]*+(.*)")
_SHORTEST = 4
"""A command may be cut to this many letters."""


class Selection(NamedTuple):
    command: str
    number: int
    line: Line
    option: str = ""

    def refusal(self, cause: str) -> InputError:
        return self.line.refusal(f"{self.command} = {self.number}: {cause}")


@dataclass
class Subcase:
    number: int = 0
    """0 for what stands above the first."""
    name: str = ""
    selected: dict[str, Selection] = field(default_factory=dict)
    static: bool = True


@dataclass
class Control:
    solution: str
    """statics, modes, buckling or design; empty if the deck does not say."""
    title: str = ""
    subcases: list[Subcase] = field(default_factory=list)
    parameters: list[Card] = field(default_factory=list)


def read_control(executive: Sequence[Line], lines: Sequence[Line]) -> Control:
    control = Control(_solution(executive))
    top = current = Subcase(static=control.solution != "modes")
    faults: list[Fault] = []
    for line, command, option, value in _commands(lines):
        if command == "SUBCASE":
            current = Subcase(_number(line, command, value), "", dict(top.selected), top.static)
            control.subcases.append(current)
        elif command in _SELECTIONS:
            current.selected[command] = Selection(
                command, _number(line, command, value), line, option
            )
        elif command == "LABEL":
            current.name = " ".join(re.sub("['\"]", "", value).split())
        elif command == "TITLE":
            control.title = control.title or " ".join(value.split())
        elif command == "PARAM":
            control.parameters.append(Card(command, re.split(r"[\s,=]+", value.upper()), line))
        elif command == "AUTOSPC":
            control.parameters.append(Card("PARAM", [command, value.upper()], line))
        elif command == "ANALYSIS" and value.upper()[:4] in ("STAT", "MODE", "MODA"):
            current.static = value.upper().startswith("STAT")
        elif (command, value.upper()) == ("DESVAR", "ALL") or (
            command == "STATSUB" and control.solution == "buckling" and option != "PRELOAD"
        ):
            continue
        elif command == "ANALYSIS" or command not in _KNOWN:
            cause = f"{shown(line.text.strip())} is not supported, and may change the answer"
            faults.append(Fault(cause, file=line.file, line=line.number))
    if faults:
        raise InputError(*faults[: limits.FAULTS_LISTED])
    control.subcases = control.subcases or [top]
    _name_apart(control.subcases)
    return control


def _solution(executive: Sequence[Line]) -> str:
    for line in executive:
        if match := re.match(r"\s*SOL\b[\s=]*(\w*)", line.text.upper()):
            if match[1] not in _SOLUTIONS:
                kinds = "linear statics (101), modes (103), buckling (105) and design (200)"
                raise line.refusal(f"SOL {match[1][:16]} is not supported; only {kinds} are")
            return _SOLUTIONS[match[1]]
    return ""


def _commands(lines: Sequence[Line]) -> Iterator[tuple[Line, str, str, str]]:
    """Each with its full name, what is in its brackets and its value."""
    continued = plotting = False
    for line in lines:
        match = _COMMAND.match(line.text)
        if continued and not (match and _full_name(match[1]) in _KNOWN):
            continued = line.text.endswith(",")
            continue
        word, option, value = match.groups("") if match else ("", "", "")
        command, option = _full_name(word), option.strip().upper()
        plotting = bool(option) if command == "OUTPUT" else plotting
        if plotting and command not in ("SUBCASE", "SUBCOM", *_SELECTIONS):
            continue
        plotting = False
        continued = command == "SET" and line.text.endswith(",")
        yield line, command, option, value.strip()


def _full_name(word: str) -> str:
    word = word.upper()
    if word in _KNOWN or len(word) < _SHORTEST:
        return word
    # A plural is as common as the name itself.
    return next((n for n in _KNOWN if n.startswith(word) or word in (f"{n}S", f"{n}ES")), word)


def _number(line: Line, command: str, value: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", value):
        raise line.refusal(f"{command} needs a whole number, not {shown(value)}")
    return int(value)


def _name_apart(subcases: Sequence[Subcase]) -> None:
    """A subcase goes by its label, unless it has none or shares it."""
    for subcase in subcases:
        subcase.name = subcase.name or str(subcase.number or "main")
    uses = Counter(subcase.name.casefold() for subcase in subcases)
    for place, subcase in enumerate(subcases, 1):
        if uses[subcase.name.casefold()] > 1:
            subcase.name += f" ({place})"
