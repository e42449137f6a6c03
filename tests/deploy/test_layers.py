"""`scripts/check-layers`, on small workspaces that break one rule each. Their code is parsed, and never compiled."""

import json
import subprocess
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "scripts/check-layers"

LAYERS = ["settings", "base", "store", "node", "components", "operations", "jobs", "api", "wiring", "commands"]
COMPONENTS = "//! Order: `keys`, `vault`.\npub mod keys;\npub mod vault;\npub struct Thing;\n"


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.folders: set[str] = set()

    def crate(self, folder: str, files: dict[str, str], manifest: str = "") -> None:
        self.folders.add(folder)
        self.write("Cargo.toml", f'[workspace]\nresolver = "3"\nmembers = {json.dumps(sorted(self.folders))}')
        self.write(f"{folder}/Cargo.toml", f'[package]\nname = "our-{folder}"\nedition = "2024"\n{manifest}')
        for name, code in files.items():
            self.write(f"{folder}/src/{name}", code)

    def service(self, added: dict[str, str]) -> None:
        """A service with every layer, each of which defines a `Thing`. `added` goes at the start of its files."""
        files = {f"{layer}.rs": "pub struct Thing;" for layer in LAYERS if layer != "components"}
        files |= {"components/keys.rs": "pub struct Key;", "components/vault.rs": "pub struct Vault;"}
        files |= {"components/mod.rs": COMPONENTS, "main.rs": "".join(f"mod {layer};\n" for layer in LAYERS)}
        self.crate("hospital-svc", files | {name: f"{code}\n{files.get(name, '')}" for name, code in added.items()})

    def write(self, name: str, text: str) -> None:
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)

    def check(self, *flags: str) -> list[str]:
        run = subprocess.run([SCRIPT, *flags, self.root], capture_output=True, text=True, timeout=60)
        if run.returncode == 0:
            assert run.stdout == f"{len(self.folders)} crates keep to their layers\n"
            return []
        assert run.stderr.startswith("findings: "), run.stderr
        return run.stdout.splitlines()


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path)


def pair(code_of_b: str) -> dict[str, str]:
    """`a` imports `b`, so there is a circle if this code imports `a`."""
    root = "mod a; mod b; pub use a::Thing as Exported; use a::{helper, inner}; pub use a::made::*; pub struct Own;"
    a = """use crate::b::B;
        pub struct Thing;
        pub fn helper() {}
        pub mod inner { pub struct Deep; }
        pub mod made { define!(ByMacro); }
        #[macro_export] macro_rules! exported { () => {} }"""
    return {"lib.rs": root, "a.rs": a, "b.rs": f"{code_of_b}\npub struct B;"}


@pytest.mark.parametrize(
    "code",
    [
        "use crate::a::Thing;",
        "use super::{Own, a::{self as other}};",
        "use crate::a::*;",
        "use crate::{a::{*}};",
        "use crate::Exported;",
        "use crate::ByMacro;",
        "use super::helper;",
        "use super::*; fn f() { helper() }",
        "use super::*; fn f(_: inner::Deep) {}",
        "use super::*; fn f() { let a = 1; a::helper() }",
        "use crate as top; fn f() { top::a::helper() }",
        "fn f() { use crate::a::Thing; }",
        "fn f() -> Vec<self::super::a::Thing> {}",
        "fn f() { Vec::<crate::a::Thing>::new(); }",
        "fn f() { <crate::a::Thing as Default>::default(); }",
        "fn f() { let crate::a::Thing { .. } = g(); }",
        "fn f() { crate::exported!() }",
        'fn f() { println!("{}", [crate::a::helper()]) }',
        "wrap! { use crate::{Own, a::Thing}; }",
        "macro_rules! m { ($($x:expr),*) => { $($crate::a::helper($x);)* } }",
        "#[derive(crate::a::Thing)] struct S;",
        'struct S { #[serde(default = "crate::a::helper")] x: u8 }',
        "#[test] fn f() { crate::a::helper() }",
        "#[cfg(test)] mod tests { use super::super::a::Thing; }",
    ],
)
def test_each_way_to_import_closes_a_circle(workspace, code):
    workspace.crate("sdk", pair(code))
    found = workspace.check()
    assert len(found) == 3
    assert any(line.startswith("    b -> a: sdk/src/b.rs:1: ") for line in found)


