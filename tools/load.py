"""Time and memory under heavy loads, and with large files, each at its usual size and at ten times that."""

import json
import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from subprocess import DEVNULL

# The usual size of each load of tests-c/bench/load.c, and its unit.
LOADS = {
    "meshes": (10_000, "meshes"),
    "static_indices": (32, "MiB"),
    "mapped_indices": (100, "frames"),
    "full_mappings": (48, "MiB"),
    "sparse_mappings": (48, "MiB"),
    "persistent_mappings": (20, "mappings"),
    "shader_stores": (100, "stores"),
    "findings": (100, "stacks"),
}
DRIVERLESS_LOADS = {"loaders": (500, "contexts"), "labels": (50_000, "objects")}


def cost(*command: object) -> str:
    """The CPU time of a command and its children, and the most memory that any of them held."""
    process = subprocess.Popen(list(map(str, command)), env=os.environ | {"GALLIUM_NOOP": "1"}, stderr=DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return f"{usage.ru_utime + usage.ru_stime:7.2f} s {usage.ru_maxrss / 1024:5.0f} MiB"


def print_sizes(name: str, usual: int, unit: str, costs: Callable[[int], list[str]]) -> None:
    for size in (usual, 10 * usual):
        print(f"{name:20}{size:7} {unit:9}", *costs(size), flush=True)


def write_report(path: Path, findings: int) -> Path:
    """It is written piece by piece, since a child starts out with this process's memory."""
    with path.open("w") as file:
        file.write('{"version": 1, "findings": [')
        for number in range(findings):
            stack = [{"function": f"Scene::draw{depth}()", "file": "/src/scene.cc", "line": number // (depth + 1) + 1}
                     for depth in range(16)]
            finding = {"rule": "vertex-overrun", "severity": "error", "function": "glDrawArrays", "backtrace": stack}
            file.write("," * bool(number) + json.dumps(finding))
        file.write("]}")
    return path


def measure(library: Path, program: str, scratch: Path) -> None:
    launcher = library.with_name("bindery")
    run: list[object] = [launcher, "run", "--library", library, "--report", scratch / "report.json"]
    print(f"\n{'CPU time and peak memory':37}{'bare':>20}{'check':>20}{'strict':>20}")
    for name, (usual, unit) in LOADS.items():
        setups: list[list[object]] = [[], [*run, "--"], [*run, "--mode", "strict", "--"]]
        print_sizes(name, usual, unit, lambda size: [cost(*setup, program, name, size) for setup in setups])
    for name, (usual, unit) in DRIVERLESS_LOADS.items():
        setups = [[*run, "--driverless", "--mode", mode, "--"] for mode in ("check", "strict")]
        print_sizes(name, usual, unit, lambda size: [
            f"{'(no driver)':>19}", *(cost(*setup, program, name, size) for setup in setups)
        ])

    def sarif(findings: int) -> list[str]:
        return [cost(launcher, "report", "--sarif", os.devnull, write_report(scratch / "large.json", findings))]

    def suppressed(entries: int) -> list[str]:
        file = scratch / f"{entries}.supp"
        cost(launcher, "report", "--gen-suppressions", file, write_report(scratch / "large.json", entries))
        return [cost(*run, "--suppress", file, "--", program, "findings", 1000)]

    print_sizes("report as SARIF", 10_000, "findings", sarif)
    print_sizes("1,000 stacks against", 3_000, "entries", suppressed)
