"""The problem being edited, what its last check found, and the keeping of unsaved edits."""

import asyncio
import copy
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from structtui.errors import InputError
from structtui.problem.editing.draft import Draft
from structtui.problem.problem import Document
from structtui.tui.state import unsaved
from structtui.tui.state.draft_check import DraftCheck, check_draft


class Editing:
    def __init__(self, draft: Draft, place: Path, recovered: Path | None = None) -> None:
        """`place` stands for the problem, and `recovered` is where the draft's edits were found."""
        self.draft = draft
        self.trial: Draft | None = None
        """The draft with the cell that is being typed."""
        self.check = check_draft(draft)
        self.place = unsaved.own_place(place)
        self.presence = unsaved.Presence(place)
        self._found = recovered and (recovered, unsaved.read(recovered))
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
                unsaved.discard(self.place)
                self._kept = None
            elif draft.document is self._kept and self._is_on_disk():
                return True
            else:
                unsaved.keep(self.place, draft.recovery_text())
                self._kept = draft.document
            self._drop_found()
            return self._kept is not None

    def save(self, path: str | None, overwrite: bool) -> list[str]:
        file = self.draft.file
        notes = self.draft.save(path, overwrite)
        self.keep()
        if self.draft.file and self.draft.file != file:
            self.presence.release()
            self.place = unsaved.own_place(unsaved.place_for(self.draft.name, self.draft.file))
            self.presence = unsaved.Presence(self.place)
        return notes

    @contextmanager
    def leaving(self) -> Iterator[None]:
        """While another problem is opened, which may be this one again, or may be refused."""
        self.presence.release()
        try:
            yield
        except InputError:
            self.presence = unsaved.Presence(self.place)
            raise

    def _is_on_disk(self) -> bool:
        """Another terminal may have discarded the edits, or gone on from them."""
        found = self._found
        return unsaved.read(found[0]) == found[1] if found else self.place.exists()

    def _drop_found(self) -> None:
        """Unless they are another terminal's, the edits that were recovered have been replaced."""
        if self._found and not self.presence.shared and self._is_on_disk():
            unsaved.discard(self._found[0])
        self._found = None
