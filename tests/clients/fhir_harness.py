"""What the FHIR tests stand on: people with a `medchain proxy` each, and the resources that they send."""

import base64
import json
import os
import secrets
import shlex
import subprocess
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

import pytest
import requests
from fhir.resources.R4B import get_fhir_model_class
from fhirpy import SyncFHIRClient
from fhirpy.base.exceptions import BaseFHIRError

Json = dict[str, Any]
FHIR_JSON = "application/fhir+json"
LOINC = "http://loinc.org"
TIMEOUT = 120
CHECKOUT = Path(__file__).resolve().parents[2]
CONFIDENTIALITY = "http://terminology.hl7.org/CodeSystem/v3-Confidentiality"
US_CORE = "http://hl7.org/fhir/us/core/CodeSystem/us-core-documentreference-category"
IDENTIFIERS = "urn:example:documents"

INVALID = (400, "invalid", "invalid_request")
UNAUTHENTICATED = (401, "login", "unauthenticated")
FORBIDDEN = (403, "forbidden", "forbidden")
NOT_FOUND = (404, "not-found", "not_found")
DUPLICATE = (409, "duplicate", "duplicate")
CONFLICT = (412, "conflict", "version_conflict")


def has_blank(value: object) -> bool:
    """FHIR's JSON allows none, though fhir.resources lets most of them through."""
    parts = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return value in (None, "", [], {}) or any(map(has_blank, parts))


def validate(response: requests.Response, **_: object) -> None:
    if response.ok and "return=minimal" in response.request.headers.get("Prefer", "") and not response.content:
        return
    if not response.ok or response.request.headers["Accept"] == FHIR_JSON:
        assert response.headers["Content-Type"] == FHIR_JSON
        resource = response.json()
        get_fhir_model_class(resource["resourceType"]).model_validate(resource)
        assert not has_blank(resource), resource


class Proxy:
    """One running `medchain proxy`. `last` is its latest answer, for the status and headers that fhirpy hides."""

    last: requests.Response

    def __init__(self, url: str, token: str) -> None:
        self.url, self.token = url, token

    def client(self, **headers: str | None) -> SyncFHIRClient:
        config = {"hooks": {"response": [self._keep, validate]}, "timeout": TIMEOUT}
        return SyncFHIRClient(self.url, f"Bearer {self.token}", headers, config)

    def _keep(self, response: requests.Response, **_: object) -> None:
        self.last = response

    def get(self, path: str) -> Json:
        # fhirpy takes a query string only in an absolute URL.
        return self.client().execute(urljoin(f"{self.url}/", path) if "?" in path else path, "get")

    def post(self, path: str, data: Json, **headers: str) -> Json:
        """Sends the JSON just as it is."""
        return self.client(**headers).execute(path, "post", data)

    def create(self, resource: Json, **headers: str) -> Json:
        return self.client(**headers).resource("DocumentReference", **resource).save().serialize()

    def create_all(self, resources: dict[str, Json]) -> dict[str, Json]:
        """Several at a time, since each waits for a block."""
        with ThreadPoolExecutor(4) as pool:
            return dict(zip(resources, pool.map(self.create, resources.values()), strict=True))

    def save(self, resource: Json) -> Json:
        """Updates a resource that was read, as a stock client does: with no If-Match."""
        return self.client().resource("DocumentReference", **resource).save().serialize()

    def post_text(self, path: str, text: str, content_type: str) -> requests.Response:
        """For a body that fhirpy cannot write."""
        headers = {"Authorization": f"Bearer {self.token}", "Accept": FHIR_JSON, "Content-Type": content_type}
        hooks = {"response": [self._keep, validate]}
        return requests.post(f"{self.url}/{path}", text.encode(), headers=headers, hooks=hooks, timeout=TIMEOUT)

    def update(self, id_: str, resource: Json, if_match: str) -> Json:
        client = self.client(**{"If-Match": if_match})
        return client.resource("DocumentReference", id=id_, **resource).save().serialize()

    def search(self, kind: str, **parameters: object) -> list[Json]:
        return [found.serialize() for found in self.client().resources(kind).search(**parameters).fetch_all()]

    def content(self, reference: Json) -> bytes:
        return base64.b64decode(self.get(attachment(reference)["url"])["data"])

    def refusal(self, method: str, path: str, data: Json | None = None, **headers: str | None) -> tuple[int, str, str]:
        """The status, FHIR's issue type, and our own code."""
        path, _, query = path.partition("?")
        with pytest.raises(BaseFHIRError):
            self.client(**headers).execute(f"{self.url}/{path}?{query}", method, data)
        outcome = self.last.json()
        assert outcome["resourceType"] == "OperationOutcome"
        (issue,) = outcome["issue"]
        assert issue["severity"] == "error"
        assert issue["diagnostics"]
        return self.last.status_code, issue["code"], issue["details"]["coding"][0]["code"]

    @property
    def diagnostics(self) -> str:
        """The words of the latest refusal."""
        return self.last.json()["issue"][0]["diagnostics"]


