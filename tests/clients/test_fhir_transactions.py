"""Transactions, such as IHE's ITI-65, and what is stored when one entry of several fails."""

import base64

import pytest

from fhir_harness import (
    CONFLICT,
    DUPLICATE,
    INVALID,
    bundle_of,
    concept,
    document,
    encoded,
    entry,
    filed_under,
    ids,
    is_restricted,
    label,
    new_identifier,
    path_of,
    public_records,
    record_of,
    replaces,
    token,
    with_binary,
)

RESTRICTED = {"security": label("R")[0]["coding"]}


def submission(patient, *entries, **fields):
    """The entries, behind the SubmissionSet that lists their documents."""
    documents = [one for one in entries if one["resource"]["resourceType"] == "DocumentReference"]
    members = {
        "resourceType": "List",
        "identifier": [new_identifier()],
        "status": "current",
        "mode": "working",
        "code": concept("submissionset", "https://profiles.ihe.net/ITI/MHD/CodeSystem/MHDlistTypes"),
        "subject": {"reference": f"Patient/{patient.address}"},
        "entry": [{"item": {"reference": one["fullUrl"]}} for one in documents],
    }
    return bundle_of(entry(members | fields), *entries)


def superseding(resource):
    parts = [("type", "valueCode", "replace"), ("path", "valueString", "DocumentReference.status")]
    parts = [{"name": name, kind: value} for name, kind, value in [*parts, ("value", "valueCode", "superseded")]]
    patch = {"resourceType": "Parameters", "parameter": [{"name": "operation", "part": parts}]}
    return entry(patch, method="PATCH", url=path_of(resource))


def statuses(answer):
    return [int(one["response"]["status"][:3]) for one in answer["entry"]]


def documents_of(proxy, answer):
    locations = [one["response"].get("location", "") for one in answer["entry"]]
    return [proxy.get(location) for location in locations if location.startswith("DocumentReference/")]


def test_iti_65_stores_each_document_under_its_own_protection_once(wallet, doctor, outsider, patient):
    proxy, author = doctor.proxy, entry({"resourceType": "Practitioner", "name": [{"text": "The writer"}]})
    report = with_binary(
        patient, b"report", masterIdentifier=new_identifier(), author=[{"reference": author["fullUrl"]}]
    )
    secret = with_binary(patient, b"secret", masterIdentifier=new_identifier(), securityLabel=label("R"))
    appends = [{"code": "appends", "target": {"reference": report[0]["fullUrl"]}}]
    inline = entry(document(patient, b"inline", relatesTo=appends))
    sent = submission(patient, inline, *report, *secret, author)
    sent["entry"][0]["resource"]["entry"][2]["item"]["display"] = "The secret's title"
    answer = proxy.post("", sent)
    assert statuses(answer) == [201] * 7
    stored = addendum, first, _ = documents_of(proxy, answer)
    assert [proxy.content(one) for one in stored] == [b"inline", b"report", b"secret"]
    assert addendum["relatesTo"][0]["target"] == {"reference": path_of(first)}
    inside = {f"#{one['id']}": one for one in first["contained"]}
    assert inside[first["author"][0]["reference"]]["name"] == [{"text": "The writer"}]
    (members,) = (one for one in inside.values() if one["resourceType"] == "List")
    assert members["identifier"] == sent["entry"][0]["resource"]["identifier"]

    before, again = record_of(patient), proxy.post("", sent)
    assert (statuses(again), documents_of(proxy, again), record_of(patient)) == ([200] * 7, stored, before)

    wallet.access("grant", patient, outsider, "--category", "general")
    found = outsider.proxy.search("DocumentReference", _id=",".join(ids(stored)))
    assert set(ids(found)) == {addendum["id"], first["id"]}
    assert "The secret's title" not in str(found)


def test_a_submission_set_does_not_tell_of_a_restricted_document_through_an_open_one(doctor, patient):
    narrative = {"status": "generated", "div": '<div xmlns="http://www.w3.org/1999/xhtml">A letter. A secret.</div>'}
    entries = [entry(document(patient, b"letter")), entry(document(patient, b"secret", securityLabel=label("R")))]
    letter, _ = documents_of(doctor.proxy, doctor.proxy.post("", submission(patient, *entries, text=narrative)))
    assert is_restricted(letter) or "A secret" not in str(letter)


def test_a_submission_set_may_contain_its_recipient(doctor, patient):
    recipient = {"resourceType": "Practitioner", "id": "recipient", "name": [{"text": "The recipient"}]}
    url = "https://profiles.ihe.net/ITI/MHD/StructureDefinition/ihe-intendedRecipient"
    fields = {"contained": [recipient], "extension": [{"url": url, "valueReference": {"reference": "#recipient"}}]}
    answer = doctor.proxy.post("", submission(patient, *with_binary(patient, b"letter"), **fields))
    (stored,) = documents_of(doctor.proxy, answer)
    inside = {one["resourceType"]: one for one in stored["contained"]}
    assert inside["Practitioner"]["name"] == recipient["name"]
    assert inside["List"]["extension"][0]["valueReference"] == {"reference": f"#{inside['Practitioner']['id']}"}


@pytest.mark.parametrize("labelled", ["Bundle", "List", "Binary"])
def test_a_label_on_what_carries_a_document_restricts_it(doctor, patient, labelled):
    sent = submission(patient, *with_binary(patient, b"text"))
    resources = {one["resource"]["resourceType"]: one["resource"] for one in sent["entry"]} | {"Bundle": sent}
    resources[labelled]["meta"] = RESTRICTED
    (answer,) = (
        one for one in doctor.proxy.post("", sent, Prefer="return=representation")["entry"] if "resource" in one
    )
    assert is_restricted(answer["resource"])


