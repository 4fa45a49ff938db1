"""A session's runs as a tree: each under the run that it was restarted from, or under its study."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from structtui.runs.records import Notes
from structtui.runs.run import Run
from structtui.runs.session import Session
from structtui.tui.state.run_changes import changes_between

_DEEPEST_SHOWN = 6


@dataclass(eq=False)
class Branch:
    run: Run
    prefix: str
    """The lines that hang it from its parent."""
    notes: Notes
    earlier: Run | None
    """Its parent, or else the last run before it that is no part of a study."""
    study: Sequence[Run] = ()
    """All the cases of the study that it is in, or that it was restarted from."""

    @cached_property
    def changes(self) -> list[str]:
        if case := self.run.header.case:
            return [case.label.replace("=", " = ")]
        return changes_between(self.earlier, self.run) if self.earlier else []


def run_tree(session: Session) -> list[Branch]:
    runs = {run.number: run for run in session.runs()}
    children: dict[int | None, list[Run]] = defaultdict(list)
    studies: dict[str, list[Run]] = defaultdict(list)
    earlier: dict[Run, Run | None] = {}
    last = None
    for run in runs.values():
        if case := run.header.case:
            if not studies[case.started]:
                children[None].append(run)
            studies[case.started].append(run)
            continue
        parent = session.parent_of(run)
        children[parent.run if parent else None].append(run)
        earlier[run], last = runs.get(parent.run) if parent else last, run
    branches = []
    for root in children[None]:
        study = studies[root.header.case.started] if root.header.case else []
        pending = [(root, "", "")] if not study else _hung(study, "")
        while pending:
            run, indent, connector = pending.pop()
            prefix = (indent + connector)[-2 * _DEEPEST_SHOWN :]
            branches.append(Branch(run, prefix, run.notes, earlier.get(run), study))
            pending += _hung(
                children[run.number], indent + {"": "", "├ ": "│ ", "└ ": "  "}[connector]
            )
    return branches


def _hung(runs: Sequence[Run], indent: str) -> list[tuple[Run, str, str]]:
    """The last first, as they are taken from a stack."""
    return [(run, indent, "├ " if place else "└ ") for place, run in enumerate(reversed(runs))]
