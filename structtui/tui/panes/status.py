"""The top line: the problem, and how the selected run stands."""

from rich.text import Text
from textual.widget import Widget

from structtui.drawing.shown_design import objective_name, objective_text
from structtui.formatting import counted, duration, printable_line
from structtui.reports.tables.stability import COLLAPSE, collapse_of, doubts_of
from structtui.runs.run import Run
from structtui.tui.state.workspace import Workspace
from structtui.tui.theme import BAD, CHANGED, MUTED, OUTDATED, WARN, status_style

_ROOMY = 100


class StatusLine(Widget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._parts: list[Text] = []

    def show(self) -> None:
        draft, run = self.workspace.editing.draft, self.workspace.selection.run
        name = Text(printable_line(draft.name), "bold")
        name.truncate(32, overflow="ellipsis")
        name = Text.assemble(name, (" unsaved" if draft.modified else "", CHANGED))
        parts = [name, *(self._run_parts(run) if run else self._problem_parts())]
        if parts != self._parts:
            self._parts = parts
            self.refresh()

    def render(self) -> Text:
        parts, room = list(self._parts), self.size.width
        gap = " " * (3 if room >= _ROOMY else 2)
        while len(parts) > 2 and len(Text(gap).join(parts)) > room:
            parts.pop()
        line = Text(gap, no_wrap=True).join(parts)
        line.truncate(room, overflow="ellipsis")
        return line

    def _problem_parts(self) -> list[Text]:
        check = self.workspace.editing.check
        problem = check.problem
        if problem is None or check.errors:
            return [_badge("unfinished", MUTED), Text("f in pane 1 goes to what is missing", MUTED)]
        sizes = [counted(len(problem.variables), "variable")]
        if problem.structure:
            tables = problem.structure.tables.items()
            sizes += [counted(len(t), name[:-1].replace("_", " ")) for name, t in tables if len(t)]
        if problem.constraints:
            sizes.append(counted(len(problem.constraints), "constraint"))
        return [_badge("ready", MUTED), *(Text(size, MUTED) for size in sizes)]

    def _outdated_parts(self, run: Run, changes: list[str]) -> list[Text]:
        """Neither the status nor the objective is an answer to the problem in pane 1."""
        parts = [_badge(OUTDATED, WARN)]
        if collapse_of(run.stability):
            parts.append(Text(COLLAPSE, f"bold {BAD}"))
        since = Text.assemble(
            (f"since run {run.number}: ", MUTED), (printable_line(", ".join(changes)), WARN)
        )
        return [Text(" ").join([*parts, since]), Text("r runs it again", MUTED)]

    def _run_parts(self, run: Run) -> list[Text]:
        report = run.stability
        if changes := self.workspace.outdated:
            live = [_badge(run.status, status_style(run.status))] if run.status.live else []
            parts = self._outdated_parts(run, changes)
            return [Text(" ").join([*live, parts[0]])] if live else parts
        if collapse_of(report):
            parts = [_badge(COLLAPSE, BAD), Text(run.status, MUTED)]
        elif run.status.solved and self.workspace.selection.unreviewed:
            parts = [_badge(run.status, MUTED), Text("checking stability", MUTED)]
        else:
            parts = [_badge(run.status, status_style(run.status))]
        if doubts := doubts_of(report):
            parts.append(Text(counted(len(doubts), "warning"), WARN))
        if run.disk_error:
            parts.append(Text("not on disk", f"bold {BAD}"))
        parent = run.header.parent
        origin = f", from run {parent.run} at {parent.iteration}" if parent else ""
        facts = [f"run {run.number}{origin}", printable_line(run.header.method)]
        if run.iterations:
            last = run.iterations[-1]
            shown = last if run.status.live else run.result or last
            spent = run.effort
            parts.append(
                Text.assemble(
                    f"{objective_name(run)} ", (objective_text(run, shown.objective), "bold")
                )
            )
            facts.append(f"iteration {last.iteration}")
            facts += [counted(spent.analyses, "analysis", "analyses"), duration(spent.seconds)]
        return parts + [Text(fact, MUTED) for fact in facts]


def _badge(word: str, style: str) -> Text:
    return Text.assemble((f" {word} ", f"bold reverse {style}"))
