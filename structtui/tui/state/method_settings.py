"""The chosen method, and the settings changed for each method."""

from collections import defaultdict
from collections.abc import Mapping

from structtui.errors import InputError
from structtui.methods.auto import AUTO
from structtui.methods.registry import METHODS, Choice
from structtui.methods.settings import Setting, Value
from structtui.runs.records import Header
from structtui.tui.state.draft_check import DraftCheck, file_method


class MethodSettings:
    def __init__(self) -> None:
        self.name = AUTO.name
        """As chosen, so it may be `auto`."""
        self.method = AUTO
        """The one that would run."""
        self.reason = ""
        self.refusal = ""
        """Why it cannot run, if it cannot."""
        self.usual: dict[str, Value] = {}
        """Each setting before any change here: the method's, the user's or the file's."""
        self.choices: Mapping[str, Choice | str] = {}
        self._chosen: str | None = None
        self._changes: dict[str, dict[str, Value]] = defaultdict(dict)
        self._in_file = AUTO.name
        self._resolve()

    @property
    def changes(self) -> dict[str, Value]:
        changes = self._changes[self.method.name].items()
        return {name: value for name, value in changes if value != self.usual.get(name, value)}

    @property
    def settings(self) -> dict[str, Value]:
        return self.usual | self.changes

    def changes_of(self, method: str) -> dict[str, Value]:
        return dict(self._changes[method])

    def update(self, check: DraftCheck) -> None:
        """While the problem does not check, the last one that did stands in."""
        if check.problem and check.choices is not self.choices:
            self.choices, self._in_file = check.choices, file_method(check.problem)
            self._resolve()

    def choose(self, name: str) -> None:
        self._chosen = name
        self._resolve()

    def adopt(self, header: Header) -> None:
        if header.method in METHODS:
            self._changes[header.method] = dict(header.settings)
            self.choose(AUTO.name if header.choice else header.method)

    def set(self, setting: Setting, text: str) -> None:
        """Empty text resets it."""
        if text.strip():
            self._changes[self.method.name][setting.name] = parsed(setting, text)
        else:
            self._changes[self.method.name].pop(setting.name, None)

    def reset(self) -> None:
        self._changes[self.method.name].clear()

    def unusual(self) -> dict[str, Value]:
        """The settings that differ from the method's own defaults."""
        settings = self.settings
        return {
            s.name: settings[s.name] for s in self.method.settings if settings[s.name] != s.default
        }

    def _resolve(self) -> None:
        self.name = self._chosen or self._in_file
        self.method, self.reason, self.refusal = METHODS.get(self.name, AUTO), "", ""
        self.usual = {setting.name: setting.default for setting in self.method.settings}
        choice = self.choices.get(self.name, "")
        if isinstance(choice, str):
            self.refusal = choice
        else:
            self.method, self.reason, self.usual = choice.method, choice.reason, choice.settings


def parsed(setting: Setting, text: str) -> Value:
    try:
        return setting.parse(text)
    except ValueError as error:
        raise InputError(str(error)) from None
