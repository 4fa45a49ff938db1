import tomllib

import pytest

from structtui.errors import InputError
from structtui.problem.load import load_problem
from structtui.problem.validate import build_problem

TRUSS = """\
[truss]
E = 10000
density = 0.1
max_stress = 25
size = { start = 10, min = 0.1 }
nodes = [
  { id = 1, x = 0, y = 0, fix = "xy" },
  { id = 2, x = 0, y = 360, fix = "xy" },
  { id = "tip", x = 360, y = 0 },
]
members = [
  { id = 1, from = 1, to = "tip" },
  { id = 2, from = 2, to = "tip", group = "tie" },
]
loads = [{ node = "tip", fy = -100 }]
"""
FRAME = """\
[frame]
E = 29000
Fy = 50
density = 0.0002836
code = "aisc-asd-7"
nodes = [
  { id = 1, x = 0, y = 0, fix = "xyr" },
  { id = 2, x = 0, y = 144 },
  { id = 3, x = 240, y = 144, fix = "y" },
]
members = [
  { id = 1, from = 1, to = 2, group = "column" },
  { id = 2, from = 2, to = 3 },
]
member_loads = [{ member = 2, kind = "uniform", w = -0.1 }]
"""
PLATE = """\
[plate]
E = 1e7
nu = 0.3
density = 2
max_stress = 15000
size = { start = 1, min = 0.1 }
nodes = [
  { id = 1, x = 0, y = 0, fix = "xy" },
  { id = 2, x = 12, y = 0 },
  { id = 3, x = 0, y = 12, fix = "xy" },
]
elements = [{ id = 1, n1 = 1, n2 = 2, n3 = 3 }]
loads = [{ node = 2, fx = 300 }]
"""
FORMULA = """\
[parameters]
load = 10

[variables]
width = { start = 3, min = 1, max = 5 }

[definitions]
area = "width^2"

[objective]
minimize = "area"

[constraints]
stress = "load/area <= 2"
"""


class Sample(str):
    """A sound problem's text, to spoil or to vary."""

    def swap(self, old, new):
        assert old in self
        return Sample(self.replace(old, new, 1))

    def add(self, text):
        return Sample(f"{self}{text}\n")

    def build(self):
        return build_problem(tomllib.loads(self))


@pytest.fixture
def truss():
    return Sample(TRUSS)


@pytest.fixture
def frame():
    return Sample(FRAME)


@pytest.fixture
def plate():
    return Sample(PLATE)


@pytest.fixture
def formula():
    return Sample(FORMULA)


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Loads text or bytes as `p.toml`, in a folder of its own that is also the current one."""
    monkeypatch.chdir(tmp_path)

    def loaded(content):
        (tmp_path / "p.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_problem("p.toml")

    return loaded


@pytest.fixture
def refusal(load):
    def message(content):
        with pytest.raises(InputError) as caught:
            load(content)
        return str(caught.value)

    return message
