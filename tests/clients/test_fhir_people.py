"""Patients and doctors by name and number, as a stock client asks for them."""

import secrets

import pytest

from fhir_harness import INVALID, bundle_of, document, entry

MRN = "urn:example:mrn"


@pytest.fixture(scope="module")
def tag(wallet, patient):
    """Enrols the patient with this as their number and in their family name."""
    tag = secrets.token_hex(6)
    who = ["--given", "Sample", "--family", f"Exämple{tag}", "--born", "1961-03-09", "--sex", "female"]
    wallet.run_as_staff("admin1", "hospital", "enrol", patient.address, *who, "--id", f"{MRN}|{tag}")
    return tag


def test_a_patient_is_read_and_found_exactly(doctor, patient, tag):
    read = doctor.proxy.get(f"Patient/{patient.address}")
    assert (read["name"][0]["family"], read["birthDate"], read["gender"]) == (f"Exämple{tag}", "1961-03-09", "female")

    by_name = {"family": f"EXAMPLE{tag}", "birthdate": "1961-03-09"}
    for search in ({"identifier": f"{MRN}|{tag}"}, by_name, {"_id": patient.address}):
        assert doctor.proxy.search("Patient", **search) == [read]
    for search in ({"identifier": f"{MRN}|{tag}0"}, by_name | {"birthdate": "1961-03-10"}):
        assert not doctor.proxy.search("Patient", **search)
    assert doctor.proxy.refusal("get", f"Patient?family=Example{tag}") == INVALID


def test_a_transaction_goes_to_the_patient_whose_number_and_name_it_bundles(doctor, patient, tag):
    def bundle(family):
        person = {
            "resourceType": "Patient",
            "identifier": [{"system": MRN, "value": tag}],
            "name": [{"family": family}],
        }
        person = entry(person)
        return bundle_of(person, entry(document(patient, b"a note", subject={"reference": person["fullUrl"]})))

    assert doctor.proxy.refusal("post", "", bundle("Specimen")) == INVALID
    stored = doctor.proxy.get(doctor.proxy.post("", bundle(f"Example{tag}"))["entry"][1]["response"]["location"])
    assert stored["subject"]["reference"] == f"Patient/{patient.address}"


def test_a_named_author_is_a_practitioner_and_their_document_saves_as_it_was_read(wallet):
    author = wallet.doctor()
    wallet.run_as_staff("admin1", "hospital", "add-doctor", author.address, "--name", "Dr Sample Author")
    created = author.proxy.create(document(wallet.patient(author), b"a note"))

    practitioner = author.proxy.get(created["author"][0]["reference"])
    assert practitioner["name"] == [{"use": "official", "text": "Dr Sample Author"}]
    for search in ({"_id": author.address}, {"identifier": f"urn:medchain:address|{author.address}"}):
        assert author.proxy.search("Practitioner", **search) == [practitioner]
    assert author.proxy.save(created)["meta"]["versionId"] == "2"
