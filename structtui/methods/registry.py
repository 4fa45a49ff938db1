"""Every method, in the order in which users are offered them."""

from structtui.methods import (
    auto,
    dsfd,
    fsd,
    mfd,
    rsqp,
    sizing,
    slp,
    slsqp,
    sqp,
    variable_metric,
    zoutendijk,
)
from structtui.methods.discrete import search as discrete
from structtui.methods.interior import search as interior
from structtui.methods.method import Method
from structtui.methods.sumt import sequence

METHODS: dict[str, Method] = {
    method.name: method
    for method in (
        auto.AUTO,
        sqp.METHOD,
        sizing.METHOD,
        interior.METHOD,
        discrete.METHOD,
        rsqp.METHOD,
        slp.METHOD,
        mfd.METHOD,
        zoutendijk.METHOD,
        sequence.SUMT,
        variable_metric.BFGS,
        variable_metric.DFP,
        dsfd.METHOD,
        fsd.METHOD,
        slsqp.METHOD,
    )
}
