#!/usr/bin/env python3
"""Run real programs under the library, and replay their recordings with it and without."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
RECORDINGS = ROOT / "target/recordings"
MODES = ["fast", "check", "strict"]
QUIET = {"SDL_AUDIODRIVER": "dummy", "ALSOFT_DRIVERS": "null"}
MINETEST = "bind_address = 127.0.0.1\nipv6_server = false\nscreen_w = 640\nscreen_h = 480\nenable_sound = false\n"


@dataclass
class Program:
    command: str
    seconds: float  # it is stopped after this long
    replays: bool = True  # it is also recorded and replayed


PROGRAMS = {
    "glmark2": Program("glmark2 -s 400x300 -b :nframes=20", 60),
    "neverball": Program("/usr/games/neverball", 6),
    "love": Program(f"love {ROOT}/tools/love", 30),
    "mpv": Program("mpv --no-config --vo=gpu --gpu-sw --gpu-context=x11egl --frames=60 av://lavfi:testsrc", 30),
    "supertuxkart": Program(
        "/usr/games/supertuxkart --no-start-screen --no-sound --screensize=640x480 --windowed --track=lighthouse "
        "--numkarts=3 --race-now --disable-dynamic-lights --disable-polling",
        25,
    ),
    "openarena": Program(
        "/usr/games/openarena +set net_enabled 0 +set s_initsound 0 +set r_fullscreen 0 +set r_mode 3 "
        "+set cl_renderer opengl2 +map oa_dm1",
        12,
    ),
    "minetest": Program("/usr/games/minetest --config minetest.conf --go --world world --gameid devtest --name t", 15),
    "godot": Program(f"godot3 --path {ROOT}/tools/godot --audio-driver Dummy", 15),
    "blender": Program(f"blender --factory-startup --python {ROOT}/tools/blender/scene.py", 60),
    "alacritty": Program("alacritty -e ls -lR /usr/include", 15, replays=False),
    "kitty": Program(f"kitty --session {ROOT}/tools/kitty.session", 15, replays=False),
    "extremetuxracer": Program("/usr/games/etr", 6, replays=False),
    "supertux": Program("/usr/games/supertux2 --geometry 640x480 --disable-sound --renderer opengl", 8, replays=False),
    "projectm": Program("projectMSDL", 8, replays=False),
    "meshlab": Program(f"meshlab {ROOT}/tools/tetrahedron.obj", 12, replays=False),
    "pyglet": Program(f"/usr/bin/python3 {ROOT}/tools/pyglet_scene.py", 15, replays=False),
    "glmark2-es2": Program("glmark2-es2 -s 400x300 -b :nframes=20", 60, replays=False),
    "gource": Program(f"gource -640x480 --stop-at-time 4 --log-format custom {ROOT}/tools/gource.log", 10, False),
    "goxel": Program("goxel", 6, replays=False),
    "f3d": Program(f"f3d --resolution=640,480 {ROOT}/tools/tetrahedron.obj", 6, replays=False),
    "solvespace": Program("solvespace", 6, replays=False),
    "armagetronad": Program("/usr/games/armagetronad", 6, replays=False),
    "trackballs": Program("/usr/games/trackballs --windowed --mute --level lv1", 8, replays=False),
}


def stop(child: "subprocess.Popen[bytes]", seconds: float) -> None:
    """Ends a program after its time. The launcher, if that is what runs it, gets a chance to write its report."""
    steps = [
        (seconds, ["pkill", "-TERM", "-s", str(child.pid)]),
        (3, ["pkill", "-KILL", "-P", str(child.pid)]),
        (3, ["pkill", "-KILL", "-s", str(child.pid)]),
    ]
    for patience, command in steps:
        try:
            child.wait(patience)
        except subprocess.TimeoutExpired:
            subprocess.run(command, check=False)
    subprocess.run(steps[-1][1], check=False)


def play(program: Program, variables: dict[str, str], prefix: list[str]) -> list[dict[str, Any]]:
    """Runs a program in a home of its own, and returns the library's reports."""
    with tempfile.TemporaryDirectory() as home:
        Path(home, "minetest.conf").write_text(MINETEST)
        Path(home, "world").mkdir()
        Path(home, "world/world.mt").write_text("gameid = devtest\n")
        env = os.environ | QUIET | variables | {"HOME": home, "BINDERY_REPORT": f"{home}/report-%p.json"}
        command, quiet = prefix + program.command.split(), subprocess.DEVNULL
        with subprocess.Popen(command, env=env, cwd=home, stdout=quiet, stderr=quiet, start_new_session=True) as child:
            stop(child, program.seconds)
        return [json.loads(path.read_text()) for path in Path(home).glob("report-*.json")]


def recording(name: str) -> Path:
    path = RECORDINGS / f"{name}.trace"
    if not path.exists():
        RECORDINGS.mkdir(parents=True, exist_ok=True)
        api = "egl" if name == "mpv" else "gl"
        play(PROGRAMS[name], {}, ["apitrace", "trace", "--api", api, "--output", str(path)])
    return path


