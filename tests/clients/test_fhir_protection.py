"""Who can read a document that came through FHIR, after it is written, updated and retracted."""

import base64

import pytest

from fhir_harness import (
    CONFIDENTIALITY,
    DUPLICATE,
    FORBIDDEN,
    INVALID,
    LOINC,
    US_CORE,
    case,
    category,
    concept,
    document,
    filed_under,
    ids,
    is_restricted,
    label,
    new_identifier,
    path_of,
    replaces,
)

EVERY_CATEGORY = {"general", "laboratory", "imaging", "medication", "mental-health", "billing"}
ACT_CODE = "http://terminology.hl7.org/CodeSystem/v3-ActCode"
NOTE = [concept("clinical-note", US_CORE)]
PSYCHIATRY_CONSULT = concept("34788-0", LOINC)
GENERAL, MENTAL, BOTH, RESTRICTED = {"general"}, {"mental-health"}, {"general", "mental-health"}, {"restricted"}


def security(code, system=CONFIDENTIALITY):
    return {"security": label(code, system)[0]["coding"]}


# What a narrowed grant must name to reach each. None can name "restricted".
CASES = {"restricted": RESTRICTED, "second-category": BOTH, "us-core-note": GENERAL}
SHAPES = {
    "plain": (GENERAL, {}),
    "normal": (GENERAL, {"securityLabel": label("N")}),
    "test data": (GENERAL, {"meta": security("HTEST", "http://terminology.hl7.org/CodeSystem/v3-ActReason")}),
    "type outside the catalogue": (GENERAL, {"type": concept("no-such-code", LOINC)}),
    "very restricted": (RESTRICTED, {"securityLabel": label("V")}),
    "second label": (RESTRICTED, {"securityLabel": label("N") + label("R")}),
    "meta.security R": (RESTRICTED, {"meta": security("R")}),
    "meta.security V beside N": (RESTRICTED, {"meta": security("V"), "securityLabel": label("N")}),
    "sensitivity label": (RESTRICTED, {"securityLabel": label("HIV", ACT_CODE)}),
    "label in words": (RESTRICTED, {"securityLabel": [{"text": "Confidential"}]}),
    "contained label": (RESTRICTED, {"contained": [{"resourceType": "Patient", "id": "p", "meta": security("R")}]}),
    "second coding": (BOTH, {"category": [{"coding": [{"code": "general"}, {"code": "mental-health"}]}]}),
    "capitals": (MENTAL, {"category": category("Mental-Health")}),
    "category in words": (MENTAL, {"category": [{"text": "mental-health"}]}),
    "psychiatric type": (MENTAL, {"type": PSYCHIATRY_CONSULT}),
    "psychiatric note": (BOTH, {"type": PSYCHIATRY_CONSULT, "category": NOTE}),
    "mental health consult": (BOTH, {"type": concept("34785-6", LOINC), "category": NOTE}),
    "LOINC by its OID": (MENTAL, {"type": concept("34788-0", "urn:oid:2.16.840.1.113883.6.1")}),
    "adult mental illness": (MENTAL, {"context": {"practiceSetting": concept("408467006", "http://snomed.info/sct")}}),
    "misspelt": (EVERY_CATEGORY, {"category": category("labratory")}),
    "unknown system": (EVERY_CATEGORY, {"category": [*NOTE, concept("psy", "urn:example:kinds")]}),
}
NEEDS = CASES | {name: needed for name, (needed, _) in SHAPES.items()}


@pytest.fixture(scope="module")
def stored(doctor, patient):
    shapes = {name: document(patient, name.encode(), **fields) for name, (_, fields) in SHAPES.items()}
    return doctor.proxy.create_all(shapes | {name: case(name, patient) for name in CASES})


def narrow(wallet, patient, doctor, categories, *options):
    wallet.access("grant", patient, doctor, "--category", ",".join(sorted(categories)), *options)


def paths_to(resource):
    path = path_of(resource)
    return [path, f"{path}/_history/1", f"{path}/_history", f"Binary/{resource['id']}.v1", f"Provenance?target={path}"]


