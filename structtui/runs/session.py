"""A session is a folder of logs, one a run, numbered in the order that they were started."""

import os
import re
import threading
from collections.abc import Iterable
from contextlib import suppress
from io import FileIO
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING

from structtui.errors import Fault, InputError, suggestion
from structtui.problem.examples import is_example
from structtui.runs import sources
from structtui.runs.codec import NewerFormat, decode_opening, encode
from structtui.runs.heartbeat import is_alive, lock
from structtui.runs.records import FORMAT, Deleted, Header, Parent
from structtui.runs.run import Run
from structtui.runs.sidefiles import WHILE_LIVE, SideFiles

if TYPE_CHECKING:  # It would bring in NumPy, which a list of sessions can do without.
    from structtui.problem.problem import Problem

_LOG_NAME = re.compile(r"run-([0-9]{4}|[1-9][0-9]{4,8})\.jsonl")
_LOST = Header(format=FORMAT, created="", name="", problem={}, variables=[], method="", settings={})


def sessions_folder(option: str | Path | None = None) -> Path:
    return Path(os.path.expanduser(option or os.environ.get("STRUCTTUI_SESSIONS") or "sessions"))  # noqa: PTH111


def list_sessions(folder: Path) -> list["Session"]:
    """The latest first. No log is read, so a listed session may yet be refused."""
    sessions = (Session(folder / name) for name in _names_in(folder))
    return sorted((s for s in sessions if s.numbers()), key=lambda s: (-s.modified, s.name))


