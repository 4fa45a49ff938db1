"""The small files beside a log, which carry requests to its solver and the user's notes.

They are replaced whole, never edited, so they need no lock and work from any host.
"""

import os
from contextlib import suppress
from pathlib import Path
from typing import Literal

Kind = Literal["pause", "stop", "alive", "stderr", "notes"]
WHILE_LIVE: tuple[Kind, ...] = ("pause", "stop", "alive")


class SideFiles:
    on_disk = True

    def __init__(self, log: Path) -> None:
        self._log = log
        self._folder: int | None = None

    def pinned(self) -> "SideFiles":
        """The same files by way of the open folder, which may then be moved during the run."""
        files = SideFiles(self._log)
        with suppress(OSError):
            files._folder = os.open(self._log.parent, os.O_RDONLY)
        return files

    def unpin(self) -> None:
        folder, self._folder = self._folder, None
        if folder is not None:
            os.close(folder)

    def read(self, kind: Kind) -> bytes | None:
        try:
            with open(self._name(kind), "rb", opener=self._open) as file:
                return file.read()
        except OSError:
            return None

    def write(self, kind: Kind, content: bytes) -> None:
        self.replace(f".{kind}", content)

    def replace(self, suffix: str, content: bytes) -> None:
        name = self._name(suffix[1:])
        draft = f"{name}.{os.urandom(4).hex()}.tmp"
        try:
            with open(draft, "xb", opener=self._open) as file:
                file.write(content)
            os.replace(draft, name, src_dir_fd=self._folder, dst_dir_fd=self._folder)
        except OSError:
            with suppress(OSError):
                os.unlink(draft, dir_fd=self._folder)
            raise

    def remove(self, *kinds: Kind) -> None:
        for kind in kinds:
            with suppress(FileNotFoundError):
                os.unlink(self._name(kind), dir_fd=self._folder)

    def held_at(self) -> int | None:
        """The iteration after which the solver is asked to wait, if it is."""
        request = self.read("pause")
        if request is None:
            return None
        return int(request) if request.isdigit() and len(request) < 20 else 0

    def _name(self, kind: str) -> str:
        path = self._log.with_suffix(f".{kind}")
        return str(path) if self._folder is None else path.name

    def _open(self, name: str, flags: int) -> int:
        return os.open(name, flags, 0o666, dir_fd=self._folder)


class MemorySideFiles(SideFiles):
    """The same in memory, for a run that the disk would not take."""

    on_disk = False

    def __init__(self, log: Path) -> None:
        super().__init__(log)
        self._contents: dict[Kind, bytes] = {}

    def pinned(self) -> SideFiles:
        return self

    def read(self, kind: Kind) -> bytes | None:
        return self._contents.get(kind)

    def write(self, kind: Kind, content: bytes) -> None:
        self._contents[kind] = content

    def remove(self, *kinds: Kind) -> None:
        for kind in kinds:
            self._contents.pop(kind, None)
