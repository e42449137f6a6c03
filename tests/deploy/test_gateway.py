"""The gateway as its unit runs it, and its alert rules."""

import json
import re
import signal
import socket
import tomllib
from collections.abc import Iterator
from pathlib import Path

import pytest
from harness import (
    ROOT,
    Environment,
    Machine,
    attempt,
    eventually,
    fetch,
    free_port,
    laboratory_message,
    read_yaml,
    run,
    send_hl7,
)

EXAMPLE = (ROOT / "deploy/medchain-gateway.toml").read_text()
UNIT = dict(re.findall(r"^(\w+)=(.*)", (ROOT / "deploy/medchain-gateway.service").read_text(), re.MULTILINE))
STATE = f"/var/lib/{UNIT['StateDirectory']}"
SERVE = UNIT["ExecStart"].removeprefix("/usr/local/bin/").split()
RULES = {rule["alert"]: rule for group in read_yaml("deploy/alerts.yml")["groups"] for rule in group["rules"]}
NEED_A_PERSON = [
    "merge",
    "several_people",
    "mark",
    "repeat",
    "restricts",
    "unreadable",
    "damaged",
    "two_matches",
    "refused",
]
DAY = 86400


@pytest.fixture
def dead_port() -> Iterator[int]:
    """It refuses connections, and nobody else can take it."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield bound.getsockname()[1]


def install(machine: Machine, text: str, dead_port: int) -> Environment:
    """Writes the settings with the unit's folders moved, and with no hospital or node. Gives the unit's variables."""
    variable, file = UNIT["Environment"].replace("/etc/medchain", str(machine.folder)).split("=")
    text = text.replace(f"{STATE}/", f"{machine.folder}/").replace("/etc/medchain/", f"{machine.folder}/")
    Path(file).write_text(re.sub(r"http://127.0.0.1:\d+", f"http://127.0.0.1:{dead_port}", text))
    return {variable: file}


def test_the_example_writes_only_where_the_unit_may() -> None:
    settings = tomllib.loads(EXAMPLE)
    written = [settings["chain"]["key_file"], settings["spool"]["key_file"], settings["spool"]["folder"]]
    assert all(path.startswith(f"{STATE}/") for path in written)


def test_the_sample_senders_are_not_in_force(machine: Machine, dead_port: int) -> None:
    env = install(machine, EXAMPLE, dead_port)
    run(["medchain-gateway", "init"], env)
    assert "allow no sender" in attempt(SERVE, env).stderr


def test_an_operator_works_beside_the_units_command(machine: Machine, dead_port: int) -> None:
    folder, ports = machine.folder, {name: free_port() for name in ("mllp", "dicom", "fhir", "metrics")}
    tls = "".join(re.findall(r"^#(\[fhir.tls\]\n)#(.*\n)#(.*\n)", EXAMPLE, re.MULTILINE)[0])
    senders = """
        [[senders]]
        name = "laboratory"
        feed = "mllp"
        [[senders]]
        name = "records"
        feed = "fhir"
        token_file = "/etc/medchain/token"
    """
    env = install(machine, EXAMPLE + tls + senders, dead_port)
    env |= {f"GATEWAY__{name.upper()}__LISTEN": f"127.0.0.1:{port}" for name, port in ports.items()}
    (folder / "token").write_text("a-token-that-is-only-for-this-test")
    certificate, key = folder / "gateway-certificate.pem", folder / "gateway-key.pem"
    renew = [
        "openssl",
        "req",
        "-x509",
        "-newkey",
        "ed25519",
        "-nodes",
        "-subj",
        "/CN=gateway",
        "-addext",
        "subjectAltName=IP:127.0.0.1",
    ]
    renew += ["-out", certificate, "-keyout", key]

    def operator(*words: str | Path) -> str:
        return run(["medchain-gateway", *words], env)

    run(renew)
    address = operator("init")
    machine.start("gateway", SERVE, env)
    machine.wait_for("gateway", ["curl", "-fsS", f"http://127.0.0.1:{ports['metrics']}/healthz"])
    assert operator("init") == address

    # With no birth date, it is held without a look-up.
    (folder / "archive").mkdir()
    (folder / "archive/old.hl7").write_text(laboratory_message("1002").replace("19610309", ""))
    operator("backfill", folder / "archive")
    (held,) = json.loads(operator("held", "--json"))["items"]
    metrics = fetch(f"http://127.0.0.1:{ports['metrics']}/metrics")
    assert 'medchain_gateway_held{reason="no_birth_date"} 1\n' in metrics
    operator("discard", str(held["id"]))
    assert "discarded" in operator("journal")

    defaults = tomllib.loads(re.sub(r"^#(?=[a-z\[])", "", EXAMPLE, flags=re.MULTILINE))["spool"]
    assert f"medchain_gateway_spool_max_bytes {defaults['max_bytes']}\n" in metrics
    assert f"medchain_gateway_keep_held_seconds {defaults['keep_held_days'] * DAY}\n" in metrics

    run(renew)
    trusting = ["curl", "-fsS", "--cacert", certificate, f"https://127.0.0.1:{ports['fhir']}/fhir/metadata"]
    assert attempt(trusting).returncode != 0
    machine.servers["gateway"].send_signal(signal.SIGHUP)
    eventually("it shows the new certificate", lambda: attempt(trusting).returncode == 0)
    assert "MSA|AA|1001" in send_hl7(ports["mllp"], laboratory_message("1001"))
    machine.stop("gateway")


def firing(folder: Path, series: dict[str, str], at: dict[str, list[str]], minutes: int = 1) -> None:
    """Passes if just those alerts fire at those times. Each series has a sample every so many minutes."""
    inputs = []
    for name, values in series.items():
        metric, _, labels = name.partition(" ")
        prefix = "" if metric == "up" else "medchain_gateway_"
        inputs.append({"series": f'{prefix}{metric}{{instance="a",job="medchain-gateway",{labels}}}', "values": values})
    checks = [
        {
            "expr": 'count by (alertname) (ALERTS{alertstate="firing"})',
            "eval_time": time,
            "exp_samples": [{"labels": f'{{alertname="{alert}"}}', "value": 1} for alert in alerts],
        }
        for time, alerts in at.items()
    ]
    test = {"interval": f"{minutes}m", "input_series": inputs, "promql_expr_test": checks}
    whole = {"rule_files": [str(ROOT / "deploy/alerts.yml")], "evaluation_interval": f"{minutes}m", "tests": [test]}
    (folder / "test.yml").write_text(json.dumps(whole))
    assert "SUCCESS" in run(["promtool", "test", "rules", folder / "test.yml"])


def test_each_alert_names_the_gateway_and_then_says_what_to_do() -> None:
    summaries = [rule["annotations"]["summary"] for alert, rule in RULES.items() if alert.startswith("Gateway")]
    assert summaries
    assert all(re.fullmatch(r".*\{\{ \$labels.instance \}\}.*; .+", summary) for summary in summaries)


def test_a_gateway_that_is_down(tmp_path: Path) -> None:
    firing(tmp_path, {"up": "1x5 0x5 1x5"}, {"6m": [], "8m": ["GatewayDown"], "14m": []})


@pytest.mark.parametrize("reason", NEED_A_PERSON)
def test_a_message_that_needs_a_person(reason: str, tmp_path: Path) -> None:
    at = {"10m": [], "25m": ["GatewayMessagesNeedAPerson"], "40m": []}
    firing(tmp_path, {f'held reason="{reason}"': "0x4 1x30 0x10"}, at)


def ten_days_kept(reason: str) -> dict[str, str]:
    """By the hour: a message is held from the first, and deleted after ten days."""
    return {
        f'held reason="{reason}"': "0 1x239 0x60",
        f'oldest_held_seconds reason="{reason}"': "0 0+3600x239 0x60",
        "keep_held_seconds": f"{10 * DAY}x300",
        f'expired_total reason="{reason}"': "0x240 1x60",
    }


def test_a_neglected_message_is_announced_before_and_after_its_deletion(tmp_path: Path) -> None:
    long, near = "GatewayHeldForLong", "GatewayHeldNearDeletion"
    at = {"6d": [], "8d": [long], "9d12h": [long, near], "10d2h": ["GatewayMessagesExpired"], "12d": []}
    firing(tmp_path, ten_days_kept("no_number"), at, minutes=60)


@pytest.mark.parametrize("reason", ["no_match", "no_grant"])
def test_patients_who_do_not_take_part_raise_nothing(reason: str, tmp_path: Path) -> None:
    # Nor does a merge that is dealt with in a few hours make those messages count.
    series = ten_days_kept(reason) | {'held reason="merge"': "0x219 1x3 0x77"}
    firing(tmp_path, series, {time: [] for time in ("1d", "8d", "9d12h", "10d2h", "10d8h")}, minutes=60)


def test_messages_that_wait_but_not_one_that_was_just_released(tmp_path: Path) -> None:
    series = {"oldest_waiting_seconds": f"0 {DAY} {DAY} 0+60x40 0x10"}
    firing(tmp_path, series, {"2m": [], "20m": [], "35m": ["GatewayMessagesWait"], "50m": []})


def test_a_spool_that_is_nearly_full(tmp_path: Path) -> None:
    series = {"spool_bytes": "79x9 81x9 50x9", "spool_max_bytes": "100x30"}
    firing(tmp_path, series, {"9m": [], "18m": ["GatewaySpoolNearlyFull"], "25m": []})


def test_senders_that_are_deferred_more_than_once(tmp_path: Path) -> None:
    series = {'received_total feed="mllp",outcome="deferred"': "0x4 1x24 2+1x29 31x30"}
    firing(tmp_path, series, {"10m": [], "22m": [], "50m": ["GatewayDefersSenders"], "80m": []})


@pytest.mark.parametrize(
    ("outcome", "alerts"),
    [("refused", ["GatewayRefusesMessages"]), ("unknown_sender", ["GatewayRefusesSenders"]), ("resend", [])],
)
def test_a_single_refusal(outcome: str, alerts: list[str], tmp_path: Path) -> None:
    series = {f'received_total feed="dicom",outcome="{outcome}"': "0x4 1x90"}
    firing(tmp_path, series, {"3m": [], "10m": alerts, "80m": []})
