#!/usr/bin/env python3
"""Run piglit on the bare driver and under the library, and list the verdicts that differ; or run it with no driver."""

import argparse
import ast
import gzip
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parent.parent
PIGLIT = Path(os.environ.get("PIGLIT_DIR", f"/usr/lib/{os.uname().machine}-linux-gnu/piglit"))
PLATFORM = "mixed_glx_egl"
REPEATS = 5
# Some tests crash or not by where memory lies, which preloading any library changes. This one is empty.
CONTROL = {"LD_PRELOAD": "libanl.so.1"}
# What marks a shader_runner test that has a block, a compute shader, an atomic or a buffer texture.
USES_BUFFERS = re.compile(
    r"\b(uniform|buffer)\s+\w+\s*\{|\[compute shader|\batomic|(sampler|image)Buffer|^(ssbo|block binding) ",
    re.MULTILINE,
)
# Where libglvnd and Mesa look for a driver, and find none.
NO_DRIVER = {
    "__EGL_VENDOR_LIBRARY_FILENAMES": "/nonexistent",
    "LIBGL_DRIVERS_PATH": "/nonexistent",
    "DISPLAY": "",
    "PIGLIT_PLATFORM": "surfaceless_egl",
    "BINDERY_DRIVERLESS": "1",
}
SETUPS = {
    "fast": {"BINDERY_MODE": "fast"},
    "verify": {"BINDERY_MODE": "fast", "BINDERY_VERIFY": "1"},
    "check": {"BINDERY_MODE": "check"},
    "strict": {"BINDERY_MODE": "strict"},
}


@dataclass
class Outcome:
    """A verdict, with any subtests that did not pass, and what the library reported."""

    verdict: str
    findings: list[tuple[str, str]] = field(default_factory=list)
    unknown: dict[str, int] = field(default_factory=dict)
    checked_programs: int = 0
    unchecked_programs: list[str] = field(default_factory=list)


def load_tests(everything: bool, group_file: str) -> dict[str, list[str]]:
    """Maps each selected test's name to its command line."""
    groups = re.compile("|".join((ROOT / "tools" / group_file).read_text().splitlines()), re.IGNORECASE)
    tests = {}
    with gzip.open(PIGLIT / "tests/opengl.xml.gz") as profile:
        for test in ElementTree.parse(profile).getroot():
            name = test.attrib["name"]
            options = {o.attrib["name"]: ast.literal_eval(o.attrib["value"]) for o in test.iter("option")}
            if PLATFORM not in options.get("require_platforms", [PLATFORM]):
                continue
            if everything or groups.search(name):
                program, *arguments = options["command"]
                if test.attrib["type"] == "gl_builtin":
                    arguments[0] = str(PIGLIT / "tests" / arguments[0])
                flags = ["-auto", "-fbo"] if options["run_concurrent"] else ["-auto"]
                tests[name] = [str(PIGLIT / "bin" / program), *arguments, *flags]
    return tests


def load_shader_tests() -> dict[str, list[str]]:
    """The same for the shader_runner tests whose shaders use buffers."""
    tests = {}
    with gzip.open(PIGLIT / "tests/shader.xml.gz") as profile:
        for test in ElementTree.parse(profile).getroot():
            option = next(o for o in test.iter("option") if o.attrib["name"] == "command")
            program, script = ast.literal_eval(option.attrib["value"])
            if USES_BUFFERS.search((PIGLIT / script).read_text(errors="replace")):
                tests[test.attrib["name"]] = [str(PIGLIT / "bin" / program), str(PIGLIT / script), "-auto", "-fbo"]
    return tests


def read_verdict(output: str, status: int) -> str:
    verdict, subtests = "fail", {}
    for line in re.findall(r"^PIGLIT: *(\{.*\})\s*$", output, re.MULTILINE):
        record = json.loads(line, strict=False)
        verdict = record.get("result", verdict)
        subtests.update(record.get("subtest", {}))
    if status < 0:
        return "crash"
    others = sorted(f"{name}: {result}" for name, result in subtests.items() if result != "pass")
    return f"{verdict} [{'; '.join(others)}]" if others else verdict


def run(command: list[str], setup: dict[str, str], time_limit: float) -> Outcome:
    with tempfile.TemporaryDirectory() as scratch:
        env = os.environ | {"PIGLIT_PLATFORM": PLATFORM, "PIGLIT_SOURCE_DIR": str(PIGLIT)} | setup
        env |= {"BINDERY_REPORT": f"{scratch}/report-%p.json", "BINDERY_LOG": f"{scratch}/log"}
        try:
            done = subprocess.run(command, env=env, cwd=scratch, capture_output=True, timeout=time_limit, check=False)
            outcome = Outcome(read_verdict(done.stdout.decode(errors="replace"), done.returncode))
        except subprocess.TimeoutExpired:
            outcome = Outcome("timeout")
        except FileNotFoundError:
            outcome = Outcome("absent")
        for path in Path(scratch).glob("report-*.json"):
            report = json.loads(path.read_text())
            outcome.findings += [(f["rule"], f["message"]) for f in report["findings"]]
            outcome.unknown = report["unknown"]
            shaders = report.get("shaders", {})
            outcome.checked_programs += shaders.get("checked", 0)
            outcome.unchecked_programs += [program["message"] for program in shaders.get("reasons", [])]
        return outcome


def run_all(tests: dict[str, list[str]], setup: dict[str, str], time_limit: float) -> dict[str, Outcome]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return dict(zip(tests, pool.map(lambda command: run(command, setup, time_limit), tests.values())))


