"""The commands and their arguments. It imports none of them, so that help comes at once."""

import argparse
from pathlib import Path
from typing import Any

COMMANDS = {
    "run": ("solving", "solve a problem, and record the run in that problem's session"),
    "restart": ("solving", "go on from any recorded design, with any of its choices changed"),
    "show": ("show", "print a recorded or running run, at its result or any iteration"),
    "stop": ("stop", "stop a session's runs from any host; they keep their designs"),
    "analyze": ("analyze", "analyse the start design, with no optimisation"),
    "compare": ("studies", "race methods from one start, on one problem or several"),
    "sweep": ("studies", "vary parameters or starts; the same command again resumes it"),
    "export": ("export", "write a run as a report, CSV, JSON or a problem file"),
    "import": ("importing", "write a problem file from a Nastran deck, a DXF drawing or a mesh"),
    "sessions": ("lists", "list the sessions, latest first, each with its latest run"),
    "examples": ("lists", "list the bundled problems, whose names serve in place of files"),
    "methods": ("lists", "list what each method is good for, or the settings of one"),
    "sections": ("sections", "list the standard steel sections, with their properties"),
}
"""Each command's module here, which has a function `NAME_command`, and its line of help."""


def add_arguments(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument
    if command in ("run", "analyze", "sweep"):
        add("problem", metavar="PROBLEM", help="a problem file or an example's name")
    if command in ("restart", "show", "stop", "export"):
        add("session", metavar="SESSION", help="a session's name or folder, or its problem file")
        default = "all that are running" if command == "stop" else "the latest"
        add("--run", type=int, metavar="N", help=f"which run (default: {default})")
    if command in ("restart", "show", "export"):
        choices = "a number, best (the default) or last"
        add("--at", type=_iteration, metavar="ITERATION", help=choices)
    match command:
        case "restart":
            add("--problem", metavar="FILE", help="an edited problem; variables match by name")
        case "compare":
            add("problems", nargs="+", metavar="PROBLEM", help="files or examples' names")
            add(
                "--methods", required=True, metavar="LIST", help="such as slp,mfd,sumt:inner=newton"
            )
        case "sweep":
            grid = "evenly spaced values of a parameter (repeatable)"
            add("--vary", action="append", default=[], metavar="NAME=LOW:HIGH:COUNT", help=grid)
            add("--starts", type=int, default=0, metavar="N", help="how many starts")
            add("--seed", type=int, default=0, metavar="S", help="for the starts (0)")
            add("--jobs", type=int, metavar="N", help="cases at once (one for each core)")
            add("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster")
        case "export":
            forms = "ends in .html, .csv, .json or .toml"
            add("--to", required=True, type=Path, metavar="FILE", help=forms)
        case "sections":
            add("prefix", nargs="*", metavar="PREFIX", help="a family, or the start of a name")
        case "import":
            add("model", type=Path, metavar="MODEL", help="a .bdf, .dat, .dxf, .msh or .inp file")
            add("--to", required=True, type=Path, metavar="FILE", help="ends in .toml")
            kinds = ("truss", "frame", "plate")
            add("--as", dest="kind", default="", choices=kinds, help="default: the one that fits")
        case "methods":
            add("name", nargs="?", metavar="METHOD", help="list this method's settings")
    if command in ("run", "restart", "sweep"):
        add("--method", metavar="M", help="one of `structtui methods`")
        _add_assignments(parser, "--set", "settings", "KEY=VALUE", "change a setting of the method")
    if command in ("run", "restart", "analyze", "compare", "sweep"):
        _add_assignments(parser, "--param", "parameters", "NAME=VALUE", "change a parameter")
        _add_assignments(parser, "--start", "start", "NAME=VALUE", "change a variable's start")
        add("--allow-command", action="store_true", help="let [analysis] start its program")
    if command in ("run", "restart"):
        add("--detach", action="store_true", help="leave it running in the background")
    if command in ("export", "import"):
        add("--force", action="store_true", help="replace a file that would otherwise be kept")
    if command in ("show", "analyze"):
        add("--member", metavar="ID", help="show this member's check term by term")
    add_output_options(parser)


def add_output_options(parser: argparse.ArgumentParser, json: bool = True) -> None:
    parser.add_argument(
        "--sessions",
        metavar="DIR",
        help="where sessions are kept (default: $STRUCTTUI_SESSIONS, or ./sessions)",
    )
    if json:
        parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--ascii", action="store_true", help="print nothing but ASCII")


def _iteration(text: str) -> int | str:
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

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        name, _, value = (part.strip() for part in str(values).partition("="))
        if not (name and value):
            raise argparse.ArgumentError(self, f"write {self.metavar}, not '{values}'")
        setattr(namespace, self.dest, {**getattr(namespace, self.dest), name: value})