@pytest.mark.parametrize(
    "code",
    [
        "",
        "use crate::Own;",
        "use super::*; fn f(_: Own) {}",
        "use super::*; fn f(helper: u8, a: u8) { g(helper, a); m!(helper, a) }",
        "use super::*; fn f(x: X) { x.helper(); m!(x.helper, Y { helper: 1 }); x.map(|helper| helper) }",
        "use super::*; fn helper() {} fn f() { helper() }",
        "use super::*; fn f<Exported>(_: Exported) {}",
        "use other::a; fn f() { a::helper() }",
        "use super::*; fn f() { ::a::helper(); m!(::a::helper()) }",
        '/// [`crate::a::Thing`]\nconst S: &str = "crate::a::Thing"; // use crate::a;',
    ],
)
def test_what_only_looks_like_an_import_closes_none(workspace, code):
    workspace.crate("sdk", pair(code))
    assert workspace.check() == []


def test_a_circle_is_printed_from_its_weakest_edge(workspace):
    files = {
        "bin/tool/main.rs": "mod outer;",
        "bin/tool/outer/mod.rs": 'mod a; mod b; #[path = "../elsewhere.rs"] mod c;',
        "bin/tool/outer/a.rs": "use super::b::One;\nuse super::b::Two;",
        "bin/tool/outer/b.rs": "mod deep;",
        "bin/tool/outer/b/deep.rs": "\nuse crate::outer::c::C;",
        "bin/tool/elsewhere.rs": "use super::a::A;",
    }
    workspace.crate("cli", files)
    assert workspace.check() == [
        "cli/src/bin/tool/outer/b/deep.rs:2: circle: outer::b -> outer::c -> outer::a -> outer::b",
        "    b -> c: cli/src/bin/tool/outer/b/deep.rs:2: crate::outer::c::C",
        "    c -> a: cli/src/bin/tool/elsewhere.rs:1: super::a::A",
        "    a -> b: cli/src/bin/tool/outer/a.rs:1: super::b::One (and 1 more)",
    ]
    assert workspace.check("--every-import")[-1] == "    a -> b: cli/src/bin/tool/outer/a.rs:2: super::b::Two"

    workspace.crate("cli", files | {"bin/tool/outer/b/deep.rs": ""})
    assert workspace.check() == []


def test_circles_that_share_a_module_are_all_reported(workspace):
    workspace.crate("sdk", {"lib.rs": "mod a { use crate::{b, c}; } mod b { use crate::a; } mod c { use crate::a; }"})
    assert sum(": circle: " in line for line in workspace.check()) == 2


def test_a_function_may_share_its_name_with_its_module(workspace):
    root = "mod run; mod b; pub use run::run;"
    workspace.crate("sdk", {"lib.rs": root, "run.rs": "use crate::b::B; pub fn run() {}", "b.rs": "use crate::run;"})
    assert len(workspace.check()) == 3


def test_modules_may_glob_their_parent_that_globs_them(workspace):
    root = "pub use {a::*, b::*}; mod a { use super::*; pub struct A(Unknown); } mod b { use super::*; struct B(A); }"
    workspace.crate("sdk", {"lib.rs": root})
    assert workspace.check() == []


def test_integration_tests_are_left_alone(workspace):
    workspace.crate("tests", {"lib.rs": "", "../tests/all.rs": "mod a { use crate::b; } mod b { use crate::a; }"})
    assert workspace.check() == []


def test_what_cannot_be_read_fails(workspace):
    workspace.crate("sdk", {"lib.rs": "mod absent;\nmod broken;", "broken.rs": "\nfn f( {"})
    assert workspace.check() == [
        "sdk/src/broken.rs:2: unreadable: this does not parse",
        "sdk/src/lib.rs:1: unreadable: sdk/src/absent.rs does not exist",
    ]


def test_a_service_that_imports_downwards_passes(workspace):
    workspace.service(
        {
            "base.rs": "use crate::settings;",
            "store.rs": 'use {crate::base, sqlx::PgPool}; const Q: &str = "SELECT 1";',
            "components/vault.rs": "use crate::{node, store}; use super::keys::Key;",
            "operations.rs": "use crate::{components::keys, store};",
            "api.rs": "use crate::{components::vault, jobs, operations}; use {axum, tonic, tower_http};",
            "wiring.rs": "use crate::{api, store};",
            "commands.rs": "use crate::wiring;",
            "main.rs": "use commands::Thing; #[cfg(test)] mod tests { use super::*; }",
        }
    )
    assert workspace.check() == []


