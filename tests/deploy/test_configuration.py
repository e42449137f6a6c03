"""The files in deploy/, and what each program offers on its command line."""

import json
import re
import tomllib
from collections import ChainMap
from collections.abc import Callable, Iterator
from pathlib import Path
from subprocess import CompletedProcess
from typing import Any

import pytest
from harness import PROGRAMS, ROOT, Machine, attempt, free_port, program, run

Load = Callable[[str], CompletedProcess[str]]


def example(name: str) -> str:
    return (ROOT / f"deploy/{name}.toml").read_text()


def uncommented(name: str) -> str:
    """A setting has no space after its `#`."""
    return re.sub(r"^#(?=[a-z\[])", "", example(name), flags=re.MULTILINE)


def tables(table: dict[str, Any], path: str = "") -> Iterator[tuple[str, set[str]]]:
    yield path, set(table)
    for key, value in table.items():
        if isinstance(value, dict) and value:
            yield from tables(value, f"{path}.{key}".lstrip("."))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield from tables(dict(ChainMap(*value)), f"{path}.{key}".lstrip("."))


def mistyped(text: str, table: str) -> str:
    """With an unknown key in that table, or in the first of an array of them."""
    if not table:
        return f"mistyped = 1\n{text}"
    inline = table.rpartition(".")[2]
    text = text.replace(f"\n{inline} = [{{", f"\n{inline} = [{{ mistyped = 1,")
    return re.sub(rf"^\[+{re.escape(table)}\]+\n", r"\g<0>mistyped = 1\n", text, count=1, flags=re.MULTILINE)


@pytest.fixture
def load(name: str, machine: Machine) -> Load:
    """Gives the program a configuration, and runs a command that reads it and reaches no node."""
    home = machine.folder
    moved = {"/var/lib/hospital": str(home), "/usr/local/bin/cometbft": str(program("cometbft"))}
    if name == "medchain":
        file, command = home / "config.toml", [name, "--home", home, "keys", "list"]
    elif name == "medchaind":
        run([name, "--home", home, "init", "--chain-id", "example-1"])
        file, command = home / "config/medchaind.toml", [name, "--home", home, "identity"]
    elif name == "medchain-gateway":
        moved["/var/lib/medchain-gateway"] = str(home)
        file = home / "config.toml"
        command = [name, "--config", file, "init"]
    else:
        url = machine.start_postgres("postgres", free_port(), "hospital", "hospital", "for-this-test")
        moved[tomllib.loads(example(name))["database"]["url"]] = url
        file = home / "config.toml"
        command = [name, "--config", file, "keys", "create"]

    def load(text: str) -> CompletedProcess[str]:
        for usual, here in moved.items():
            text = text.replace(usual, here)
        file.write_text(text)
        return attempt(command)

    return load


@pytest.mark.parametrize("name", PROGRAMS)
def test_the_example_loads_as_it_is_and_with_every_key(name: str, load: Load) -> None:
    # Of two keys that exclude each other, one must go. The next test shows that the program knows both.
    everything = uncommented(name)
    if name == "hospital-svc":
        everything = re.sub(r"^(folder|master_passphrase_file) = .*", "", everything, flags=re.MULTILINE)
    for text in (example(name), everything):
        done = load(text)
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("name", PROGRAMS)
def test_a_mistyped_key_is_named_and_the_example_has_exactly_the_known_keys(name: str, load: Load) -> None:
    text = uncommented(name)
    for table, keys in tables(tomllib.loads(text)):
        done = load(mistyped(text, table))
        assert done.returncode != 0
        refusal = re.search(r"unknown field `mistyped`, expected (.*?)(?: for key| in |$)", done.stderr, re.MULTILINE)
        assert refusal, done.stderr
        assert set(re.findall(r"`(\w+)`", refusal[1])) == keys


def test_a_flag_outranks_the_environment_which_outranks_the_file(tmp_path: Path) -> None:
    (tmp_path / "config.toml").write_text(
        example("hospital-svc").replace("[database]\n", "[database]\nconnections = 1\n")
    )
    command = ["hospital-svc", "--config", tmp_path / "config.toml", "--set", "database.url=none", "keys", "verify"]
    enough = {"HOSPITAL__DATABASE__CONNECTIONS": "4"}
    assert "connections is at least 4" in attempt(command).stderr
    assert "database.url is not" in attempt(command, enough).stderr
    assert "connections is at least 4" in attempt([*command, "--set", "database.connections=1"], enough).stderr


def test_a_new_node_listens_on_loopback_only(tmp_path: Path) -> None:
    run(["medchaind", "--home", tmp_path, "init", "--chain-id", "example-1"])
    written = "".join((tmp_path / "config" / name).read_text() for name in ("config.toml", "medchaind.toml"))
    assert re.findall(r'([^"/]+):\d+"', written) == ["127.0.0.1"] * 6


@pytest.mark.parametrize("name", PROGRAMS)
def test_version(name: str) -> None:
    version = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"]
    assert run([name, "--version"]) == f"{name} {version}\n"


@pytest.mark.parametrize("name", PROGRAMS)
def test_completions_need_no_configuration(name: str, tmp_path: Path) -> None:
    scripts = {shell: run([name, "completions", shell], {"HOME": str(tmp_path)}) for shell in ("bash", "zsh", "fish")}
    assert scripts["zsh"].startswith(f"#compdef {name}\n")
    assert f"complete -c {name} " in scripts["fish"]
    (tmp_path / "script").write_text(scripts["bash"])
    complete = f"""
        source ./script
        function=$(complete -p {name} | grep -oP '(?<=-F )\\S+')
        COMP_WORDS=({name} compl) COMP_CWORD=1
        $function {name} compl {name}
        echo "${{COMPREPLY[@]}}"
    """
    assert run(["bash", "-c", complete], cwd=tmp_path) == "completions\n"


