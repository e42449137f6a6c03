"""What the gateway's tests stand on: gateways of their own on a shared network, and records as people see them."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import pytest

from fhir_harness import CHECKOUT, TIMEOUT, Json, Wallet

T = TypeVar("T")
LOOPBACK = "127.0.0.1"
# The network may have seen the public records' numbers before, so each run enrols them under a system of its own.
SYSTEM = f"urn:example:sample-{secrets.token_hex(4)}"
FAMILY, GIVEN, NUMBER, BORN = "Samplefamily", "Samplegiven", "SAMPLE0001", "1961-03-09"


def public(path: str) -> Path:
    """From the folder beside the checkout, which only CI must have."""
    found = CHECKOUT.parent / "shared/data" / path
    if not found.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"../shared/data/{path} is missing")
    return found


def eventually(look: Callable[[], T | None], what: str) -> T:
    deadline = time.monotonic() + TIMEOUT
    while not (found := look()):
        assert time.monotonic() < deadline, f"still waiting for {what}"
        time.sleep(0.5)
    return found


def run(*words: str | Path) -> subprocess.CompletedProcess[str]:
    options = {"stdin": subprocess.DEVNULL, "capture_output": True, "timeout": TIMEOUT, "errors": "replace"}
    # Without this, DCMTK waits for a delayed acknowledgement after each image.
    return subprocess.run(words, env=os.environ | {"TCP_NODELAY": "1"}, **options)


def must(*words: str | Path) -> str:
    done = run(*words)
    assert done.returncode == 0, (words, done.stdout, done.stderr)
    return done.stdout


def toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(one)}" for key, one in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml, value)) + "]"
    return json.dumps(str(value) if isinstance(value, Path) else value)


def mapped(*authorities: str) -> list[Json]:
    return [{"written": written, "system": SYSTEM} for written in authorities]


class Gateway:
    """A settings file with its own spool and ports. Gateways whose folders lie side by side share one key."""

    def __init__(self, wallet: Wallet, folder: Path, senders: list[Json], **doors: Json) -> None:
        folder.mkdir()
        self.config, self.log, network = folder / "config.toml", folder / "process.log", wallet.testnet
        with ExitStack() as stack:
            names = ("mllp", "dicom", "fhir", "metrics")
            self.ports = {n: stack.enter_context(socket.create_server((LOOPBACK, 0))).getsockname()[1] for n in names}
        settings = {
            "chain": {"id": network["chain_id"], "node": network["grpc"], "key_file": folder.parent / "gateway.key"},
            "hospital": {"id": int(wallet.hospital), "url": network["hospitals"][0]["url"]},
            "spool": {"folder": folder / "spool", "key_file": folder / "spool.key"},
            "studies": {"quiet_seconds": 3},
            "senders": senders,
        } | {name: {"listen": f"{LOOPBACK}:{port}"} | doors.get(name, {}) for name, port in self.ports.items()}
        self.config.write_text("".join(f"{key} = {toml(value)}\n" for key, value in settings.items()))
        self.program = shutil.which("medchain-gateway", path=wallet.env["PATH"]) or pytest.fail("no medchain-gateway")
        self.address = self.run("init").strip()

    def run(self, *words: str | Path) -> str:
        """What the program logs joins the log of `serve`."""
        done = run(self.program, "--config", self.config, *words)
        assert done.returncode == 0, (words, done.stdout, done.stderr)
        with self.log.open("a") as log:
            log.write(done.stderr)
        return done.stdout

    def serve(self, stack: ExitStack) -> "Gateway":
        with self.log.open("a") as log:
            command = [self.program, "--config", self.config, "serve"]
            process = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
        stack.callback(process.terminate)

        def is_up() -> bool:
            assert process.poll() is None, self.log.read_text()
            with socket.socket() as probe:
                # It is the last to be bound.
                return probe.connect_ex((LOOPBACK, self.ports["metrics"])) == 0

        eventually(is_up, "the gateway to listen")
        return self

    def held(self) -> list[Json]:
        return json.loads(self.run("held", "--json"))["items"]

    def reason(self, reference: str) -> str:
        """Waits until the message with this control ID, UID or identifier is held."""
        return eventually(lambda: [row for row in self.held() if row["reference"] == reference], reference)[0]["reason"]


@dataclass
class Record:
    """A patient's record, through the CLI."""

    wallet: Wallet
    address: str
    folder: Path
    listed: list[Json] = field(default_factory=list)

    @classmethod
    def register(cls, wallet: Wallet, folder: Path) -> "Record":
        record = cls(wallet, wallet.run("keys", "add", secrets.token_hex(8))["address"], folder)
        record.run("patient", "register")
        wallet.run_as_staff("admin1", "hospital", "confirm-card", record.address, "--card", secrets.token_hex(8))
        return record

    def run(self, *words: str) -> Json:
        return self.wallet.run(*words, "--from", self.address)

    def enrol(self, given: str, family: str, born: str, *numbers: str) -> None:
        who = ["--given", given, "--family", family, "--born", born, *(f"--id={SYSTEM}|{one}" for one in numbers)]
        self.wallet.run_as_staff("admin1", "hospital", "enrol", self.address, *who)

    def grant(self, address: str, rights: str = "create,update", *options: str) -> None:
        self.run("access", "grant", address, "--hospital", self.wallet.hospital, "--rights", rights, *options)

    def documents(self) -> list[Json]:
        self.listed = self.run("doc", "list")["items"]
        return self.listed

    def titled(self, start: str) -> list[Json]:
        self.documents()
        return self._listed_as(start)

    def _listed_as(self, start: str) -> list[Json]:
        return [one for one in self.listed if one["metadata"].get("title", "").startswith(start)]

    def filed(self, start: str = "") -> Json:
        """Waits for the document whose title starts so, and requires that there is only one in the latest list."""
        (document,) = self._listed_as(start) or eventually(lambda: self.titled(start), f"the document {start!r}")
        return document

    def save(self, document: Json, *options: str) -> Path:
        path = self.folder / secrets.token_hex(8)
        assert self.run("doc", "get", document["document_id"], "--out", str(path), *options)["verified"]
        return path

    def content(self, document: Json, *options: str) -> bytes:
        return self.save(document, *options).read_bytes()

    def writes(self, document: Json) -> list[Json]:
        """The gateway's lines about the document, in a log that verifies."""
        log = self.run("log", "--verify")
        assert log["faults"] == []
        own = (line for line in log["items"] if line["actor"] == document["author"])
        return [line for line in own if line["document_id"] == document["document_id"]]
