"""From a scene to the picture of one tab. All of it runs in the painter's thread."""

from dataclasses import replace

from structtui.drawing.draft_sketch import draft_sketch, focus_of
from structtui.drawing.scene import Options, Scene, Tab
from structtui.drawing.shown_design import ShownDesign
from structtui.drawing.terminal.bars import draw_constraints, draw_variables
from structtui.drawing.terminal.canvas import Canvas, Painting, notice
from structtui.drawing.terminal.convergence import Lineage, draw_convergence
from structtui.drawing.terminal.design_space import DesignSpace
from structtui.drawing.terminal.structure import StructureDrawing
from structtui.problem.kinds import KINDS
from structtui.runs.records import Iteration
from structtui.runs.run import Run

_SMALLEST = (20, 4)


class Renderer:
    """Draws each tab but Result, and keeps what it worked out: the next is usually much alike."""

    def __init__(self, ascii_only: bool) -> None:
        self._ascii_only = ascii_only
        self._shown: ShownDesign | None = None
        self._lineage = Lineage()
        self._space = DesignSpace()

    def paint(self, scene: Scene, tab: Tab, options: Options, width: int, height: int) -> Painting:
        canvas = Canvas(width, height, self._ascii_only)
        if width < _SMALLEST[0] or height < _SMALLEST[1]:
            yield notice("No room.")
        elif tab is Tab.CONVERGENCE:
            yield from self._convergence(canvas, scene, options)
        elif tab is Tab.STRUCTURE:
            yield from self._structure(canvas, scene, options)
        elif (shown := self.shown_in(scene, tab)) is None:
            yield notice("The picture appears when the problem is complete.")
        elif tab is Tab.DESIGN_SPACE:
            yield from self._space.paint(canvas, shown, scene.ancestors, options)
        else:
            draw = draw_variables if tab is Tab.VARIABLES else draw_constraints
            draw(canvas, shown, options.page, scene.highlight)
            yield canvas.text()

    def _convergence(self, canvas: Canvas, scene: Scene, options: Options) -> Painting:
        if scene.run is None:
            yield notice("Press r to run, and watch it converge here.")
        elif (record := scene.record()) is None:
            yield notice("Starting." if scene.run.status.live else "This run holds no design.")
        else:
            parts = self._lineage.parts(scene.run, scene.ancestors)
            draw_convergence(canvas, scene.run, parts, record, options)
            yield canvas.text()

    def _structure(self, canvas: Canvas, scene: Scene, options: Options) -> Painting:
        shown = self.shown_in(scene, Tab.STRUCTURE)
        if shown and not shown.problem.structure:
            *others, final = KINDS
            yield notice(f"This problem has formulas only: no {', '.join(others)} or {final}.")
            return
        document = shown.problem.document if shown else scene.document or {}
        analysed = shown.sketch if shown else None
        sketch = analysed or draft_sketch(document)
        if sketch is None:
            yield notice("The drawing appears with the first node.")
            return
        label = shown.label if shown and analysed else "unfinished"
        if analysed and analysed.loads and not analysed.deflections:
            label += ", unsound"
        focus = focus_of(document, scene.highlight)
        heaviest = _largest_size(*scene.beside) if scene.beside else 0
        options = replace(options, heaviest=heaviest, ids=scene.labels(options))
        StructureDrawing(canvas, sketch, shown if analysed else None, focus, options).draw(label)
        yield canvas.text()

    def shown_in(self, scene: Scene, tab: Tab) -> ShownDesign | None:
        run = None if tab is Tab.STRUCTURE and _is_redrawn(scene) else scene.run
        source, last = run or scene.problem, self._shown
        if source is None:
            return None
        shown = ShownDesign(source, scene.record() if run else None)
        if last and last.problem is shown.problem and not shown.problem.outside:
            if last.source is source and last.record is shown.record:
                return last
            shown.assessor = last.assessor
        self._shown = shown
        return shown


def _is_redrawn(scene: Scene) -> bool:
    """Whether the user is at work on a structure that is no longer the run's."""
    edited = scene.problem.document if scene.problem else scene.document
    if not (scene.run and scene.highlight and edited):
        return False
    solved = scene.run.header.problem
    return any(edited.get(key) != solved.get(key) for key in (*KINDS, "parameters", "definitions"))


def _largest_size(run: Run, record: Iteration) -> float:
    sketch = ShownDesign(run, record).sketch
    return float(sketch.sizes.max(initial=0)) if sketch else 0.0