@pytest.mark.parametrize("name", ["medchaind", "hospital-svc", "medchain-gateway"])
def test_systemd_accepts_the_unit(name: str, tmp_path: Path) -> None:
    text, unit = (ROOT / f"deploy/{name}.service").read_text(), tmp_path / f"{name}.service"
    unit.write_text(text.replace(f"/usr/local/bin/{name}", str(program(name))))
    done = attempt(["systemd-analyze", "verify", unit])
    # An unknown setting is only a warning.
    assert (done.returncode, unit.name in done.stderr) == (0, False), done.stderr
    (user,) = re.findall(r"^User=(.+)", text, re.MULTILINE)
    assert f"\nu {user} " in (ROOT / "deploy/sysusers.conf").read_text()


def test_prometheus_accepts_the_alert_rules() -> None:
    assert "SUCCESS" in run(["promtool", "check", "rules", ROOT / "deploy/alerts.yml"])


def test_the_manual_installs_the_servers_that_are_tested() -> None:
    pinned = re.findall(r"^\w+=(\S+@v\S+)", (ROOT / "scripts/setup").read_text(), re.MULTILINE)
    assert pinned
    assert re.findall(r"^go install (.+)", (ROOT / "docs/deploy.md").read_text(), re.MULTILINE) == pinned


@pytest.mark.parametrize(("chain_id", "is_fit"), [("care-1", True), ("care-1-0", True), ("care-2026-1", False)])
def test_a_new_chain_id_is_one_that_keplr_takes(chain_id: str, is_fit: bool, tmp_path: Path) -> None:
    done = attempt(["medchaind", "--home", tmp_path, "init", "--chain-id", chain_id])
    assert (done.returncode == 0, "Keplr refuses" in done.stderr) == (is_fit, not is_fit)


def test_keplr_is_told_the_public_urls_and_a_remote_signer_has_no_key_here(tmp_path: Path) -> None:
    init = ["medchaind", "--home", tmp_path, "init", "--chain-id", "example-1", "--public-rpc"]
    assert "write a URL" in attempt([*init, "rpc.example.org:26657"]).stderr
    assert "consensus_key" in run([*init, "https://rpc.example.org"])
    settings = tomllib.loads((tmp_path / "config/medchaind.toml").read_text())
    assert settings["api"]["public_rpc"] == "https://rpc.example.org"

    engine = tmp_path / "config/config.toml"
    engine.write_text('priv_validator_laddr = "tcp://127.0.0.1:26659"\n' + engine.read_text())
    assert "consensus_key" not in run(["medchaind", "--home", tmp_path, "identity"])


def firing(folder: Path, alert: str, series: str, values: str, summary: str, at: dict[str, bool]) -> None:
    """Passes if the alert fires at just those times, for one series with a sample each minute."""
    rules = ROOT / "deploy/alerts.yml"
    (severity,) = re.findall(rf"alert: {alert}\n(?:.*\n)*?.*severity: (\w+)", rules.read_text())
    labels = dict(re.findall(r'(\w+)="(\w+)"', series)) | {"severity": severity}
    expected = [{"exp_labels": labels, "exp_annotations": {"summary": summary}}]
    checks = [{"eval_time": time, "alertname": alert, "exp_alerts": expected * fires} for time, fires in at.items()]
    test = {"interval": "1m", "input_series": [{"series": series, "values": values}], "alert_rule_test": checks}
    (folder / "test.yml").write_text(json.dumps({"rule_files": [str(rules)], "tests": [test]}))
    assert "SUCCESS" in run(["promtool", "test", "rules", folder / "test.yml"])


def test_the_first_evidence_against_a_validator_raises_the_alert(tmp_path: Path) -> None:
    series = 'medchain_validator_misbehaviour_total{validator="a", kind="duplicate_vote"}'
    summary = "Validator a signed two blocks for one height: its key runs twice, or is stolen"
    firing(tmp_path, "ValidatorMisbehaved", series, "_x10 1x2000", summary, {"5m": False, "15m": True, "30h": False})


def test_a_scrub_is_overdue_at_its_time_unless_none_is_scheduled(tmp_path: Path) -> None:
    series = 'medchain_hospital_scrub_overdue_timestamp_seconds{instance="a"}'
    summary = "a has finished no scrub for two intervals"
    firing(tmp_path, "ScrubOverdue", series, "1200x60 0x60", summary, {"19m": False, "40m": True, "90m": False})


def test_a_stalled_job_and_a_failing_task_are_named(tmp_path: Path) -> None:
    series = 'medchain_hospital_job_overdue_timestamp_seconds{instance="a", name="follow"}'
    summary = "The job follow at a has stopped succeeding; its log says why"
    firing(tmp_path, "JobStalled", series, "420x20 9000x20", summary, {"6m": False, "10m": True, "30m": False})

    series = 'medchain_hospital_failing_tasks{instance="a", queue="deletion"}'
    summary = "Tasks in the deletion queue at a keep failing; its log says why"
    firing(tmp_path, "TasksFail", series, "1x20 0x20", summary, {"5m": False, "15m": True, "30m": False})


def test_the_images_build_sees_every_crate() -> None:
    members = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["members"]
    assert {f"!{member}" for member in members} <= set((ROOT / ".dockerignore").read_text().splitlines())
