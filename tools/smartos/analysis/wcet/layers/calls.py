"""Finds the model of a call that an application makes."""

from collections.abc import Callable

from smartos.analysis.wcet.layers import cmsis, freertos, posix
from smartos.analysis.wcet.layers.caller import NOT_MODELLED, Caller, RefusedError
from smartos.analysis.wcet.layers.facts import CMSIS, FREERTOS, POSIX
from smartos.analysis.wcet.state import State

_MODELS = {FREERTOS: freertos.MODELS, CMSIS: cmsis.MODELS, POSIX: posix.MODELS}


def call(caller: Caller, stays_out_of_the_kernel: Callable[[], bool]) -> list[State] | None:
    """The states after it, or None if the function is simply to be run."""
    model = _MODELS[caller.layer].get(caller.name)
    if caller.name in posix.CLOCKS and not posix.models_clock(caller):
        return None
    if not model:
        return None if stays_out_of_the_kernel() else caller.refuse(NOT_MODELLED)
    try:
        return model(caller)
    except RefusedError as error:
        if error.args:
            return caller.refuse(error.args[0])
        caller.run.meters.exit(caller.state)
        return []
