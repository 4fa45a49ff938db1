"""From a scene to the picture of one tab. All of it runs in the painter's thread."""

from dataclasses import replace

from structtui.reports.canvas import Canvas
from structtui.runs.records import Iteration
from structtui.runs.run import Run
from structtui.tui.pictures.bars import draw_constraints, draw_variables
from structtui.tui.pictures.convergence import draw_convergence
from structtui.tui.pictures.easel import Painting, notice
from structtui.tui.pictures.lineage import Lineage
from structtui.tui.pictures.scene import KINDS, Options, Scene, Tab
from structtui.tui.pictures.space import DesignSpace
from structtui.tui.pictures.structure import StructureDrawing
from structtui.tui.pictures.subject import Subject, assessor_for
from structtui.tui.pictures.typed import focus_of, rough_sketch

_SMALLEST = (20, 4)


class Studio:
    """Keeps what the last picture worked out, for the next is usually much like it."""

    def __init__(self, ascii_only: bool) -> None:
        self._ascii_only = ascii_only
        self._subject: Subject | None = None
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
        elif (subject := self._subject_of(scene, tab)) is None:
            yield notice("The picture appears when the problem is complete.")
        elif tab is Tab.DESIGN_SPACE:
            yield from self._space.paint(canvas, subject, scene.ancestors, options)
        else:
            draw = draw_variables if tab is Tab.VARIABLES else draw_constraints
            draw(canvas, subject, options.page, scene.highlight)
            yield canvas.text()

    def _convergence(self, canvas: Canvas, scene: Scene, options: Options) -> Painting:
        if scene.run is None:
            yield notice("Press r to run, and watch it converge here.")
        elif (record := scene.record()) is None:
            yield notice("Starting." if scene.run.status.live else "This run holds no design.")
        else:
            legs = self._lineage.legs(scene.run, scene.ancestors)
            draw_convergence(canvas, scene.run, legs, record, options)
            yield canvas.text()

    def _structure(self, canvas: Canvas, scene: Scene, options: Options) -> Painting:
        subject = self._subject_of(scene, Tab.STRUCTURE)
        if subject and not subject.problem.structure:
            yield notice("This problem has formulas only: no truss, frame or plate.")
            return
        document = subject.problem.document if subject else scene.document or {}
        analysed = subject.sketch if subject else None
        sketch = analysed or rough_sketch(document)
        if sketch is None:
            yield notice("The drawing appears with the first node.")
            return
        label = subject.label if subject and analysed else "unfinished"
        if analysed and analysed.loads and not analysed.deflections:
            label += ", unsound"
        structure = subject.problem.structure if subject and analysed else None
        focus = focus_of(document, scene.highlight)
        options = replace(options, heaviest=_largest_size(*scene.beside) if scene.beside else 0)
        StructureDrawing(canvas, sketch, structure, focus, options).draw(label)
        yield canvas.text()

    def _subject_of(self, scene: Scene, tab: Tab) -> Subject | None:
        run = None if tab is Tab.STRUCTURE and _is_redrawn(scene) else scene.run
        problem, record = (run.problem, scene.record()) if run else (scene.problem, None)
        if problem is None:
            return None
        last = self._subject
        if last is None or last.problem is not problem or problem.outside:
            self._subject = Subject(assessor_for(problem, run), run, record)
        elif last.run is not run or last.record is not record:
            self._subject = Subject(last.assessor, run, record)
        return self._subject


def _is_redrawn(scene: Scene) -> bool:
    """Whether the user is at work on a structure that is no longer the run's."""
    edited = scene.problem.document if scene.problem else scene.document
    if not (scene.run and scene.highlight and edited):
        return False
    solved = scene.run.header.problem
    return any(edited.get(key) != solved.get(key) for key in (*KINDS, "parameters", "definitions"))


def _largest_size(run: Run, record: Iteration) -> float:
    sketch = Subject(assessor_for(run.problem, run), run, record).sketch
    return float(sketch.sizes.max(initial=0)) if sketch else 0.0
