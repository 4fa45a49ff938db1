"""From what the user named or picked to an open workspace. All of it may run in a thread."""

import os
from contextlib import suppress
from pathlib import Path

from structtui.errors import InputError
from structtui.formatting import counted
from structtui.problem.editing.draft import Draft
from structtui.problem.examples import find_problem
from structtui.problem.importing.formats import import_model, is_model
from structtui.problem.problem import Document
from structtui.runs.plan import changed_assumptions, plan_restart, same_but_for_start
from structtui.runs.run import Run
from structtui.runs.session import Session
from structtui.tui.state import unsaved
from structtui.tui.state.editing import Editing
from structtui.tui.state.open_list import Pick
from structtui.tui.state.workspace import Workspace

_OPEN_ELSEWHERE = (
    "This problem is open in another terminal too. Each keeps its own unsaved edits, and w asks "
    "before it saves over the other's."
)


def open_pick(pick: Pick, sessions: Path) -> tuple[Workspace, list[str]]:
    """The workspace and its notices. The name of both a problem and a session opens both."""
    place = None
    match pick.kind:
        case "session":
            return _open_session(Session.open(pick.path.absolute(), sessions))
        case "model":
            return _open_model(pick.path, sessions)
        case "named" if is_model(Path(pick.name)) and os.path.lexists(pick.name):
            return _open_model(Path(pick.name), sessions)
        case "named" if not _is_problem(pick.name):
            return _open_session(Session.open(pick.name, sessions))
        case "named":
            draft = Draft.open(pick.name)
        case "new":
            draft = Draft(pick.document or {}, pick.name)
        case "unsaved":
            draft, place = Draft.recover(unsaved.read(pick.path) or ""), pick.path
        case _:
            draft = Draft.open(pick.path)
    return _open(draft, Session.for_problem(draft.name, sessions, draft.origin), place=place)


def _is_problem(name: str) -> bool:
    try:
        return find_problem(name).suffix != ".jsonl"
    except InputError:
        return False


def _open_model(file: Path, sessions: Path) -> tuple[Workspace, list[str]]:
    """As a problem that has no file yet, so that saving never touches the model."""
    imported = import_model(file)
    draft, own = Draft(imported.document, file.stem), unsaved.place_for(file.stem, file.absolute())
    session = Session.for_problem(file.stem, sessions, file)
    workspace, notices = _open(draft, session, place=next(iter(unsaved.places_like(own)), own))
    lacking = ", ".join(item.partition(":")[0] for item in imported.missing)
    to_give = f" Yours to give: {lacking}." if lacking else ""
    changed = " About, in pane 1, says what was changed." if imported.notes else ""
    return workspace, notices or [f"Imported {imported.taken[0]}.{to_give}{changed}"]


def _open_session(session: Session) -> tuple[Workspace, list[str]]:
    run = session.run()
    draft = Draft(stated_document(session, run), run.header.name or session.name)
    return _open(draft, session, run)


def stated_document(session: Session, run: Run) -> Document:
    """A restart's own problem starts where it was restarted; this starts where its family did."""
    with suppress(InputError):
        for root in session.ancestors(run)[:1]:
            if same_but_for_start(root.problem, run.problem):
                return root.header.problem
            return plan_restart(root, 0, problem=run.problem, method="auto").problem.document
    return run.header.problem


def _open(
    draft: Draft, session: Session, reopened: Run | None = None, place: Path | None = None
) -> tuple[Workspace, list[str]]:
    session.require_known_format()
    own = unsaved.place_for(draft.name, draft.file or session.folder)
    editing, notices = _editing(draft, place or next(iter(unsaved.places_like(own)), own))
    workspace = Workspace(editing, session)
    run = workspace.selection.latest()
    workspace.selection.set_run(run)
    if run and (reopened or run.status.live):
        workspace.solver.adopt(run.header)
    with suppress(InputError):
        problem = editing.check.problem
        if run and problem and (changed := changed_assumptions(run, problem)):
            notices.append(f"R{changed[1:]}; l in pane 6 loads the run's own.")
    workspace.changed()
    return workspace, notices + session.damage


def _editing(draft: Draft, place: Path) -> tuple[Editing, list[str]]:
    recovered, notices = None, []
    if (text := unsaved.read(place)) is not None:
        try:
            recovered = Draft.recover(text)
        except InputError as error:
            notices.append(f"{place}: {error}")
    editing = Editing(recovered or draft, place, place if recovered else None)
    if editing.presence.shared:
        notices.append(_OPEN_ELSEWHERE)
    if recovered and recovered.modified:
        notice = "Your unsaved edits are back: w saves them"
        notice += ", and u in pane 1 drops them." if recovered.undo() and recovered.redo() else "."
        if recovered.changed_outside():
            notice += " The file has been changed since."
        if others := len(unsaved.places_like(place)) - 1:
            notice += f" O lists {counted(others, 'other set')} of edits to it."
        notices.append(notice)
    elif recovered:
        editing.keep()
    return editing, notices
