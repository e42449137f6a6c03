"""The release archive, used where there is no checkout."""

import hashlib
import json
import re
from pathlib import Path
from urllib.request import urlopen

from harness import PROGRAMS, ROOT, Machine, attempt, do_the_main_job, program, run


def test_an_unpacked_archive_runs_a_local_network(machine: Machine) -> None:
    folder, built = machine.folder, program("medchain").parent
    archive = Path(run([ROOT / "scripts/release", "--from", built, "--out", folder]).strip())
    assert "OK" in run(["sha256sum", "--check", f"{archive.name}.sha256"], cwd=folder)
    run(["tar", "-xzf", archive], cwd=folder)
    release = folder / archive.name.removesuffix(".tar.gz")
    completions = [f"completions/{file}" for name in PROGRAMS for file in (f"{name}.bash", f"_{name}", f"{name}.fish")]
    for file in ["LICENSE", "notices/cometbft.txt", "notices/versitygw.txt", "deploy/medchaind.service", *completions]:
        assert (release / file).stat().st_size > 0
    assert "disclaims copyright" in (release / "notices/sqlite.txt").read_text()
    crates = (release / "notices/crates.txt").read_text()
    assert all(f"\n{name} " in crates for name in ("dicom-ul", "rusqlite", "zip"))
    assert "Copyright (c) 2014 The rusqlite developers" in crates
    for file in ("medchain-gateway.toml", "medchain-gateway.service"):
        assert (release / "deploy" / file).exists()
    for page in [release / "README.md", *release.glob("docs/*.md")]:
        for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
            assert (page.parent / link).exists(), f"{page.name} links to {link}"

    (published,) = folder.glob("medchain-*-portal.sha256")
    assert "app.js: OK" in run(["sha256sum", "--check", published], cwd=release / "portal")

    env, network = {"PATH": "/usr/bin:/bin", "HOME": str(folder)}, folder / "network"
    testnet = release / "bin/medchain-testnet"
    folder.chmod(0o711)
    try:
        printed = run([testnet, "up", "--gateway", "--dir", network], env, cwd=folder)
        portal = json.loads((network / "testnet.json").read_text())["hospitals"][0]["portal"]
        assert portal.startswith("http://localhost:")
        assert portal in printed
        for digest, name in map(str.split, published.read_text().splitlines()):
            with urlopen(portal + name.removesuffix("index.html"), timeout=30) as served:
                assert hashlib.sha256(served.read()).hexdigest() == digest, name
        shell = f"source {network}/env && medchain"
        do_the_main_job(lambda arguments: attempt(["bash", "-c", f"{shell} {arguments}"], env, cwd=folder), folder)
        assert run(["bash", "-c", f"{shell}-gateway held"], env, cwd=folder) == "Nothing is held.\n"
    finally:
        attempt([testnet, "down", "--dir", network], env)


def test_a_missing_program_is_named_and_nothing_is_packed(tmp_path: Path) -> None:
    done = attempt([ROOT / "scripts/release", "--from", tmp_path, "--out", tmp_path])
    assert done.returncode != 0
    assert "there is no medchain in" in done.stderr
    assert not list(tmp_path.iterdir())
