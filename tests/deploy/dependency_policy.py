"""The dependency policy. It reads the output of `cargo metadata` from standard input."""

import json
import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

ALLOWED_LICENCES = {
    "0BSD",
    "Apache-2.0",
    "Apache-2.0 WITH LLVM-exception",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "CDLA-Permissive-2.0",
    "ISC",
    "MIT",
    "Unicode-3.0",
    "Zlib",
}

# (package, dependency): why it is needed, though no source file names it.
NEEDED_UNNAMED = {
    ("medchain-proto", "tonic"): "the generated gRPC stubs use it",
    ("medchain-proto", "tonic-prost"): "the generated gRPC stubs use it",
}


def is_allowed(expression: str) -> bool:
    """Whether an SPDX expression can be met with allowed licences alone. `/` is Cargo's old spelling of OR."""
    tokens = re.findall(r"[()]|[^\s()]+(?: WITH [^\s()]+)?", expression.replace("/", " OR "))

    def take(token: str) -> bool:
        return tokens[:1] == [token] and bool(tokens.pop(0))

    def one() -> bool:
        if take("("):
            return either() & take(")")
        return bool(tokens) and tokens.pop(0) in ALLOWED_LICENCES

    def both() -> bool:
        return one() & (both() if take("AND") else True)

    def either() -> bool:
        return both() | (either() if take("OR") else False)

    return either() and not tokens


def code_of(package: Json, *, build_script: bool) -> str:
    files = Path(package["manifest_path"]).parent.rglob("*.rs")
    text = "\n".join(file.read_text() for file in files if (file.name == "build.rs") == build_script)
    return re.sub(r"^\s*//.*", "", text, flags=re.MULTILINE)


def unnamed(package: Json, libraries: dict[str, str]) -> Iterator[str]:
    """The package's dependencies that start no path in its code."""
    code = {flag: code_of(package, build_script=flag) for flag in (False, True)}
    for dependency in package["dependencies"]:
        name = (dependency["rename"] or libraries.get(dependency["name"], dependency["name"])).replace("-", "_")
        use = rf"(?<!\w)(?<!\w::){name}::|\b(?:use|extern crate) {name}\b"
        if not re.search(use, code[dependency["kind"] == "build"]):
            yield dependency["name"] + (f" ({dependency['kind']})" if dependency["kind"] else "")


def violations(metadata: Json) -> Iterator[str]:
    packages = metadata["packages"]
    members = [package for package in packages if package["id"] in metadata["workspace_members"]]
    for package in packages:
        crate = f"{package['name']} {package['version']}"
        if not is_allowed(package["license"] or ""):
            yield f"{crate}: its licence, {package['license']}, is not allowed"
        if package not in members and not (package["source"] or "").startswith(("registry+", "sparse+")):
            yield f"{crate}: it does not come from a registry"

    libraries = {
        package["name"]: target["name"]
        for package in packages
        for target in package["targets"]
        if {"lib", "proc-macro"} & set(target["kind"])
    }
    unused = {(member["name"], name) for member in members for name in unnamed(member, libraries)}
    for member, name in sorted(unused - NEEDED_UNNAMED.keys()):
        yield f"{member}: {name} is unused"
    for member, name in sorted(NEEDED_UNNAMED.keys() - unused):
        if any(package["name"] == member for package in members):
            yield f"{member}: {name} no longer belongs in NEEDED_UNNAMED"

    manifest = tomllib.loads(Path(metadata["workspace_root"], "Cargo.toml").read_text())
    declared = {one["rename"] or one["name"] for member in members for one in member["dependencies"]}
    for name in sorted(manifest["workspace"].get("dependencies", {}).keys() - declared):
        yield f"workspace: {name} is unused"


if __name__ == "__main__":
    workspace = json.load(sys.stdin)
    if found := list(violations(workspace)):
        sys.exit("\n".join(found))
    print(f"{len(workspace['packages'])} crates meet the dependency policy")
