"""The problem being edited, what its last check found, and the keeping of unsaved edits."""

import asyncio
import copy
import threading
from pathlib import Path

from structtui.problem.editing.draft import Draft
from structtui.problem.problem import Document
from structtui.tui.state import unsaved
from structtui.tui.state.draft_check import DraftCheck, check_draft


class Editing:
    def __init__(self, draft: Draft, place: Path, recovered: bool = False) -> None:
        self.draft = draft
        self.trial: Draft | None = None
        """The draft with the cell that is being typed."""
        self.check = check_draft(draft)
        self.place = place
        self._kept: Document | None = draft.document if recovered else None
        self._keeping = threading.Lock()
        self._checking = asyncio.Lock()

    @property
    def stale(self) -> bool:
        return self.check.document is not (self.trial or self.draft).document

    async def checked(self) -> DraftCheck:
        async with self._checking:
            while self.stale:
                snapshot = copy.copy(self.trial or self.draft)
                self.check = await asyncio.to_thread(check_draft, snapshot)
        return self.check

    async def rechecked(self) -> DraftCheck:
        """For when files or defaults have changed, though the document may not have."""
        async with self._checking:
            self.check = await asyncio.to_thread(check_draft, copy.copy(self.draft))
        return self.check

    def keep(self) -> bool:
        """Put unsaved edits aside, from any thread, and tell whether there are any."""
        with self._keeping:
            draft = copy.copy(self.trial or self.draft)
            if not draft.modified:
                # Edits that this process did not keep may be another terminal's.
                if self._kept is not None:
                    unsaved.discard(self.place)
                self._kept = None
            elif draft.document is not self._kept:
                unsaved.keep(self.place, draft.recovery_text())
                self._kept = draft.document
            return self._kept is not None

    def save(self, path: str | None, overwrite: bool) -> list[str]:
        notes = self.draft.save(path, overwrite)
        self.keep()
        if self.draft.file:
            self.place = unsaved.place_for(self.draft.name, self.draft.file)
        return notes
