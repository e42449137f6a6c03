"""Unmodified fhirpy through `medchain proxy`, against the network that MEDCHAIN_TESTNET names.

Every FHIR answer that any test receives, refusals included, is validated with fhir.resources.
"""

import base64
import hashlib
import os
import uuid
from pathlib import Path

import pytest
import requests

from fhir_harness import (
    CONFLICT,
    FHIR_JSON,
    FORBIDDEN,
    INVALID,
    LOINC,
    NOT_FOUND,
    TIMEOUT,
    UNAUTHENTICATED,
    Json,
    Person,
    Proxy,
    Wallet,
    anchor,
    attachment,
    category,
    concept,
    document,
    download,
    encoded,
    events_of,
    ids,
    transaction,
)


@pytest.fixture(scope="module")
def note(doctor: Person, patient: Person) -> Json:
    """A document that no test changes."""
    return doctor.proxy.create(document(patient, b"a note"))


def test_metadata_describes_the_server_and_needs_no_signature(wallet: Wallet, doctor: Person) -> None:
    statement = doctor.proxy.get("metadata")
    assert (statement["resourceType"], statement["fhirVersion"]) == ("CapabilityStatement", "4.0.1")
    (rest,) = statement["rest"]
    assert rest["interaction"] == [{"code": "transaction"}]
    assert {kind["type"]: {one["code"] for one in kind["interaction"]} for kind in rest["resource"]} == {
        "DocumentReference": {"create", "read", "vread", "update", "history-instance", "search-type"},
        "Patient": {"read", "search-type"},
        "Practitioner": {"read", "search-type"},
        "Binary": {"read"},
        "Consent": {"search-type"},
        "AuditEvent": {"search-type"},
        "Provenance": {"search-type"},
    }
    hospital = Proxy(f"{wallet.testnet['hospitals'][0]['url']}/fhir", "none")
    assert hospital.get("metadata")["rest"] == statement["rest"]
    assert hospital.refusal("get", f"DocumentReference?patient={doctor.address}") == UNAUTHENTICATED


def test_a_created_document_reads_back(wallet: Wallet, doctor: Person, patient: Person, tmp_path: Path) -> None:
    content = '{"resourceType": "Observation",\r\n "note": "é", "value": 1.50}'.encode()
    fields = {
        "description": "Глюкоза <fasting>",
        "category": category("laboratory"),
        "type": concept("2345-7", LOINC),
        "date": "2026-03-02T08:30:00+01:00",
    }
    sent = document(patient, content, FHIR_JSON, **fields)
    attachment(sent)["title"] = "血糖.json"
    proxy = doctor.proxy
    created = proxy.create(sent)
    assert (proxy.last.status_code, proxy.last.headers["ETag"]) == (201, 'W/"1"')
    assert proxy.last.headers["Location"] == f"{proxy.url}/DocumentReference/{created['id']}/_history/1"
    assert {name: created[name] for name in fields} == fields
    assert created["subject"] == sent["subject"]
    assert created["author"][0]["identifier"]["value"] == doctor.address
    assert (attachment(created)["title"], attachment(created)["size"]) == ("血糖.json", len(content))
    assert anchor(created)["hashMode"] == "json"

    assert proxy.client().reference("DocumentReference", created["id"]).to_resource().serialize() == created
    assert proxy.content(created) == content
    wallet.run("doc", "get", created["id"], "--out", str(tmp_path / "got"), "--from", patient.address)
    assert (tmp_path / "got").read_bytes() == content


def test_a_binary_comes_wrapped_or_as_it_is(doctor: Person, patient: Person) -> None:
    content = bytes(range(256)) * 9000
    created = doctor.proxy.create(document(patient, content, "application/dicom"))
    binary = doctor.proxy.get(f"Binary/{created['id']}.v1")
    assert (binary["resourceType"], binary["contentType"]) == ("Binary", "application/dicom")
    assert base64.b64decode(binary["data"]) == content
    plain = download(doctor.proxy, created)
    assert (plain.headers["Content-Type"], plain.content) == ("application/dicom", content)


def test_the_attachment_hash_is_sha1_and_the_anchor_is_an_extension(
    wallet: Wallet, doctor: Person, patient: Person
) -> None:
    content = b"to be hashed"
    sent, sha1 = document(patient, content), encoded(hashlib.sha1(content).digest())
    for wrong in (encoded(hashlib.sha256(content).digest()), "not base64!"):
        attachment(sent)["hash"] = wrong
        assert doctor.proxy.refusal("post", "DocumentReference", sent) == INVALID
    attachment(sent)["hash"] = sha1
    created = doctor.proxy.create(sent)
    assert attachment(created).get("hash") in (None, sha1)

    salt = bytes.fromhex(download(doctor.proxy, created).headers["X-Medchain-Salt"])
    url = f"{wallet.testnet['rest']}/medchain/document/v1/documents/{created['id']}/versions/1"
    on_chain = requests.get(url, timeout=TIMEOUT).json()["version"]
    assert on_chain["content_hash"] == hashlib.sha256(salt + content).hexdigest()
    assert anchor(created) == {
        "contentHash": on_chain["content_hash"],
        "hashMode": "bytes",
        "metadataHash": on_chain["metadata_hash"],
        "height": on_chain["height"],
    }


