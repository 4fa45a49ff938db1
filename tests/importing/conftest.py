import json
import tomllib
from pathlib import Path

import pytest

from structtui.cli.main import main
from structtui.problem.files.writing import problem_text


class Commands:
    """In a folder of their own, with `model.toml` as the problem."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, *words):
        code = main([*map(str, words), "--json"])
        out, err = self._capsys.readouterr()
        assert code == 0, err or out
        return json.loads(out)

    def refusal(self, *words):
        assert main(list(map(str, words))) == 2
        return self._capsys.readouterr().err

    def take(self, model, *options, **added):
        """The structure as imported, to which the file then gets these keys too."""
        self.account = self("import", model, "--to", "model.toml", "--force", *options)
        self.notes = "\n".join(self.account["notes"])
        self.document = tomllib.loads(Path("model.toml").read_text(encoding="utf-8"))
        (self.kind,) = self.document.keys() & {"truss", "frame", "plate"}
        self.document[self.kind] |= added
        return self.document[self.kind]

    def refused(self, model, *options):
        message = self.refusal("import", model, "--to", "refused.toml", *options)
        assert not Path("refused.toml").exists()
        return message

    def on_problem(self, command):
        Path("model.toml").write_text(problem_text(self.document), encoding="utf-8")
        return self(command, "model.toml")

    def movement(self, node, case="main"):
        return self.on_problem("analyze")["cases"][case]["displacements"][str(node)]


@pytest.fixture
def structtui(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Commands(capsys)
