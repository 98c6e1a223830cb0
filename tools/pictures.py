#!/usr/bin/env python3
"""pictures.py BUILD DIRECTORY: make the README's pictures from real runs of the examples, which are built in BUILD."""

import html
import os
import pty
import re
import subprocess
import sys
import tempfile
from pathlib import Path

COLOURS = {"1;31": "#ff8a80", "1;33": "#ffcc66", "1;34": "#7fa8ff", "1;36": "#6fd6d6", "1": "#ffffff"}
TERMINAL = "<body style='margin: 12px; background: #1d212b; color: #c8cdd9'><pre style='font: 13px/19px monospace'>"
# Leaves only the frame on the page, clicks a pixel of the hills, and follows it to its draw.
CLICKS = """<script>onload = () => {
    document.body.replaceChildren(document.getElementById("frame"));
    const picture = document.getElementById("final"), box = picture.getBoundingClientRect();
    const place = {clientX: box.left + 0.7 * box.width, clientY: box.top + 0.55 * box.height};
    picture.dispatchEvent(new MouseEvent("click", place));
    setTimeout(() => document.querySelectorAll("#history button")[2].click(), 2000);
}</script><style>body, #frame h2 { margin-top: 0.5rem } html { overflow: hidden }</style>"""


def on_a_terminal(command: list[str]) -> str:
    """What a command that prints little writes to its standard error, in colour."""
    reader, writer = pty.openpty()
    subprocess.run(command, stderr=writer, env=os.environ | {"TERM": "xterm", "NO_COLOR": ""}, check=True)
    return os.read(reader, 1 << 16).decode().replace("\r", "")


def as_html(text: str) -> str:
    def paint(match: re.Match[str]) -> str:
        return f"<b style='color: {COLOURS[match[1]]}'>{match[2]}</b>"

    return TERMINAL + re.sub(r"\x1b\[([\d;]+)m(.*?)\x1b\[0m", paint, html.escape(text))


def photograph(page: Path, size: tuple[int, int], picture: Path) -> None:
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--virtual-time-budget=9000"]
    flags += [f"--user-data-dir={page.parent}/profile", f"--window-size={size[0]},{size[1]}", f"--screenshot={picture}"]
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    subprocess.run(["chromium", *flags, *as_root, str(page)], check=True, capture_output=True)


def main(build: Path, directory: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        page, run = Path(scratch, "page.html"), [str(build / "bindery"), "run", "--quiet"]
        finding = "$ bindery run -- ./terrain\n" + on_a_terminal([*run, str(build / "terrain")])
        page.write_text(as_html(finding))
        photograph(page, (980, 19 * finding.count("\n") + 30), directory / "finding.png")

        subprocess.run([*run, "--why", "--html", str(page), str(build / "landscape"), "corrected"], check=True)
        page.write_text(page.read_text().replace("<title>", CLICKS + "<title>", 1))
        photograph(page, (1100, 760), directory / "page.png")


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
