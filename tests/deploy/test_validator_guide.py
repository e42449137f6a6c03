"""Follows docs/validator.md. A home folder and free loopback ports stand in for each host."""

import configparser
import json
import re
from collections import defaultdict

from harness import ROOT, Environment, Machine, attempt, eventually, fetch, free_port, run

GUIDE = (ROOT / "docs/validator.md").read_text()
DATABASE = "postgres://hospital@localhost/hospital?host=/run/postgresql"
# So that a snapshot comes within a test's time.
FASTER = {"--profile standard": "--profile fast", "snapshot_interval = 1000": "snapshot_interval = 2"}


class Consortium:
    def __init__(self, machine: Machine) -> None:
        self.machine, self.public = machine, machine.folder / "public"
        self.ports: dict[tuple[str, str], int] = defaultdict(free_port)
        self.database = machine.start_postgres("postgres", free_port(), "hospital", "hospital", "for-this-test")
        self.public.mkdir()
        for host in "abcdeh":
            home = machine.folder / host
            home.mkdir()
            (home / "public").symlink_to(self.public)
            (home / "passphrase").write_text(f"the passphrase of host {host}")

    def moved(self, host: str, text: str) -> str:
        def address(found: re.Match[str]) -> str:
            return f"127.0.0.1:{self.ports[found[1] or host, found[2]]}"

        text = re.sub(r"(?:(\w)\.example\.org|\$HOST|0\.0\.0\.0|127\.0\.0\.1):(\d+)", address, text)
        text = re.sub(r"/etc/medchain|/var/lib/(medchain|hospital)", str(self.machine.folder / host), text)
        for usual, here in (FASTER | {DATABASE: self.database, "sudo ": ""}).items():
            text = text.replace(usual, here)
        assert "example.org" not in text
        return text

    def env(self, host: str) -> Environment:
        home = self.machine.folder / host
        return {"HOME": str(home), "NAME": host, "MEDCHAIN_KEYRING_PASSPHRASE_FILE": str(home / "passphrase")}

    def shell(self, host: str, script: str) -> str:
        command = ["bash", "-euo", "pipefail", "-c", self.moved(host, script)]
        return run(command, self.env(host), cwd=self.machine.folder / host)

    def systemctl(self, host: str, verb: str, name: str) -> None:
        if verb in ("stop", "restart"):
            self.machine.stop(f"{name}-{host}")
        if verb in ("start", "restart"):
            unit = configparser.ConfigParser(interpolation=None)
            unit.read(ROOT / f"deploy/{name}.service")
            key, value = self.moved(host, unit["Service"]["Environment"]).split("=")
            command = unit["Service"]["ExecStart"].removeprefix("/usr/local/bin/").split()
            self.machine.start(f"{name}-{host}", command, self.env(host) | {key: value})

    def follow(self, section: str) -> str:
        """Runs a section's blocks, and gives what they printed."""
        printed = ""
        for block in re.findall(r"^```sh\n(.*?)^```", section, re.MULTILINE | re.DOTALL):
            hosts, script = block.split("\n", 1)
            for host in hosts.removeprefix("# On ").split(", "):
                self.catch_up(host)
                for part in re.split(r"^(sudo systemctl .*)\n", script, flags=re.MULTILINE):
                    if part.startswith("sudo systemctl"):
                        self.systemctl(host, *part.split()[2:])
                    else:
                        printed += self.shell(host, part)
        return printed

    def sync_info(self, host: str) -> dict[str, str]:
        answer = attempt(["curl", "-fsS", self.moved(host, "http://127.0.0.1:26657/status")]).stdout
        return json.loads(answer)["result"]["sync_info"] if answer else {}

    def height(self, host: str) -> int:
        return int(self.sync_info(host).get("latest_block_height", 0))

    def catch_up(self, host: str) -> None:
        """People take longer to go from one host to the next than a block does."""
        if f"medchaind-{host}" in self.machine.servers:
            height = self.height("a")
            eventually(f"{host} has block {height}", lambda: self.height(host) >= height)


def test_the_guide_founds_grows_and_exports_a_consortium(machine: Machine) -> None:
    consortium, printed = Consortium(machine), {}
    for section in GUIDE.split("\n## "):
        title = section.split("\n")[0]
        if title == "Join later":
            # A snapshot can be verified once two more blocks follow it.
            wanted = consortium.height("a") + 4
            for _ in range(3):
                consortium.shell("a", "medchain gov ready --from operator")
            eventually("there is a snapshot", lambda wanted=wanted: consortium.height("a") >= wanted)
        printed[title] = consortium.follow(section)

    assert len(set(re.findall(r"^\w{64}(?=  )", printed["Found a consortium"], re.MULTILINE))) == 1
    assert "Example Hospital is ready" in printed["Register a hospital"]
    assert int(consortium.sync_info("e")["earliest_block_height"]) > 1, "e replayed the chain"
    consortium.catch_up("e")
    table = consortium.shell("e", "medchain gov validators")
    assert sorted(re.findall(r"^\W*([a-e])\s", table, re.MULTILINE)) == ["a", "b", "c", "e"]
    params = json.loads(consortium.shell("e", "medchain gov params --json"))
    assert (int(params["registrations_per_block"]), int(params["voting_period_seconds"])) == (200, 259_200)
    exported, validated = re.findall(r'"app_hash":"(\w+)"', printed["Check and export the state"])
    assert exported == validated
    assert "medchain_unsupported_upgrade_height 2000000" in printed["Metrics"]
    assert "ready" in fetch(consortium.moved("h", "http://127.0.0.1:8080/readyz"))

    keys = [json.loads(file.read_text()) for file in machine.folder.glob("?/.medchaind/config/*_key.json")]
    secrets = {key["priv_key"]["value"] for key in keys} | {(machine.folder / "h/service.key").read_text().strip()}
    assert len(secrets) == 11
    shared = "".join(file.read_text() for file in consortium.public.rglob("*") if file.is_file())
    assert not [word for word in [*secrets, "mnemonic", "priv_key"] if word in shared]