def test_an_update_needs_the_current_version_and_keeps_the_old_one(doctor: Person, patient: Person) -> None:
    proxy = doctor.proxy
    first = proxy.create(document(patient, b"first"))
    path, later = f"DocumentReference/{first['id']}", document(patient, b"later")
    second = proxy.update(first["id"], document(patient, b"second"), proxy.last.headers["ETag"])
    assert (proxy.last.status_code, proxy.last.headers["ETag"]) == (200, 'W/"2"')

    assert proxy.refusal("put", path, later, **{"If-Match": 'W/"1"'}) == CONFLICT
    assert proxy.refusal("put", path, later, **{"If-Match": 'W/"3"'}) == CONFLICT
    assert proxy.refusal("put", path, later) == INVALID
    assert proxy.refusal("put", path, document(doctor, b"another subject"), **{"If-Match": 'W/"2"'}) == INVALID

    assert proxy.get(path) == second
    assert [proxy.get(f"{path}/_history/{version}") for version in (1, 2)] == [first, second]
    assert [proxy.content(first), proxy.content(second)] == [b"first", b"second"]
    assert proxy.refusal("get", f"{path}/_history/3") == NOT_FOUND


def test_a_resource_that_was_read_can_be_saved_again(doctor: Person, patient: Person) -> None:
    resource = doctor.proxy.client().resource("DocumentReference", **document(patient, b"draft")).save()
    resource["content"] = document(patient, b"final")["content"]
    assert resource.save()["meta"]["versionId"] == "2"
    assert doctor.proxy.content(resource) == b"final"


def test_provenance_gives_each_anchor(doctor: Person, patient: Person) -> None:
    first = doctor.proxy.create(document(patient, b"one"))
    second = doctor.proxy.update(first["id"], document(patient, b"two"), 'W/"1"')
    path = f"DocumentReference/{first['id']}"
    found = doctor.proxy.search("Provenance", target=path, _count=1)
    assert [one["target"] for one in found] == [[{"reference": f"{path}/_history/{number}"}] for number in (1, 2)]
    assert [one["activity"]["coding"][0]["code"] for one in found] == ["CREATE", "UPDATE"]
    assert [anchor(one) for one in found] == [anchor(first), anchor(second)]
    assert {one["agent"][0]["who"]["identifier"]["value"] for one in found} == {doctor.address}


@pytest.mark.parametrize(
    ("stated", "shown"),
    [
        ("2026-03-02T08:30:00.125Z", "2026-03-02T08:30:00.125Z"),
        ("2024-02-29", "2024-02-29T00:00:00Z"),
    ],
)
def test_a_day_or_a_moment_comes_back_as_an_instant(doctor: Person, patient: Person, stated: str, shown: str) -> None:
    assert doctor.proxy.create(document(patient, b"dated", date=stated))["date"] == shown


def test_search_filters_and_pages_stably(wallet: Wallet, doctor: Person) -> None:
    patient, proxy = wallet.patient(doctor), doctor.proxy

    def add(kind: str, code: str, day: str) -> str:
        fields = {"category": category(kind), "type": concept(code, LOINC), "date": f"{day}T12:00:00Z"}
        return proxy.create(document(patient, day.encode(), **fields))["id"]

    def find(**parameters: object) -> list[str]:
        return ids(proxy.search("DocumentReference", patient=f"Patient/{patient.address}", **parameters))

    assert find() == []
    glucose = add("laboratory", "2345-7", "2025-12-31")
    weight = add("general", "29463-7", "2026-01-15")
    hemoglobin = add("laboratory", "718-7", "2026-02-01")
    assert find() == [glucose, weight, hemoglobin]
    assert ids(proxy.search("DocumentReference", subject=patient.address)) == find()
    assert find(category="laboratory", _count=1) == [glucose, hemoglobin]
    assert find(category="urn:medchain:category|general") == [weight]
    assert find(category="imaging") == []
    assert find(category="general,imaging") == [weight]
    assert find(type=f"{LOINC}|718-7") == find(type="718-7") == [hemoglobin]
    assert find(type="http://snomed.info/sct|718-7") == []
    assert find(date="2026") == [weight, hemoglobin]
    assert find(date__lt="2026-01-15") == [glucose]
    assert find(date__ge="2026-01-15", date__le="2026-01") == [weight]
    assert find(category="laboratory", date__gt="2025") == [hemoglobin]
    assert find(status="superseded") == []

    pages = iter(proxy.client().resources("DocumentReference").search(patient=patient.address).limit(2))
    assert [next(pages).id, next(pages).id] == [glucose, weight]
    assert len(proxy.last.json()["entry"]) == 2
    assert proxy.update(glucose, document(patient, b"corrected"), 'W/"1"')["category"] == category("laboratory")
    newest = add("general", "8302-2", "2020-01-01")
    assert [found.id for found in pages] == [hemoglobin, newest]