def differs(command: list[str], setup: dict[str, str], bare: str, shimmed: str, time_limit: float) -> bool:
    """Some tests are unstable on the bare driver: a difference counts when no repeat makes the two sides meet."""
    bare_seen, shimmed_seen = {bare}, {shimmed}
    for repeat in range(REPEATS):
        if bare_seen & shimmed_seen:
            return False
        shimmed_seen.add(run(command, setup, time_limit).verdict)
        if not bare_seen & shimmed_seen:
            bare_seen.add(run(command, CONTROL if repeat % 2 else {}, time_limit).verdict)
    return not bare_seen & shimmed_seen


def tally(verdicts: list[str]) -> str:
    return ", ".join(f"{n} {verdict}" for verdict, n in Counter(v.split()[0] for v in verdicts).most_common())


def compare(name: str, tests: dict[str, list[str]], bare: dict[str, str], options: argparse.Namespace) -> int:
    """Prints one setup's table and returns the number of failures in it."""
    setup = SETUPS[name] | {"LD_PRELOAD": str(options.library.resolve(strict=True))}
    outcomes = run_all(tests, setup, options.time_limit)
    changed = [t for t, o in outcomes.items() if differs(tests[t], setup, bare[t], o.verdict, options.time_limit)]
    findings = [(rule, test, text) for test, o in outcomes.items() for rule, text in o.findings]
    faults = [f for f in findings if f[0] in ("model-mismatch", "internal-error")]
    print(f"{name}: {tally([o.verdict for o in outcomes.values()])}; {len(changed)} changed, {len(faults)} faults")
    print(f"  findings: {dict(Counter(f[0] for f in findings))}")
    print(f"  unknown: {dict(sum((Counter(o.unknown) for o in outcomes.values()), Counter[str]()))}")
    checked = sum(o.checked_programs for o in outcomes.values())
    unchecked = [(test, why) for test, o in outcomes.items() for why in o.unchecked_programs]
    if checked or unchecked:
        print(f"  shaders: {checked} programs checked, {len(unchecked)} not")
    for test, why in unchecked if options.findings else []:
        print(f"  unchecked: {test}: {why}")
    for test in changed:
        print(f"  {test:80} {bare[test][:60]} -> {outcomes[test].verdict[:200]}")
    for rule, test, text in sorted(findings if options.findings else faults):
        print(f"  {rule}: {test}: {text}")
    sys.stdout.flush()
    return len(set(changed) | {f[1] for f in faults})


def run_driverless(tests: dict[str, list[str]], options: argparse.Namespace) -> int:
    """Every test must pass in every setup. Returns the number that do not."""
    failed = 0
    for name in options.setups:
        setup = SETUPS[name] | NO_DRIVER | {"LD_PRELOAD": str(options.library.resolve(strict=True))}
        outcomes = run_all(tests, setup, options.time_limit)
        print(f"driverless {name}: {tally([outcome.verdict for outcome in outcomes.values()])}")
        for test, outcome in outcomes.items():
            faults = [text for rule, text in outcome.findings if rule == "internal-error"]
            if outcome.verdict.split()[0] != "pass" or faults:
                print(f"  {test:80} {outcome.verdict[:200]} {' '.join(faults)}")
                failed += 1
    print(f"piglit: {len(tests) * len(options.setups) - failed} passed, {failed} failed")
    return failed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("setups", nargs="*", metavar="SETUP", help=f"any of {', '.join(SETUPS)}")
    parser.add_argument("--library", type=Path, default=ROOT / "target/release/libbindery.so")
    parser.add_argument("--all", action="store_true", help="the whole opengl profile, not only the buffer tests")
    parser.add_argument("--shaders", action="store_true", help="the shader_runner tests that use buffers, instead")
    parser.add_argument("--pictures", action="store_true", help="debug output, framebuffers and textures, instead")
    parser.add_argument("--driverless", action="store_true", help="with no driver: the tests listed for that, or --all")
    parser.add_argument("--match", default="", help="only tests whose name matches this regular expression")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="only every Nth test")
    parser.add_argument("--time-limit", type=float, default=30, metavar="SECONDS")
    parser.add_argument("--bare-cache", type=Path, metavar="FILE", help="keep bare verdicts here between runs")
    parser.add_argument("--findings", action="store_true", help="list every finding and unchecked program")
    options = parser.parse_args()
    if unknown := set(options.setups) - set(SETUPS):
        parser.error(f"no such setup: {', '.join(unknown)}")

    group_file = "piglit-picture-groups.txt" if options.pictures else "piglit-groups.txt"
    available = load_shader_tests() if options.shaders else load_tests(options.all or options.driverless, group_file)
    if options.driverless and not options.all:
        available = {name: available[name] for name in (ROOT / "tools/piglit-driverless.txt").read_text().splitlines()}
    selected = [test for test in available.items() if re.search(options.match, test[0])]
    tests = dict(selected[:: options.every])
    if not tests:
        parser.error("no test is selected")
    if options.driverless:
        return int(run_driverless(tests, options) > 0)
    cache = options.bare_cache
    bare: dict[str, str] = json.loads(cache.read_text()) if cache and cache.exists() else {}
    missing = {name: command for name, command in tests.items() if name not in bare}
    bare |= {name: outcome.verdict for name, outcome in run_all(missing, {}, options.time_limit).items()}
    if cache and missing:
        cache.write_text(json.dumps(bare))
    print(f"bare: {tally([bare[name] for name in tests])}", flush=True)
    if not any(bare[name] == "pass" for name in tests):
        sys.exit("no test passes on the bare driver: is there a display?")

    failed = sum(compare(name, tests, bare, options) for name in options.setups)
    print(f"piglit: {len(tests) * len(options.setups) - failed} passed, {failed} failed")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
