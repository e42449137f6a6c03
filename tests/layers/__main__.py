"""Runs every rule over a workspace, and prints the findings."""

import argparse
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from .finding import Finding
from .rules import circles, crates, impls, order, service, sql
from .rust.imports import imports_of
from .rust.reader import Reader
from .workspace import Member, members


def findings(root: Path, workspace: list[Member], *, every_import: bool) -> Iterator[Finding]:
    yield from crates.check(root, workspace)

    for member in workspace:
        for file in member.roots:
            reader = Reader(root)
            modules = list(reader.read_crate(file).subtree())
            imports = list(imports_of(modules))

            yield from reader.faults
            yield from circles.check(imports, every_import=every_import)
            yield from order.check(modules, imports)
            if member.folder == service.FOLDER:
                yield from service.check(modules, imports)
                yield from impls.check(modules)
                yield from sql.check(modules, imports)


def main() -> None:
    parser = argparse.ArgumentParser(prog="check-layers", description=__doc__)
    parser.add_argument("root", nargs="?", type=Path, default=Path(__file__).parents[2], help="default: this checkout")
    parser.add_argument("--every-import", action="store_true", help="list all the imports of each edge of a circle")
    arguments = parser.parse_args()
    root = arguments.root.resolve()

    try:
        workspace = members(root)
    except subprocess.CalledProcessError:
        sys.exit(f"Cargo cannot read the workspace in {root}")

    if found := sorted(set(findings(root, workspace, every_import=arguments.every_import))):
        print(*found, sep="\n")
        sys.exit(f"findings: {len(found)}")
    print(f"{len(workspace)} crates keep to their layers")


if __name__ == "__main__":
    main()