@pytest.mark.parametrize("binary_first", [False, True])
def test_a_transaction_joins_a_reference_and_a_binary(doctor: Person, patient: Person, binary_first: bool) -> None:
    content, order = b"%PDF-1.7\n" + os.urandom(64), -1 if binary_first else 1
    bundle = transaction(patient, content)
    bundle["entry"] = bundle["entry"][::order]
    answer = doctor.proxy.client().execute("", "post", bundle)
    assert answer["type"] == "transaction-response"
    reference, binary = (entry["response"] for entry in answer["entry"][::order])
    assert reference["status"] == binary["status"] == "201 Created"
    assert attachment(doctor.proxy.get(reference["location"]))["url"] == f"{doctor.proxy.url}/{binary['location']}"
    assert base64.b64decode(doctor.proxy.get(binary["location"])["data"]) == content


def test_a_missing_category_comes_from_the_catalogue(doctor: Person, patient: Person) -> None:
    glucose = concept("2339-0", LOINC)
    filled = doctor.proxy.create(document(patient, b"5.4 mmol/L", type=glucose))
    assert (filled["type"], filled["category"]) == (glucose, category("laboratory"))
    stated = doctor.proxy.create(document(patient, b"5.4 mmol/L", type=glucose, category=category("general")))
    assert stated["category"] == category("general")


@pytest.mark.parametrize("binary_first", [False, True])
def test_a_transaction_gets_a_missing_category_too(doctor: Person, patient: Person, binary_first: bool) -> None:
    content, order = b"%PDF-1.7\n", -1 if binary_first else 1
    bundle = transaction(patient, content, type=concept("2339-0", LOINC))
    bundle["entry"] = bundle["entry"][::order]
    reference, _ = doctor.proxy.client().execute("", "post", bundle)["entry"][::order]
    created = doctor.proxy.get(reference["response"]["location"])
    assert created["category"] == category("laboratory")
    assert doctor.proxy.content(created) == content


def test_a_refused_write_stores_nothing(doctor: Person, patient: Person) -> None:
    before = doctor.proxy.search("DocumentReference", patient=patient.address)
    unjoined = transaction(patient, b"%PDF")
    unjoined["entry"][1]["fullUrl"] = uuid.uuid4().urn
    assert doctor.proxy.refusal("post", "", unjoined) == INVALID
    for resource in [
        {"resourceType": "Patient"},
        document(patient, b"text", status="entered-in-error"),
        document(patient, b"text", subject={"reference": "Patient/123"}),
        document(patient, b"text", "no media type"),
        document(patient, b'{"a": 1, "a": 2}', "application/json"),
    ]:
        assert doctor.proxy.refusal("post", "DocumentReference", resource) == INVALID, resource
    assert doctor.proxy.search("DocumentReference", patient=patient.address) == before


@pytest.mark.parametrize(
    ("method", "path", "expected"),
    [
        ("get", "Observation", NOT_FOUND),
        ("delete", "DocumentReference/{note}", NOT_FOUND),
        ("get", "DocumentReference/DOC-999999999", NOT_FOUND),
        ("get", "Binary/{note}.v2", NOT_FOUND),
        ("get", "Binary/{note}", INVALID),
        ("get", "DocumentReference", INVALID),
        ("get", "DocumentReference?patient={patient}&author=x", INVALID),
        ("get", "DocumentReference?patient={patient}&category=general,", INVALID),
        ("get", "DocumentReference?patient={patient}&subject={doctor}", INVALID),
        ("get", "DocumentReference?patient={patient}&date=yesterday", INVALID),
    ],
)
def test_errors_are_operation_outcomes(
    doctor: Person, patient: Person, note: Json, method: str, path: str, expected: tuple[int, str, str]
) -> None:
    path = path.format(note=note["id"], patient=patient.address, doctor=doctor.address)
    assert doctor.proxy.refusal(method, path) == expected


