"""Models opened from the picker, and the session that a saved copy is run in."""

import tomllib
from pathlib import Path

import ezdxf

from structtui.drawing.scene import Tab
from tests.screens import workbench


async def test_a_drawing_opens_unfinished_and_is_saved_beside_itself():
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline([(0, 0), (4, 0), (2, 2)], close=True)
    drawing.saveas("gable.dxf")
    original = Path("gable.dxf").read_bytes()
    Path("readings.dat").write_text("1 2 3\n")
    async with workbench() as user:
        await user.sees("gable.dxf", "DXF drawing")
        assert "readings.dat" not in user.screen
        await user.press("enter")
        await user.sees("unfinished", "3 nodes and 3 members", "Yours to give: supports, loads")
        assert user.main.pictures.tab is Tab.STRUCTURE
        listed = " ".join(each.fault.cause for each in user.workspace.editing.check.diagnostics)
        assert all(words in listed for words in ("E is missing", "no supports", "no loads"))
        await user.press("w enter")
        await user.sees("Saved gable.toml")
    assert len(tomllib.loads(Path("gable.toml").read_text())["truss"]["members"]) == 3
    assert Path("gable.dxf").read_bytes() == original


async def test_a_copy_saved_under_another_name_is_run_in_its_own_session():
    Path("bowl.toml").write_text('variables.x = 3\nobjective.minimize = "x^2"\n')
    async with workbench("bowl.toml") as user:
        await user.press("r")
        await user.run_ends()
        await user.press("W ctrl+u 'copy enter")
        await user.sees("Saved copy.toml")
        await user.press("r")
        await user.until(lambda: user.run.path.parent.name == "copy")
        assert (await user.run_ends()).number == 1
