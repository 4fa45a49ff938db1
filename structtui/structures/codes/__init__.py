"""Steel design codes: member checks from forces and a section. They know nothing of elements."""

from structtui.structures.codes.aisc360.code import Aisc360
from structtui.structures.codes.asd7 import Asd7
from structtui.structures.codes.en1993.code import En1993

Code = Asd7 | Aisc360 | En1993
CODES: dict[str, type[Code]] = {
    "aisc-asd-7": Asd7,
    "aisc-360-lrfd": Aisc360,
    "aisc-360-asd": Aisc360,
    "en-1993": En1993,
}
