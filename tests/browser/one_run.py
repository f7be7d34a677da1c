"""A lesson runs once, under nbval. `publish`, Voilà and JupyterLab then borrow its kernel.

Each sends the kernel the lesson's cells as usual. The kernel answers with the outputs of the one
run, whose widgets are still alive in it.
"""

import contextlib
import shutil
from pathlib import Path

from jupyter_client import AsyncKernelClient
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbval.plugin import IPyNbFile, NbCellError

from tests.browser import borrowing, harness
from workbench.cli.site.running import WIDGET

REPLAY = """
def _replay(outputs_by_source, shell=get_ipython()):
    def show(source):
        for content in map(dict, outputs_by_source[source]):
            kind = content.pop("output_type")
            shell.kernel.send_response(shell.kernel.iopub_socket, kind, content)

    def instead(lines):
        source = "".join(lines).strip()
        return [f"_show({source!r})"] if source in outputs_by_source else lines

    shell.user_ns["_show"] = show
    shell.input_transformers_cleanup.insert(0, instead)
"""
LIGHTER = "_ahead.REACH = 0"


class OneRun:
    """`failures` are nbval's reports on the cells that raised, or did not print what is stored."""

    def __init__(self, file, path):
        self.path, self.failures, self._kernel = path, [], file.kernel
        self.outputs = {}
        for item in file.cells:
            try:
                item.runtest()
            except NbCellError as error:
                self.failures.append(f"{error.source}\n{error}\n{error.inner_traceback}")
            assert item.cell.source.strip() not in self.outputs, "two cells have the same source"
            self.outputs[item.cell.source.strip()] = item.test_outputs
        code = f"{REPLAY}\n_replay({self.outputs!r})\n{harness.LIGHT}\n{LIGHTER}"
        assert self._kernel.kc.execute(code, reply=True)["content"]["status"] == "ok"

    @property
    def widgets(self):
        shown = [output.get("data", {}) for cell in self.outputs.values() for output in cell]
        return [data[WIDGET]["model_id"] for data in shown if WIDGET in data]

    def lend_to(self, folder):
        """Give this kernel to each notebook that a server opens in a folder."""
        folder.mkdir(exist_ok=True)
        shutil.copyfile(self._kernel.km.connection_file, folder / borrowing.CONNECTION)

    @contextlib.contextmanager
    def client(self, _folder):
        """Stands in for `running.kernel`."""
        client = NotebookClient(None, km=self._kernel.km)
        client.kc = AsyncKernelClient()
        client.kc.load_connection_info(self._kernel.km.get_connection_info())
        client.kc.start_channels(hb=False)
        run_sync(client.kc.wait_for_ready)()
        try:
            yield client
        finally:
            client.kc.stop_channels()


@contextlib.contextmanager
def run_once(session, path):
    """Do as `pytest --nbval` does with a notebook, but keep its kernel."""
    session.config.option.nbval_current_env = True
    session.config.option.nbval_sanitize_with = Path(__file__).parents[1] / "nbval.cfg"
    file = IPyNbFile.from_parent(session, path=path)
    file.cells = list(file.collect())
    file.setup()
    sink = file.kernel.km._launch_args["stderr"]
    try:
        yield OneRun(file, path)
    finally:
        file.teardown()
        sink.close()  # nbval leaves it open, and collecting it would fail some later test
