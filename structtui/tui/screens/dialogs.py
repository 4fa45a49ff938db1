"""The dialogs: a question, a form, a list to choose from and a page to read."""

import asyncio
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, Generic, NamedTuple, TypeVar

from rich.console import RenderableType
from rich.styled import Styled
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Static

from structtui.errors import InputError
from structtui.tui.theme import BAD, KEY, MUTED
from structtui.tui.widgets.completion import Completion
from structtui.tui.widgets.keybar import KeyBar
from structtui.tui.widgets.table import Row, TableColumn, TableView, text_of
from structtui.tui.widgets.text import TextField

Result = TypeVar("Result")


class Dialog(ModalScreen[Result | None], Generic[Result]):
    """A titled box. Closing it gives None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,ctrl+c,q", "close", "close", key_display="esc")
    ]

    def __init__(self, heading: str) -> None:
        super().__init__()
        self.heading = heading

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as box:
            box.border_title = Content(self.heading)
            yield from self.contents()
            yield KeyBar()

    def contents(self) -> ComposeResult:
        raise NotImplementedError

    def render(self) -> RenderableType:
        """What lies behind, dimmed: the terminal's own colours cannot be blended."""
        return Styled(super().render(), MUTED)

    def action_close(self) -> None:
        self.dismiss(None)


class Question(Dialog[str]):
    """A question, which gives its answer's key. Enter is none, so a stray one does no harm."""

    def __init__(self, heading: str, text: str, answers: Mapping[str, str]) -> None:
        super().__init__(heading)
        self.text = text
        self.answers = answers

    def contents(self) -> ComposeResult:
        with VerticalScroll():
            yield Static(Text(self.text))
        lines = [Text.assemble((key, KEY), f"  {answer}") for key, answer in self.answers.items()]
        yield Static(Text("\n").join(lines), classes="answers")

    def on_key(self, event: events.Key) -> None:
        if event.key in self.answers:
            event.stop()
            self.dismiss(event.key)


class FormField(NamedTuple):
    key: str
    label: str
    value: str = ""
    hint: str = ""
    choices: Sequence[str] = ()


class ChoiceField(TextField):
    """The arrows go through its choices, and typing narrows them. Other text is let through."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("right", "turn(1)", "choose", key_display="←→"),
        Binding("left", "turn(-1)", show=False),
    ]

    def __init__(self, value: str, choices: Sequence[str]) -> None:
        super().__init__(value)
        self.choices = choices
        self.completion = Completion(value, choices)

    @property
    def meant(self) -> str:
        """The start of just one choice stands for it."""
        return found[0] if self.value and len(found := self._matches()) == 1 else self.value

    def action_turn(self, by: int) -> None:
        self.value = self.completion.turn(by)
        self.select_all()

    def follow_typing(self) -> None:
        if self.value != self.completion.current:
            found = self._matches()
            narrowed = found and self.value not in self.choices
            self.completion = Completion(self.value, found if narrowed else self.choices)

    def _matches(self) -> list[str]:
        typed = self.value.strip().casefold()
        return [choice for choice in self.choices if choice.casefold().startswith(typed)]


class Form(Dialog[Result]):
    """A form, which gives what `submit` makes of it. That runs in a thread, and may refuse."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "submit", "accept", priority=True),
        Binding("tab,down", "app.focus_next", "next"),
        Binding("up", "app.focus_previous", show=False),
    ]

    def __init__(
        self, heading: str, entries: Sequence[FormField], submit: Callable[[dict[str, str]], Result]
    ) -> None:
        super().__init__(heading)
        self.entries = entries
        self.submit = submit
        self._fields = [
            ChoiceField(entry.value, entry.choices) if entry.choices else TextField(entry.value)
            for entry in entries
        ]
        self._note = Static(classes="note")

    def contents(self) -> ComposeResult:
        width = max(len(entry.label) for entry in self.entries) + 2
        with VerticalScroll(can_focus=False):
            for entry, field in zip(self.entries, self._fields, strict=True):
                label = Static(Text(entry.label.ljust(width)), classes="label")
                yield Horizontal(label, field, classes="entry")
        yield self._note

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "focus_next" or len(self.entries) > 1

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if isinstance(event.widget, TextField):
            self._show_hint(event.widget)

    def on_input_changed(self, event: TextField.Changed) -> None:
        if isinstance(event.input, ChoiceField) and event.input.has_focus:
            event.input.follow_typing()
            self._show_hint(event.input)

    def _show_hint(self, field: TextField) -> None:
        lines = [Text(self.entries[self._fields.index(field)].hint, MUTED)]
        if isinstance(field, ChoiceField):
            lines.append(field.completion.listing("←→"))
        self._note.update(Text("\n").join(lines))

    async def action_submit(self) -> None:
        pairs = zip(self.entries, self._fields, strict=True)
        values = {
            entry.key: (field.meant if isinstance(field, ChoiceField) else field.value).strip()
            for entry, field in pairs
        }
        try:
            result = await asyncio.to_thread(self.submit, values)
        except InputError as error:
            self._note.update(Text(str(error), BAD))
        else:
            self.dismiss(result)


