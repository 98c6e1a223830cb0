"""A pytest plugin that fails each test in which Bindery finds a mistake, with the finding as its message.

`bindery run --pytest -- pytest` loads it. Warnings fail a test too under `--fail-on warning`.
"""

from __future__ import annotations

import ctypes
import os
from typing import Any, Generator

import pytest


class Finding(ctypes.Structure):
    """The start of `bindery_finding`."""

    _fields_ = [(name, ctypes.c_char_p) for name in ("rule", "severity", "function", "message", "text")]


Callback = ctypes.CFUNCTYPE(None, ctypes.POINTER(Finding), ctypes.c_void_p)


class Listener:
    """Takes the process's findings, and gives each to the test that was running."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self.library = library
        fails_on_warning = os.environ.get("BINDERY_FAIL_ON", "").lower() == "warning"
        self.failing = {b"error", b"warning"} if fails_on_warning else {b"error"}
        # By its rule and its stacks: whether it fails a test, and its text.
        self.heard: dict[tuple[bytes, str], tuple[bool, str]] = {}
        self.unclaimed: list[str] = []
        self.at_import: list[str] = []
        self.callback = Callback(self.hear)
        library.bindery_set_finding_callback(self.callback, None)

    def hear(self, pointer: Any, _user: int | None) -> None:
        finding = pointer.contents
        text = finding.text.decode(errors="replace")
        stacks = "".join(line for line in text.splitlines() if line.startswith("    at "))
        self.heard.setdefault((finding.rule, stacks), (finding.severity in self.failing, text))

    def take(self) -> list[str]:
        """The failing findings since the last call. The others are kept for the summary."""
        self.library.bindery_flush_findings()
        heard, self.heard = list(self.heard.values()), {}
        self.unclaimed += [text for fails, text in heard if not fails]
        return [text for fails, text in heard if fails]

    def pytest_runtest_makereport(self) -> Generator[None, Any, None]:
        report = (yield).get_result()
        message = "".join(self.take())
        if message and report.failed:
            report.sections.append(("Bindery", message))
        elif message:
            report.outcome, report.longrepr = "failed", message

    def pytest_collection_finish(self) -> None:
        self.at_import = self.take()

    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        failures = self.at_import + self.take()
        self.unclaimed += failures
        if failures and session.exitstatus == pytest.ExitCode.OK:
            session.exitstatus = pytest.ExitCode.TESTS_FAILED
        self.library.bindery_set_finding_callback(None, None)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self.unclaimed:
            terminalreporter.section("Bindery")
            terminalreporter.write("".join(self.unclaimed))


def pytest_configure(config: pytest.Config) -> None:
    library = ctypes.CDLL(None)
    if not hasattr(library, "bindery_flush_findings"):
        raise pytest.UsageError("Bindery is not in this process; use: bindery run --pytest -- pytest")
    pytest.hookimpl(hookwrapper=True)(Listener.pytest_runtest_makereport)
    config.pluginmanager.register(Listener(library))
