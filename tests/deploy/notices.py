"""Writes the notices of what the programs link into a folder. It reads `cargo metadata` from standard input."""

import json
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

Json = dict[str, Any]

NOTICE_NAMES = ("LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE")


def linked(metadata: Json) -> list[Json]:
    """The crates from outside that the workspace depends on, other than for tests and build scripts."""
    needs = {node["id"]: node["deps"] for node in metadata["resolve"]["nodes"]}
    found, pending = set(), list(metadata["workspace_members"])
    while pending:
        if (crate := pending.pop()) not in found:
            found.add(crate)
            pending += [one["pkg"] for one in needs[crate] if any(use["kind"] is None for use in one["dep_kinds"])]
    return [package for package in metadata["packages"] if package["id"] in found and package["source"]]


def folder_of(package: Json) -> Path:
    return Path(package["manifest_path"]).parent


def crates_notice(packages: list[Json]) -> str:
    """Each crate with its licence and authors, then each licence file's text once."""
    lines = ["The programs are built from these crates. The licence files that they ship follow.", ""]
    users = defaultdict(list)
    for package in packages:
        crate = f"{package['name']} {package['version']}"
        about = [package["license"], *package["authors"], package["repository"]]
        lines.append(f"{crate}: {'; '.join(filter(None, about))}")
        for file in sorted(folder_of(package).iterdir()):
            if file.is_file() and file.name.upper().startswith(NOTICE_NAMES):
                users[file.read_text("utf-8", "replace").strip()].append(f"{crate}: {file.name}")
    for text, files in users.items():
        lines += ["", "=" * 80, *files, "", text]
    return "\n".join(lines) + "\n"


def sqlite_notice(packages: list[Json]) -> str:
    """SQLite's own words, from the copy that is compiled in."""
    (bindings,) = (package for package in packages if package["name"] == "libsqlite3-sys")
    header = (folder_of(bindings) / "sqlite3/sqlite3.h").read_text("utf-8")
    words = [line.removeprefix("**").removeprefix(" ") for line in header[: header.index("\n****")].splitlines()[1:]]
    return "\n".join(["medchain-gateway includes SQLite, which is in the public domain.", "", *words])


if __name__ == "__main__":
    folder, crates = Path(sys.argv[1]), linked(json.load(sys.stdin))
    (folder / "crates.txt").write_text(crates_notice(crates), "utf-8")
    (folder / "sqlite.txt").write_text(sqlite_notice(crates), "utf-8")
