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
from structtui.methods.discrete import method as discrete
from structtui.methods.interior import method as interior
from structtui.methods.method import Method
from structtui.methods.sumt import method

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
        method.SUMT,
        variable_metric.BFGS,
        variable_metric.DFP,
        dsfd.METHOD,
        fsd.METHOD,
        slsqp.METHOD,
    )
}
