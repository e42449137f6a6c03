"""Turns syntax into paths: plain ones, `use` trees, and the loose tokens of a macro."""

from collections.abc import Iterator
from dataclasses import dataclass

from tree_sitter import Node

from .model import GLOB, Segments

WORDS = {"identifier", "type_identifier", "crate", "self", "super", "metavariable"}
SCOPED = {"scoped_identifier", "scoped_type_identifier"}
# In a macro's tokens, the grammar takes these names for keywords.
TOKEN_WORDS = WORDS | {"primitive_type", "default", "union"}


@dataclass(frozen=True)
class Leaf:
    node: Node
    segments: Segments
    # The name that it binds, or GLOB.
    name: str


def text(node: Node | None) -> str:
    return node.text.decode() if node and node.text else ""


def word(node: Node | None) -> str:
    return "crate" if text(node) == "$crate" else text(node).removeprefix("r#")


def plain_path(node: Node | None) -> Segments | None:
    """None unless it is made of names alone, as `Vec::<T>::new` and `<T as Trait>::f` are not."""
    if node is None:
        return ("",)
    if node.type in WORDS:
        return (word(node),)
    if node.type in SCOPED and (start := plain_path(node.child_by_field_name("path"))):
        return (*start, word(node.child_by_field_name("name")))
    return None


def use_leaves(node: Node, prefix: Segments = ()) -> Iterator[Leaf]:
    match node.type:
        case "use_declaration" | "use_list":
            for child in node.named_children:
                yield from use_leaves(child, prefix)
        case "scoped_use_list":
            start = plain_path(node.child_by_field_name("path")) or ()
            yield from use_leaves(node.children[-1], prefix + start)
        case "use_wildcard":
            start = (plain_path(node.children[0]) or ()) if node.named_children else ()
            yield Leaf(node, prefix + start, GLOB)
        case "use_as_clause":
            for leaf in use_leaves(node.children[0], prefix):
                yield Leaf(node, leaf.segments, word(node.child_by_field_name("alias")))
        case "self" if prefix:
            yield Leaf(node, prefix, prefix[-1])
        case "extern_crate_declaration":
            name = word(node.child_by_field_name("name"))
            yield Leaf(node, ("", name), word(node.child_by_field_name("alias")) or name)
        case _ if path := plain_path(node):
            yield Leaf(node, prefix + path, path[-1])


def token_paths(tree: Node, prefix: Segments = ()) -> Iterator[tuple[Node, Segments]]:
    """Each run of names joined by `::`, with its first token. `prefix` is what stands before a group: `a::{b, c}`."""
    tokens = [token for token in tree.children if not token.is_extra]
    index = 0
    while index < len(tokens):
        first = index
        index += 1
        if tokens[first].type not in TOKEN_WORDS:
            yield from token_paths(tokens[first])
            continue

        path = (*prefix, word(tokens[first]))
        while is_at(tokens, index, "::") and is_at(tokens, index + 1, *TOKEN_WORDS):
            path += (word(tokens[index + 1]),)
            index += 2

        if is_at(tokens, index, "::") and is_at(tokens, index + 1, "token_tree"):
            yield from token_paths(tokens[index + 1], path)
            index += 2
        elif is_at(tokens, first - 1, "::"):
            # After `>` it is a type's member. Otherwise it starts at another crate.
            if not is_at(tokens, first - 2, ">", ">>"):
                yield tokens[first], ("", *path)
        elif len(path) > 1 or not (is_at(tokens, first - 1, ".", "'") or is_at(tokens, index, ":", "=")):
            # A lone word in one of those places is a field, a lifetime or an argument's name.
            yield tokens[first], path


def is_at(tokens: list[Node], index: int, *types: str) -> bool:
    return 0 <= index < len(tokens) and tokens[index].type in types