class Session:
    """A folder of runs, made with its first. It keeps one `Run` a log, so hold on to it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._runs: dict[int, Run] = {}
        self._deleted: dict[int, Deleted] = {}
        self._unreadable: dict[int, str] = {}
        self._lock = threading.RLock()
        self._chosen_for: tuple[str, Path] | None = None

    @classmethod
    def open(cls, name_or_folder: str | Path, folder: Path) -> "Session":
        """An existing session, by its name, its problem's file name, its folder or a log in it."""
        session = cls.find(name_or_folder, folder)
        if session is None:
            names = [known.name for known in list_sessions(folder)]
            hint = suggestion(Path(name_or_folder).name, names)
            hint = hint or ("; `structtui sessions` lists them" if names else ", which has none")
            if os.path.isfile(name_or_folder):  # noqa: PTH113 - Path's raises for a long name
                hint = ": that file has not been run; `structtui sessions` lists what has"
            raise InputError(f"no session '{name_or_folder}' in {folder}{hint}")
        session.require_known_format()
        return session

    @classmethod
    def find(cls, name_or_folder: str | Path, folder: Path) -> "Session | None":
        path = Path(name_or_folder)
        places = [path.parent if _LOG_NAME.fullmatch(path.name) else path]
        if str(name_or_folder) == path.name:
            listed = [name for name in _names_in(folder) if name == path.name]
            places[:0] = [folder / name for name in (*listed, _folder_name(path.name))]
        found = next((session for session in map(cls, places) if session.numbers()), None)
        if found or (path.suffix != ".toml" and str(name_or_folder) == path.name):
            return found
        return cls._of_file(path if path.suffix == ".toml" else Path(f"{path}.toml"), folder)

    @classmethod
    def _of_file(cls, file: Path, folder: Path) -> "Session | None":
        """The one that its next run would join, or else one of its own that has been renamed."""
        renamed = (folder / name for name in sorted(_names_in(folder)))
        own = (place for place in renamed if sources.owner(place) == sources.real(file))
        # A name that is no file here can only mean the session's.
        bare = file == Path(file.name) and not os.path.lexists(file)
        named = [folder / _folder_name(file.stem)] * bare
        places = chain([_home(file.stem, file, folder)], own, named)
        return next((session for session in map(cls, places) if session.numbers()), None)

    @classmethod
    def for_problem(cls, name: str, folder: Path, file: Path | None = None) -> "Session":
        """A second file of the same name gets a session of its own, named after its folder too."""
        session = cls(_home(name, file, folder))
        session._chosen_for = (name, file) if file else None
        return session

    def for_fresh_run(self, problem: "Problem") -> "Session":
        """This one, unless the problem has been saved as another file than the session's own."""
        holder, file = sources.owner(self.folder), problem.file
        if not (holder and file) or is_example(holder) or sources.is_open_to(self.folder, file):
            return self
        return Session.for_problem(problem.name, self.folder.parent, file)

    @property
    def name(self) -> str:
        return self.folder.absolute().name

    @property
    def modified(self) -> float:
        """When the latest run last wrote, in seconds since 1970."""
        try:
            return self.log_path(max(self.numbers(), default=0)).stat().st_mtime
        except OSError:
            return 0.0

    @property
    def damage(self) -> list[str]:
        """Why `runs` left out each log that it did."""
        return [self._unreadable[number] for number in sorted(self._unreadable)]

    def log_path(self, number: int) -> Path:
        return self.folder / f"run-{number:04}.jsonl"

    def numbers(self) -> list[int]:
        """Every number taken, by deleted and unreadable runs too."""
        matches = map(_LOG_NAME.fullmatch, _names_in(self.folder))
        return sorted({int(match[1]) for match in matches if match} | set(self._runs))

    def runs(self) -> list[Run]:
        """Every run that can be read, brought up to date, oldest first."""
        self._forget_superseded(self.numbers())
        runs = [run for number in self.numbers() if (run := self._load(number))]
        for run in runs:
            run.refresh()
        return runs

    def run(self, number: int | None = None) -> Run:
        """By default the latest that can be read. One whose first line is lost has no designs."""
        self._forget_superseded(self.numbers()[-1:] if number is None else [number])
        numbers = self.numbers()
        wanted = numbers[::-1] if number is None else [n for n in numbers if n == number]
        if run := next(filter(None, map(self._load, wanted)), None):
            run.refresh()
            return run
        for lost in wanted:
            if lost not in self._deleted:
                self._opening(lost)  # refuses a newer format
                return Run(self.log_path(lost), lost, _LOST)
        left = [n for n in numbers if self._load(n)]
        held = f"its runs go from {left[0]} to {left[-1]}" if left else "it has no runs"
        if number is not None:
            held = f"run {number} {'was deleted' if wanted else 'does not exist'}; {held}"
        raise InputError(Fault(held, file=str(self.folder)))

    def parent_of(self, run: Run) -> Parent | None:
        """Where the run hangs in the tree: if its parent was deleted, where that one hung."""
        return next((link for link in self._lineage(run) if self._load(link.run)), None)

    def ancestors(self, run: Run) -> list[Run]:
        """Those that are left, oldest first."""
        return [found for link in self._lineage(run) if (found := self._load(link.run))][::-1]

    def cache_path(self, run: Run) -> Path:
        """The file of outside evaluations, named after the first run of this one's family."""
        first = min((link.run for link in self._lineage(run)), default=run.number)
        return self.folder / "evaluations" / f"{first}.jsonl"

    def delete(self, run: Run) -> None:
        run.refresh()
        if run.status.live:
            raise InputError(f"run {run.number} is {run.status}; stop it first")
        remains = Deleted(format=FORMAT, parent=run.header.parent)
        try:
            if run.files.on_disk:
                run.files.replace(run.path.suffix, encode(remains))
            run.files.remove(*WHILE_LIVE, "stderr", "notes")
        except OSError as error:
            cause = f"cannot delete run {run.number}: {error.strerror}"
            raise InputError(Fault(cause, file=str(self.folder))) from None
        with self._lock:
            self._runs.pop(run.number, None)
            self._deleted[run.number] = remains

    def begin(self, header: Header, problem: "Problem | None" = None) -> tuple[Run, FileIO | None]:
        """A new run, and its log, open and locked.

        If the disk will not take it, there is no log and the run lives in this object alone.
        """
        with self._lock:
            if header.parent is None:
                self._make_way(problem.file if problem else None)
            self.require_known_format()
            log, number = None, max(self.numbers(), default=0) + 1
            try:
                number, log = self._claim(number, encode(header))
            except OSError as error:
                run = Run(self.log_path(number), number, header, disk_error(self.folder, error))
            else:
                run = Run(self.log_path(number), number, header)
                if problem and problem.file:
                    # A restart with another file, or a copy saved aside, does not take it over.
                    own = header.parent is None and self._is_named_after(problem.name)
                    sources.note(self.folder, problem.file if own else None, problem.sources)
            self._runs[number] = run
            return run, log

    def _make_way(self, file: Path | None) -> None:
        """Another file of the same name may have been run since this folder was chosen."""
        if self._chosen_for and not any(
            each and sources.is_open_to(self.folder, each) for each in (file, self._chosen_for[1])
        ):
            self.folder = _home(*self._chosen_for, self.folder.parent)
            self._runs, self._deleted, self._unreadable = {}, {}, {}

    def _is_named_after(self, name: str) -> bool:
        return self._chosen_for[0] == name if self._chosen_for else self.name == _folder_name(name)

    def retract(self, run: Run) -> None:
        """Take back a run that was refused before its first design."""
        with self._lock, suppress(OSError):
            self._runs.pop(run.number, None)
            if run.files.on_disk:
                run.path.unlink()
            if _names_in(self.folder) == [sources.FILE_NAME]:
                (self.folder / sources.FILE_NAME).unlink()
            self.folder.rmdir()

    def require_known_format(self) -> None:
        for latest in self.numbers()[-1:]:
            self._opening(latest)

    def _claim(self, number: int, opening: bytes) -> tuple[int, FileIO]:
        """Exclusive creation is atomic, on NFS too, so two processes never get one number."""
        log = None
        while log is None:
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                log = FileIO(self.log_path(number), "xb")
            except FileExistsError:
                number += 1
            except FileNotFoundError:
                if self.folder.exists():  # or else a retraction has just removed it
                    raise
        try:
            lock(log)
            SideFiles(self.log_path(number)).remove(*WHILE_LIVE, "stderr", "notes")
            while opening:
                opening = opening[log.write(opening) :]
        except OSError:
            log.close()
            self.log_path(number).unlink()
            raise
        return number, log

    def _forget_superseded(self, numbers: Iterable[int]) -> None:
        with self._lock:
            for number in numbers:
                if number in self._runs and self._runs[number].superseded():
                    del self._runs[number]

    def _opening(self, number: int) -> Header | Deleted | str:
        """The first line, or why there is none. Raises InputError for a newer format."""
        path = self.log_path(number)
        try:
            with path.open("rb") as file:
                return decode_opening(file.readline()) or "its first line is cut or damaged"
        except OSError as error:
            return str(error.strerror)
        except NewerFormat as newer:
            cause = f"it is in format {newer}, newer than this release reads; upgrade structtui"
            raise InputError(Fault(cause, file=str(path))) from None

    def _load(self, number: int) -> Run | None:
        with self._lock:
            if number in self._runs or number in self._deleted:
                return self._runs.get(number)
            path = self.log_path(number)
            being_created = is_alive(path, SideFiles(path))
            try:
                opening = self._opening(number)
            except InputError as error:
                opening = error.faults[0].cause
            self._unreadable.pop(number, None)
            if isinstance(opening, Header):
                self._runs[number] = Run(path, number, opening)
            elif isinstance(opening, Deleted):
                self._deleted[number] = opening
            elif not being_created and path.exists():
                self._unreadable[number] = f"{path.name} cannot be read: {opening}"
            return self._runs.get(number)

    def _lineage(self, run: Run) -> list[Parent]:
        """The links to each forebear, nearest first. Numbers only fall, so there is no loop."""
        links, number, link = [], run.number, run.header.parent
        while link and link.run < number:
            links.append(link)
            number = link.run
            forebear = self._load(number)
            remains = self._deleted.get(number)
            link = forebear.header.parent if forebear else remains.parent if remains else None
        return links