def test_a_replacement_comes_with_the_patch_that_supersedes(doctor, patient):
    proxy = doctor.proxy
    first = proxy.create(document(patient, b"first", masterIdentifier=new_identifier(), securityLabel=label("R")))
    fields = {"masterIdentifier": new_identifier(), "relatesTo": replaces(reference=path_of(first))}
    sent = submission(patient, superseding(first), *with_binary(patient, b"second", **fields))
    before = record_of(patient)
    for _ in range(2):
        (second,) = documents_of(proxy, proxy.post("", sent))
        assert (second["masterIdentifier"], is_restricted(second)) == (fields["masterIdentifier"], True)
        assert proxy.content(second) == b"second"
        assert record_of(patient) == before | {first["id"]: "2"}
    assert (
        proxy.refusal("post", "", submission(patient, superseding(first), *with_binary(patient, b"third"))) == INVALID
    )


def test_entries_may_be_conditional_or_updates(doctor, patient):
    proxy, identifier = doctor.proxy, new_identifier()
    first = proxy.create(document(patient, b"first", identifier=[identifier]))
    found = entry(document(patient, b"again"), ifNoneExist=f"identifier={token(identifier)}")
    update = entry(first | {"description": "Updated"}, method="PUT", url=path_of(first), ifMatch='W/"1"')
    before, answer = record_of(patient), proxy.post("", bundle_of(found, update))
    assert (statuses(answer), record_of(patient)) == ([200, 200], before | {first["id"]: "2"})


def test_an_entry_that_is_seen_to_fail_stores_nothing(doctor, patient):
    proxy, twin = doctor.proxy, {"masterIdentifier": new_identifier()}
    existing, before = proxy.create(document(patient, b"existing")), record_of(patient)
    for bad, expected in [
        (entry(document(patient, b"text", date="15/01/2026")), INVALID),
        (entry(document(patient, b"{", "application/json")), INVALID),
        (entry(document(patient, b"twin", **twin)), INVALID),
        (entry({"resourceType": "Observation", "status": "final"}), INVALID),
        (entry({"resourceType": "Binary", "contentType": "text/plain", "data": encoded(b"stray")}), INVALID),
        (entry(document(patient, b"stale"), method="PUT", url=path_of(existing), ifMatch='W/"7"'), CONFLICT),
    ]:
        assert proxy.refusal("post", "", bundle_of(entry(document(patient, b"good", **twin)), bad)) == expected
        assert "entry[1]" in proxy.diagnostics
    two_subjects = bundle_of(entry(document(patient, b"one")), entry(document(doctor, b"other")))
    assert proxy.refusal("post", "", two_subjects) == INVALID
    assert record_of(patient) == before


def test_entries_that_contradict_each_other_are_refused(doctor, patient):
    other = {"resourceType": "Patient", "identifier": [{"system": "urn:medchain:address", "value": doctor.address}]}
    mistyped = with_binary(patient, b"text")
    mistyped[1]["resource"]["contentType"] = "image/png"
    for named, sent in [
        ("subject", submission(patient, *with_binary(patient, b"text"), entry(other))),
        ("status", submission(patient, *with_binary(patient, b"text"), status="entered-in-error")),
        ("contentType", submission(patient, *mistyped)),
    ]:
        assert doctor.proxy.refusal("post", "", sent) == INVALID
        assert named in doctor.proxy.diagnostics


def test_a_failure_midway_names_what_is_stored_and_a_resend_completes_it(doctor, patient):
    proxy, taken = doctor.proxy, {"masterIdentifier": new_identifier()}
    obstacle, before = proxy.create(document(patient, b"in the way", **taken)), record_of(patient)
    sent = submission(patient, entry(document(patient, b"one")), entry(document(patient, b"two", **taken)))
    assert proxy.refusal("post", "", sent) == DUPLICATE
    (kept,) = record_of(patient).keys() - before.keys()
    assert proxy.diagnostics.startswith("Bundle.entry[2]")
    assert f"entry[1] as DocumentReference/{kept}" in proxy.diagnostics

    proxy.save(obstacle | {"status": "entered-in-error"})
    answer = proxy.post("", sent)
    one, two = documents_of(proxy, answer)
    assert (statuses(answer)[1:], one["id"]) == ([200, 201], kept)
    assert record_of(patient).keys() - before.keys() == {kept, two["id"]}


def test_the_xds_example_of_hl7_goes_in(doctor, patient):
    (sent,) = public_records("fhir-r4-examples/xds-example.json")
    reference, *people, binary = (one["resource"] for one in sent["entry"])
    reference["subject"] = {"reference": f"Patient/{patient.address}"}
    answer = doctor.proxy.post("", sent)
    (stored,) = documents_of(doctor.proxy, answer)
    assert statuses(answer) == [201] * len(sent["entry"])
    for name in reference.keys() - {"meta", "category", "author", "content"}:
        assert stored[name] == reference[name]
    assert filed_under(stored) == {"general"}
    names = {f"#{one['id']}": one["name"] for one in stored["contained"]}
    assert [names[author["reference"]] for author in stored["author"]] == [one["name"] for one in people[1:]]
    assert doctor.proxy.content(stored) == base64.b64decode(binary["data"])
