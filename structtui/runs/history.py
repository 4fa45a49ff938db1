"""What the lines of a log add up to, with every fault in them reported and stepped over."""

from bisect import bisect_left
from operator import attrgetter

from structtui.runs.codec import decode_event, salvage
from structtui.runs.records import Event, Header, Iteration, Pause, Verdict

_MOST_REPORTS = 20


class History:
    def __init__(self, header: Header) -> None:
        self.iterations: list[Iteration] = []
        self.best: Iteration | None = None
        self.verdict: Verdict | None = None
        self.paused = False
        self.damage: list[str] = []
        self._header = header
        self._line = 1
        self._after_damage = False

    def place(self, number: int) -> int:
        return bisect_left(self.iterations, number, key=attrgetter("iteration"))

    def find(self, number: int) -> Iteration | None:
        place = self.place(number)
        found = self.iterations[place : place + 1]
        return found[0] if found and found[0].iteration == number else None

    def read(self, line: bytes) -> None:
        self._line += 1
        if event := decode_event(line):
            self.add(event)
        elif line.strip():
            self._report("is damaged")
            for event in salvage(line):
                self.add(event)

    def add(self, event: Event) -> None:
        self.paused = isinstance(event, Pause) and event.paused
        if isinstance(event, Verdict):
            self._add_verdict(event)
        elif isinstance(event, Iteration) and self._admits(event):
            self._after_damage = False
            self.iterations.append(event)
            if event.beats(self.best, self._header.maximize):
                self.best = event

    def _fits(self, iteration: Iteration) -> bool:
        return iteration.iteration >= 0 and len(iteration.design) == len(self._header.variables)

    def _admits(self, iteration: Iteration) -> bool:
        if not self._fits(iteration):
            self._report("does not fit the run's variables")
            return False
        number, last = iteration.iteration, self._number(-1)
        if number == last + 1:
            return True
        last_leapt = last > self._number(-2) + 1
        if last_leapt and self._number(-2) < number <= last:
            self._drop_last()
        elif number <= last:
            self._report("is out of order")
            return False
        elif not self._after_damage:
            self._report("follows a gap in the iterations")
        return True

    def _add_verdict(self, verdict: Verdict) -> None:
        result = self.find(verdict.best)
        copy = verdict.result
        if result is None and copy and copy.iteration == verdict.best and self._fits(copy):
            self.iterations.insert(self.place(verdict.best), copy)
            result = copy
        if result is None and (self.iterations or verdict.status.solved):
            # Its status would be claimed for some other design.
            self._report("is a verdict on a design that is missing")
            return
        self.verdict, self.best = verdict, result

    def _number(self, place: int) -> int:
        return self.iterations[place].iteration if len(self.iterations) >= -place else -1

    def _drop_last(self) -> None:
        """Its number leapt ahead of the lines after it, and would hide them."""
        if self.iterations.pop() is self.best:
            self.best = None
            for iteration in self.iterations:
                if iteration.beats(self.best, self._header.maximize):
                    self.best = iteration

    def _report(self, fault: str) -> None:
        self._after_damage = True
        if len(self.damage) < _MOST_REPORTS:
            self.damage.append(f"line {self._line} {fault}")
        elif len(self.damage) == _MOST_REPORTS:
            self.damage.append("further lines are damaged")
