"""Every method, in the order in which users are offered them."""

from structtui.methods import auto, sqp
from structtui.methods.method import Method

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        auto.AUTO,
        sqp.METHOD,
    )
}
