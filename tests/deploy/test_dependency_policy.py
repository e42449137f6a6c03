from pathlib import Path

import pytest
from dependency_policy import Json, is_allowed, violations


@pytest.mark.parametrize(
    ("expression", "allowed"),
    [
        ("MIT", True),
        ("Unlicense/MIT", True),
        ("GPL-2.0-only OR Apache-2.0", True),
        ("(MIT OR GPL-3.0-only) AND Unicode-3.0", True),
        ("MIT OR ISC AND GPL-3.0-only", True),
        ("Apache-2.0 WITH LLVM-exception", True),
        ("(MIT OR ISC) AND GPL-3.0-only", False),
        ("MIT WITH Unknown-exception", False),
        ("AGPL-3.0-only", False),
        ("(MIT", False),
        ("MIT GPL-3.0-only", False),
        ("", False),
    ],
)
def test_licence_expressions(expression: str, allowed: bool) -> None:
    assert is_allowed(expression) == allowed


def test_each_kind_of_violation_is_reported(tmp_path: Path) -> None:
    def crate(name: str, **fields: object) -> Json:
        usual = {"id": name, "name": name, "version": "1.0.0", "license": "MIT", "source": "registry+", "targets": []}
        return usual | fields

    (tmp_path / "Cargo.toml").write_text('[workspace.dependencies]\nin-use = "1"\nforgotten = "1"')
    (tmp_path / "lib.rs").write_text("use in_use::Thing;\n// idle::run()\nuse crate::idle::Other;")
    dependencies = [{"name": name, "rename": None, "kind": None} for name in ("in-use", "idle")]
    packages = [
        crate("app", source=None, manifest_path=tmp_path / "Cargo.toml", dependencies=dependencies),
        crate("in-use", license="GPL-3.0-only"),
        crate("idle", source="git+https://example.org/idle"),
    ]
    assert list(violations({"packages": packages, "workspace_members": ["app"], "workspace_root": tmp_path})) == [
        "in-use 1.0.0: its licence, GPL-3.0-only, is not allowed",
        "idle 1.0.0: it does not come from a registry",
        "app: idle is unused",
        "workspace: forgotten is unused",
    ]
