"""The editor's page for what stands beside the tables of a structure, in groups."""

from structtui.errors import KeyPath
from structtui.problem import schema
from structtui.problem.editing.documents import Document, table_at
from structtui.problem.editing.pages import KeysPage, Page, idle_columns
from structtui.problem.fields import Field
from structtui.problem.kinds import KINDS

_GROUPS = {
    "Material": "E G nu density Fy alpha",
    "Code": "code K Ky Lb Cb Cm max_ratio rules",
    "Sizes": "sections section catalogues size group area thickness A I S Iy Sy J",
    "Limits": "buckling min_buckling min_frequencies",
    "Loads": "self_weight service case kind direction depth mass gravity",
    "Model": "stability fix release roll",
    "Units": "units",
}
_PARTS = {"size": schema.VARIABLE, "units": schema.UNITS}
_CATALOGUES = Field("catalogues", "table", "Files of your own sections, such as mine = mine.csv")


def _group_of(name: str) -> str:
    usual = "Limits" if name.startswith(("max_", "min_")) else "Model"
    return next((group for group, names in _GROUPS.items() if name in names.split()), usual)


class DefaultsPage(KeysPage):
    def __init__(self, document: Document, kind: str) -> None:
        fields = {**KINDS[kind].shared_fields, **KINDS[kind].options}
        for name in (idle_columns(document, kind) | {"rules"}) - document[kind].keys():
            fields.pop(name, None)
        listed = [name for names in _GROUPS.values() for name in names.split()]
        limits = [name for name in fields if name not in listed]
        names = [name for name in [*limits, *listed] if name in fields]
        names.sort(key=lambda name: list(_GROUPS).index(_group_of(name)))
        keys: dict[KeyPath, Field] = {}
        for name in names:
            if name in _PARTS:
                keys |= {(kind, name, key): field for key, field in _PARTS[name].items()}
            elif name == "catalogues":
                keys[kind, name] = _CATALOGUES
            elif fields[name].kind != "table":
                keys[kind, name] = fields[name]
        super().__init__(document, "defaults", keys)
        self._kind = kind

    def over(self, document: Document) -> Page:
        return DefaultsPage(document, self._kind)

    def group(self, row: int) -> str:
        return _group_of(str(self._paths[row][1]))

    def cell(self, row: int, column: str) -> str:
        if column == "value" and self._is_written_in(row):
            return ", ".join(self.value(row, column)) + " (e opens the file)"
        return super().cell(row, column)

    def editable(self, row: int, column: str) -> bool:
        return super().editable(row, column) and not self._is_written_in(row)

    def _is_written_in(self, row: int) -> bool:
        """A catalogue whose rows are in the problem itself does not fit a cell."""
        own = table_at(self.document, self._paths[row]) if self.key(row) == "catalogues" else {}
        return not all(isinstance(entry, str) for entry in own.values())
