#!/usr/bin/env python3
"""Benchmarks. Setups take turns, and what is printed is the ratio of their times."""

import argparse
import os
import random
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from statistics import geometric_mean, median
from subprocess import DEVNULL, PIPE

import load
import programs
from programs import MODES, ROOT, as_users_run, shimmed

NO_RENDERING = {"GALLIUM_NOOP": "1"}
HOUR_OF_FRAMES = 60 * 60 * 60
Figures = dict[str, float]
# Each setup's time for one style, taken within milliseconds of the others.
Turn = dict[str, float]
Setups = dict[str, dict[str, str]]
WRAPPERS = f"/usr/lib/{os.uname().machine}-linux-gnu/apitrace/wrappers"
TRACER = {"LD_PRELOAD": f"{WRAPPERS}/egltrace.so", "TRACE_FILE": os.devnull}


class Bench:
    def __init__(self, library: Path, scratch: str, rounds: int) -> None:
        self.library, self.scratch, self.rounds = library.resolve(strict=True), scratch, rounds

    def setups(self, modes: list[str]) -> Setups:
        return {mode: {} if mode == "bare" else shimmed(self.library, mode) for mode in ["bare", *modes]}

    def build(self, name: str, platform: str = "window") -> str:
        output = f"{self.scratch}/{name}-{platform}"
        sources = [f"bench/{name}.c", "harness/harness.c", f"harness/{platform}.c"]
        libraries = ["-lEGL", "-lGL", "-lX11"]
        if platform == "driverless":
            libraries = [str(self.library), f"-Wl,-rpath,{self.library.parent}"]
        flags = ["-O2", "-Wall", "-Wextra", "-Werror", "-pthread", "-Iharness", "-I../include", "-o", output]
        subprocess.run(["cc", *flags, *sources, *libraries], cwd=ROOT / "tests-c", check=True)
        return output

    def frame_turns(self, setups: Setups) -> dict[str, list[Turn]]:
        """Each style's turns. Every round has new processes, since the luck of its addresses stays with a process."""
        program, variables = self.build("frames"), NO_RENDERING | {"TURNS": "5", "FRAMES": "4"}
        turns: dict[str, list[Turn]] = {}
        for _ in range(self.rounds):
            for style, turn in taking_turns(program, {name: variables | setup for name, setup in setups.items()}):
                turns.setdefault(style, []).append(turn)
        return turns

    def frames(self) -> None:
        setups = self.setups(MODES) | {"apitrace": TRACER, "Mesa debug": {"DEBUG": "1", "MESA_DEBUG": "context"}}
        print_ratios("frames (bare ns a draw)", typical(self.frame_turns(setups)))

    def frames_changed_by(self, title: str, variables: dict[str, str]) -> None:
        setups = self.setups(MODES)
        both: Setups = {}
        for name, setup in setups.items():
            both |= {name: setup, f"{name} changed": setup | variables}

        turns = self.frame_turns(both)
        times = {
            style: [{name: turn[f"{name} changed"] for name in setups} for turn in own] for style, own in turns.items()
        }
        factors = {
            style: [{name: turn[f"{name} changed"] / turn[name] for name in setups} for turn in own]
            for style, own in turns.items()
        }
        print_ratios(f"{title} (bare ns a draw)", typical(times))
        print_ratios("the factor by which that changes the bare time, and each mode's over that", typical(factors))

    def growth(self) -> None:
        self.frames_changed_by("ten times the draws, meshes and buffers", {"SCALE": "10"})

    def sharing(self) -> None:
        self.frames_changed_by("a second thread in the share group", {"THREADS": "2"})

    def threaded(self) -> None:
        plain = self.setups(["check"])
        setups = plain | {"async": plain["check"] | {"BINDERY_ERRORS": "async"}}
        threaded = {"mesa_glthread": "true", "THREAD_TIME": "1"}
        turns = self.frame_turns({name: setup | threaded for name, setup in setups.items()})
        print_ratios("the caller's CPU time, where the driver has a thread (bare ns a draw)", typical(turns))

    def memory(self) -> None:
        # This one renders, since the driver that does not never frees a buffer's storage.
        program, variables = self.build("frames"), {"MEMORY": "1", "FRAMES": str(HOUR_OF_FRAMES), "DRAWS": "8"}
        grown = best(self.setups(MODES), lambda setup: figures([program], setup | variables), 1)
        print(f"\nbytes that the heap grows by in the second half of {variables['FRAMES']} frames of each style")
        for name, own in grown.items():
            print(f"{name:6}", ", ".join(f"{style} {size:.0f}" for style, size in own.items()))

    def calls(self) -> None:
        program, setups = self.build("calls"), self.setups(MODES) | {"apitrace": TRACER}

        def measure(variables: dict[str, str]) -> Figures:
            slow = variables.keys() & {"TRACE_FILE", "mesa_glthread"}
            return figures([program, "10" if slow else "1"], variables)

        for threaded in (False, True):
            driver = {"mesa_glthread": "true"} if threaded else {}
            times = best({name: setup | driver for name, setup in setups.items()}, measure, self.rounds)
            print_ratios(f"calls{', with mesa_glthread=true' * threaded} (bare ns)", times)

    def kernels(self) -> None:
        program = self.build("kernels")
        times = best(self.setups(["strict"]), lambda variables: figures([program], variables), self.rounds // 3)
        print_ratios("compute kernels (bare ns)", times)

    def scale(self) -> None:
        program, setups = self.build("scale"), self.setups(MODES[:2])
        many = best(setups, lambda variables: figures([program, "buffers"], variables), 3)
        churn = best(setups, lambda variables: figures([program, "churn"], variables), 1)
        print("\nfrom 100,000 to 1,000,000 buffers")
        for name, own in many.items():
            growth = (f"{c} {own[f'{c}-100000']:.0f} -> {own[f'{c}-1000000']:.0f} ns" for c in ("bind", "upload"))
            held = own["bytes-a-buffer"] - many["bare"]["bytes-a-buffer"]
            grown = churn[name]["bytes-grown"] - churn["bare"]["bytes-grown"]
            print(f"{name:6} {', '.join(growth)}; {held:.0f} bytes a buffer; {grown:.0f} bytes after a million cycles")

    def threads(self) -> None:
        program = self.build("scale")
        times = best(self.setups(MODES[:2]), lambda variables: figures([program, "threads"], variables), self.rounds)
        print("\nthe rate of each of two threads in one share group, over that of one")
        for name, own in times.items():
            pairs = ((kind, own[f"{kind}-1"], own[f"{kind}-2"]) for kind in ("same", "changing"))
            rates = (f"{kind} {one / two:.2f} ({one:.1f} ns alone)" for kind, one, two in pairs)
            print(f"{name:6} {', '.join(rates)}")

    def contexts(self) -> None:
        built = {platform: {"PROGRAM": self.build("scale", platform)} for platform in ("window", "driverless")}
        times = best(built, lambda setup: figures([setup["PROGRAM"], "contexts"], {}), 5)
        mesa, ours = (times[platform]["context"] / 1000 for platform in built)
        print(f"\na context's whole life: Mesa {mesa:.0f} us, driverless {ours:.1f} us, {mesa / ours:.0f} times")

    def startup(self) -> None:
        def measure(variables: dict[str, str]) -> Figures:
            env, start = os.environ | variables, time.perf_counter()
            os.waitpid(os.posix_spawn("/bin/true", ["true"], env), 0)
            return {"ms": (time.perf_counter() - start) * 1000}

        bare, ours = (own["ms"] for own in best(self.setups(["check"]), measure, 500).values())
        print(f"\na process that never uses GL: {bare:.2f} ms bare, {ours - bare:.2f} ms more with the library")

    def load(self) -> None:
        load.measure(self.library, self.build("load"), Path(self.scratch))

    def replays(self) -> None:
        times: dict[str, Figures] = {"bare": {}}
        for name in (name for name, program in programs.PROGRAMS.items() if program.replays):
            try:
                for setup, frame in self.frame_of_replay(name).items():
                    times.setdefault(setup, {})[name] = frame * 1e6
            except subprocess.SubprocessError as error:
                print(f"{name} does not replay on a driver that renders nothing: {error}")
        print_ratios("replays, the middle frame again and again (bare us)", times)

    def frame_of_replay(self, name: str) -> Figures:
        """Each setup's seconds for one frame. It is repeated for long enough that the time to load can be taken off."""
        path = programs.first_half(name)

        def seconds(variables: dict[str, str], repeats: int) -> float:
            return programs.timed_replay(name, NO_RENDERING | variables, path, repeats)[1]

        loading, repeats = seconds({}, 1), 100
        while seconds({}, repeats) < loading + max(loading, 1):
            repeats *= 2
        times = best(self.setups(MODES), lambda setup: {"once": seconds(setup, 1), "often": seconds(setup, repeats)},
                     self.rounds // 5)
        return {setup: (own["often"] - own["once"]) / (repeats - 1) for setup, own in times.items()}


def figures(command: list[str], variables: dict[str, str]) -> Figures:
    command, environment = as_users_run(command, variables)
    output = subprocess.run(command, env=environment, check=True, capture_output=True, text=True).stdout
    return {name: float(value) for name, value in map(str.split, output.splitlines())}


def taking_turns(program: str, setups: Setups) -> Iterator[tuple[str, Turn]]:
    """Starts the program in every setup, and lets one process at a time measure, until they end."""
    with ExitStack() as stack:
        processes: dict[str, subprocess.Popen[bytes]] = {}
        for name, setup in setups.items():
            command, env = as_users_run([program], setup)
            process = subprocess.Popen(command, env=env, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, bufsize=0)
            processes[name] = stack.enter_context(process)
        while True:
            # A process finds the caches as the one before it left them, so none may always follow the same one.
            order = random.sample(list(processes), len(processes))
            lines = {name: next_line(processes[name]).split() for name in order}
            if not all(lines.values()):
                break
            yield lines["bare"][0], {name: float(lines[name][1]) for name in setups}
    for name, process in processes.items():
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, f"{program} ({name})")


def next_line(process: subprocess.Popen[bytes]) -> str:
    """Empty if the process has ended."""
    assert process.stdin and process.stdout
    with suppress(BrokenPipeError):
        process.stdin.write(b"\n")
    return process.stdout.readline().decode()


def best(setups: Setups, measure: Callable[[dict[str, str]], Figures], rounds: int) -> dict[str, Figures]:
    taken = [{name: measure(variables) for name, variables in setups.items()} for _ in range(max(rounds, 1))]
    return {
        name: {figure: min(times[name][figure] for times in taken) for figure in own} for name, own in taken[0].items()
    }


def typical(turns: dict[str, list[Turn]]) -> dict[str, Figures]:
    """The median bare figures, and the others at their median ratio to those. Where the machine's speed comes and goes,
    a best time is a matter of luck, but a ratio within a turn is not."""
    result: dict[str, Figures] = {}
    for style, own in turns.items():
        bare = median(turn["bare"] for turn in own)
        for name in own[0]:
            result.setdefault(name, {})[style] = bare * median(turn[name] / turn["bare"] for turn in own)
    return {name: times | {"mean": geometric_mean(times.values())} for name, times in result.items()}


def print_ratios(title: str, times: dict[str, Figures]) -> None:
    bare = times.pop("bare")
    print(f"\n{title}\n{'':16}{'bare':>10}" + "".join(f"{name:>11}" for name in times))
    for figure, value in bare.items():
        print(f"{figure:16}{value:10.2f}" + "".join(f"{own[figure] / value:11.3f}" for own in times.values()))


def main() -> None:
    parts = "frames growth sharing memory replays calls kernels scale threads threaded contexts startup load".split()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, metavar="PART", help=", ".join(parts))
    parser.add_argument("--library", type=Path, default=ROOT / "target/release/libbindery.so")
    parser.add_argument("--rounds", type=int, default=15)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as scratch:
        for part in options.parts:
            getattr(Bench(options.library, scratch, options.rounds), part)()


if __name__ == "__main__":
    main()
