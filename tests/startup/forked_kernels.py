"""Start kernels and servers by forking a Python that has already done their imports. Linux only.

Run as a script, this is that Python. The process that a test or Jupyter starts only stands in for
the fork: it passes signals on, and each of the two ends when the other does.
"""

import contextlib
import json
import os
import select
import signal
import socket
import sys

STREAMS = [0, 1, 2]


def stand_in(arguments):
    """Run a module with its arguments. Return only if it must start in the usual way."""
    parent = os.getppid()
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as line:
        line.connect(os.environ["FORKED_KERNELS"])
        request = json.dumps([arguments, os.getcwd(), dict(os.environ)])
        socket.send_fds(line, [request.encode()], STREAMS)
        if fork := line.recv(20):
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, lambda number, _: os.killpg(int(fork), number))
            while os.getppid() == parent and not select.select([line], [], [], 1)[0]:
                pass  # as a kernel does, end if whoever started it is killed
            os._exit(0)


def next_fork(listener):
    """Return, in each fork, its connection to the stand-in."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        line, _ = listener.accept()
        if not os.fork():
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            listener.close()
            return line
        line.close()


def serve(listener):
    import fcntl
    import gc
    import runpy

    import ipykernel.kernelapp  # noqa: F401
    import jupyter_server.serverapp  # noqa: F401
    import nbconvert  # noqa: F401
    import plotly.graph_objects
    import scipy.optimize  # noqa: F401

    import workbench.cli.site.running

    workbench.solve("x^2 + sin(y)", start=(1, 1))  # SymPy imports much of itself when first used
    plotly.graph_objects.Figure({"type": "contour", "contours": {"start": 0}}).to_dict()
    gc.freeze()

    line = next_fork(listener)
    request, streams, *_ = socket.recv_fds(line, 200_000, len(STREAMS))
    arguments, folder, environment = json.loads(request)
    if environment.get("PYTHONPATH") != os.environ.get("PYTHONPATH"):
        return  # it may be after another copy of the package
    os.setsid()
    for stream, number in zip(streams, STREAMS, strict=True):
        os.dup2(stream, number)
        os.close(stream)
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.environ.pop("JPY_PARENT_PID", None)
    # The stand-in never writes again, so the next event on the line is its end.
    fcntl.fcntl(line, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(line, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(line, fcntl.F_SETFL, os.O_ASYNC)
    line.send(str(os.getpid()).encode())
    sys.argv[:] = arguments
    runpy.run_module(arguments[0], run_name="__main__")
    os._exit(0)  # taking the modules apart would cost as much as importing them saved


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