@dataclass
class Person:
    address: str
    proxy: Proxy


class Wallet:
    """The CLI with a keyring of its own, so that tests running beside these see none of its keys."""

    def __init__(self, testnet: Path, home: Path, stack: ExitStack) -> None:
        self.testnet, self.stack = json.loads(testnet.read_text()), stack
        self.hospital = str(self.testnet["hospitals"][0]["id"])
        exports = shlex.split(testnet.with_name("env").read_text())
        self.env = os.environ | dict(word.split("=", 1) for word in exports if "=" in word)
        self.env["PATH"] = self.env["PATH"].replace("$PATH", os.environ["PATH"])
        self.shared_home, self.env["MEDCHAIN_HOME"] = self.env["MEDCHAIN_HOME"], str(home)

    def run(self, *words: str) -> Json:
        command = ["medchain", "--json", *words]
        done = subprocess.run(command, env=self.env, stdin=subprocess.DEVNULL, capture_output=True, timeout=TIMEOUT)
        assert done.returncode == 0, (words, done.stdout, done.stderr)
        return json.loads(done.stdout)

    def run_as_staff(self, name: str, *words: str) -> Json:
        return self.run(*words, "--from", name, "--home", self.shared_home)

    def person(self) -> Person:
        address = self.run("keys", "add", secrets.token_hex(8))["address"]
        command = ["medchain", "proxy", "--json", "--from", address, "--hospital", self.hospital]
        process = self.stack.enter_context(subprocess.Popen(command, env=self.env, stdout=subprocess.PIPE))
        self.stack.callback(process.terminate)
        return Person(address, Proxy(**json.loads(process.stdout.readline())))

    def doctor(self) -> Person:
        doctor = self.person()
        self.run_as_staff("admin1", "hospital", "add-doctor", doctor.address)
        self.run_as_staff("chamber", "licence", "issue", doctor.address, "--all-categories", "--for", "1d")
        return doctor

    def patient(self, doctor: Person) -> Person:
        """A confirmed patient who has granted the doctor every right."""
        patient = self.person()
        self.run("patient", "register", "--from", patient.address)
        self.run_as_staff("admin1", "hospital", "confirm-card", patient.address, "--card", secrets.token_hex(8))
        self.access("grant", patient, doctor, "--rights", "create,read,update")
        return patient

    def access(self, verb: str, patient: Person, doctor: Person, *options: str) -> None:
        self.run("access", verb, doctor.address, "--hospital", self.hospital, "--from", patient.address, *options)


def encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()


def concept(code: str, system: str) -> Json:
    return {"coding": [{"system": system, "code": code}]}


def category(name: str) -> list[Json]:
    return [concept(name, "urn:medchain:category")]


def label(code: str, system: str = CONFIDENTIALITY) -> list[Json]:
    return [concept(code, system)]


def new_identifier() -> Json:
    return {"system": IDENTIFIERS, "value": secrets.token_hex(8)}