def test_without_a_grant_all_is_forbidden_and_logged(outsider: Person, patient: Person, note: Json) -> None:
    proxy, path, sent = outsider.proxy, f"DocumentReference/{note['id']}", document(patient, b"unasked")
    assert proxy.refusal("get", path) == FORBIDDEN
    assert proxy.refusal("get", f"Binary/{note['id']}.v1") == FORBIDDEN
    assert proxy.refusal("get", f"Provenance?target={path}") == FORBIDDEN
    assert proxy.refusal("get", f"DocumentReference?patient={patient.address}") == FORBIDDEN
    assert proxy.refusal("post", "DocumentReference", sent) == FORBIDDEN
    assert proxy.refusal("put", path, sent, **{"If-Match": 'W/"1"'}) == FORBIDDEN
    assert events_of(outsider, patient) == [
        ("READ_HISTORY", "R", "4"),
        ("READ_DOCUMENT", "R", "4"),
        ("READ_HISTORY", "R", "4"),
        ("LIST_DOCUMENTS", "E", "4"),
        ("CREATE_DOCUMENT", "C", "4"),
        ("UPDATE_DOCUMENT", "U", "4"),
    ]


@pytest.mark.parametrize("kind", ["Consent", "AuditEvent"])
def test_a_grant_does_not_open_the_consents_or_the_log(doctor: Person, patient: Person, kind: str) -> None:
    assert doctor.proxy.refusal("get", f"{kind}?patient={patient.address}") == FORBIDDEN


def test_consents_and_the_log_follow_grants_and_revocations(wallet: Wallet, doctor: Person, outsider: Person) -> None:
    patient = wallet.patient(doctor)
    result = doctor.proxy.create(document(patient, b"result", category=category("laboratory")))
    scan = doctor.proxy.create(document(patient, b"scan", category=category("imaging")))
    wallet.access("grant", patient, outsider, "--category", "laboratory")

    def provisions() -> dict[str, tuple[list[str], list[str]]]:
        found = [consent["provision"] for consent in patient.proxy.search("Consent", patient=patient.address)]
        return {
            one["actor"][0]["reference"]["identifier"]["value"]: (
                [action["coding"][0]["code"] for action in one["action"]],
                [coding["code"] for coding in one.get("class", [])],
            )
            for one in found
        }

    full = {doctor.address: (["collect", "access", "correct"], [])}
    assert provisions() == full | {outsider.address: (["access"], ["laboratory"])}
    assert ids(outsider.proxy.search("DocumentReference", patient=patient.address)) == [result["id"]]
    assert outsider.proxy.refusal("get", f"DocumentReference/{scan['id']}") == FORBIDDEN
    assert base64.b64decode(outsider.proxy.get(f"Binary/{result['id']}.v1")["data"]) == b"result"

    wallet.access("revoke", patient, outsider)
    assert outsider.proxy.refusal("get", f"Binary/{result['id']}.v1") == FORBIDDEN
    assert provisions() == full
    assert events_of(doctor, patient) == [("CREATE_DOCUMENT", "C", "0")] * 2
    assert events_of(outsider, patient) == [
        ("LIST_DOCUMENTS", "E", "0"),
        ("READ_HISTORY", "R", "4"),
        ("READ_DOCUMENT", "R", "0"),
        ("READ_DOCUMENT", "R", "4"),
    ]
    events = patient.proxy.search("AuditEvent", patient=patient.address)
    assert patient.proxy.search("AuditEvent", patient=patient.address, _count=2) == events
    entities = [entity["what"]["reference"] for entity in events[-1]["entity"]]
    assert entities == [f"Patient/{patient.address}", f"DocumentReference/{result['id']}"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Authorization": None},
        {"Authorization": f"Bearer {'0' * 64}"},
        {"Origin": "https://page.example"},
        {"Origin": "null"},
        {"Host": "page.example"},
        {"Host": "localhost.page.example:80"},
    ],
    ids=str,
)
def test_the_proxy_signs_for_no_web_page_and_only_with_its_token(
    doctor: Person, patient: Person, note: Json, headers: dict[str, str | None]
) -> None:
    before = events_of(doctor, patient)
    assert doctor.proxy.refusal("get", f"Binary/{note['id']}.v1", **headers) == UNAUTHENTICATED
    assert "Access-Control-Allow-Origin" not in doctor.proxy.last.headers
    assert events_of(doctor, patient) == before


def test_the_proxy_passes_on_no_cors_headers(doctor: Person) -> None:
    assert doctor.proxy.url.startswith("http://127.0.0.1:")
    assert doctor.proxy.client(Host="localhost").execute("metadata", "get")["status"] == "active"
    assert not [name for name in doctor.proxy.last.headers if name.lower().startswith("access-control-")]
