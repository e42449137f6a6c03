"""The layers of the hospital's service."""

from collections.abc import Iterator

from ..finding import Finding
from ..rust.imports import Import
from ..rust.model import Module, is_within

FOLDER = "hospital-svc"

# Lowest first, with main.rs above them all. A module imports only from lower rows.
ROWS = [
    {"settings"},
    {"base"},
    {"store", "node"},
    {"components"},
    {"operations", "jobs"},
    {"api"},
    {"wiring"},
    {"commands"},
]
ROW_OF = {name: row for row, names in enumerate(ROWS) for name in names}

# The API only translates, so it knows nothing of SQL, the node or keys.
HIDDEN_FROM_API = {("store",), ("node",), ("components", "keys")}

TRANSPORT_CRATES = {"axum", "tonic", "tower_http"}
WITHOUT_TRANSPORT = {"operations", "jobs", "components", "store", "node"}


def check(modules: list[Module], imports: list[Import]) -> Iterator[Finding]:
    for module in modules:
        if len(module.path) == 1 and module.path[0] not in ROW_OF and not module.is_unit_tests:
            yield Finding(module.declared, "layer", f"`{module.path[0]}` is in no layer")

    for one in imports:
        if one.source and one.source[0] in ROW_OF:
            for reason in refusals(one.source[0], one):
                yield Finding(one.place, "layer", f"`{one.source[0]}` may not {reason}: {one.written}")


def refusals(layer: str, one: Import) -> Iterator[str]:
    for other in {path[0] for path in one.modules if path} - {layer}:
        if other in ROW_OF and ROW_OF[other] >= ROW_OF[layer]:
            yield f"import `{other}`, which is {'above' if ROW_OF[other] > ROW_OF[layer] else 'beside'} it"
    if one.names_root_item:
        yield "import from main.rs, which is above it"

    if layer == "api":
        for hidden in HIDDEN_FROM_API:
            if any(is_within(path, hidden) for path in one.modules):
                yield f"import `{'::'.join(hidden)}`"

    if layer in WITHOUT_TRANSPORT:
        for crate in one.crates & TRANSPORT_CRATES:
            yield f"use the crate `{crate}`"
