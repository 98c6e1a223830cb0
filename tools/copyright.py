#!/usr/bin/env python3
"""Print the package's copyright file: Bindery's licence, and those of the crates that are built into it."""

import json
import os
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
NOTICES = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE")
APACHE = "The Apache License, version 2.0, is in /usr/share/common-licenses/Apache-2.0.\n"


def cargo(*arguments: str) -> str:
    command = [os.environ.get("CARGO", "cargo"), *arguments, "--locked"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def notices(directory: Path) -> list[str]:
    """Debian keeps one copy of the Apache licence for all packages."""
    files = sorted(path for path in directory.iterdir() if path.is_file() and path.name.upper().startswith(NOTICES))
    texts = (path.read_text(errors="replace").strip() + "\n" for path in files)
    return [APACHE if "TERMS AND CONDITIONS FOR USE, REPRODUCTION" in text else text for text in texts]


def main() -> None:
    tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}")
    built_in = {tuple(line.split()[:2]) for line in tree.splitlines()}
    host = cargo_host()
    packages = json.loads(cargo("metadata", "--format-version=1", f"--filter-platform={host}"))["packages"]
    chosen = [package for package in packages if (package["name"], "v" + package["version"]) in built_in]
    print("Bindery\n\nCopyright 2026 The Bindery developers. It is licensed under MIT or Apache-2.0, at your option.\n")
    print("It has Rust's standard library built in, which is under the same two licences, and these crates:\n")
    holders = defaultdict(list)
    for package in chosen:
        if package["name"] != "bindery":
            print(f"  {package['name']} {package['version']}: {package['license']}")
        for text in notices(Path(package["manifest_path"]).parent):
            holders[text].append(package["name"])
    for text, names in holders.items():
        sys.stdout.write(f"\n{'-' * 79}\nFor {', '.join(names)}:\n\n{text}")


def cargo_host() -> str:
    version = subprocess.run([os.environ.get("CARGO", "cargo"), "-vV"], check=True, stdout=subprocess.PIPE, text=True)
    return next(line.removeprefix("host: ") for line in version.stdout.splitlines() if line.startswith("host: "))


if __name__ == "__main__":
    main()
