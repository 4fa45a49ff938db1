import pytest

from structtui.tui.widgets import picture_view


@pytest.fixture
def unhurried():
    """For a test of the frame rate itself."""


@pytest.fixture(autouse=True)
def no_rest_between_frames(request, monkeypatch):
    if "unhurried" not in request.fixturenames:
        monkeypatch.setattr(picture_view, "FRAME_SECONDS", 0)
        monkeypatch.setattr(picture_view, "BYTES_PER_SECOND", 1e12)
