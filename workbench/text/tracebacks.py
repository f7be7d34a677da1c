"""Tracebacks that begin at the user's own code, so that the message fits on the screen."""

import functools
from collections.abc import Callable
from types import FrameType
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
_OURS = ("workbench.", "functools")  # the second for our cached properties


def is_ours(frame: FrameType) -> bool:
    return frame.f_globals.get("__name__", "").startswith(_OURS)


def short_traceback(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Drop our frames from a refusal, or from above a user's function. A bug of ours keeps them."""

    @functools.wraps(function)
    def shortened(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        __tracebackhide__ = True  # IPython leaves this frame out
        try:
            return function(*arguments, **keywords)
        except Exception as error:
            theirs = error.__traceback__
            while theirs and is_ours(theirs.tb_frame):
                theirs = theirs.tb_next
            if theirs or isinstance(error, ValueError):
                error.__traceback__ = theirs
            raise

    return shortened
