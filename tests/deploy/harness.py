"""Real processes on loopback, in a folder that is deleted afterwards."""

import json
import os
import random
import shutil
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = ["medchain", "medchaind", "hospital-svc", "medchain-gateway"]
# Only a bound on a hang. No test measures time.
PATIENCE = 180

Command = list[str | Path]
Environment = dict[str, str]


def _unused_ports() -> Iterator[int]:
    """From blocks that are claimed as testnet/src/ports.rs claims them."""
    with ExitStack() as claims:
        for first in random.sample(range(10_000, 32_000, 50), 100):
            with suppress(OSError):
                claims.enter_context(socket.socket(type=socket.SOCK_DGRAM)).bind(("127.0.0.1", first))
                yield from range(first, first + 50)


_ports = _unused_ports()


def free_port() -> int:
    for port in _ports:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise OSError("no loopback port is free")


def program(name: str) -> Path:
    found = shutil.which(name)
    assert found, f"{name} is not on the PATH"
    return Path(found).absolute()


def read_yaml(name: str) -> dict[str, Any]:
    return YAML(typ="safe").load(ROOT / name)


def environment(extra: Environment | None) -> Environment:
    """Without the caller's own settings, which could name another network."""
    own = ("MEDCHAIN", "HOSPITAL_", "GATEWAY__", "TEST_S3_", "PG")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    return kept | {"no_proxy": "127.0.0.1"} | (extra or {})


def attempt(command: Command, env: Environment | None = None, **options: object) -> subprocess.CompletedProcess[str]:
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment(env), text=True, process_group=0, **pipes, **options) as process:
        try:
            output = process.communicate(timeout=PATIENCE)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            output = process.communicate()
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    return subprocess.CompletedProcess(command, process.returncode, *output)


def run(command: Command, env: Environment | None = None, **options: object) -> str:
    done = attempt(command, env, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout


def fetch(url: str) -> str:
    return run(["curl", "-fsS", url])


def laboratory_message(number: str) -> str:
    """A potassium result for a patient who was born on 9 March 1961."""
    return (
        f"MSH|^~\\&|SAMPLE-LAB|SAMPLE-HOSPITAL|||202603030915||ORU^R01|{number}|P|2.5\r"
        f"PID|1||{number}^^^sample-mrn^MR||Patient^Sample||19610309\r"
        f"OBR|1||{number}|2823-3^Potassium^LN|||202603030830\r"
        "OBX|1|NM|2823-3^Potassium^LN||4.2|mmol/L|3.5-5.1|N|||F\r"
    )


def send_hl7(port: int, message: str) -> str:
    """Over MLLP. Gives the acknowledgement."""
    with socket.create_connection(("127.0.0.1", port), PATIENCE) as connection:
        connection.sendall(f"\x0b{message}\x1c\r".encode())
        answer = b""
        while not answer.endswith(b"\x1c\r"):
            part = connection.recv(4096)
            assert part, "the connection ended before the acknowledgement"
            answer += part
    return answer.decode()


def eventually(what: str, holds: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not holds():
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.25)


class Machine:
    """Owns a folder and the servers started in it."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.servers: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, name: str, command: Command, env: Environment | None = None, **options: object) -> None:
        assert name not in self.servers, f"{name} is running"
        with (self.folder / f"{name}.log").open("a") as log:
            streams = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            self.servers[name] = subprocess.Popen(
                command, env=environment(env), cwd=self.folder, process_group=0, **streams, **options
            )

    def wait_for(self, name: str, check: Command, env: Environment | None = None) -> None:
        def passes() -> bool:
            assert self.servers[name].poll() is None, f"{name} has exited"
            return attempt(check, env).returncode == 0

        eventually(f"{name} is healthy", passes)

    def stop(self, name: str) -> None:
        """Sends SIGTERM to the server alone. It must exit with 0, and leave no child."""
        server = self.servers[name]
        server.terminate()
        assert server.wait(PATIENCE) == 0, f"{name} did not exit cleanly"
        with suppress(ProcessLookupError):
            os.killpg(server.pid, 0)
            raise AssertionError(f"{name} left a process behind")
        del self.servers[name]

    def close(self) -> None:
        for server in reversed(self.servers.values()):
            if server.poll() is None:
                # To Postgres, SIGINT means not to wait for its clients.
                server.send_signal(signal.SIGINT)
                with suppress(subprocess.TimeoutExpired):
                    server.wait(15)
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGKILL)
            server.wait()
        # pytest shows these if the test has failed.
        for log in sorted(self.folder.glob("*.log")):
            print(f"--- {log.name}\n{log.read_text()[-1500:]}")
        shutil.rmtree(self.folder)

    def start_postgres(self, name: str, port: int, user: str, database: str, password: str) -> str:
        """A cluster of its own. Gives the database's URL."""
        tools, folder = Path(run(["pg_config", "--bindir"]).strip()), self.folder / f"{name}-cluster"
        folder.mkdir()
        (folder / "password").write_text(password)
        owner = {}
        if os.geteuid() == 0:
            owner = {"user": "postgres", "group": "postgres", "extra_groups": []}
            self.folder.chmod(0o711)
            for path in (folder, folder / "password"):
                shutil.chown(path, "postgres", "postgres")
        options = ["-E", "UTF8", "--no-locale", "--no-sync", "-A", "scram-sha-256", "--pwfile=password"]
        run([tools / "initdb", "-D", "data", "-U", user, *options], cwd=folder, **owner)
        settings = [f"--port={port}", "--listen_addresses=127.0.0.1", "--unix_socket_directories=", "--fsync=off"]
        self.start(name, [tools / "postgres", "-D", folder / "data", *settings], **owner)
        client = {"PGHOST": "127.0.0.1", "PGPORT": str(port), "PGUSER": user, "PGPASSWORD": password}
        self.wait_for(name, [tools / "createdb", database], client)
        return f"postgres://{user}:{password}@127.0.0.1:{port}/{database}"


def do_the_main_job(medchain: Callable[[str], subprocess.CompletedProcess[str]], folder: Path) -> None:
    """On a seeded network: grant, write, read from another hospital, revoke, and prove the log."""

    def succeed(arguments: str) -> str:
        done = medchain(arguments)
        assert done.returncode == 0, f"{arguments}\n{done.stdout}\n{done.stderr}"
        return done.stdout

    succeed("status")
    # It is not JSON, so it goes to the blob store.
    scan, copy = folder / "scan.bin", folder / "copy.bin"
    scan.write_bytes(os.urandom(100_000))
    for hospital, doctor in [(2, "doctor3"), (1, "doctor1")]:
        succeed(f"access grant {doctor} --hospital {hospital} --rights create --for 24h --from patient1")
        document = json.loads(succeed(f"doc put {scan} --patient patient1 --from {doctor} --json"))["document_id"]
    read = f"doc get {document} --out {copy} --from doctor3"
    succeed(f"access grant doctor3 --document {document} --rights read --for 1h --from patient1")
    succeed(read)
    assert copy.read_bytes() == scan.read_bytes()
    copy.unlink()
    succeed(f"access revoke doctor3 --document {document} --from patient1")
    assert "forbidden" in medchain(read).stderr
    assert not copy.exists()
    assert document in succeed("log --verify --from patient1")
