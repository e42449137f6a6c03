"""Searches and histories, and that the CapabilityStatement says just what works."""

from urllib.parse import urlencode

import pytest

from fhir_harness import (
    CONFIDENTIALITY,
    FORBIDDEN,
    IDENTIFIERS,
    INVALID,
    LOINC,
    NOT_FOUND,
    category,
    concept,
    document,
    label,
    path_of,
    transaction,
)

FORM = "application/x-www-form-urlencoded"
# In the order of writing, which is not that of their dates.
DOCUMENTS = {
    "noon": {"date": "2026-03-02T12:00:00Z", "category": category("laboratory"), "type": concept("718-7", LOINC)},
    "old": {"date": "2025-06-01T09:00:00Z", "category": category("imaging"), "status": "superseded"},
    "night": {"date": "2026-03-02T23:30:00-08:00", "securityLabel": label("R")},
    "morning": {"date": "2026-03-02T08:30:00+01:00", "masterIdentifier": {"system": IDENTIFIERS, "value": "a,b|c"}},
}


@pytest.fixture(scope="module")
def stored(doctor, patient):
    def create(name, fields):
        named = {"description": name, "identifier": [{"system": IDENTIFIERS, "value": name}]}
        return doctor.proxy.create(document(patient, name.encode(), **named, **fields))

    return {name: create(name, fields) for name, fields in DOCUMENTS.items()}


def names(resources):
    return " ".join(one["description"] for one in resources)


def resources_of(bundle):
    return [one["resource"] for one in bundle.get("entry", [])]


def next_page(bundle):
    return next((link["url"] for link in bundle["link"] if link["relation"] == "next"), None)


@pytest.mark.parametrize(
    ("parameters", "expected"),
    [
        ({"date": "2026-03-02T12:00:00Z"}, "noon"),
        ({"date": "2026-03-02T13:00:00+01:00"}, "noon"),
        ({"date": "gt2026-03-02T12:00:00Z"}, "night"),
        ({"date": "ge2026-03-03T07:30:00Z"}, "night"),
        ({"date": ["ge2026-03-02T07:30:00Z", "lt2026-03-02T12:00:00Z"]}, "morning"),
        ({"date": "ne2026"}, "old"),
        ({"date": "2025,2026-03-02T12:00:00Z"}, "noon old"),
        ({"identifier": "old"}, "old"),
        ({"identifier": f"{IDENTIFIERS}|old,{IDENTIFIERS}|night"}, "old night"),
        ({"identifier": "urn:example:other|old"}, ""),
        ({"identifier": r"a\,b\|c"}, "morning"),
        ({"category": "laboratory,imaging"}, "noon old"),
        ({"category": ["laboratory", "imaging"]}, ""),
        ({"type": f"{LOINC}|2345-7,{LOINC}|718-7"}, "noon"),
        ({"status": "superseded,entered-in-error"}, "old"),
        ({"security-label": f"{CONFIDENTIALITY}|R"}, "night"),
        ({"_sort": "date"}, "old morning noon night"),
        ({"_sort": "-date"}, "night noon morning old"),
        ({"_sort": "-_lastUpdated"}, "morning night old noon"),
        ({"_sort": "-_id", "status": "current"}, "morning night noon"),
    ],
    ids=str,
)
def test_a_search_finds_the_same_by_get_by_post_and_page_by_page(doctor, patient, stored, parameters, expected):
    proxy, parameters = doctor.proxy, {"patient": patient.address} | parameters
    assert names(proxy.search("DocumentReference", **parameters, _count=1)) == expected
    posted = proxy.post_text("DocumentReference/_search", urlencode(parameters, doseq=True), FORM)
    assert (posted.status_code, names(resources_of(posted.json()))) == (200, expected)


def test_a_posted_search_joins_the_url_with_the_form_and_pages_by_get(doctor, patient, stored):
    path = f"DocumentReference/_search?patient={patient.address}"
    first = doctor.proxy.post_text(path, "_sort=-date&_count=3", FORM).json()
    second = doctor.proxy.get(next_page(first))
    assert [names(resources_of(page)) for page in (first, second)] == ["night noon morning", "old"]
    assert next_page(second) is None


def test_a_search_by_id_needs_no_patient_but_still_a_grant(doctor, outsider, stored):
    wanted = f"{stored['noon']['id']},{stored['night']['id']}"
    assert names(doctor.proxy.search("DocumentReference", _id=wanted, _count=1)) == "noon night"
    assert doctor.proxy.search("DocumentReference", _id="DOC-999999999") == []
    assert outsider.proxy.refusal("get", f"DocumentReference?_id={wanted}") == FORBIDDEN


