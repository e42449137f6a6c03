"""The Compose files without a container engine: their shape, and their commands as plain processes."""

import json
import re
import sys
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import pytest
from harness import (
    ROOT,
    Command,
    Environment,
    Machine,
    attempt,
    do_the_main_job,
    eventually,
    fetch,
    laboratory_message,
    read_yaml,
    run,
    send_hl7,
)

FILES = ["docker-compose.yml", "docker-compose.versity.yml"]
BASE, VERSITY = (read_yaml(name)["services"] for name in FILES)
# With the override, since MinIO is not installed. Compose also merges the health check's timing, which no test reads.
SERVICES = {name: service | VERSITY.get(name, {}) for name, service in BASE.items()}
ONE_SHOT = {"prepare", "seed"}
NODE_PORTS = ["p2p", "rpc", "abci", "grpc", "rest", "metrics"]
FEEDS = ["mllp", "dicom", "fhir"]


def prepare(folder: Path, *flags: str) -> None:
    run([word.replace("/network", str(folder)) for word in SERVICES["prepare"]["command"]] + list(flags))


def plan_of(folder: Path) -> dict[str, Any]:
    return json.loads((folder / "plan.json").read_text())


@pytest.fixture(scope="module")
def volume(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """As it is prepared for real containers. Nothing is started from it."""
    folder = tmp_path_factory.mktemp("volume")
    prepare(folder)
    return folder


@pytest.mark.parametrize("name", FILES)
def test_the_file_meets_the_compose_schema(name: str) -> None:
    schema = ["--builtin-schema", "vendor.compose-spec"]
    assert "ok" in run([sys.executable, "-m", "check_jsonschema", *schema, ROOT / name])


def test_the_override_runs_the_tested_gateway_on_minios_folders(volume: Path) -> None:
    [version] = re.findall(r"^VERSITY=.*@(.+)", (ROOT / "scripts/setup").read_text(), re.MULTILINE)
    assert list(VERSITY) == [name for name in BASE if name.startswith("minio")]
    for name, service in VERSITY.items():
        assert service["image"] == f"${{VERSITY_IMAGE:-versity/versitygw:{version}}}"
        # Loopback is enough for a plain process, but not for a container.
        assert "--port 0.0.0.0:" in " ".join(service["entrypoint"])
        [folder], minio = service["command"], BASE[name]
        files = [minio["environment"][f"MINIO_ROOT_{key}_FILE"] for key in ("USER", "PASSWORD")] + minio["command"][1:]
        assert files == [f"{folder}/{file}" for file in ("user", "password", "data")]
        assert all(Path(file.replace("/network", str(volume))).exists() for file in files)


def test_containers_are_confined() -> None:
    user = re.findall(r"^USER (.+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)[-1]
    assert not user.startswith(("0", "root"))
    for name, service in SERVICES.items():
        assert (service["user"], service["cap_drop"]) == (user, ["ALL"])
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        if name not in {*ONE_SHOT, "cli"}:
            mounts = [(mount["volume"]["subpath"], mount["target"]) for mount in service["volumes"]]
            assert mounts == [(name, f"/network/{name}")]
            assert service["healthcheck"]["test"]


def test_the_generated_configuration_fits_the_file(volume: Path) -> None:
    plan = plan_of(volume)

    def reaches(client: str, server: str) -> bool:
        return bool(set(SERVICES[client]["networks"]) & set(SERVICES[server]["networks"]))

    for service in SERVICES.values():
        for mount in service["volumes"]:
            assert (volume / mount.get("volume", {}).get("subpath", "")).exists()
    assert [node["host"] for node in plan["nodes"]] == [name for name in SERVICES if name.startswith("node")]
    first = plan["nodes"][0]
    assert set(SERVICES["node1"]["ports"]) == {
        f"127.0.0.1:{first[api]}:{first[api]}" for api in ("grpc", "rest", "rpc")
    }
    for hospital, other in zip(plan["hospitals"], ["hospital2", "hospital1"], strict=True):
        name = f"hospital{hospital['id']}"
        assert SERVICES[name]["ports"] == [f"{urlsplit(hospital['url']).netloc}:{hospital['port']}"]
        assert all(reaches(name, node["host"]) for node in plan["nodes"])
        for url in (hospital["database_url"], hospital["s3"]["endpoint"]):
            store = urlsplit(url).hostname
            assert (reaches(name, store), reaches("seed", store), reaches(other, store)) == (True, True, False)
        folders = re.findall(rf"{re.escape(str(volume))}/(\w+)", (volume / name / "config.toml").read_text())
        assert set(folders) == {name}
    assert len({file.read_text() for file in volume.glob("*/password")}) == 4


def test_the_gateways_configuration_fits_the_file(volume: Path) -> None:
    service, text = SERVICES["gateway1"], (volume / "gateway1/config.toml").read_text()
    settings = tomllib.loads(text)
    listeners = [settings[feed]["listen"].split(":") for feed in FEEDS]
    assert {host for host, _ in listeners} == {"0.0.0.0"}
    assert service["ports"] == [f"127.0.0.1:{port}:{port}" for _, port in listeners]
    assert service["healthcheck"]["test"][-1] == f"http://{settings['metrics']['listen']}/healthz"
    for url in (settings["chain"]["node"], settings["hospital"]["url"]):
        assert set(service["networks"]) & set(SERVICES[urlsplit(url).hostname]["networks"])
    assert not set(service["networks"]) & set(SERVICES["postgres1"]["networks"])
    assert set(re.findall(rf"{re.escape(str(volume))}/(\w+)", text)) == {"gateway1"}


class Containers:
    """Runs a service with its paths moved into a folder, and its ports onto free ones."""

    def __init__(self, machine: Machine, usual: dict[str, Any]) -> None:
        self.machine, self.volume = machine, machine.folder / "network"
        prepare(self.volume, "--loopback")
        self.plan = plan_of(self.volume)
        self.ports: dict[str, dict[int, int]] = {}
        for inside, here in zip(usual["nodes"], self.plan["nodes"], strict=True):
            self.ports[here["name"]] = {inside[key]: here[key] for key in NODE_PORTS}
        for inside, here in zip(usual["hospitals"], self.plan["hospitals"], strict=True):
            self.ports[f"hospital{here['id']}"] = {inside["port"]: here["port"]}
            usual_s3, s3 = (urlsplit(hospital["s3"]["endpoint"]).port for hospital in (inside, here))
            self.ports[f"minio{here['id']}"] = {usual_s3: s3}
        self.ports["gateway1"] = {usual["gateway"][key]: self.plan["gateway"][key] for key in [*FEEDS, "metrics"]}
        self.ports["cli"] = self.ports["node1"]

    def moved(self, name: str, text: str) -> str:
        text = text.replace("$$", "$").replace("0.0.0.0:", "127.0.0.1:")
        text = re.sub(r"(?<=127\.0\.0\.1:)\d+", lambda port: str(self.ports[name][int(port[0])]), text)
        return text.replace("/network", str(self.volume))

    def command(self, name: str) -> Command:
        service = SERVICES[name]
        return [self.moved(name, word) for word in service.get("entrypoint", []) + service.get("command", [])]

    def env(self, name: str) -> Environment:
        return {key: self.moved(name, value) for key, value in SERVICES[name].get("environment", {}).items()}

    def health_check(self, name: str) -> Command:
        kind, *words = [self.moved(name, word) for word in SERVICES[name]["healthcheck"]["test"]]
        return {"CMD": words, "CMD-SHELL": ["sh", "-c", *words]}[kind]

    def start(self, name: str) -> None:
        env = self.env(name)
        if name in ONE_SHOT:
            run(self.command(name), env)
        elif name.startswith("postgres"):
            port = urlsplit(self.hospital(name)["database_url"]).port
            password = Path(env["POSTGRES_PASSWORD_FILE"]).read_text()
            self.machine.start_postgres(name, port, env["POSTGRES_USER"], env["POSTGRES_DB"], password)
        else:
            assert attempt(self.health_check(name)).returncode != 0, f"{name} is healthy before it starts"
            self.machine.start(name, self.command(name), env)

    def hospital(self, store: str) -> dict[str, Any]:
        return self.plan["hospitals"][int(store[-1]) - 1]

    def wait_for(self, name: str) -> None:
        if name.startswith("postgres"):
            port = urlsplit(self.hospital(name)["database_url"]).port
            self.machine.wait_for(name, self.health_check(name), {"PGPORT": str(port)})
        else:
            self.machine.wait_for(name, self.health_check(name))

    def up(self) -> None:
        """Starts what is not running, waiting only where the file says so."""
        needs = {name: one.get("depends_on", {}) for name, one in SERVICES.items() if "profiles" not in one}
        for name in TopologicalSorter(needs).static_order():
            for needed, how in needs[name].items():
                if how["condition"] == "service_healthy":
                    self.wait_for(needed)
            if name not in self.machine.servers:
                self.start(name)
        for name in self.machine.servers:
            self.wait_for(name)


def test_the_gateway_refuses_a_folder_that_minio_has_used(machine: Machine, volume: Path) -> None:
    containers = Containers(machine, plan_of(volume))
    (containers.volume / "minio1/data/.minio.sys").mkdir()
    refused = attempt(containers.command("minio1"), containers.env("minio1"))
    assert refused.returncode == 1
    assert "MinIO has used" in refused.stderr


def documented_gateway_metrics() -> set[str]:
    """The guide's table leaves out the prefix, and gives labels after "by"."""
    table = (ROOT / "docs/gateway.md").read_text().split("| `medchain_gateway_…` |")[1].split("\n\n")[0]
    cells = re.sub(r", by [^;\n]*", "", "\n".join(re.findall(r"^\| (.*?) \|", table, re.MULTILINE)))
    return {f"medchain_gateway_{name}" for name in re.findall(r"`(\w+)`", cells)}


def check_metric_names(exposed: str) -> None:
    # This one has no series until there is evidence. The end-to-end tests bring some.
    names = set(re.findall(r"^\w+", exposed, re.MULTILINE)) | {"medchain_validator_misbehaviour_total"}
    rules = [rule["expr"] for group in read_yaml("deploy/alerts.yml")["groups"] for rule in group["rules"]]
    for rule in rules:
        bare = re.sub(r"\{.*?\}|\[.*?\]|(?:by|on|ignoring) \(.*?\)", "", rule)
        used = set(re.findall(r"\b[a-z_]+\b(?!\s*\()", bare))
        assert used
        assert used <= names | {"up", "and", "or", "unless", "offset", "group_left"}
        for metric, label in re.findall(r"(\w+_total)\{(\w+)", rule):
            assert re.search(rf"^{metric}\{{.*\b{label}=", exposed, re.MULTILINE)
        for metric, label, values in re.findall(r'(medchain_gateway_\w+)\{(\w+)[=!~]+"(.*?)"', rule):
            for value in values.split("|"):
                assert re.search(rf'^{metric}\{{.*\b{label}="{value}"', exposed, re.MULTILINE)
    manual = "".join((ROOT / "docs" / page).read_text() for page in ("deploy.md", "validator.md"))
    assert set(re.findall(r"`((?:medchain|hospital)_\w+)`", manual)) | documented_gateway_metrics() == names


def file_a_laboratory_result(containers: Containers) -> None:
    """Through the gateway, into the first patient's record as its third document."""
    cli, env, gateway = containers.command("cli"), containers.env("cli"), containers.plan["gateway"]
    for arguments in (
        "hospital enrol patient1 --given Sample --family Patient --born 1961-03-09 --id sample-mrn|1001 --from admin1",
        "access grant gateway1 --hospital 1 --rights create,update --for 24h --from patient1",
    ):
        run(cli + arguments.split(), env)
    message, copy = laboratory_message("1001"), containers.machine.folder / "result.hl7"
    assert "MSA|AA|1001" in send_hl7(gateway["mllp"], message)
    metrics = f"http://127.0.0.1:{gateway['metrics']}/metrics"
    eventually("the result is filed", lambda: "\nmedchain_gateway_filed_total 1\n" in fetch(metrics))
    run([*cli, "doc", "get", "DOC-3", "--out", copy, "--from", "patient1"], env)
    assert copy.read_bytes() == message.encode()


def assign_a_held_result(containers: Containers) -> None:
    """As `docker compose exec gateway1` would."""
    env, gateway = containers.env("gateway1"), containers.plan["gateway"]
    assert "MSA|AA|1002" in send_hl7(gateway["mllp"], laboratory_message("1002"))
    eventually("it is held", lambda: "no_match" in run(["medchain-gateway", "held"], env))
    (held,) = json.loads(run(["medchain-gateway", "held", "--json"], env))["items"]
    patient = run([*containers.command("cli"), "keys", "show", "patient1"], containers.env("cli"))
    run(["medchain-gateway", "assign", str(held["id"]), "--patient", patient.strip()], env)
    metrics = f"http://127.0.0.1:{gateway['metrics']}/metrics"
    eventually("it is filed", lambda: "\nmedchain_gateway_filed_total 2\n" in fetch(metrics))


def test_the_network_works_exposes_its_metrics_and_restarts(machine: Machine, volume: Path) -> None:
    containers = Containers(machine, plan_of(volume))
    cli, env = containers.command("cli"), containers.env("cli")
    containers.up()
    do_the_main_job(lambda arguments: attempt(cli + arguments.split(), env), machine.folder)
    for store in ("minio1", "minio2"):
        assert any(path.is_file() for path in (containers.volume / store / "data/documents").rglob("*"))
    file_a_laboratory_result(containers)
    assign_a_held_result(containers)

    plan = containers.plan
    ports = [plan["nodes"][0]["metrics"], plan["hospitals"][0]["admin_port"], plan["gateway"]["metrics"]]
    check_metric_names("".join(fetch(f"http://127.0.0.1:{port}/metrics") for port in ports))

    for name in sorted(machine.servers):
        if name.startswith(("gateway", "hospital", "minio", "node")):
            machine.stop(name)
    containers.up()
    copy = machine.folder / "after-restart.bin"
    run([*cli, "doc", "get", "DOC-1", "--out", copy, "--from", "patient1"], env)
    assert copy.read_bytes() == (machine.folder / "scan.bin").read_bytes()
