"""Documents from fhirpy. fhir.resources validates every answer."""

import pytest
import requests
from fhirpy import SyncFHIRClient
from fhirpy.base.exceptions import BaseFHIRError

from fhir_harness import TIMEOUT, bundle_of, concept, encoded, entry, label, new_identifier, replaces, token, validate
from gateway_harness import BORN, FAMILY, GIVEN, LOOPBACK, NUMBER, SYSTEM, eventually
from gateway_senders import TOKEN

IDENTIFIER = {"system": SYSTEM, "value": NUMBER}
PATIENT = {"resourceType": "Patient", "id": "p", "name": [{"family": FAMILY, "given": [GIVEN]}], "birthDate": BORN}
MHD = "https://profiles.ihe.net/ITI/MHD"


class Sender:
    """`last` is the latest answer, for the status that fhirpy hides."""

    def __init__(self, gateway, authorization=f"Bearer {TOKEN}", **tls):
        url = f"{'https' if tls else 'http'}://{LOOPBACK}:{gateway.ports['fhir']}/fhir"
        config = {"hooks": {"response": [self.keep, validate]}, "timeout": TIMEOUT} | tls
        self.client = SyncFHIRClient(url, authorization, requests_config=config)

    def keep(self, response, **_):
        self.last = response

    def post(self, resource):
        if resource["resourceType"] == "Bundle":
            return self.client.execute("", "post", resource)
        return self.client.resource(resource["resourceType"], **resource).save().serialize()

    def refusal(self, resource):
        with pytest.raises(BaseFHIRError):
            self.post(resource)
        (issue,) = self.last.json()["issue"]
        return self.last.status_code, issue["code"], issue["diagnostics"]


def certified(guarded, certificates, name):
    return Sender(guarded, None, verify=str(certificates.authority), cert=name and certificates.pair(name))


def letter(title, text=None, **fields):
    attachment = {"contentType": "text/plain", "data": encoded((text or title).encode())}
    return {
        "resourceType": "DocumentReference",
        "status": "current",
        "description": title,
        "contained": [PATIENT | {"identifier": [IDENTIFIER]}],
        "subject": {"identifier": IDENTIFIER},
        "context": {"sourcePatientInfo": {"reference": "#p"}},
        "content": [{"attachment": attachment}],
    } | fields


def iti_65(title):
    binary = entry({"resourceType": "Binary", "contentType": "text/plain", "data": encoded(title.encode())})
    link = {"contentType": "text/plain", "url": binary["fullUrl"]}
    reference = entry(letter(title, masterIdentifier=new_identifier(), content=[{"attachment": link}]))
    submission_set = {
        "resourceType": "List",
        "status": "current",
        "mode": "working",
        "code": concept("submissionset", f"{MHD}/CodeSystem/MHDlistTypes"),
        "subject": {"identifier": IDENTIFIER},
        "entry": [{"item": {"reference": reference["fullUrl"]}}],
    }
    profile = {"profile": [f"{MHD}/StructureDefinition/IHE.MHD.Minimal.ProvideBundle"]}
    return bundle_of(entry(submission_set), reference, binary) | {"meta": profile}


@pytest.fixture(scope="module")
def answers(gateway, guarded, certificates, record):
    """Sent together, so that they wait for the same blocks."""
    by_token, by_certificate, named = Sender(gateway), certified(guarded, certificates, "sender"), new_identifier()
    answers = {}
    for name, sender in {"token": by_token, "certificate": by_certificate}.items():
        answers[f"Letter by {name}"] = sender.post(letter(f"Letter by {name}"))
        answers[f"Bundle by {name}"] = sender.post(iti_65(f"Bundle by {name}"))

    by_token.post(letter("Marked letter", securityLabel=label("R")))
    by_token.post(letter("Replaced by identifier", "first", masterIdentifier=named))
    by_token.post(letter("Replaced by identifier", "second", relatesTo=replaces(identifier=named)))
    first = by_token.post(letter("Replaced by reference", "first"))
    relation = replaces(reference=f"DocumentReference/{first['id']}")
    by_token.post(letter("Replaced by reference", "second", relatesTo=relation))
    return answers


def test_the_capability_statement_offers_what_is_taken(gateway):
    (rest,) = Sender(gateway).client.execute("metadata", "get")["rest"]
    assert (rest["interaction"], rest["resource"][0]["type"]) == ([{"code": "transaction"}], "DocumentReference")


@pytest.mark.parametrize("by", ["token", "certificate"])
def test_a_plain_document_reference_is_filed(answers, record, by):
    assert answers[f"Letter by {by}"]["id"]
    assert record.content(record.filed(f"Letter by {by}")) == f"Letter by {by}".encode()


