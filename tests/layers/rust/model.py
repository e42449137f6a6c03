"""What is kept of a crate's source."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto

from ..finding import Place

# A path's segments. A leading `::` is an empty first one.
Segments = tuple[str, ...]

GLOB = "*"


class Kind(Enum):
    MODULE = auto()
    TYPE = auto()
    # A function, constant or macro. No path goes on through one, so it may share its name with a module.
    VALUE = auto()


@dataclass(frozen=True)
class Item:
    kind: Kind
    is_public: bool


@dataclass(eq=False)
class Use:
    """One leaf of a `use` tree."""

    segments: Segments
    scope: Scope
    is_public: bool


@dataclass(eq=False)
class Scope:
    """The names that a module, a function or a block brings in."""

    module: Module
    outer: Scope | None = None
    items: dict[str, list[Item]] = field(default_factory=dict)
    # By the name that each binds, or by GLOB.
    uses: dict[str, list[Use]] = field(default_factory=dict)
    variables: set[str] = field(default_factory=set)
    # The words in calls of macros that stand where items do. Any of them may be an item that the macro defines.
    macro_words: set[str] = field(default_factory=set)

    def outwards(self) -> Iterator[Scope]:
        yield self
        if self.outer:
            yield from self.outer.outwards()


@dataclass(frozen=True)
class Mention:
    """A path, as it is written."""

    segments: Segments
    scope: Scope
    place: Place
    is_use: bool = False

    def __str__(self) -> str:
        return "::".join(self.segments)


@dataclass(frozen=True)
class Text:
    place: Place
    text: str


@dataclass(eq=False)
class Module:
    path: Segments
    parent: Module | None
    # Its `mod` line. The root has none, and gives its own first line.
    declared: Place
    # A `#[cfg(test)] mod tests`, which no list of modules has to name.
    is_unit_tests: bool = False
    scope: Scope = field(init=False)
    children: dict[str, Module] = field(default_factory=dict)
    mentions: list[Mention] = field(default_factory=list)
    # The type of each `impl` without a trait.
    inherent_impls: list[Mention] = field(default_factory=list)
    strings: list[Text] = field(default_factory=list)
    doc_lines: list[Text] = field(default_factory=list)
    # Where its body starts.
    start: Place = field(init=False)

    def __post_init__(self) -> None:
        self.scope = Scope(self)
        self.start = self.declared

    @property
    def root(self) -> Module:
        return self.parent.root if self.parent else self

    def subtree(self) -> Iterator[Module]:
        yield self
        for child in self.children.values():
            yield from child.subtree()


def is_within(path: Segments, outer: Segments) -> bool:
    return path[: len(outer)] == outer