@pytest.mark.parametrize(
    ("query", "is_ignored_on_request"), [("author=x", True), ("status:not=current", False), ("_sort=author", False)]
)
def test_a_parameter_is_ignored_only_if_the_client_allows_it(doctor, patient, stored, query, is_ignored_on_request):
    proxy, path = doctor.proxy, f"DocumentReference?patient={patient.address}&{query}"
    assert proxy.refusal("get", path) == INVALID
    assert query.split("=")[0] in proxy.diagnostics
    if is_ignored_on_request:
        bundle = proxy.client(Prefer="handling=lenient").execute(f"{proxy.url}/{path}", "get")
        assert len(bundle["entry"]) == len(stored)
        assert query not in bundle["link"][0]["url"]
    else:
        assert proxy.refusal("get", path, Prefer="handling=lenient") == INVALID


def test_every_search_parameter_of_the_capability_statement_tells_documents_apart(doctor, patient, stored):
    night, noon = stored["night"], stored["noon"]
    # A value that finds something, and one that finds nothing.
    values = {
        "_id": (noon["id"], "DOC-999999999"),
        "_lastUpdated": (night["meta"]["lastUpdated"], "lt2020"),
        "category": ("imaging", "billing"),
        "date": ("2025", "2024"),
        "identifier": ("noon", "never"),
        "security-label": ("R", "V"),
        "status": ("current", "entered-in-error"),
        "type": ("718-7", "2345-7"),
    }
    targets = {"patient": patient.address, "subject": f"Patient/{patient.address}", "target": path_of(noon)}
    for kind in doctor.proxy.get("metadata")["rest"][0]["resource"]:
        if kind["type"] in ("Patient", "Practitioner"):
            continue
        for name in (parameter["name"] for parameter in kind.get("searchParam", [])):
            if name in targets:
                assert patient.proxy.search(kind["type"], **{name: targets[name]}), name
            else:
                some, none = (
                    patient.proxy.search(kind["type"], patient=patient.address, **{name: one}) for one in values[name]
                )
                assert some, name
                assert not none, name


def test_the_capability_statement_names_the_interactions_that_work_and_no_other(wallet, doctor):
    patient, proxy = wallet.patient(doctor), doctor.proxy
    (rest,) = proxy.get("metadata")["rest"]
    assert rest["interaction"] == [{"code": "transaction"}]
    assert proxy.refusal("post", "", transaction(patient, b"first") | {"type": "batch"}) == INVALID
    first = proxy.get(proxy.post("", transaction(patient, b"first"))["entry"][0]["response"]["location"])
    path, whose = path_of(first), f"patient={patient.address}"
    people = {"Patient": patient.address, "Practitioner": doctor.address}
    instances = {"DocumentReference": first["id"], "Binary": f"{first['id']}.v1"} | people
    searches = {"Provenance": f"target={path}"} | {name: f"_id={address}" for name, address in people.items()}

    for kind in rest["resource"]:
        name, named = kind["type"], {one["code"] for one in kind["interaction"]}
        instance = f"{name}/{instances.get(name, first['id'])}"
        interactions = {
            "read": ("get", instance, None),
            "vread": ("get", f"{instance}/_history/1", None),
            "history-instance": ("get", f"{instance}/_history", None),
            "search-type": ("get", f"{name}?{searches.get(name, whose)}", None),
            "create": ("post", name, document(patient, b"created")),
            "update": ("put", instance, first | {"description": "Updated"}),
            "history-type": ("get", f"{name}/_history", None),
            "patch": ("patch", instance, first),
            "delete": ("delete", instance, None),
        }
        assert named <= interactions.keys()
        for code, (method, target, body) in interactions.items():
            caller = patient.proxy if method == "get" else proxy
            if code in named:
                assert caller.client().execute(f"{caller.url}/{target}{'' if '?' in target else '?'}", method, body)
            else:
                assert caller.refusal(method, target, body) in (NOT_FOUND, INVALID), (name, code)

    (documents,) = (kind for kind in rest["resource"] if kind["type"] == "DocumentReference")
    assert (documents["updateCreate"], documents["conditionalUpdate"]) == (False, False)
    for target in ("DocumentReference/DOC-999999999", "DocumentReference?identifier=x"):
        assert proxy.refusal("put", target, document(patient, b"text"), **{"If-Match": 'W/"1"'}) == NOT_FOUND

    history = proxy.get(f"{path}/_history")
    assert (history["type"], resources_of(history)) == ("history", [proxy.get(path), first])
    assert [one["request"]["method"] for one in history["entry"]] == ["PUT", "POST"]
    assert resources_of(proxy.get(next_page(proxy.get(f"{path}/_history?_count=1")))) == [first]