@pytest.mark.parametrize(
    ("layer", "path", "refusal"),
    [
        ("settings", "crate::base::Thing", "import `base`, which is above it"),
        ("store", "crate::components::Thing", "import `components`, which is above it"),
        ("wiring", "crate::commands::Thing", "import `commands`, which is above it"),
        ("store", "crate::node::Thing", "import `node`, which is beside it"),
        ("jobs", "crate::operations::Thing", "import `operations`, which is beside it"),
        ("base", "crate::Arguments", "import from main.rs, which is above it"),
        ("store", "crate::operations::Lower", "import `operations`, which is above it"),
        ("api", "crate::store::Thing", "import `store`"),
        ("api", "crate::node::Thing", "import `node`"),
        ("api", "crate::components::keys::Key", "import `components::keys`"),
        ("api", "crate::operations::Key", "import `components::keys`"),
        ("jobs", "axum::Json", "use the crate `axum`"),
        ("node", "tonic::Status", "use the crate `tonic`"),
        ("store", "tower_http::cors", "use the crate `tower_http`"),
    ],
)
def test_an_import_against_the_layers_fails(workspace, layer, path, refusal):
    exports = "pub use crate::{base::Thing as Lower, components::keys::Key};"
    workspace.service({"main.rs": "struct Arguments;", "operations.rs": exports, f"{layer}.rs": f"use {path};"})
    assert f"hospital-svc/src/{layer}.rs:1: layer: `{layer}` may not {refusal}: {path}" in workspace.check()


def test_an_unknown_layer_fails(workspace):
    workspace.service({"main.rs": "mod extra;", "extra.rs": ""})
    assert workspace.check() == ["hospital-svc/src/main.rs:1: layer: `extra` is in no layer"]


@pytest.mark.parametrize(
    ("file", "code", "home"),
    [
        ("operations.rs", "use crate::store::Thing as Store; impl Store {}", "store"),
        ("operations.rs", "impl<T> crate::store::Thing<T> {}", "store"),
        ("components/vault.rs", "impl super::keys::Key {}", "components::keys"),
        ("components/vault.rs", "impl super::Thing {}", "components"),
        ("components/vault.rs", "impl Clone for super::keys::Key {}", None),
        ("components/vault.rs", "mod more { impl super::Vault {} }", None),
        ("store.rs", "mod rows { impl super::Thing {} }", None),
    ],
)
def test_an_inherent_impl_stands_with_its_type(workspace, file, code, home):
    workspace.service({file: code})
    found = workspace.check()
    assert [line.partition(": `")[0] for line in found] == ([f"hospital-svc/src/{file}:1: impl"] if home else [])
    assert all(f"belongs in `{home}`" in line for line in found)


@pytest.mark.parametrize(
    ("doc", "finding"),
    [
        ("Order: `a`, `b`.", None),
        ("The parts.\n//!\n//! Order: `a`,\n//! `b`. Not `c`.", None),
        ("Order: `b`,\n//! `a`.", "b.rs:1: order: `b` may not import `a`, which is listed after it: super::a::A"),
        ("Order: `a`.", "mod.rs:2: order: `b` is missing from the stated order"),
        ("Order: `a`, `b`, `c`.", "mod.rs:1: order: `c` is listed, but is no child of this module"),
        ("Order: `a`, `a`, `b`.", "mod.rs:1: order: `a` is listed more than once"),
        ("Order: a, b", 'mod.rs:1: order: it must have the form "//! Order: `a`, `b`, `c`."'),
    ],
)
def test_a_stated_order_is_kept(workspace, doc, finding):
    parent = f"//! {doc}\nmod a; mod b; #[cfg(test)] mod tests {{ use super::b; }}"
    files = {"lib.rs": "mod parts;", "parts/mod.rs": parent, "parts/a.rs": "", "parts/b.rs": "use super::a::A;"}
    workspace.crate("chain", files)
    assert workspace.check() == ([f"chain/src/parts/{finding}"] if finding else [])


