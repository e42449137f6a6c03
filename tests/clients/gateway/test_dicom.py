"""DICOM from DCMTK's echoscu and storescu."""

import shutil
import zipfile

import pytest

from gateway_harness import eventually, must, public
from gateway_senders import call, data_set, element, image, new_uid, store

# Each one's UID, the command that converts to it, and storescu's option to propose it.
SYNTAXES = {
    "implicit": ("1.2.840.10008.1.2", ["dcmconv", "+ti"], "-xi"),
    "big-endian": ("1.2.840.10008.1.2.2", ["dcmconv", "+tb"], "-xb"),
    "deflated": ("1.2.840.10008.1.2.1.99", ["dcmconv", "+td"], "-xd"),
    "jpeg": ("1.2.840.10008.1.2.4.70", ["dcmcjpeg"], "-xs"),
    "rle": ("1.2.840.10008.1.2.5", ["dcmcrle"], "-xr"),
}
# The calling AE title, how the image differs from the enrolment, and why it is held.
HELD = {
    "no-issuer": ("SCANNER", {"IssuerOfPatientID": ""}, "no_number"),
    "other-issuer": ("TRUSTED", {"IssuerOfPatientID": "OTHER-RIS"}, "no_match"),
    "no-birth-date": ("BARE", {"PatientBirthDate": ""}, "no_birth_date"),
    "other-birth-date": ("TRUSTED", {"PatientBirthDate": "19610903"}, "no_match"),
}
MATCHED = {
    "mapped-issuer": ("SCANNER", {"IssuerOfPatientID": "SAMPLE-RIS"}),
    "default-system": ("BARE", {"IssuerOfPatientID": ""}),
    "trusted-number": ("TRUSTED", {"PatientBirthDate": ""}),
}
PUBLIC = ["CT_small.dcm", "MR_small.dcm", "chrH31.dcm", "waveform_ecg.dcm"]
IMAGES = 36


@pytest.fixture(scope="module")
def sent(gateway, records, tmp_path_factory):
    """Sent together, so that the studies fall quiet together."""
    folder, files = tmp_path_factory.mktemp("images"), {}
    first = image(folder / "first", "Sample study")
    files["study"] = [shutil.copyfile(first, folder / f"image-{number}") for number in range(IMAGES)]
    must("dcmodify", "--no-backup", "--gen-inst-uid", *files["study"])
    store(gateway, "SCANNER", *files["study"])

    store(gateway, "TRUSTED", "--required", *(public(f"dicom/{name}") for name in [*PUBLIC, "test-SR.dcm"]))
    for name, (_, convert, option) in SYNTAXES.items():
        files[name] = folder / name
        must(*convert, image(folder / "plain", f"Sample {name}"), files[name])
        store(gateway, "SCANNER", "--required", option, files[name])
    for name, (title, elements, *_) in (HELD | MATCHED).items():
        files[name] = image(folder / name, f"Sample {name}", **elements)
        store(gateway, title, files[name])

    study = new_uid()
    files["own"] = image(folder / "own", "Shared UID", study)
    store(gateway, "SCANNER", files["own"], image(folder / "foreign", "Shared UID", study, PatientID="SAMPLE0002"))
    return files


def test_an_echo_is_answered(gateway):
    done = call("echoscu", gateway, "SCANNER", "--verbose")
    assert "Received Echo Response (Success)" in done.stdout + done.stderr


@pytest.mark.parametrize("program", ["echoscu", "storescu"])
def test_an_unknown_ae_title_is_rejected(gateway, program):
    done = call(program, gateway, "UNKNOWN", *([public("dicom/MR_small.dcm")] if program == "storescu" else []))
    assert done.returncode != 0
    assert "Calling AE Title Not Recognized" in done.stderr


def test_a_study_is_one_zip_file_and_one_line_in_the_log(sent, record, tmp_path):
    document = record.filed("MR: Sample study")
    assert document["metadata"]["title"] == f"MR: Sample study, {IMAGES} images"
    assert (document["metadata"]["content_type"], document["categories"]) == ("application/zip", ["imaging"])
    assert len(record.writes(document)) == 1

    with zipfile.ZipFile(record.save(document)) as archive:
        archive.extractall(tmp_path)
    members = sorted(tmp_path.iterdir())
    search = ["dcmdump", "--print-all", "--search", "SOPInstanceUID", "--search", "PixelData"]
    assert must(*search, *members) == must(*search, *sent["study"])


def test_the_public_files_come_back_with_every_element(sent, records):
    record = records["dicom"]
    eventually(lambda: len(record.documents()) >= len(PUBLIC), "the public files")
    kept = [data_set(record.save(document)) for document in record.listed]
    assert sorted(kept) == sorted(data_set(public(f"dicom/{name}")) for name in PUBLIC)


def test_the_public_report_that_has_no_number_is_held(sent, gateway):
    assert gateway.reason(element(public("dicom/test-SR.dcm"), "SOPInstanceUID")) == "no_number"


@pytest.mark.parametrize("name", SYNTAXES)
def test_an_image_is_kept_in_the_transfer_syntax_that_it_came_in(sent, record, name):
    kept = record.save(record.filed(f"MR: Sample {name}"))
    assert element(kept, "TransferSyntaxUID") == SYNTAXES[name][0]
    assert data_set(kept) == data_set(sent[name])


@pytest.mark.parametrize("name", MATCHED)
def test_a_setting_lets_an_image_match(sent, record, name):
    assert data_set(record.save(record.filed(f"MR: Sample {name}"))) == data_set(sent[name])


def test_no_setting_lets_more_match_than_it_says(sent, gateway, record):
    reasons = {name: gateway.reason(element(sent[name], "StudyInstanceUID")) for name in HELD}
    assert reasons == {name: reason for name, (*_, reason) in HELD.items()}
    assert not {one["metadata"]["title"] for one in record.documents()} & {f"MR: Sample {name}" for name in HELD}


def test_another_patients_image_stays_out_of_a_study_whose_uid_it_shares(sent, gateway, record):
    assert data_set(record.save(record.filed("MR: Shared UID"))) == data_set(sent["own"])
    assert gateway.reason(element(sent["own"], "StudyInstanceUID")) == "no_match"
