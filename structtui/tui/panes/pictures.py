"""Pane 4: six pictures of the selected iteration, their tabs and their keys."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message

from structtui.drawing.scene import Options, Scene, Tab, rows_of
from structtui.tui.theme import OUTDATED
from structtui.tui.widgets.pane import Pane
from structtui.tui.widgets.picture_view import PictureView

if TYPE_CHECKING:
    from structtui.drawing.terminal.canvas import Painting
    from structtui.drawing.terminal.renderer import Renderer
    from structtui.tui.panes.result import ResultPainter

_VIEWS = ((25, 20), (0, 0), (90, 0), (0, 90))
_IDS = ("nodes", "elements", "values", "")
_TURN_DEGREES = 15
_MOST_ZOOM = 10
_TABS_OF = {
    "logarithmic": {Tab.CONVERGENCE},
    "by_analyses": {Tab.CONVERGENCE},
    "page": {Tab.RESULT, Tab.VARIABLES, Tab.CONSTRAINTS},
    "explained": {Tab.RESULT},
    "zoom": {Tab.STRUCTURE, Tab.DESIGN_SPACE},
    "across": {Tab.DESIGN_SPACE},
    "upward": {Tab.DESIGN_SPACE},
    **{key: {Tab.STRUCTURE} for key in ("show", "forces", "loading", "ids")},
}
"""Where the keys that change each option work."""


def _key(keys: str, action: str, word: str, meaning: str, shown_as: str | None = None) -> Binding:
    return Binding(keys, action, word, show=bool(word), tooltip=meaning, key_display=shown_as)


class PicturePane(Pane):
    BINDINGS: ClassVar[list[BindingType]] = [
        _key("right,right_square_bracket", "tab(1)", "picture", "The next picture", "←→"),
        Binding("left,left_square_bracket", "tab(-1)", show=False),
        _key("down", "step(1)", "", "Replay the run, an iteration at a time", "↑↓"),
        Binding("up", "step(-1)", show=False),
        _key("l", "flip('logarithmic')", "log", "Convergence: linear or logarithmic"),
        _key("a", "flip('by_analyses')", "analyses", "Convergence: by iterations or by analyses"),
        _key("x", "flip('explained')", "why", "Result: where each limit acts, in full"),
        _key(
            "pagedown",
            "advance('page', 1)",
            "more",
            "Result, Variables, Constraints: the next page",
        ),
        Binding("pageup", "advance('page', -1)", show=False),
        _key(
            "u", "show('utilisation')", "ratios", "Structure: the members' ratios, or their sizes"
        ),
        _key("f", "forces", "forces", "Structure: tension and compression; a frame's diagrams"),
        _key("d", "show('deflected')", "deflect", "Structure: the deflected shape"),
        _key("b", "show('buckled')", "buckle", "Structure: the buckled shape"),
        _key("o", "advance('loading', 1)", "case", "Structure: the next load case"),
        _key("number_sign", "ids", "", "Structure: ids of nodes or members, values, or none", "#"),
        _key("h", "turn(1, 0)", "turn", "Structure in 3D: turn and tilt it", "hjkl"),
        Binding("l", "turn(-1, 0)", show=False),
        Binding("j", "turn(0, 1)", show=False),
        Binding("k", "turn(0, -1)", show=False),
        _key("v", "view", "", "Structure in 3D: front, side, plan or three-quarter view"),
        _key("x", "advance('across', 1)", "across", "Design space: the next variable across"),
        _key("y", "advance('upward', 1)", "upward", "Design space: the next variable upward"),
        Binding("X", "advance('across', -1)", show=False),
        Binding("Y", "advance('upward', -1)", show=False),
        _key("plus,equals_sign", "zoom(1)", "", "Structure, Design space: zoom", "+ -"),
        Binding("minus", "zoom(-1)", show=False),
    ]

    @dataclass
    class Stepped(Message):
        """The user asks for an earlier or a later iteration."""

        by: int

    @dataclass
    class Changed(Message):
        """The tab or an option has changed."""

        pane: PicturePane

    def __init__(self, ascii_only: bool = False, *, number: int = 4, id: str | None = None) -> None:
        super().__init__(number, "Pictures", id=id)
        self.view = PictureView()
        self.view.can_focus = True
        self.ascii_only = ascii_only
        self.scene = Scene()
        self.options = Options()
        self._chosen: Tab | None = None
        self._requested: tuple[Any, ...] = ()
        self._marked_stale = False
        self._titled: Tab | None = None

    @property
    def tab(self) -> Tab:
        """The user's choice, and until there is one, the picture that suits the scene."""
        scene = self.scene
        if self._chosen:
            return self._chosen
        if scene.run and not scene.editing_structure:
            result = None if scene.run.status.live else scene.run.result
            ended = result and scene.iteration in (result.iteration, None)
            return Tab.RESULT if ended else Tab.CONVERGENCE
        if scene.problem is None:
            drawn = scene.editing_structure or rows_of(scene.document or {}, "nodes")
            return Tab.STRUCTURE if drawn else Tab.CONVERGENCE
        return Tab.STRUCTURE if scene.problem.structure else Tab.CONSTRAINTS

    def show(self, scene: Scene) -> None:
        """Cheap, and nothing is painted unless it could look different."""
        old = self.scene
        unmoved = scene.run is old.run and scene.iteration == old.iteration
        if unmoved and old.editing_structure and not scene.highlight and self.has_focus_within:
            # The user has come over from that row to turn it or zoom to it.
            scene = replace(scene, highlight=old.highlight)
        self.scene = scene
        self._request()

    def choose(self, tab: Tab) -> None:
        self._chosen = tab
        self._set(page=0, zoom=0)

    def copy_options(self, other: PicturePane) -> None:
        self._chosen, self.options = other.tab, other.options
        self._request()

    def compose(self) -> ComposeResult:
        yield self.view

    def on_mount(self) -> None:
        self._request()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("turn", "view"):
            return self.tab is Tab.STRUCTURE and self.scene.is_spatial
        if (action == "forces" or parameters == ("buckled",)) and not self.scene.forces:
            return False
        option = str(parameters[0]) if action in ("flip", "advance") else action
        return self.tab in _TABS_OF.get(option, set(Tab))

    def action_tab(self, by: int) -> None:
        tabs = list(Tab)
        self.choose(tabs[(tabs.index(self.tab) + by) % len(tabs)])

    def action_step(self, by: int) -> None:
        self.post_message(self.Stepped(by))

    def action_flip(self, option: str) -> None:
        self._set(**{option: not getattr(self.options, option)})

    def action_advance(self, option: str, by: int) -> None:
        self._set(**{option: getattr(self.options, option) + by})

    def action_show(self, what: str) -> None:
        self._set(shows="size" if self.options.shows == what else what)

    def action_forces(self) -> None:
        kinds, now = (*self.scene.forces, "size"), self.options.shows
        self._set(shows=kinds[kinds.index(now) + 1 if now in self.scene.forces else 0])

    def action_ids(self) -> None:
        self._set(ids=_IDS[(_IDS.index(self.scene.labels(self.options)) + 1) % len(_IDS)])

    def action_zoom(self, by: int) -> None:
        least = -_MOST_ZOOM if self.tab is Tab.DESIGN_SPACE else 0
        self._set(zoom=min(max(self.options.zoom + by, least), _MOST_ZOOM))

    def action_turn(self, round_by: int, tilt_by: int) -> None:
        self._set(
            azimuth=(self.options.azimuth + _TURN_DEGREES * round_by) % 360,
            elevation=min(max(self.options.elevation + _TURN_DEGREES * tilt_by, -90), 90),
        )

    def action_view(self) -> None:
        now = (self.options.azimuth, self.options.elevation)
        azimuth, elevation = _VIEWS[(_VIEWS.index(now) + 1) % len(_VIEWS) if now in _VIEWS else 0]
        self._set(azimuth=azimuth, elevation=elevation)

    def _set(self, **changes: Any) -> None:
        self.options = replace(self.options, **changes)
        self._request()
        self.post_message(self.Changed(self))

    def _request(self) -> None:
        scene, tab, run = self.scene, self.tab, self.scene.run
        if self._titled is not tab:
            self._titled = tab
            self.show_tabs(list(Tab), list(Tab).index(tab))
            self.refresh_bindings()
        follows_run = scene.iteration is None or tab in (Tab.CONVERGENCE, Tab.DESIGN_SPACE)
        request = (
            (tab, self.options, scene.iteration, scene.highlight),
            scene.outdated,
            run and (run.status, run.stability, follows_run and len(run.iterations)),
            # The painter keeps the scene, so no other object can come by these identities.
            [id(part) for part in (scene.problem, scene.document, run, *scene.ancestors)],
            scene.beside and (id(scene.beside[0]), scene.beside[1].iteration),
        )
        if request != self._requested:
            asked = request[:1] != self._requested[:1]
            self._requested = request
            self.view.paint(partial(self._paint, scene, tab, self.options), asked)
        # The drawing of an edit is of the problem as it stands, and Result says so itself.
        stale = scene.outdated and not (
            tab is Tab.RESULT or (tab is Tab.STRUCTURE and scene.highlight)
        )
        if bool(stale) != self._marked_stale:
            self._marked_stale = bool(stale)
            self.border_subtitle = Content.styled(OUTDATED if stale else "", "bold $warning")

    def _paint(self, scene: Scene, tab: Tab, options: Options, width: int, height: int) -> Painting:
        if tab is Tab.RESULT:
            return self._result.paint(scene, options, width, height)
        return self._renderer.paint(scene, tab, options, width, height)

    @cached_property
    def _result(self) -> ResultPainter:
        from structtui.tui.panes.result import ResultPainter

        return ResultPainter(self._renderer)

    @cached_property
    def _renderer(self) -> Renderer:
        # First used in the painter's thread, which so pays for numpy, SciPy and plotext.
        from structtui.drawing.terminal.renderer import Renderer

        return Renderer(self.ascii_only)
