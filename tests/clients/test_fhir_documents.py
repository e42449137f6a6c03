"""An element of a DocumentReference is honoured, or refused by name. A resend doubles nothing."""

import base64
import hashlib
import json

import pytest

from fhir_harness import (
    CONFLICT,
    DUPLICATE,
    FHIR_JSON,
    FORBIDDEN,
    IDENTIFIERS,
    INVALID,
    LOINC,
    attachment,
    case,
    category,
    concept,
    document,
    encoded,
    filed_under,
    label,
    new_identifier,
    path_of,
    public_records,
    record_of,
    replaces,
    token,
)

MODIFIER = [{"url": "urn:example:not-this-patient", "valueBoolean": True}]
TEXT = {"contentType": "text/plain", "data": encoded(b"text")}


@pytest.mark.parametrize(
    ("name", "named"),
    [("modifier", "modifierExtension"), ("not-a-date", "date"), ("entered-in-error", "entered-in-error")],
)
def test_a_case_is_refused_by_name(doctor, patient, name, named):
    assert doctor.proxy.refusal("post", "DocumentReference", case(name, patient)) == INVALID
    assert named in doctor.proxy.diagnostics


@pytest.mark.parametrize(
    ("named", "fields"),
    [
        ("modifierExtension", {"content": [{"attachment": TEXT, "modifierExtension": MODIFIER}]}),
        ("modifierExtension", {"context": {"modifierExtension": MODIFIER}}),
        ("modifierExtension", {"contained": [{"resourceType": "Patient", "id": "p", "modifierExtension": MODIFIER}]}),
        ("implicitRules", {"implicitRules": "urn:example:rules"}),
        ("category", {"category": category("mental-health")[0]}),
        ("category", {"category": "mental-health"}),
        ("category", {"category": ["mental-health"]}),
        ("category", {"category": [{"coding": {"code": "mental-health"}}]}),
        ("securityLabel", {"securityLabel": label("R")[0]}),
        ("securityLabel", {"securityLabel": label("R")[0]["coding"]}),
        ("securityLabels", {"securityLabels": label("R")}),
        ("meta.security", {"meta": {"security": label("R")}}),
        ("NOPAT", {"securityLabel": label("NOPAT", "http://terminology.hl7.org/CodeSystem/v3-ActCode")}),
        ("status", {"status": "entered-in-error"}),
        ("status", {"status": "draft"}),
        ("docStatus", {"docStatus": "cancelled"}),
        ("date", {"date": "2026-02-30"}),
        ("date", {"date": "2026-03-02T25:00:00Z"}),
        ("date", {"date": 2026}),
        ("creation", {"content": [{"attachment": TEXT | {"creation": "yesterday"}}]}),
        ("description", {"description": "a\0b"}),
        ("title", {"content": [{"attachment": TEXT | {"title": "a\0b"}}]}),
        ("content", {"content": [{"attachment": TEXT}] * 2}),
        ("url", {"content": [{"attachment": {"contentType": "text/plain", "url": "urn:example:elsewhere"}}]}),
        ("relatesTo", {"relatesTo": replaces(reference="DocumentReference/elsewhere")}),
        ("relatesTo", {"relatesTo": replaces(reference="DocumentReference/DOC-999999999")}),
        ("relatesTo", {"relatesTo": replaces(identifier={"system": IDENTIFIERS, "value": "of nothing"})}),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(doctor, patient, named, fields):
    assert doctor.proxy.refusal("post", "DocumentReference", document(patient, b"text") | fields) == INVALID
    assert named in doctor.proxy.diagnostics


def test_the_senders_elements_come_back(doctor, patient):
    fields = {
        "contained": [{"resourceType": "Practitioner", "id": "writer", "name": [{"text": "The writer"}]}],
        "extension": [{"url": "urn:example:ward", "valueString": "3"}],
        "language": "en",
        "masterIdentifier": new_identifier(),
        "identifier": [new_identifier(), new_identifier() | {"use": "old"}],
        "status": "superseded",
        "docStatus": "preliminary",
        "type": concept("E11.9", "http://hl7.org/fhir/sid/icd-10-cm") | {"text": "Diabetes"},
        "category": category("general"),
        "author": [{"reference": "#writer"}, {"display": "A second author"}],
        "authenticator": {"display": "The head of the ward"},
        "custodian": {"display": "The sender's archive"},
        "relatesTo": [{"code": "appends", "target": {"reference": "DocumentReference/elsewhere"}}],
        "securityLabel": label("N"),
        # More than the metadata's 4,096 bytes.
        "context": {"period": {"start": "2026-01"}, "related": [{"display": f"Visit {n}"} for n in range(400)]},
    }
    meta = {"profile": ["urn:example:profile"], "tag": [{"system": "urn:example:tags", "code": "t"}]}
    sent = document(patient, b"text", meta=meta, **fields)
    sent["content"][0]["format"] = {"system": "urn:example:formats", "code": "plain"}
    created = doctor.proxy.create(sent)
    read = patient.proxy.get(path_of(created))
    assert read == json.loads(json.dumps(created).replace(doctor.proxy.url, patient.proxy.url))
    read["extension"] = [one for one in read["extension"] if not one["url"].startswith("urn:medchain:")]
    assert {name: read[name] for name in fields} == fields
    assert {name: read["meta"][name] for name in meta} == meta
    assert read["content"][0]["format"] == sent["content"][0]["format"]


def test_an_author_who_is_named_by_address_comes_back(doctor, outsider, patient):
    authors = [{"identifier": {"system": "urn:medchain:address", "value": outsider.address}, "display": "A colleague"}]
    assert doctor.proxy.create(document(patient, b"dictated", author=authors))["author"] == authors


@pytest.mark.parametrize("date", ["2026", "2026-01"])
def test_a_month_or_a_year_is_given_no_day(doctor, patient, date):
    created = doctor.proxy.create(document(patient, b"text", date=date))
    assert (created.get("date"), attachment(created)["creation"]) == (None, date)


def test_decimals_keep_their_spelling(doctor, patient):
    spellings = ["1.50", "0.000", "100", "1.0E-3", "12345678901234567890.10"]
    extensions = [{"url": "urn:example:number", "valueDecimal": f"<{one}>"} for one in spellings]
    text = json.dumps(document(patient, b"text", extension=extensions)).replace('"<', "").replace('>"', "")
    doctor.proxy.get(path_of(doctor.proxy.post_text("DocumentReference", text, FHIR_JSON).json()))
    read = doctor.proxy.last.json(parse_float=str, parse_int=str)
    assert [one["valueDecimal"] for one in read["extension"] if "valueDecimal" in one] == spellings


def test_a_hash_may_be_of_the_hex_digits_as_in_the_examples_of_ihe(doctor, patient):
    sent = document(patient, b"text")
    attachment(sent)["hash"] = encoded(hashlib.sha1(b"other").hexdigest().encode())
    assert doctor.proxy.refusal("post", "DocumentReference", sent) == INVALID
    attachment(sent)["hash"] = encoded(hashlib.sha1(b"text").hexdigest().encode())
    assert doctor.proxy.content(doctor.proxy.create(sent)) == b"text"


@pytest.mark.parametrize(
    ("name", "filed", "search"),
    [
        ("us-core-note", "general", {"type": f"{LOINC}|34117-2", "identifier": "n-1", "category": "clinical-note"}),
        ("local-code-first", "laboratory", {"type": [f"{LOINC}|2345-7", "urn:example:lab|GLU"]}),
    ],
)
def test_a_case_is_stored_and_found_by_its_own_codes(doctor, patient, name, filed, search):
    sent = case(name, patient)
    created = doctor.proxy.create(sent)
    assert (created["type"], created.get("identifier")) == (sent["type"], sent.get("identifier"))
    assert filed_under(created) == {filed}
    assert doctor.proxy.search("DocumentReference", patient=patient.address, **search) == [created]


def test_an_unknown_category_is_stored_with_a_warning_that_names_the_nearest(doctor, patient):
    doctor.proxy.create(document(patient, b"text", category=category("labratory")))
    assert "laboratory" in doctor.proxy.last.headers["Warning"]


@pytest.mark.parametrize("element", ["identifier", "masterIdentifier"])
def test_a_resend_is_the_same_document_and_another_under_its_identifier_is_refused(doctor, patient, element):
    proxy, named = doctor.proxy, {element: [new_identifier()] if element == "identifier" else new_identifier()}
    first, before = proxy.create(document(patient, b"once", **named)), record_of(patient)
    assert (proxy.create(document(patient, b"once", **named)), proxy.last.status_code) == (first, 200)
    for other in [document(patient, b"other", **named), document(patient, b"once", securityLabel=label("R"), **named)]:
        assert proxy.refusal("post", "DocumentReference", other) == DUPLICATE
        assert path_of(first) in proxy.diagnostics
    assert record_of(patient) == before


def test_if_none_exist_creates_once(doctor, patient):
    proxy, one, other = doctor.proxy, new_identifier(), new_identifier()
    condition = {"If-None-Exist": f"identifier={token(one)}"}
    first = proxy.create(document(patient, b"first", identifier=[one]), **condition)
    assert proxy.last.status_code == 201
    proxy.create(document(patient, b"another", identifier=[other]))
    before, sent = record_of(patient), document(patient, b"second", identifier=[one])
    assert (proxy.create(sent, **condition), proxy.last.status_code) == (first, 200)
    for text, expected in [(f"identifier={token(one)},{token(other)}", CONFLICT), ("type=2345-7", INVALID)]:
        assert proxy.refusal("post", "DocumentReference", sent, **{"If-None-Exist": text}) == expected
        assert "If-None-Exist" in proxy.diagnostics
    assert record_of(patient) == before


def test_a_condition_in_the_url_counts_as_fhirpy_sends_it(doctor, patient):
    client, identifier = doctor.proxy.client(), new_identifier()
    search = client.resources("DocumentReference").search(identifier=token(identifier))
    (first, is_new), (second, is_new_again) = (
        search.get_or_create(client.resource("DocumentReference", **document(patient, text, identifier=[identifier])))
        for text in (b"first", b"second")
    )
    assert (is_new, is_new_again, second.id) == (True, False, first.id)


def test_a_doctor_who_may_only_create_doubles_nothing_and_learns_nothing(wallet, doctor, outsider, patient):
    wallet.access("grant", patient, outsider, "--rights", "create")
    proxy, identifier = outsider.proxy, new_identifier()
    first = doctor.proxy.create(document(patient, b"first", identifier=[identifier], description="Not for them"))
    own = document(patient, b"their own", identifier=[new_identifier()])
    created, before = proxy.create(own), record_of(patient)
    assert proxy.create(own) == created

    sent = document(patient, b"second", identifier=[identifier])
    answer = proxy.post("DocumentReference", sent, **{"If-None-Exist": f"identifier={token(identifier)}"})
    assert (proxy.last.status_code, answer["resourceType"]) == (200, "OperationOutcome")
    assert proxy.last.headers["Location"] == f"{proxy.url}/{path_of(first)}/_history/1"
    assert "Not for them" not in proxy.last.text
    replacement = document(patient, b"second", relatesTo=replaces(reference=path_of(first)))
    assert proxy.refusal("post", "DocumentReference", replacement) == FORBIDDEN
    assert record_of(patient) == before


@pytest.mark.parametrize("by", ["reference", "identifier"])
def test_a_replacement_is_the_next_version_however_often_it_is_sent(doctor, patient, by):
    proxy, identifier = doctor.proxy, new_identifier()
    first = proxy.create(document(patient, b"first", masterIdentifier=identifier, category=category("imaging")))
    sent, before = case("replaces", patient), record_of(patient)
    sent["relatesTo"][0]["target"]["reference"] = path_of(first)
    if by == "identifier":
        sent |= {"relatesTo": replaces(identifier=identifier), "masterIdentifier": new_identifier()}
    second = proxy.create(sent)
    assert (second["id"], second["relatesTo"], filed_under(second)) == (first["id"], sent["relatesTo"], {"imaging"})
    assert proxy.content(second) == base64.b64decode(attachment(sent)["data"])
    assert proxy.create(sent) == second
    assert record_of(patient) == before | {first["id"]: "2"}


def test_a_replacement_overwrites_no_other_document_or_version_than_it_means(doctor, patient):
    proxy, identifier = doctor.proxy, new_identifier()
    proxy.create(document(patient, b"other", masterIdentifier=identifier))
    own = proxy.save(proxy.create(document(patient, b"own")) | {"description": "Version 2"})
    foreign = document(patient, b"text", relatesTo=replaces(reference=f"https://other.example/fhir/{path_of(own)}"))
    assert proxy.refusal("post", "DocumentReference", foreign) == INVALID
    stale = document(patient, b"text", relatesTo=replaces(reference=path_of(own)))
    assert proxy.refusal("post", "DocumentReference", stale, **{"If-Match": 'W/"1"'}) == CONFLICT
    assert proxy.refusal("put", path_of(own), own | {"relatesTo": replaces(identifier=identifier)}) == INVALID


def test_a_resource_is_updated_as_it_was_read_with_or_without_new_data(doctor, patient):
    proxy, fields = doctor.proxy, {"identifier": [new_identifier()], "type": concept("34117-2", LOINC)}
    sent = document(patient, b"draft", docStatus="preliminary", **fields)
    attachment(sent)["hash"] = encoded(hashlib.sha1(b"draft").digest())
    first = proxy.create(sent)
    second = proxy.save(first | {"docStatus": "final"})
    assert (second["meta"]["versionId"], second["docStatus"], proxy.content(second)) == ("2", "final", b"draft")
    attachment(second)["data"] = encoded(b"a longer text")
    third = proxy.save(second)
    assert (attachment(third)["size"], proxy.content(third)) == (13, b"a longer text")
    assert attachment(third).get("hash") != attachment(sent)["hash"]
    for name in [*fields, "category", "author", "custodian"]:
        assert third[name] == first[name]
    assert len(third["extension"]) == len(first["extension"])

    assert proxy.refusal("put", path_of(first), first | {"description": "stale"}) == CONFLICT
    assert proxy.refusal("put", path_of(first), third | {"id": "DOC-999999999"}) == INVALID
    assert " id " in proxy.diagnostics
    assert proxy.refusal("post", "DocumentReference", document(patient, b"") | {"content": third["content"]}) == INVALID


def test_prefer_chooses_what_a_write_returns(doctor, patient):
    proxy, sent = doctor.proxy, document(patient, b"text", identifier=[new_identifier()])
    assert proxy.post("DocumentReference", sent, Prefer="return=minimal") is None
    assert (proxy.last.status_code, proxy.last.headers["ETag"]) == (201, 'W/"1"')
    read = proxy.get(proxy.last.headers["Location"])
    assert proxy.post("DocumentReference", sent, Prefer="return=representation") == read
    assert proxy.post("DocumentReference", sent, Prefer="return=OperationOutcome")["resourceType"] == "OperationOutcome"


def test_the_notes_of_synthea_go_in(doctor, patient):
    resources = [one["resource"] for bundle in public_records("synthea-r4-notes/*.json") for one in bundle["entry"]]
    subject = {"subject": {"reference": f"Patient/{patient.address}"}}
    notes = {one["id"]: one | subject for one in resources if one["resourceType"] == "DocumentReference"}
    assert notes
    for note in notes.values():
        created = doctor.proxy.post("DocumentReference", note)
        for name in note.keys() - {"id", "meta", "category", "content"}:
            assert created[name] == note[name]
        assert created["category"] == note["category"] + category("general")
        assert doctor.proxy.content(created) == base64.b64decode(attachment(note)["data"])


def test_the_example_of_hl7_goes_in_once_it_has_its_content(doctor, patient):
    (sent,) = public_records("fhir-r4-examples/documentreference-example.json")
    sent["subject"] = {"reference": f"Patient/{patient.address}"}
    assert doctor.proxy.refusal("post", "DocumentReference", sent) == INVALID
    assert "url" in doctor.proxy.diagnostics

    sent["content"][0]["attachment"] = TEXT
    created = doctor.proxy.post("DocumentReference", sent)
    for name in sent.keys() - {"id", "meta", "category", "content"}:
        assert created[name] == sent[name]
    assert created["category"][0] == sent["category"][0]