def found_by(reader, patient, stored):
    found = ids(reader.proxy.search("DocumentReference", patient=patient.address))
    return {name for name, resource in stored.items() if resource["id"] in found}


@pytest.mark.parametrize("granted", [GENERAL, MENTAL, BOTH, EVERY_CATEGORY], ids=["general", "mental", "both", "all"])
def test_a_narrowed_grant_needs_every_category_and_reaches_nothing_restricted(
    wallet, outsider, patient, stored, granted
):
    narrow(wallet, patient, outsider, granted)
    reached = {name for name, needed in NEEDS.items() if needed <= granted}
    assert found_by(outsider, patient, stored) == reached
    for name, resource in stored.items():
        if name in reached:
            assert outsider.proxy.get(f"Binary/{resource['id']}.v1")["data"]
        else:
            assert outsider.proxy.refusal("get", f"Binary/{resource['id']}.v1") == FORBIDDEN, name


def test_a_restricted_document_opens_only_to_its_own_grant_or_one_that_is_not_narrowed(
    wallet, outsider, patient, stored
):
    proxy, restricted = outsider.proxy, stored["restricted"]
    assert restricted["securityLabel"] == label("R")
    assert {name for name in stored if is_restricted(stored[name])} == {n for n in NEEDS if NEEDS[n] == RESTRICTED}
    narrow(wallet, patient, outsider, EVERY_CATEGORY)
    for path in paths_to(restricted):
        assert proxy.refusal("get", path) == FORBIDDEN, path
    assert proxy.search("DocumentReference", _id=restricted["id"]) == []

    wallet.run("access", "grant", outsider.address, "--document", restricted["id"], "--from", patient.address)
    for path in paths_to(restricted):
        assert proxy.get(path)
    assert proxy.refusal("get", path_of(stored["very restricted"])) == FORBIDDEN
    wallet.run("access", "revoke", outsider.address, "--document", restricted["id"], "--from", patient.address)

    wallet.access("grant", patient, outsider)
    assert found_by(outsider, patient, stored) == found_by(patient, patient, stored) == set(stored)


def protected(patient):
    return document(patient, b"first", category=category("mental-health"), securityLabel=label("R"))


def test_an_update_keeps_the_protection_that_it_does_not_speak_of(wallet, doctor, outsider, patient):
    narrow(wallet, patient, outsider, GENERAL)
    proxy = doctor.proxy
    first = proxy.create(protected(patient))
    steps = [
        ({}, MENTAL, True),
        ({"category": NOTE}, BOTH, True),
        ({"category": category("general")}, GENERAL, True),
        ({"securityLabel": label("N")}, GENERAL, False),
    ]
    for version, (fields, categories, restricted) in enumerate(steps, 1):
        assert outsider.proxy.refusal("get", f"Binary/{first['id']}.v{version}") == FORBIDDEN
        later = proxy.update(first["id"], document(patient, b"later", **fields), f'W/"{version}"')
        assert (filed_under(later), is_restricted(later)) == (categories, restricted)
    assert base64.b64decode(outsider.proxy.get(f"Binary/{first['id']}.v5")["data"]) == b"later"
    assert outsider.proxy.refusal("get", f"Binary/{first['id']}.v1") == FORBIDDEN
    history = outsider.proxy.get(f"{path_of(first)}/_history")["entry"]
    assert [one["resource"]["meta"]["versionId"] for one in history] == ["5"]


def test_a_label_that_is_added_later_protects_the_earlier_versions(wallet, doctor, outsider, patient):
    narrow(wallet, patient, outsider, GENERAL)
    first = doctor.proxy.create(document(patient, b"text"))
    doctor.proxy.save(first | {"securityLabel": label("R")})
    for path in paths_to(first):
        assert outsider.proxy.refusal("get", path) == FORBIDDEN, path


