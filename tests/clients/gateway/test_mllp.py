"""HL7 v2 from the `hl7` package's MLLP client, as it ends up in the record."""

import socket

import pytest

from gateway_harness import GIVEN, NUMBER, SYSTEM, eventually, public
from gateway_senders import connect, framed, parsed, result, send, verdict

VERSIONS = ["2.3", "2.3.1", "2.4", "2.5", "2.5.1", "2.6", "2.7", "2.7.1", "2.8", "2.8.2"]
# MSH-18, Python's codec, and a value. The second byte of BIG-5's 四 is the field separator.
CHARSETS = [
    ("8859/1", "latin-1", "Trübe Probe, 5 µg"),
    ("8859/5", "iso8859-5", "Образец"),
    ("UNICODE UTF-8", "utf-8", "Próbka ≥ 5 µg"),
    ("BIG-5", "big5", "樣本四號"),
]
PUBLIC = {"ADT-A01-01.hl7": "AA", "ORU-R01-01.hl7": "CA", "VXU.hl7": "AA"}


def in_charset(name, codec, value):
    return result(f"Set-{codec}-sample", charset=name, value=value).encode(codec)


@pytest.fixture(scope="module")
def answers(gateway, record):
    """Sent together, so that they wait for the same blocks."""
    messages = {version: result(f"Version-{version}-sample", version=version) for version in VERSIONS}
    messages |= {charset[0]: in_charset(*charset) for charset in CHARSETS}
    messages["clinic"] = result("Clinic-sample", application="CLINIC")
    with connect(gateway) as client:
        return {key: parsed(client.send_message(message)) for key, message in messages.items()}


@pytest.fixture(scope="module")
def public_answers(gateway, records):
    return {name: send(gateway, public(f"hl7v2/{name}").read_bytes()) for name in PUBLIC}


@pytest.fixture(scope="module")
def results(answers, record):
    """Each test's values, in the patient's report."""
    eventually(lambda: len(record.titled("Set-")) == len(CHARSETS), "a result in each character set")
    return {item["name"]: [one["value"] for one in item["history"]] for item in record.run("report")["items"]}


@pytest.mark.parametrize("version", VERSIONS)
def test_each_version_is_acknowledged_in_that_version(answers, version):
    answer = answers[version]
    assert verdict(answer) == ("AA", f"Version-{version}-sample")
    assert [answer[f"MSH.{field}"] for field in (3, 4, 5, 6, 9)] == ["GATEWAY", "WARD", "LAB", "SAMPLE", "ACK"]
    assert answer["MSH.12"] == version


@pytest.mark.parametrize(("name", "code"), PUBLIC.items())
def test_a_public_message_comes_back_as_it_was_sent(public_answers, records, gateway, name, code):
    assert public_answers[name]["MSA.1"] == code
    document = records[name].filed()
    assert records[name].content(document) == public(f"hl7v2/{name}").read_bytes()
    assert document["author"] == gateway.address


def test_a_public_vaccination_is_in_the_chart_and_the_log(public_answers, records):
    record = records["VXU.hl7"]
    assert len(record.writes(record.filed("Vaccination"))) == 1
    assert "TENIVAC" in str(record.run("report")["immunizations"])


def test_a_merge_is_held_and_gets_no_acknowledgement_since_it_wants_none(gateway):
    with connect(gateway) as client:
        client.socket.sendall(framed(public("hl7v2/ADT-A40-01.hl7").read_text()))
        assert verdict(parsed(client.send_message(result("After-merge-sample")))) == ("AA", "After-merge-sample")
    assert gateway.reason("8919-40") == "merge"


def test_each_version_is_filed_once(answers, record):
    eventually(lambda: len(record.titled("Version-")) >= len(VERSIONS), "each version")
    found = record.titled("Version-")
    assert sorted(one["metadata"]["title"] for one in found) == sorted(f"Version-{one}-sample" for one in VERSIONS)
    assert {(one["metadata"]["category"], one["metadata"]["date"]) for one in found} == {
        ("laboratory", "2026-03-03T09:00")
    }


@pytest.mark.parametrize(("name", "codec", "value"), CHARSETS, ids=[charset[1] for charset in CHARSETS])
def test_a_character_set_keeps_its_bytes_and_its_meaning(answers, results, record, name, codec, value):
    assert (answers[name]["MSA.1"], answers[name]["MSH.18"]) == ("AA", name)
    assert results[f"Set-{codec}-sample"] == [value]
    assert record.content(record.filed(f"Set-{codec}-sample")) == in_charset(name, codec, value)


def test_a_setting_gives_a_sender_its_category_and_restriction(answers, record):
    metadata = record.filed("Clinic-sample")["metadata"]
    assert (metadata["category"], metadata["restricted"]) == ("mental-health", True)


@pytest.mark.parametrize(("wanted", "code"), [("AL|NE", "CA"), ("SU|NE", "CA"), ("NE|AL", "AA"), ("ER|AL", "AA")])
def test_enhanced_mode_gives_the_acknowledgement_that_is_asked_for(gateway, record, wanted, code):
    title = f"Enhanced-{wanted[:2]}-sample"
    assert verdict(send(gateway, result(title, wanted=wanted))) == (code, title)


def test_frames_may_be_split_or_run_together(gateway, record):
    titles = [f"Frame-{number}-sample" for number in range(3)]
    split, *joined = (framed(result(title)) for title in titles)
    with connect(gateway) as client:
        client.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        for byte in split[:-1]:
            client.socket.sendall(bytes([byte]))
        client.socket.sendall(split[-1:] + b"".join(joined))
        client.socket.shutdown(socket.SHUT_WR)
        with client.socket.makefile("rb") as stream:
            frames = stream.read().split(b"\x0b")[1:]
    assert [verdict(parsed(b"\x0b" + frame)) for frame in frames] == [("AA", title) for title in titles]
    assert [record.content(record.filed(title)).decode() for title in titles] == list(map(result, titles))


@pytest.mark.parametrize(("born", "reason"), [("19610903", "no_match"), ("", "no_birth_date")])
def test_a_right_number_without_the_right_birth_date_is_held(gateway, record, born, reason):
    title = f"Held-{reason}-sample"
    assert verdict(send(gateway, result(title, born=born))) == ("AA", title)
    assert gateway.reason(title) == reason
    assert record.titled(title) == []


def test_an_account_number_that_equals_somebodys_record_number_matches_nobody(gateway, record):
    title, numbers = "Account-sample", f"SAMPLE0002^^^{SYSTEM}^MR~{NUMBER}^^^{SYSTEM}^AN"
    message = result(title).replace(f"{NUMBER}^^^{SYSTEM}^MR", numbers).replace(GIVEN, "Sampletwin")
    assert verdict(send(gateway, message)) == ("AA", title)
    eventually(lambda: title in str(gateway.held()) or record.titled(title), "it to be held or filed")
    assert record.titled(title) == []