def matching(rows: Sequence[Row], query: str) -> list[int]:
    """The rows that hold every word of the query, those that start with it first."""
    query = query.casefold().strip()
    texts = [[text_of(cell).casefold() for cell in row] for row in rows]
    found = [i for i, cells in enumerate(texts) if all(w in " ".join(cells) for w in query.split())]

    def rank(row: int) -> tuple[bool, ...]:
        name, words = texts[row][0], " ".join(["", *texts[row]]).replace("_", " ")
        return name != query, not name.startswith(query), f" {query.replace('_', ' ')}" not in words

    return sorted(found, key=rank)


class Chooser(Dialog[int]):
    """A list that typing narrows, which gives the position of the chosen row."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "choose", "choose", priority=True),
        Binding("down", "move(1)", "move", key_display="↑↓"),
        Binding("up", "move(-1)", show=False),
        Binding("pagedown", "move(10)", show=False),
        Binding("pageup", "move(-10)", show=False),
    ]

    def __init__(self, heading: str, rows: Sequence[Row], current: int = 0) -> None:
        super().__init__(heading)
        self.rows = rows
        self._found = list(range(len(rows)))
        self._table = TableView(empty="Nothing matches.", always_lit=True)
        self._table.can_focus = False
        self._table.cursor = current
        self._table.styles.height = min(len(rows), 14)

    def contents(self) -> ComposeResult:
        yield TextField(placeholder="type to search")
        yield self._table

    def on_mount(self) -> None:
        self._show()

    def on_input_changed(self, event: TextField.Changed) -> None:
        self._found = matching(self.rows, event.value)
        self._table.cursor = 0
        self._show()

    def _show(self) -> None:
        columns = [TableColumn("")] * max(map(len, self.rows), default=1)
        self._table.show(columns, len(self._found), lambda row: self.rows[self._found[row]])

    def action_move(self, rows: int) -> None:
        self._table.action_move(rows)

    def action_choose(self) -> None:
        if self._found:
            self.dismiss(self._found[self._table.cursor])


class TextDialog(Dialog[None]):
    """Something to read."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter,question_mark", "close", show=False),
        Binding("j", "scroll(1)", "scroll", key_display="↑↓"),
        Binding("k", "scroll(-1)", show=False),
    ]

    def __init__(self, heading: str, page: RenderableType) -> None:
        super().__init__(heading)
        self.page = page

    def contents(self) -> ComposeResult:
        with VerticalScroll():
            yield Static(self.page, markup=False)

    def action_scroll(self, lines: int) -> None:
        self.query_one(VerticalScroll).scroll_relative(y=lines, animate=False)