def as_users_run(command: list[str], variables: dict[str, str]) -> tuple[list[str], dict[str, str]]:
    """The command and its environment. A setup with a mode goes through the launcher, as it does for users."""
    environment = os.environ | variables
    if "BINDERY_MODE" not in variables:
        return command, environment
    library = Path(environment.pop("LD_PRELOAD"))
    return [*launched(library, environment.pop("BINDERY_MODE")), *command], environment


def replay(name: str, variables: dict[str, str], flags: list[str], path: Path | None = None,
           seconds: float | None = None) -> str:
    command = ["eglretrace" if name == "mpv" else "glretrace", *flags, str(path or recording(name))]
    command, env = as_users_run(command, variables | {"BINDERY_LOG": os.devnull})
    return subprocess.run(
        command, env=env, capture_output=True, text=True, errors="replace", check=True, timeout=seconds
    ).stdout


def timed_replay(name: str, variables: dict[str, str], path: Path, repeats: int = 0) -> tuple[int, float]:
    """Its frames and seconds, with `repeats` of the last frame. Raises `TimeoutExpired` after a minute."""
    output = replay(name, variables, ["-b", f"--loop={repeats}"], path, 60)
    (frames, seconds), = re.findall(r"Rendered (\d+) frames in (\S+) secs", output)
    return int(frames), float(seconds)


def first_half(name: str) -> Path:
    """A recording of the first half of the frames."""
    path = RECORDINGS / f"{name}-first-half.trace"
    if not path.exists():
        frames, _ = timed_replay(name, {"GALLIUM_NOOP": "1"}, recording(name))
        command = ["apitrace", "trim", f"--frames=0-{frames // 2}", f"--output={path}", str(recording(name))]
        subprocess.run(command, check=True, capture_output=True)
    return path


def shimmed(library: Path, mode: str) -> dict[str, str]:
    return {"LD_PRELOAD": str(library.resolve(strict=True)), "BINDERY_MODE": mode}


def launched(library: Path, mode: str) -> list[str]:
    """The launcher also has the heap followed, and merges the reports of all the program's processes."""
    choice = {"advice": ["--advice"], "why": ["--why", "--html", os.devnull]}.get(mode, ["--mode", mode])
    library = library.resolve(strict=True)
    return [str(library.with_name("bindery")), "run", *choice, "--library", str(library), "--"]


def run_live(name: str, library: Path, modes: list[str]) -> bool:
    worked = True
    for mode in modes:
        report = next(iter(play(PROGRAMS[name], {}, launched(library, mode))), None)
        if not report or not report["frames"]:
            print(f"{name} {mode}: drew no frame")
            worked = False
            continue
        calls = report["calls"]
        saved = 1 - calls["binds_forwarded"] / calls["binds"] if calls["binds"] else 0
        print(f"{name} {mode}: {report['frames']} frames, {calls['draws']} draws, {calls['binds']} binds", end="")
        print(f", {saved:.0%} saved; unknown: {report['unknown']}")
        if shaders := report.get("shaders"):
            print(f"  shaders: {shaders['checked']} programs checked, {shaders['unchecked']} not")
            for unchecked in shaders["reasons"]:
                print(f"    program {unchecked['program']}: {unchecked['message']}")
        for finding in report["findings"]:
            frames = [frame["function"] or Path(frame["module"]).name for frame in finding["backtrace"][:3]]
            head = f"{finding['severity']} {finding['rule']} ({finding['count']}): {finding['message']}"
            lines = [head, *finding["details"]]
            print("  " + "\n    ".join([*lines, "at " + " < ".join(frames)]))
            worked &= finding["rule"] != "internal-error"
    return worked


def run_replays(name: str, library: Path, modes: list[str]) -> bool:
    def hashes(variables: dict[str, str]) -> list[str]:
        # Some first frames show memory that was never drawn to, so the allocator is made to fill it the same.
        output = replay(name, variables | {"MALLOC_PERTURB_": "255"}, ["--snapshot-format=MD5", "-s", "-"])
        return re.findall(r"^[0-9A-F]{32}$", output, re.MULTILINE)

    bare = hashes({})
    same = {mode: hashes(shimmed(library, mode)) == bare for mode in modes}
    verdicts = ", ".join(f"{mode} {'identical' if equal else 'DIFFERS'}" for mode, equal in same.items())
    print(f"{name} replay: {len(bare)} frames ({len(set(bare))} distinct); {verdicts}")
    return bool(bare) and all(same.values())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(PROGRAMS), metavar="PROGRAM", help=", ".join(PROGRAMS))
    parser.add_argument("--library", type=Path, default=ROOT / "target/release/libbindery.so")
    parser.add_argument("--live", default="check,strict", metavar="MODES", help="modes to run each in, advice or why")
    parser.add_argument("--replay", default="fast,check,strict,why", metavar="MODES", help="modes to replay it in")
    options = parser.parse_args()
    failed = 0
    for name in options.names:
        for step, modes in ((run_live, options.live), (run_replays, options.replay if PROGRAMS[name].replays else "")):
            failed += bool(modes) and not step(name, options.library, modes.split(","))
            sys.stdout.flush()
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
