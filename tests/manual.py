"""Runs the examples of a page of the manual, in order, in the current folder."""

import re
import shlex
from pathlib import Path

from structtui.cli.main import main

DOCS = Path(__file__).parents[1] / "docs"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"# (\S+\.\w+)\n")


def follow_page(page, edit=str):
    """The exit code of each command. A block that opens with a file's name is saved under it."""
    codes = []
    for language, block in BLOCK.findall(edit((DOCS / page).read_text(encoding="utf-8"))):
        if name := FILE_NAME.match(block):
            Path(name[1]).write_text(block, encoding="utf-8")
        elif language == "diff":
            apply_changes(*block.splitlines())
        elif language == "python":
            exec(compile(block, page, "exec"), {})
        else:
            assert language == "sh"
            for program, *words in map(shlex.split, block.splitlines()):
                assert program == "structtui"
                codes.append(main(words))
    return codes


def apply_changes(heading, *changes):
    """An added line replaces the removed one before it, or else goes at the end."""
    file = Path(heading.removeprefix("--- "))
    lines = file.read_text(encoding="utf-8").splitlines()
    place = len(lines)
    for change in changes:
        if change.startswith("-"):
            del lines[place := lines.index(change[1:])]
        else:
            lines.insert(place, change[1:])
            place = len(lines)
    file.write_text("\n".join(lines) + "\n", encoding="utf-8")
