"""The dependencies that a crate's paths make."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..finding import Place
from .model import Kind, Mention, Module, Segments
from .resolve import Foreign, Own, Resolver, Target, is_kind


@dataclass(frozen=True, order=True)
class Import:
    place: Place
    written: str
    source: Segments
    # The module that defines what it names, and each one on the way: the path would break without any of them.
    modules: frozenset[Segments]
    crates: frozenset[str]
    # Whether it names an item of the crate's first file.
    names_root_item: bool
    names_module: bool

    def sibling_edges(self) -> Iterator[tuple[Segments, Segments]]:
        """The two siblings under which it starts and ends. A path to an ancestor or a descendant has none."""
        for target in self.modules:
            for depth, (ours, theirs) in enumerate(zip(self.source, target, strict=False), start=1):
                if ours != theirs:
                    yield self.source[:depth], target[:depth]
                    break


def imports_of(modules: list[Module]) -> Iterator[Import]:
    resolver = Resolver()
    for module in modules:
        for mention in module.mentions:
            if targets := targets_of(mention, resolver):
                own = [target for target in targets if isinstance(target, Own)]
                reached = {target.module for target in own}.union(*(target.via for target in targets))
                yield Import(
                    place=mention.place,
                    written=str(mention),
                    source=module.path,
                    modules=frozenset(one.path for one in reached),
                    crates=frozenset(target.crate for target in targets if isinstance(target, Foreign)),
                    names_root_item=any(not one.module.path and one.kind is not Kind.MODULE for one in own),
                    names_module=all(is_kind(target, Kind.MODULE) for target in targets),
                )


def targets_of(mention: Mention, resolver: Resolver) -> list[Target]:
    targets = resolver.resolve(mention.segments, mention.scope)
    if mention.is_use:
        return targets
    if repeats_a_use(mention, resolver):
        return []

    # Outside a `use`, a lone word is never a module or a crate, and a path's end is one only if it can be nothing else.
    items = [target for target in targets if not is_kind(target, Kind.MODULE)]
    if len(mention.segments) == 1:
        return [target for target in items if isinstance(target, Own) or target.via]
    return items or targets


def repeats_a_use(mention: Mention, resolver: Resolver) -> bool:
    """Whether it starts at an item that its module imports by name. That `use` then stands for all its mentions."""
    name = mention.segments[0]
    if not any(name in scope.uses for scope in mention.scope.outwards()):
        return False

    starts = resolver.start(name, mention.scope, goes_on=len(mention.segments) > 1)
    # `use sqlx;` and `use anyhow::anyhow;` leave the crate's own name as it was.
    return not any(is_kind(start, Kind.MODULE) or start == Foreign(name) for start in starts)
