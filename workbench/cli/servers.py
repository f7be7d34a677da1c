"""Start JupyterLab or Voilà in this process: on loopback, with a token, and offline.

The settings are files in `jupyter/`. Jupyter ranks them above the user's own configuration and
below the command line, so any flag can still override them.
"""

import os
import signal
import sysconfig
from pathlib import Path
from urllib.parse import quote

SETTINGS = Path(__file__).resolve().parent / "jupyter"


def use_this_environment() -> None:
    """Make Jupyter use our settings and this Python, even if its environment is not activated."""
    first = {
        "JUPYTER_CONFIG_PATH": str(SETTINGS),
        "JUPYTER_PATH": str(SETTINGS),  # its kernel outranks a user's "python3" from elsewhere
        "PATH": sysconfig.get_path("scripts"),
    }
    for name, folder in first.items():
        os.environ[name] = os.pathsep.join(filter(None, [folder, os.environ.get(name)]))
    os.environ.setdefault("JUPYTER_PREFER_ENV_PATH", "1")


def _stop_gently_on_interrupt() -> None:
    """Treat Ctrl-C as SIGTERM. Python drops a KeyboardInterrupt that lands in a destructor."""
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, lambda *_: signal.raise_signal(signal.SIGTERM))


def lab_switches() -> set[str]:
    """JupyterLab's flags that take no value."""
    from jupyter_server import serverapp
    from jupyterlab.labapp import LabApp

    return {*LabApp.flags, *serverapp.flags}


def run_lab(notebook: Path, flags: list[str]) -> None:
    """Serve the notebook's folder in JupyterLab, with the notebook open, until stopped."""
    use_this_environment()
    from jupyterlab.labapp import LabApp

    if not any("default_url" in flag for flag in flags):
        flags = [f"--LabApp.default_url=/lab/tree/{quote(notebook.name)}", *flags]
    _stop_gently_on_interrupt()
    LabApp.launch_instance([str(notebook.parent), *flags])


def voila_switches() -> set[str]:
    """Voilà's flags that take no value."""
    from voila.app import Voila

    return set(Voila.flags)


def run_voila(notebook: Path, flags: list[str]) -> None:
    """Serve one notebook in Voilà until stopped."""
    use_this_environment()
    from workbench.cli.presenter import Presenter

    _stop_gently_on_interrupt()
    Presenter.launch_instance([str(notebook), *flags])
