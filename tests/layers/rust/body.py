"""Collects what one module's body defines and mentions."""

from collections.abc import Iterator
from pathlib import Path

from tree_sitter import Node

from ..finding import Place
from .model import Item, Kind, Mention, Module, Scope, Segments, Text, Use
from .paths import SCOPED, WORDS, plain_path, text, token_paths, use_leaves, word

KINDS = {
    **dict.fromkeys(["struct_item", "enum_item", "union_item", "trait_item", "type_item"], Kind.TYPE),
    **dict.fromkeys(["function_item", "const_item", "static_item", "macro_definition"], Kind.VALUE),
    "mod_item": Kind.MODULE,
}
OPENS_A_SCOPE = {"block", "closure_expression", "match_arm", "for_expression", "impl_item", *KINDS}
STRINGS = {"string_literal", "raw_string_literal"}
MENTIONS_NOTHING = {"visibility_modifier", "lifetime", "label", "token_tree_pattern", "block_comment"}


def descendants(node: Node) -> Iterator[Node]:
    for child in node.children:
        yield child
        yield from descendants(child)


def string_value(node: Node) -> str:
    """Its text, with a space for each escape: that is all that the rules need of one."""
    return "".join(text(part) if part.type == "string_content" else " " for part in node.named_children)


def attributes(item: Node) -> Iterator[Node]:
    node = item.prev_named_sibling
    while node and (node.is_extra or node.type == "attribute_item"):
        if not node.is_extra:
            yield node.named_children[0]
        node = node.prev_named_sibling


def is_public(item: Node) -> bool:
    return any(child.type == "visibility_modifier" for child in item.children)


class Body:
    def __init__(self, module: Module, file: Path) -> None:
        self.module = module
        self.file = file
        # The `mod` items, which are the caller's to follow.
        self.submodules: list[Node] = []

    def place(self, node: Node) -> Place:
        return Place(self.file, node.start_point.row + 1)

    def read_items(self, parent: Node, scope: Scope) -> None:
        for node in parent.named_children:
            self.define(node, scope)
            self.visit(node, scope)

    def define(self, node: Node, scope: Scope) -> None:
        if node.type in KINDS:
            name = word(node.child_by_field_name("name"))
            scope.items.setdefault(name, []).append(Item(KINDS[node.type], is_public(node)))
            if node.type == "macro_definition" and any(
                text(one).startswith("macro_export") for one in attributes(node)
            ):
                exported = Use(("self", name), self.module.scope, is_public=True)
                self.module.root.scope.uses.setdefault(name, []).append(exported)
        elif scope.outer is None and node.type in {"macro_invocation", "expression_statement"}:
            scope.macro_words.update(word(token) for token in descendants(node) if token.type == "identifier")

    def visit(self, node: Node, scope: Scope, *, in_pattern: bool = False) -> None:
        if node.type in OPENS_A_SCOPE:
            scope = Scope(self.module, outer=scope)

        match node.type:
            case kind if kind in MENTIONS_NOTHING:
                pass
            case "mod_item":
                self.submodules.append(node)
            case "block":
                self.read_items(node, scope)
            case "use_declaration" | "extern_crate_declaration":
                self.read_use(node, scope)
            case "token_tree":
                self.read_tokens(node, scope)
            case "line_comment":
                if node.child_by_field_name("inner"):
                    self.module.doc_lines.append(Text(self.place(node), text(node.child_by_field_name("doc")).strip()))
            case kind if kind in STRINGS:
                self.module.strings.append(Text(self.place(node), string_value(node)))
            case "identifier" | "shorthand_field_identifier" if in_pattern and not word(node)[0].isupper():
                scope.variables.add(word(node))
            case kind if kind in WORDS | SCOPED and (path := plain_path(node)):
                self.mention(node, path, scope)
            case _:
                self.visit_parts(node, scope, in_pattern=in_pattern)

    def visit_parts(self, node: Node, scope: Scope, *, in_pattern: bool) -> None:
        if node.type == "impl_item" and not node.child_by_field_name("trait"):
            self.read_inherent_impl(node, scope)
        if node.type == "type_parameter":
            scope.variables.add(word(node.child_by_field_name("name")))

        for index, child in enumerate(node.children):
            role = node.field_name_for_child(index)
            # Everywhere but in `Name { … }`, a name is being given, or is a member of what stands before it.
            if role == "name" and node.type != "struct_expression":
                continue
            binds = role == "pattern" or node.type == "closure_parameters" or (in_pattern and role != "condition")
            self.visit(child, scope, in_pattern=binds)

    def mention(self, node: Node, path: Segments, scope: Scope, *, is_use: bool = False) -> None:
        self.module.mentions.append(Mention(path, scope, self.place(node), is_use))

    def read_use(self, node: Node, scope: Scope) -> None:
        for leaf in use_leaves(node):
            scope.uses.setdefault(leaf.name, []).append(Use(leaf.segments, scope, is_public(node)))
            self.mention(leaf.node, leaf.segments, scope, is_use=True)

    def read_tokens(self, tree: Node, scope: Scope) -> None:
        for token, path in token_paths(tree):
            self.mention(token, path, scope)

        is_serde = tree.parent is not None and tree.parent.type == "attribute" and text(tree.prev_sibling) == "serde"
        for literal in (node for node in descendants(tree) if node.type in STRINGS):
            value = string_value(literal)
            self.module.strings.append(Text(self.place(literal), value))
            # serde takes its paths in quotes.
            if is_serde and "::" in value:
                self.mention(literal, tuple(value.split("::")), scope)

    def read_inherent_impl(self, node: Node, scope: Scope) -> None:
        target = node.child_by_field_name("type")
        while target and target.type in {"generic_type", "dynamic_type"}:
            target = target.named_children[0]
        if path := plain_path(target):
            self.module.inherent_impls.append(Mention(path, scope, self.place(node)))
