"""Which lines of a method ran between one move and the next."""

import sys
from collections.abc import Callable, Collection
from types import CodeType, FrameType
from typing import Any

from workbench.solving.loop import source_of

Lines = dict[CodeType, set[int]]


def lines_run(solve_again: Callable[[], Any], functions: Collection[CodeType]) -> list[Lines]:
    """Repeat a run under a tracer, and return for each move the lines of `functions` it took.

    Tracing every run would slow the sliders, so only step mode pays for it.
    """
    moves: list[Lines] = [{}]
    latest: dict[CodeType, FrameType] = {}

    def on_line(frame: FrameType, event: str, _: Any) -> Any:
        if event == "line":
            moves[-1].setdefault(frame.f_code, set()).add(frame.f_lineno)
        return on_line

    def on_call(frame: FrameType, event: str, _: Any) -> Any:
        code = frame.f_code
        if code is source_of.__code__:  # the loop calls it once for each move that it records
            moves.append({})
        if code not in functions:
            return None
        if latest.get(code) is not frame:  # only the call that makes the move counts
            latest[code] = frame
            moves[-1].pop(code, None)
        return on_line

    debugger = sys.gettrace()
    sys.settrace(on_call)
    try:
        solve_again()
    finally:
        sys.settrace(debugger)
    return moves
