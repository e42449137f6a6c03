"""Follows `mod` items from a crate's first file, as the compiler does, but under every `cfg` at once."""

import os
from pathlib import Path

import tree_sitter_rust
from tree_sitter import Language, Node, Parser

from ..finding import Finding, Place
from .body import Body, attributes, descendants, string_value
from .model import Module
from .paths import text, word

PARSER = Parser(Language(tree_sitter_rust.language()))


def path_attribute(item: Node) -> str | None:
    for attribute in attributes(item):
        if text(attribute.children[0]) == "path" and (value := attribute.child_by_field_name("value")):
            return string_value(value)
    return None


class Reader:
    def __init__(self, root: Path) -> None:
        self.root = root
        # What cannot be read may hide an import, so it fails the check too.
        self.faults: list[Finding] = []

    def read_crate(self, file: Path) -> Module:
        crate = Module((), None, Place(file, 1))
        self.read_file(crate, file, file.parent)
        return crate

    def read_file(self, module: Module, file: Path, folder: Path) -> None:
        """`folder` holds the files of its children."""
        if not (self.root / file).is_file():
            self.faults.append(Finding(module.declared, "unreadable", f"{file} does not exist"))
            return

        source = PARSER.parse((self.root / file).read_bytes()).root_node
        if source.has_error:
            fault = next((node for node in descendants(source) if node.is_error or node.is_missing), source)
            self.faults.append(Finding(Place(file, fault.start_point.row + 1), "unreadable", "this does not parse"))

        module.start = Place(file, 1)
        self.read_body(module, source, file, folder)

    def read_body(self, module: Module, source: Node, file: Path, folder: Path) -> None:
        body = Body(module, file)
        body.read_items(source, module.scope)

        for item in body.submodules:
            name = word(item.child_by_field_name("name"))
            is_unit_tests = name == "tests" and any(text(one) == "cfg(test)" for one in attributes(item))
            child = module.children.setdefault(
                name, Module((*module.path, name), module, body.place(item), is_unit_tests)
            )

            if inline := item.child_by_field_name("body"):
                self.read_body(child, inline, file, folder / name)
            elif given := path_attribute(item):
                start = file.parent if source.type == "source_file" else folder
                named = Path(os.path.normpath(start / given))
                self.read_file(child, named, named.parent)
            elif (self.root / folder / name / "mod.rs").is_file():
                self.read_file(child, folder / name / "mod.rs", folder / name)
            else:
                self.read_file(child, folder / f"{name}.rs", folder / name)