def token(identifier: Json) -> str:
    return f"{identifier['system']}|{identifier['value']}"


def replaces(**target: object) -> list[Json]:
    return [{"code": "replaces", "target": target}]


def path_of(resource: Json) -> str:
    return f"DocumentReference/{resource['id']}"


def filed_under(resource: Json) -> set[str]:
    """The categories that the hospital enforces."""
    codings = [coding for one in resource["category"] for coding in one.get("coding", [])]
    ours = [coding for coding in codings if coding.get("system") in (None, "urn:medchain:category")]
    return {coding["code"].lower() for coding in ours if "code" in coding}


def is_restricted(resource: Json) -> bool:
    codings = [coding for one in resource.get("securityLabel", []) for coding in one.get("coding", [])]
    return any(coding.get("code") in ("R", "V") for coding in codings)


def case(name: str, patient: Person) -> Json:
    text = (CHECKOUT / "tests/fixtures/fhir-writes" / f"{name}.json").read_text()
    return json.loads(text.replace("ADDRESS", patient.address))


def public_records(pattern: str) -> list[Json]:
    """From the folder beside the checkout, which only CI must have."""
    found = sorted((CHECKOUT.parent / "shared/data").glob(pattern))
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"../shared/data/{pattern} is missing")
    return [json.loads(path.read_bytes()) for path in found]


def record_of(patient: Person) -> dict[str, str]:
    """Each document's latest version."""
    found = patient.proxy.search("DocumentReference", patient=patient.address)
    return {one["id"]: one["meta"]["versionId"] for one in found}


def document(patient: Person, content: bytes, content_type: str = "text/plain", **fields: object) -> Json:
    return {
        "resourceType": "DocumentReference",
        "status": "current",
        "subject": {"reference": f"Patient/{patient.address}"},
        "content": [{"attachment": {"contentType": content_type, "data": encoded(content)}}],
        **fields,
    }


def attachment(reference: Json) -> Json:
    return reference["content"][0]["attachment"]


def anchor(resource: Json) -> dict[str, str]:
    (extension,) = (one for one in resource["extension"] if one["url"] == "urn:medchain:anchor")
    return {part["url"]: part["valueString"] for part in extension["extension"]}


def ids(resources: list[Json]) -> list[str]:
    return [resource["id"] for resource in resources]


def download(proxy: Proxy, reference: Json) -> requests.Response:
    """The content under its own media type, which fhirpy would try to parse."""
    headers = {"Authorization": f"Bearer {proxy.token}", "Accept": "*/*"}
    response = requests.get(attachment(reference)["url"], headers=headers, timeout=TIMEOUT)
    assert response.status_code == 200
    return response


def events_of(doctor: Person, patient: Person) -> list[tuple[str, str, str]]:
    """The doctor's operations in the patient's log, each with its action and outcome."""
    events = patient.proxy.search("AuditEvent", patient=patient.address)
    own = [event for event in events if event["agent"][0]["who"]["identifier"]["value"] == doctor.address]
    return [(event["subtype"][1]["code"], event["action"], event["outcome"]) for event in own]


def entry(resource: Json, **request: str) -> Json:
    request = {"method": "POST", "url": resource["resourceType"]} | request
    return {"fullUrl": uuid.uuid4().urn, "resource": resource, "request": request}


def bundle_of(*entries: Json) -> Json:
    return {"resourceType": "Bundle", "type": "transaction", "entry": list(entries)}


def with_binary(patient: Person, content: bytes, **fields: object) -> list[Json]:
    """The entries of a DocumentReference and of its Binary."""
    binary = entry({"resourceType": "Binary", "contentType": "application/pdf", "data": encoded(content)})
    link = {"contentType": "application/pdf", "url": binary["fullUrl"], "size": len(content)}
    return [entry(document(patient, b"", **fields) | {"content": [{"attachment": link}]}), binary]


def transaction(patient: Person, content: bytes, **fields: object) -> Json:
    return bundle_of(*with_binary(patient, content, **fields))