def files_read(folder: Path) -> list[Path]:
    """By the problems of every session there."""
    return [file for name in _names_in(folder) for file in sources.files_read(folder / name)]


def _home(name: str, file: Path | None, folder: Path) -> Path:
    plain = folder / _folder_name(name)
    if file is None:
        return plain
    file, taken = sources.real(file), set(_names_in(folder))
    apart = f"{plain.name}-{_folder_name(file.parent.name)[:24]}"
    alike = sorted(other for other in taken if re.fullmatch(rf"{re.escape(apart)}(-\d+)?", other))
    places = [plain, *(folder / other for other in alike)]
    if own := next((place for place in places if sources.owner(place) == file), None):
        return own
    if sources.is_open_to(plain, file):
        return plain
    names = chain([apart], (f"{apart}-{number}" for number in count(2)))
    return folder / next(free for free in names if free not in taken)


def disk_error(folder: Path, error: OSError) -> str:
    return f"cannot record in {folder}: {error.strerror}"


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208
    except (OSError, ValueError):
        return []


def _folder_name(name: str) -> str:
    """One harmless path component: no separator, no leading dot or dash, no control character."""
    safe = re.sub(r"[^\w.+-]+", "-", name).strip(".-")
    return safe.encode()[:120].decode(errors="ignore") or "problem"
