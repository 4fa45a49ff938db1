import json

import pytest

from structtui.cli.main import main


@pytest.fixture
def as_json(capsys):
    """Runs a command, and gives its exit code and what it printed."""

    def run(*words):
        capsys.readouterr()
        code = main([*map(str, words), "--json"])
        return code, json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return run