def test_the_components_must_state_their_order(workspace):
    workspace.service({})
    workspace.write("hospital-svc/src/components/mod.rs", "mod keys; mod vault;")
    [found] = workspace.check()
    assert found.startswith("hospital-svc/src/components/mod.rs:1: order: it must state")


@pytest.mark.parametrize(
    "code",
    [
        "use sqlx::Row;",
        "extern crate sqlx as database;",
        "use crate::store::PgPool;",
        "fn f() { sqlx::query(Q); }",
        "fn f() { try_join!(::sqlx::query(Q)); }",
        "#[derive(sqlx::FromRow)] struct Row;",
        "#[sqlx::test] fn f() {}",
    ],
)
def test_sqlx_outside_the_store_fails(workspace, code):
    workspace.service({"store.rs": "pub use sqlx::PgPool;", "jobs.rs": code})
    [found] = workspace.check()
    assert found.startswith("hospital-svc/src/jobs.rs:1: sql: only `store` may use the crate `sqlx`")


def test_statements_outside_the_store_fail(workspace):
    statements = [
        '"SELECT 1"',
        '"SELECT pg_advisory_xact_lock($1)"',
        'r#"SELECT "id" FROM versions"#',
        'format!("SELECT {columns} FROM {table}")',
        'concat!("UPDATE versions SET ", $rest)',
        r'"\n  DELETE\tFROM versions"',
        '"INSERT INTO vault (head) VALUES ($1)"',
        '"WITH old AS (DELETE FROM log) SELECT 1"',
        '"/* why */ CREATE UNIQUE INDEX one ON versions (id)"',
        '"SET LOCAL lock_timeout = 5"',
        '"TRUNCATE versions"',
        '"COMMIT"',
        '"select id, count(*) from versions v where id = $1"',
        '"update vault set head = $1"',
        '"delete from versions"',
    ]
    workspace.service({"jobs.rs": "\n".join(f"const Q: &str = {one};" for one in statements)})
    lines = [line.partition(": sql: only `store` may hold SQL: ")[0] for line in workspace.check()]
    assert lines == [f"hospital-svc/src/jobs.rs:{number}" for number in range(1, len(statements) + 1)]


def test_prose_is_not_sql(workspace):
    prose = [
        "select a hospital",
        "select a hospital from the list",
        "select one from the list",
        "Select one from these",
        "SELECT A HOSPITAL",
        "DELETE",
        "DELETE /v1/documents/{id}",
        "GET, POST, DELETE",
        "UPDATE",
        "UPDATE_DOCUMENT",
        "update the key set first",
        "delete from the record what is wrong",
        "insert into the form",
        "with this as the reason",
        "commit",
        "-----BEGIN CERTIFICATE-----",
    ]
    code = "\n".join(f'const S: &str = "{one}";' for one in prose)
    workspace.service({"jobs.rs": f"// SELECT 1\n{code}\nfn f(sqlx: u8) {{ g(sqlx) }}"})
    assert workspace.check() == []


@pytest.mark.parametrize(
    ("folder", "section", "linked", "is_allowed"),
    [
        ("cli", "dependencies", "container", True),
        ("chain", "dependencies", "proto", True),
        ("tests", "dependencies", "chain", True),
        ("sdk", "dependencies", "daemon", False),
        ("cli", "build-dependencies", "daemon", False),
        ("hospital-svc", "dependencies", "chain", False),
        ("hospital-svc", "dev-dependencies", "chain", False),
        ("tests", "dependencies", "cli", False),
    ],
)
def test_crates_link_by_the_table(workspace, folder, section, linked, is_allowed):
    workspace.crate(linked, {"main.rs" if linked == "cli" else "lib.rs": ""})
    link = f'[{section}]\nrenamed = {{ package = "our-{linked}", path = "../{linked}" }}'
    workspace.crate(folder, {"lib.rs": ""}, link)
    refusal = f"{folder}/Cargo.toml:5: link: `{folder}` may not depend on `{linked}`"
    assert workspace.check() == ([] if is_allowed else [refusal])


def test_an_unknown_crate_fails(workspace):
    workspace.crate("extra", {"lib.rs": ""})
    assert workspace.check() == ["extra/Cargo.toml:1: link: `extra` has no row in tests/layers/rules/crates.py"]
