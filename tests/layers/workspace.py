"""The workspace's members, as Cargo sees them."""

import json
import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Json = dict[str, Any]

LIBRARY_KINDS = {"lib", "rlib", "proc-macro"}


@dataclass(frozen=True)
class Member:
    folder: str
    is_library: bool
    # The first file of the library and of each program.
    roots: list[Path]
    # The folder of each crate that it links by path, under the name that its manifest uses.
    links: dict[str, str]


def members(root: Path) -> list[Member]:
    # With --no-deps, Cargo needs no network and leaves the lock file alone.
    command = ["cargo", "metadata", "--no-deps", "--format-version=1", f"--manifest-path={root / 'Cargo.toml'}"]
    metadata = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    return [member(package, root) for package in metadata["packages"]]


def member(package: Json, root: Path) -> Member:
    libraries = [target for target in package["targets"] if LIBRARY_KINDS & set(target["kind"])]
    programs = [target for target in package["targets"] if "bin" in target["kind"]]
    links = [dependency for dependency in package["dependencies"] if "path" in dependency]

    return Member(
        folder=os.path.relpath(Path(package["manifest_path"]).parent, root),
        is_library=bool(libraries),
        roots=[Path(os.path.relpath(target["src_path"], root)) for target in libraries + programs],
        links={link["rename"] or link["name"]: os.path.relpath(link["path"], root) for link in links},
    )