@pytest.mark.parametrize("by", ["token", "certificate"])
def test_an_iti_65_transaction_is_filed(answers, record, by):
    assert [one["response"]["status"] for one in answers[f"Bundle by {by}"]["entry"]] == ["201 Created"] * 3
    assert record.content(record.filed(f"Bundle by {by}")) == f"Bundle by {by}".encode()


def test_each_entry_that_iti_65_created_has_a_location(answers):
    """FHIR's transaction-response and ITI-65 both require it, and a sender takes its submission set's ID from it."""
    locations = [one["response"].get("location", "") for one in answers["Bundle by token"]["entry"]]
    assert [location.partition("/")[0] for location in locations] == ["List", "DocumentReference", "Binary"]


def test_a_resend_gets_the_same_id_and_adds_nothing(answers, gateway, record):
    document, sender = record.filed("Letter by token"), Sender(gateway)
    assert sender.post(letter("Letter by token"))["id"] == answers["Letter by token"]["id"]
    assert sender.last.status_code == 200
    sender.post(letter("After the resend"))
    record.filed("After the resend")
    assert record.filed("Letter by token") == document


@pytest.mark.parametrize("by", ["identifier", "reference"])
def test_a_replacement_is_the_next_version(answers, record, by):
    eventually(lambda: sum(one["version"] for one in record.titled(f"Replaced by {by}")) > 1, "the replacement")
    document = record.filed(f"Replaced by {by}")
    assert sorted(one["version"] for one in record.run("doc", "history", document["document_id"])["items"]) == [1, 2]
    assert [record.content(document, "--version", version) for version in "12"] == [b"first", b"second"]


def test_the_id_in_a_post_replaces_nothing(gateway, record):
    """FHIR has a server ignore it, and some senders give every resource the same one."""
    sender = Sender(gateway)
    for resource in (letter("Same ID, a draft", docStatus="preliminary"), letter("Same ID, another letter")):
        sender.client.execute("DocumentReference", "post", resource | {"id": "1"})
    assert record.filed("Same ID, another letter")["version"] == 1


def test_a_security_label_keeps_a_letter_from_a_doctor_whose_grant_is_narrowed(answers, record, wallet, doctor):
    marked, plain = record.filed("Marked letter"), record.filed("Letter by token")
    assert marked["metadata"]["restricted"]
    record.grant(doctor.address, "read", "--category", "general")
    listed = wallet.run("doc", "list", "--patient", record.address, "--from", doctor.address)["items"]
    readable = [one["document_id"] for one in listed if one.get("metadata")]
    assert plain["document_id"] in readable
    assert marked["document_id"] not in readable


def test_a_letter_with_no_birth_date_is_held(gateway, record):
    named = new_identifier()
    bare = letter("Undated letter", masterIdentifier=named)
    Sender(gateway).post({key: value for key, value in bare.items() if key not in ("contained", "context")})
    assert gateway.reason(token(named)) == "no_birth_date"


@pytest.mark.parametrize("authorization", [None, "Bearer not-the-token-of-any-sender"])
def test_a_sender_without_its_token_is_refused(gateway, authorization):
    assert Sender(gateway, authorization).refusal(letter("Refused"))[:2] == (401, "login")


def test_a_sender_without_its_certificate_is_refused(guarded, certificates):
    for name in (None, "other"):
        assert certified(guarded, certificates, name).refusal(letter("Refused"))[:2] == (401, "login")
    with pytest.raises(requests.ConnectionError):
        certified(guarded, certificates, "forged").post(letter("Refused"))


def test_an_oversized_letter_is_refused(guarded, certificates):
    assert certified(guarded, certificates, "sender").refusal(letter("Refused", "x" * 8192))[:2] == (413, "too-long")


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"subject": {"reference": "Patient/123"}, "contained": None, "context": None}, "identifier"),
        ({"content": [{"attachment": {"contentType": "text/plain", "url": "urn:example:elsewhere"}}]}, "data"),
        ({"content": [{"attachment": {"contentType": "text/plain", "data": "not base64!"}}]}, "base64"),
        ({"securityLabel": label("NOPAT", "http://terminology.hl7.org/CodeSystem/v3-ActCode")}, "NOPAT"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(gateway, change, named):
    resource = {key: value for key, value in letter("Refused", **change).items() if value}
    status, code, why = Sender(gateway).refusal(resource)
    assert (status, code) == (400, "invalid")
    assert named in why
