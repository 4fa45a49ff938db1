"""The `structtui` command: reads the arguments, and turns every failure into a message."""

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from structtui.cli.arguments import COMMANDS, add_arguments, add_output_options
from structtui.cli.terminal import Terminal
from structtui.errors import InputError, suggestion
from structtui.runs.threads import limit_blas_threads

BAD_INPUT = 2
INTERRUPTED = 130

_USAGE = "structtui [PROBLEM | SESSION]\n       structtui COMMAND ..."
_DESCRIPTION = """\
A terminal workbench for engineering design optimisation. With no command it opens the workbench,
on a problem file, an example or a session if you name one."""


def main(argv: Sequence[str] | None = None) -> int:
    limit_blas_threads()
    words = list(sys.argv[1:] if argv is None else argv)
    terminal = Terminal("--ascii" in words)
    try:
        code = _dispatch(words, terminal)
    except InputError as error:
        for fault in error.faults:
            terminal.error(fault)
        terminal.warn(*error.warnings)
        return BAD_INPUT
    except KeyboardInterrupt:
        terminal.progress("")
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("STRUCTTUI_DEBUG"):
            raise
        return _report_failure(error, terminal, "--json" in words)
    if terminal.lost_output:
        terminal.error(f"the output could not be written: {terminal.lost_output}")
    return code or bool(terminal.lost_output)


def _dispatch(words: list[str], terminal: Terminal) -> int:
    from structtui.runs.session import sessions_folder

    if words[:1] == ["help"]:
        words = [*words[1:], "--help"]
    place = _first_name(words)
    if place is not None and words[place] in COMMANDS:
        name = words.pop(place)
        args = _command_parser().parse_args([name, *words])
        command = getattr(import_module(f"structtui.cli.{COMMANDS[name][0]}"), f"{name}_command")
    elif {"-h", "--help"} & set(words):
        _command_parser().print_help()
        return 0
    elif "--version" in words:
        from importlib.metadata import version  # slow enough to be left until it is asked for

        terminal.write(f"structtui {version('structtui')}")
        return 0
    else:
        command, args = _workbench, _workbench_arguments(words)
    args.sessions = sessions_folder(args.sessions)
    return int(command(args, terminal))


def _first_name(words: Sequence[str]) -> int | None:
    """The place of the first word that is neither an option nor the value of `--sessions`."""
    places = (n for n, word in enumerate(words) if not word.startswith("-"))
    return next((n for n in places if words[n - 1 : n] != ["--sessions"]), None)


def _top_parser() -> argparse.ArgumentParser:
    parser = _ArgumentParser(prog="structtui", usage=_USAGE, description=_DESCRIPTION)
    parser.add_argument("--version", action="store_true", help="print the version and exit")
    add_output_options(parser, json=False)
    return parser


def _command_parser() -> argparse.ArgumentParser:
    parser = _top_parser()
    parser.epilog = "`structtui COMMAND --help` tells more. To begin, try `structtui ten-bar`."
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="structtui")
    for name, (_, summary) in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        add_arguments(commands.add_parser(name, help=summary, description=description), name)
    return parser


def _workbench_arguments(words: Sequence[str]) -> argparse.Namespace:
    parser = _top_parser()
    parser.add_argument("target", nargs="?")
    args, extra = parser.parse_known_args(words)
    if extra and args.target:
        hint = suggestion(args.target, COMMANDS) or f"; use one of {', '.join(COMMANDS)}"
        if _names_something(args.target, args.sessions):
            hint = f"; to solve it, use `structtui run {args.target} ...`"
        raise InputError(f"'{args.target}' is not a command{hint}")
    return parser.parse_args(words) if extra else args


def _workbench(args: argparse.Namespace, terminal: Terminal) -> int:
    target = args.target
    if target is not None and not _names_something(target, args.sessions):
        raise InputError(_unknown_target(target, args))
    if not all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout)):
        raise InputError(
            "the workbench needs a terminal (over SSH, use `ssh -t`); without one, use "
            "`structtui run PROBLEM` or `structtui show SESSION`, and see `structtui --help`"
        )
    # Frequent collections would slow the import of Textual, and each check of a large problem.
    gc.set_threshold(20_000, 20, 50)
    from structtui.tui.start import open_workbench

    return open_workbench(target, args.sessions, terminal.ascii)


def _names_something(target: str, sessions: str | Path | None) -> bool:
    from structtui.problem.examples import find_problem
    from structtui.runs.session import Session, sessions_folder

    try:
        return bool(Session.find(target, sessions_folder(sessions)) or find_problem(target))
    except InputError:
        return False


def _unknown_target(target: str, args: argparse.Namespace) -> str:
    from structtui.problem.examples import examples
    from structtui.runs.session import list_sessions

    sessions = [session.name for session in list_sessions(args.sessions)]
    hint = suggestion(target, [*COMMANDS, *examples(), *sessions, *map(str, Path().glob("*.toml"))])
    return f"'{target}' is no command, problem file, example or session{hint}"


def _report_failure(error: Exception, terminal: Terminal, as_json: bool) -> int:
    if isinstance(error, MemoryError):
        message = "out of memory"
    elif isinstance(error, OSError):
        message = ": ".join(map(str, filter(None, [error.filename, error.strerror or error])))
    else:
        cause = f"{type(error).__name__}: {error}"
        message = f"a fault in structtui ({cause}); STRUCTTUI_DEBUG=1 shows where"
    terminal.error(message)
    if as_json:
        terminal.json({"status": "failed", "message": message})
    return 1


class _ArgumentParser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a similar option is added.
        super().__init__(allow_abbrev=False, **options)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        found, extra = super().parse_known_args(args, namespace)
        if extra and self.prog != "structtui":  # only the command's own parser knows its options
            flags = [flag for flag in self._option_string_actions if flag.startswith("--")]
            hint = suggestion(extra[0].partition("=")[0], flags) if extra[0][:1] == "-" else ""
            raise InputError(f"`{self.prog}` does not take '{extra[0]}'{hint}")
        return found, extra

    def print_help(self, file: Any = None) -> None:
        Terminal().write(self.format_help().rstrip())

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see `{self.prog} --help`")
