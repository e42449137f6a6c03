"""In the service, a type's own methods stand in the part that defines the type.

A method is called without an import, so one that is added elsewhere makes a dependency that no other rule sees.
"""

from collections.abc import Iterator

from ..finding import Finding
from ..rust.model import Kind, Module, Segments
from ..rust.resolve import Own, Resolver


def check(modules: list[Module]) -> Iterator[Finding]:
    resolver = Resolver()
    for module in modules:
        for impl in module.inherent_impls:
            for target in resolver.resolve(impl.segments, impl.scope):
                if isinstance(target, Own) and target.kind is Kind.TYPE and part(target.module) != part(module):
                    home = "::".join(part(target.module)) or "main.rs"
                    yield Finding(impl.place, "impl", f"`impl {impl}` belongs in `{home}`, which defines the type")


def part(module: Module) -> Segments:
    """Its component, or else its top-level module."""
    path = module.parent.path if module.parent and module.is_unit_tests else module.path
    return path[:2] if path[:1] == ("components",) else path[:1]
