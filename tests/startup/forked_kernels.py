"""Start kernels, servers and commands by forking a Python that has done their imports. Linux only.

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
IMPORTED = """ipykernel.kernelapp ipykernel.debugger jupyter_server.serverapp jupyterlab.labapp
nbgrader.apps.nbgraderapp alembic.config scipy.optimize workbench.cli.site.running
workbench.exercises workbench.theory workbench.widgets.explorer"""


def stand_in(arguments):
    """Run a module or a script. Return only if it must start in the usual way."""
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
            os._exit(int(line.recv(20, socket.MSG_DONTWAIT) or 1) if os.getppid() == parent else 1)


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
    import importlib

    select.select([listener], [], [])  # the quick tests never call
    import plotly.graph_objects

    import workbench

    os.environ["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # as a kernel does, or debugpy complains
    for name in IMPORTED.split():
        with contextlib.suppress(ImportError):  # the extra 'teach' may be missing
            importlib.import_module(name)
    workbench.solve("x^2 + sin(y)", start=(1, 1))  # SymPy imports much of itself when first used
    plotly.graph_objects.Figure({"type": "contour", "contours": {"start": 0}}).to_dict()
    gc.freeze()

    line = next_fork(listener)
    request, streams, *_ = socket.recv_fds(line, 200_000, len(STREAMS))
    arguments, folder, environment = json.loads(request)
    shadowed = folder != os.getcwd() and os.path.exists(f"{folder}/workbench/__init__.py")
    if shadowed or environment.get("PYTHONPATH") != os.environ.get("PYTHONPATH"):
        return  # it may be after another copy of the package
    os.setsid()
    for stream, number in zip(streams, STREAMS, strict=True):
        os.dup2(stream, number)
        os.close(stream)
    sys.stdout, sys.stderr = (os.fdopen(number, "w", 1, closefd=False) for number in STREAMS[1:])
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    os.environ.pop("JPY_PARENT_PID", None)
    # The stand-in never writes again, so the next event on the line is its end.
    fcntl.fcntl(line, fcntl.F_SETOWN, -os.getpid())
    fcntl.fcntl(line, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(line, fcntl.F_SETFL, os.O_ASYNC)
    line.send(str(os.getpid()).encode())
    line.send(str(status_of(arguments)).encode())
    os._exit(0)  # taking the modules apart would cost as much as importing them saved


def status_of(arguments):
    import runpy

    sys.argv[:] = arguments
    run = runpy.run_path if os.sep in arguments[0] else runpy.run_module
    try:
        run(arguments[0], run_name="__main__")
    except SystemExit as ending:
        if not isinstance(ending.code, int | None):
            raise
        return ending.code or 0
    finally:
        sys.stdout.flush()
    return 0


if __name__ == "__main__":
    serve(socket.socket(fileno=int(sys.argv[1])))