def test_the_label_of_something_inside_lifts_no_restriction(doctor, patient):
    first = doctor.proxy.create(protected(patient))
    author = {"resourceType": "Practitioner", "id": "writer", "meta": security("U")}
    later = document(patient, b"later", contained=[author], author=[{"reference": "#writer"}])
    assert is_restricted(doctor.proxy.update(first["id"], later, 'W/"1"'))


def test_a_category_that_the_hospital_added_does_not_outrank_a_corrected_type(doctor, patient):
    read = doctor.proxy.create(document(patient, b"text", category=NOTE))
    assert "mental-health" in filed_under(doctor.proxy.save(read | {"type": PSYCHIATRY_CONSULT}))


def test_a_writer_who_may_not_read_must_state_the_protection(wallet, doctor, outsider, patient):
    wallet.access("grant", patient, outsider, "--rights", "update")
    proxy, first = outsider.proxy, doctor.proxy.create(protected(patient))
    for named, fields in [("category", {"securityLabel": label("R")}), ("restricted", {"category": first["category"]})]:
        later = document(patient, b"later", **fields)
        assert proxy.refusal("put", path_of(first), later, **{"If-Match": 'W/"1"'}) == INVALID
        assert named in proxy.diagnostics
    assert proxy.refusal("put", path_of(first), first) == FORBIDDEN
    assert proxy.update(first["id"], protected(patient), 'W/"1"')["meta"]["versionId"] == "2"


def test_a_narrowed_writer_cannot_lower_what_is_beyond_them(wallet, outsider, patient, stored):
    narrow(wallet, patient, outsider, GENERAL, "--rights", "create,read,update")
    proxy, lowered = outsider.proxy, document(patient, b"text", category=category("general"), securityLabel=label("N"))
    for resource in (stored["restricted"], stored["second-category"]):
        assert proxy.refusal("put", path_of(resource), lowered, **{"If-Match": 'W/"1"'}) == FORBIDDEN
        replacement = lowered | {"relatesTo": replaces(reference=path_of(resource))}
        assert proxy.refusal("post", "DocumentReference", replacement) == FORBIDDEN
    assert proxy.refusal("post", "DocumentReference", case("second-category", patient)) == FORBIDDEN


@pytest.mark.parametrize("by", ["docStatus", "status", "command"])
def test_a_retraction_leaves_a_grantee_only_the_reason(wallet, doctor, patient, by):
    proxy, secret, reason = doctor.proxy, "Of another person", "Wrong record"
    sent = protected(patient) | {"description": secret, "identifier": [new_identifier()]}
    first = proxy.create(sent)
    path = path_of(first)
    if by == "docStatus":
        reason = "Entered in error."
        proxy.update(first["id"], case("entered-in-error", patient), 'W/"1"')
    elif by == "status":
        given = {"url": "urn:medchain:retraction-reason", "valueString": reason}
        proxy.save(first | {"status": "entered-in-error", "extension": [*first["extension"], given]})
    else:
        wallet.run("doc", "retract", first["id"], "--reason", reason, "--from", doctor.address)

    now = proxy.get(path)
    assert (now["status"], filed_under(now), is_restricted(now)) == ("entered-in-error", MENTAL, True)
    assert proxy.content(now) == reason.encode()
    for earlier in (f"{path}/_history/1", f"Binary/{first['id']}.v1"):
        proxy.refusal("get", earlier)
        assert "retracted" in proxy.diagnostics
    for listing in (path, f"{path}/_history", f"DocumentReference?_id={first['id']}", f"Provenance?target={path}"):
        assert secret not in str(proxy.get(listing))
    assert proxy.search("DocumentReference", _id=first["id"], status="current") == []
    proxy.refusal("put", path, first, **{"If-Match": 'W/"2"'})
    assert proxy.refusal("post", "DocumentReference", sent) == DUPLICATE

    earlier = patient.proxy.get(f"{path}/_history/1")
    assert (earlier["status"], earlier["description"]) == ("entered-in-error", secret)
    binary = patient.proxy.get(f"Binary/{first['id']}.v1")
    assert (base64.b64decode(binary["data"]), binary["meta"]["tag"][0]["code"]) == (b"first", "retracted")
