"""Follows a path, through every `use` on its way, to the module that defines what it names."""

from dataclasses import dataclass, replace

from .model import GLOB, Kind, Module, Scope, Segments, Use, is_within


@dataclass(frozen=True)
class Own:
    """Something in this crate."""

    # The module that it is, or else the one that defines it.
    module: Module
    kind: Kind
    # The modules that the path named, or whose re-exports it took.
    via: frozenset[Module] = frozenset()


@dataclass(frozen=True)
class Foreign:
    """Something in another crate."""

    crate: str
    via: frozenset[Module] = frozenset()


Target = Own | Foreign


def is_kind(target: Target, kind: Kind) -> bool:
    return isinstance(target, Own) and target.kind is kind


def through(step: Own, targets: list[Target]) -> list[Target]:
    return [replace(target, via=target.via | step.via | {step.module}) for target in targets]


class Resolver:
    def __init__(self) -> None:
        self.followed: dict[Use, list[Target]] = {}

    def resolve(self, path: Segments, scope: Scope) -> list[Target]:
        """There can be several targets, since a module and a function may share a name."""
        if path[0] == "":
            return [Foreign(crate) for crate in path[1:2]]

        targets = self.start(path[0], scope, goes_on=len(path) > 1)
        for name in path[1:]:
            steps = [target for target in targets if not is_kind(target, Kind.VALUE)]
            targets = [found for step in steps for found in self.member(step, name, scope.module)]
        return targets

    def start(self, name: str, scope: Scope, *, goes_on: bool) -> list[Target]:
        if name == "crate":
            return [Own(scope.module.root, Kind.MODULE)]
        if name in {"self", "super"}:
            return self.member(Own(scope.module, Kind.MODULE), name, scope.module)

        for outer in scope.outwards():
            if name in outer.variables and not goes_on:
                return []
            found = self.lookup(name, outer, scope.module, set())
            if found := [target for target in found if not (goes_on and is_kind(target, Kind.VALUE))]:
                return found
        return [Foreign(name)]

    def member(self, step: Target, name: str, asker: Module) -> list[Target]:
        if isinstance(step, Foreign) or step.kind is not Kind.MODULE or name == "self":
            return [step]
        if name == "super":
            return [Own(step.module.parent, Kind.MODULE)] if step.module.parent else []

        found = self.lookup(name, step.module.scope, asker, set())
        # What the source does not show, a macro defines.
        return through(step, found or [Own(self.macro_home(name, step.module), Kind.TYPE)])

    def lookup(self, name: str, scope: Scope, asker: Module, seen: set[Scope]) -> list[Target]:
        """What the name means in this one scope. `seen` is there because two modules may glob each other."""
        if scope in seen:
            return []
        seen.add(scope)
        sees_private = is_within(asker.path, scope.module.path)

        found: list[Target] = []
        for item in scope.items.get(name, []):
            if item.is_public or sees_private:
                found.append(Own(scope.module.children[name] if item.kind is Kind.MODULE else scope.module, item.kind))
        for use in scope.uses.get(name, []):
            if use.is_public or sees_private:
                found += self.follow(use)
        if found:
            return found

        for source in self.globbed(scope, with_private=sees_private):
            found += through(source, self.lookup(name, source.module.scope, scope.module, seen))
        return found

    def globbed(self, scope: Scope, *, with_private: bool) -> list[Own]:
        globs = [use for use in scope.uses.get(GLOB, []) if use.is_public or with_private]
        targets = [target for use in globs for target in self.follow(use)]
        return [target for target in targets if isinstance(target, Own) and target.kind is Kind.MODULE]

    def macro_home(self, name: str, module: Module) -> Module:
        candidates = [module, *(source.module for source in self.globbed(module.scope, with_private=True))]
        return next((one for one in candidates if name in one.scope.macro_words), module)

    def follow(self, use: Use) -> list[Target]:
        if use not in self.followed:
            # A `use` cannot lead through itself, as `use anyhow::anyhow` would.
            self.followed[use] = []
            self.followed[use] = self.resolve(use.segments, use.scope)
        return self.followed[use]
