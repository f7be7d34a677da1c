"""Lets a server show a lesson on the kernel that has already run it. See `one_run.py`."""

import json
from pathlib import Path

from jupyter_server.services.kernels.kernelmanager import ServerKernelManager

CONNECTION = "borrowed-kernel.json"
FLAG = f"--MappingKernelManager.kernel_manager_class={__name__}.BorrowingManager"


class BorrowingManager(ServerKernelManager):
    """Starts no kernel, and stops none, for a notebook that has a connection file beside it."""

    async def start_kernel(self, **options):
        file = Path(options["cwd"], CONNECTION)
        if not file.exists():
            return await super().start_kernel(**options)
        self.load_connection_info(json.loads(file.read_text()))
        self.kernel_id, self._owns_kernel = options["kernel_id"], False
        self.ready.set_result(None)
