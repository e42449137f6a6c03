"""Which of the workspace's crates may link which. A dependency for tests or for the build counts too."""

import re
from collections.abc import Iterator
from pathlib import Path

from ..finding import Finding, Place
from ..workspace import Member

# By folder. No program is on the right, so none links another.
MAY_LINK: dict[str, set[str]] = {
    "proto": set(),
    "sdk": {"proto"},
    "daemon": {"proto", "sdk"},
    "clinical": {"proto", "sdk"},
    "container": {"proto", "sdk"},
    "chain": {"proto", "sdk", "daemon"},
    "hospital-svc": {"proto", "sdk", "daemon", "clinical", "container"},
    "gateway": {"proto", "sdk", "daemon", "clinical"},
    "cli": {"proto", "sdk", "clinical", "container"},
}
MAY_LINK_ANY_LIBRARY = {"testnet", "tests"}


def check(root: Path, workspace: list[Member]) -> Iterator[Finding]:
    libraries = {member.folder for member in workspace if member.is_library}

    for member in workspace:
        manifest = Path(member.folder, "Cargo.toml")
        allowed = libraries if member.folder in MAY_LINK_ANY_LIBRARY else MAY_LINK.get(member.folder)
        if allowed is None:
            yield Finding(Place(manifest, 1), "link", f"`{member.folder}` has no row in tests/layers/rules/crates.py")
            continue

        for name, folder in member.links.items():
            if folder not in allowed:
                place = Place(manifest, line_of(name, root / manifest))
                yield Finding(place, "link", f"`{member.folder}` may not depend on `{folder}`")


def line_of(dependency: str, manifest: Path) -> int:
    """Neither Cargo nor tomllib gives a key's line."""
    key = re.compile(rf"\s*(?:\[.*dependencies\.)?{re.escape(dependency)}\s*[.=\]]")
    return next((number for number, line in enumerate(manifest.read_text().splitlines(), 1) if key.match(line)), 1)
