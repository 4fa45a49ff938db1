"""The options that several commands share, declared once."""

import argparse
from collections.abc import Sequence
from typing import Any, TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[Any]"


def add_output_options(parser: argparse.ArgumentParser, json: bool = True) -> None:
    parser.add_argument(
        "--sessions",
        metavar="DIR",
        help="where sessions are kept (default: $STRUCTTUI_SESSIONS, or ./sessions)",
    )
    if json:
        parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--ascii", action="store_true", help="print nothing but ASCII")


def add_problem_options(parser: argparse.ArgumentParser) -> None:
    _add_assignments(parser, "--param", "parameters", "NAME=VALUE", "change a parameter")
    _add_assignments(parser, "--start", "start", "NAME=VALUE", "change a variable's start")
    parser.add_argument(
        "--allow-command", action="store_true", help="let [analysis] start its program"
    )


def add_method_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", metavar="M", help="one of `structtui methods`")
    _add_assignments(parser, "--set", "settings", "KEY=VALUE", "change a setting of the method")


def add_solving_options(parser: argparse.ArgumentParser) -> None:
    add_method_options(parser)
    add_problem_options(parser)
    parser.add_argument("--detach", action="store_true", help="leave it running in the background")
    add_output_options(parser)


def add_run_choice(parser: argparse.ArgumentParser, default: str = "the latest") -> None:
    parser.add_argument("session", metavar="SESSION", help="a session's name or folder")
    parser.add_argument("--run", type=int, metavar="N", help=f"which run (default: {default})")


def add_iteration_choice(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--at",
        type=iteration_choice,
        metavar="ITERATION",
        help="a number, best (the default) or last",
    )


def add_member_choice(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--member", metavar="ID", help="show this member's check term by term")


def iteration_choice(text: str) -> int | str:
    if text in ("best", "last"):
        return text
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number, best or last") from None


def _add_assignments(
    parser: argparse.ArgumentParser, flag: str, dest: str, metavar: str, meaning: str
) -> None:
    help_text = f"{meaning} (repeatable)"
    parser.add_argument(
        flag, dest=dest, action=_Assign, default={}, metavar=metavar, help=help_text
    )


class _Assign(argparse.Action):
    """Gathers NAME=VALUE into a dictionary of the values as typed."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: str | Sequence[Any] | None,
        option_string: str | None = None,
    ) -> None:
        name, _, value = (part.strip() for part in str(values).partition("="))
        if not (name and value):
            raise argparse.ArgumentError(self, f"write {self.metavar}, not '{values}'")
        setattr(namespace, self.dest, {**getattr(namespace, self.dest), name: value})
