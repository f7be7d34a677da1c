import json

import numpy as np
import pytest

import workbench as wb


class Page:
    """Stands where the browser would: it asks an explorer for things, and keeps what it is sent."""

    def __init__(self, explorer):
        self.explorer, self.messages = explorer, []
        self.channel = explorer.children[-1]
        self.channel.send = lambda content, buffers=(): self.messages.append(
            (content["type"], buffers)
        )

    def ask(self, type, **message):
        self.channel.receive({"type": type, **message})
        return self.last

    def fetch(self, what, **message):
        return self.ask("fetch", what=what, **message)["data"]

    @property
    def last(self):
        def refuse(constant):
            raise AssertionError(f"{constant} is not JSON")

        _, buffers = self.messages[-1]
        return json.loads(
            buffers[0],
            object_hook=lambda d: np.frombuffer(buffers[d["$"]]) if "$" in d else d,
            parse_constant=refuse,
        )

    @property
    def scene(self):
        return self.ask("hello")

    def set(self, **values):
        for name, value in values.items():
            controls = self.explorer.controls
            controls[name if name in controls else name.replace("_", " ")].value = value


@pytest.fixture
def show():
    """Return a function like `wb.explore` that gives the explorer's `Page`."""
    pages = []

    def show(*arguments, **keywords):
        pages.append(Page(wb.explore(*arguments, **keywords)))
        return pages[-1]

    yield show
    for page in pages:
        page.explorer.close()
