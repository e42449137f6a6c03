"""The hospital's systems: their certificates, their HL7 messages, and DCMTK."""

import secrets
import shutil
import ssl
import subprocess
import uuid
from pathlib import Path

import hl7
from hl7.client import MLLPClient

from fhir_harness import TIMEOUT, Json
from gateway_harness import BORN, FAMILY, GIVEN, LOOPBACK, NUMBER, SYSTEM, Gateway, must, public, run

TOKEN = secrets.token_hex(16)
COMPACT_BORN = BORN.replace("-", "")
# The MSH-3 of each of the public messages.
PUBLIC_APPLICATIONS = ("ADTApp", "Ntierprise", "IA PHIMS Stage", "NISTEHRAPP")


class Certificates:
    """An authority, and what it issued. It never issued `forged`, which claims the name of `sender`."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.authority = folder, folder / "authority.pem"
        self._make("authority", "-addext", "keyUsage=critical,keyCertSign")
        issuer = ["-CA", self.authority, "-CAkey", folder / "authority.key"]
        for name, alternative, signer in [
            ("gateway", f"IP:{LOOPBACK}", issuer),
            ("sender", "DNS:sender.example", issuer),
            ("other", "DNS:other.example", issuer),
            ("forged", "DNS:sender.example", []),
        ]:
            self._make(
                name, "-addext", f"subjectAltName={alternative}", "-addext", "basicConstraints=CA:FALSE", *signer
            )

    def _make(self, name: str, *options: str | Path) -> None:
        certificate, key = self.pair(name)
        new_key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-noenc", "-keyout", key]
        must("openssl", "req", "-x509", *new_key, "-subj", f"/CN=Sample {name}", "-out", certificate, *options)

    def pair(self, name: str) -> tuple[str, str]:
        return str(self.folder / f"{name}.pem"), str(self.folder / f"{name}.key")

    def door(self) -> Json:
        certificate, key = self.pair("gateway")
        return {"tls": {"certificate": certificate, "key": key}, "client_ca": self.authority}

    def context(self, name: str | None = None) -> ssl.SSLContext:
        context = ssl.create_default_context(cafile=self.authority)
        if name:
            context.load_cert_chain(*self.pair(name))
        return context


def result(
    title: str,
    *,
    application: str = "LAB",
    kind: str = "ORU^R01",
    version: str = "2.5.1",
    wanted: str = "|",
    charset: str = "",
    born: str = COMPACT_BORN,
    value: str = "4.1",
) -> str:
    """A laboratory message whose title also names its control ID, test and order. `wanted` is MSH-15 and MSH-16."""
    return (
        f"MSH|^~\\&|{application}|SAMPLE|GATEWAY|WARD|202603030915||{kind}|{title}|P|{version}|||{wanted}||{charset}\r"
        f"PID|1||{NUMBER}^^^{SYSTEM}^MR||{FAMILY}^{GIVEN}||{born}\r"
        f"OBR|1||{title}|C-{title}^{title}^L|||202603030900\r"
        f"OBX|1|ST|C-{title}^{title}^L||{value}||||||F\r"
    )


def connect(gateway: Gateway, context: ssl.SSLContext | None = None) -> MLLPClient:
    client = MLLPClient(LOOPBACK, gateway.ports["mllp"])
    client.socket.settimeout(TIMEOUT)
    if context:
        client.socket = context.wrap_socket(client.socket, server_hostname=LOOPBACK)
    return client


def framed(message: str) -> bytes:
    return b"\x0b" + message.encode() + b"\x1c\r"


def parsed(frame: bytes, encoding: str = "utf-8") -> hl7.Message:
    assert (frame[:1], frame[-2:]) == (b"\x0b", b"\x1c\r")
    return hl7.parse(frame[1:-2], encoding=encoding)


def send(gateway: Gateway, message: str | bytes, context: ssl.SSLContext | None = None) -> hl7.Message:
    with connect(gateway, context) as client:
        return parsed(client.send_message(message))


def verdict(answer: hl7.Message) -> tuple[str, str]:
    """The code, and the control ID that it answers."""
    return answer["MSA.1"], answer["MSA.2"]


def new_uid() -> str:
    return f"2.25.{uuid.uuid4().int}"


def image(path: Path, title: str, study: str | None = None, **elements: str) -> Path:
    """The public MR image, as a new one of the sample patient's."""
    shutil.copyfile(public("dicom/MR_small.dcm"), path)
    patient = {"PatientName": f"{FAMILY}^{GIVEN}", "PatientID": NUMBER, "PatientBirthDate": COMPACT_BORN}
    own = {"IssuerOfPatientID": SYSTEM, "StudyDescription": title, "StudyInstanceUID": study or new_uid()}
    changes = [word for key, value in (patient | own | elements).items() for word in ("-i", f"{key}={value}")]
    must("dcmodify", "--no-backup", "--gen-inst-uid", *changes, path)
    return path


def call(program: str, gateway: Gateway, title: str, *words: str | Path) -> subprocess.CompletedProcess[str]:
    return run(program, "--aetitle", title, LOOPBACK, str(gateway.ports["dicom"]), *words)


def store(gateway: Gateway, title: str, *words: str | Path) -> None:
    done = call("storescu", gateway, title, *words)
    assert (done.returncode, done.stderr) == (0, "")


def element(path: Path, name: str) -> str:
    return must("dcmdump", "--no-uid-names", "--search", name, path).split("[")[1].split("]")[0]


def data_set(path: Path) -> list[str]:
    """Every element with its whole value, but for the file's header and padding, which storescu does not send."""
    lines = must("dcmdump", "--print-all", path).splitlines()
    values = (line.rpartition(" #")[0].strip() for line in lines if not line.startswith(("#", "(0002,", "(fffc,")))
    # storescu gives sequences the length of its own choice.
    return [value for value in values if value and " SQ " not in value and " na " not in value]
