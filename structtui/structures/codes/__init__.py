"""Steel design codes: member checks from forces and a section. They know nothing of elements."""

from structtui.structures.codes.aisc360 import Aisc360
from structtui.structures.codes.asd7 import Asd7

Code = Asd7 | Aisc360
CODES: dict[str, type[Code]] = {
    "aisc-asd-7": Asd7,
    "aisc-360-lrfd": Aisc360,
    "aisc-360-asd": Aisc360,
}
