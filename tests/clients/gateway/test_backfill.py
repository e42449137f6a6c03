"""`backfill` on all of the public records."""

import json
from types import SimpleNamespace

import pytest

from gateway_harness import Gateway, eventually, mapped, public

EARLY, LATE = "ccda/Discharge_Summary.ccda", "ccda/CCD.ccda"
# An authority of each of those two.
AUTHORITIES = ["2.16.840.1.113883.19.5.99999.2", "1.3.6.1.4.1.16517.1"]


def backfill(archive, *options):
    return json.loads(archive.run("backfill", public(""), "--sender", "archive", "--json", *options))


def outcomes(report):
    return {item["file"]: (item["outcome"], item["detail"].partition(":")[0]) for item in report["items"]}


@pytest.fixture(scope="module")
def archive(wallet, site, gateway):
    """A spool of its own, so that all that it holds is from the folder."""
    return Gateway(
        wallet, site / "archive", [{"name": "archive", "feed": "folder", "authorities": mapped(*AUTHORITIES)}]
    )


@pytest.fixture(scope="module")
def runs(archive, records):
    """A dry run and two real ones, with one patient enrolled, and what each left behind."""
    record = records["archive"]

    def run(*options):
        report = backfill(archive, *options)
        log = record.run("log")["items"]
        lines = [line for line in log if line["actor"] == archive.address]
        return SimpleNamespace(report=report, held=archive.held(), documents=record.documents(), log=lines)

    return SimpleNamespace(record=record, dry=run("--dry-run"), first=run(), second=run())


def test_a_dry_run_changes_nothing(runs):
    assert outcomes(runs.dry.report)[EARLY] == ("ready", "")
    assert (runs.dry.held, runs.dry.documents, runs.dry.log) == ([], [], [])


def test_a_dry_run_foresees_all_but_who_is_enrolled(runs):
    real = outcomes(runs.first.report)
    looked_up = {
        file: ("ready", "") for file, (outcome, why) in real.items() if outcome == "filed" or why == "no_match"
    }
    assert outcomes(runs.dry.report) == real | looked_up


def test_the_report_accounts_for_every_file(runs):
    report, found = runs.first.report, outcomes(runs.first.report)
    assert set(found) == {str(path.relative_to(public(""))) for path in public("").rglob("*") if path.is_file()}
    assert sum(report["counts"].values()) == len(report["items"])
    assert (report["counts"]["filed"], report["counts"]["waiting"]) == (1, 0)
    assert sum(row["count"] for row in runs.first.held) == report["counts"]["held"]
    assert found["hl7v2/ADT-A40-01.hl7"] == ("held", "merge")
    assert found["dicom/CT_small.dcm"] == ("held", "no_number")
    assert found["fhir-r4-examples/bundle-references.json"] == ("held", "several_people")
    assert found["fhir-edge/patient-duplicate.json"] == ("skipped", "it is not valid JSON")
    assert found["README.md"][0] == "skipped"


def test_the_enrolled_patients_file_is_filed_as_it_is(runs):
    (document,) = runs.first.documents
    assert outcomes(runs.first.report)[EARLY] == ("filed", f"{document['document_id']} version 1")
    assert runs.record.content(document) == public(EARLY).read_bytes()
    assert runs.record.run("report")["allergies"]


def test_a_second_run_doubles_nothing(runs):
    assert outcomes(runs.second.report)[EARLY][0] == "filed_before"
    assert runs.second.report["counts"] == runs.first.report["counts"] | {"filed": 0, "filed_before": 1}
    first, second = runs.first, runs.second
    assert (second.held, second.documents, second.log) == (first.held, first.documents, first.log)


def test_what_is_held_goes_in_by_itself_after_the_enrolment_and_the_grant(runs, records, archive, processes):
    def reasons():
        return [row["reason"] for row in archive.held()]

    # Held messages take turns, a few each second, so the others would only make this slow.
    archive.run("discard", *(str(row["id"]) for row in runs.second.held if row["born"] != "1950-12-19"))
    assert reasons() == ["no_match"]
    record = records["not enrolled"]
    archive.serve(processes)
    record.enrol("Isabella", "Jones", "1950-12-19", "98765432")
    eventually(lambda: reasons() == ["no_grant"], "the enrolment to be noticed")
    assert record.documents() == []

    record.grant(archive.address)
    assert record.content(record.filed()) == public(LATE).read_bytes()
    eventually(lambda: not reasons(), "it to leave the list of what is held")
