"""Where a module's doc says "Order: `a`, `b`, `c`.", each child imports only those before it."""

import re
from collections.abc import Iterator
from pathlib import Path

from ..finding import Finding, Place
from ..rust.imports import Import
from ..rust.model import Module

MUST_STATE = {Path("hospital-svc/src/components/mod.rs"), Path("hospital-svc/src/components.rs")}

# Also in the middle of a line, where wrapping a paragraph may leave it.
OPENING = re.compile(r"^Order:|(?<=\. )Order:")
NAMES = re.compile(r"\s*(`\w+`(?:,\s*`\w+`)*)\.")
FORM = '"//! Order: `a`, `b`, `c`."'


def check(modules: list[Module], imports: list[Import]) -> Iterator[Finding]:
    for module in modules:
        stated = statement(module)
        if stated is None:
            if module.start.file in MUST_STATE and len(module.path) == 1:
                yield Finding(module.start, "order", f"it must state its children's order: {FORM}")
            continue

        place, rest = stated
        if listed := NAMES.match(rest):
            names = re.findall(r"\w+", listed[1])
            yield from check_list(module, names, place)
            yield from check_imports(module, names, imports)
        else:
            yield Finding(place, "order", f"it must have the form {FORM}")


def statement(module: Module) -> tuple[Place, str] | None:
    """Where "Order:" stands, and all the doc after it."""
    for index, line in enumerate(module.doc_lines):
        if opening := OPENING.search(line.text):
            later = (one.text for one in module.doc_lines[index + 1 :])
            return line.place, " ".join([line.text[opening.end() :], *later])
    return None


def check_list(module: Module, names: list[str], place: Place) -> Iterator[Finding]:
    for name in names:
        if name not in module.children:
            yield Finding(place, "order", f"`{name}` is listed, but is no child of this module")
        if names.count(name) > 1:
            yield Finding(place, "order", f"`{name}` is listed more than once")

    for name, child in module.children.items():
        if name not in names and not child.is_unit_tests:
            yield Finding(child.declared, "order", f"`{name}` is missing from the stated order")


def check_imports(module: Module, names: list[str], imports: list[Import]) -> Iterator[Finding]:
    rank = {(*module.path, name): index for index, name in enumerate(names)}
    for one in imports:
        for start, end in one.sibling_edges():
            if start in rank and end in rank and rank[end] > rank[start]:
                message = f"`{start[-1]}` may not import `{end[-1]}`, which is listed after it: {one.written}"
                yield Finding(one.place, "order", message)
