import pytest

from structtui.tui.pictures import easel


@pytest.fixture
def unhurried():
    """For a test of the frame rate itself."""


@pytest.fixture(autouse=True)
def no_rest_between_frames(request, monkeypatch):
    if "unhurried" not in request.fixturenames:
        monkeypatch.setattr(easel, "FRAME_SECONDS", 0)
        monkeypatch.setattr(easel, "BYTES_PER_SECOND", 1e12)
