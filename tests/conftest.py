import pytest


@pytest.fixture(autouse=True)
def private_folders(tmp_path_factory, monkeypatch):
    """No test reads or writes the sessions, defaults or drafts of the person running it."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("STRUCTTUI_SESSIONS", str(home / "sessions"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(home / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))
