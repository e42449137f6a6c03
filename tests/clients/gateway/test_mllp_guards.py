"""What the MLLP listener refuses, and its TLS."""

import ssl

import pytest

from gateway_senders import connect, parsed, result, send, verdict


@pytest.mark.parametrize(("wanted", "code"), [("|", "AR"), ("AL|NE", "CR")])
@pytest.mark.parametrize(
    ("change", "condition"), [({"version": "2.2"}, "203"), ({"version": "2.9"}, "203"), ({"kind": "ORM^O01"}, "200")]
)
def test_another_version_or_type_is_rejected_with_its_condition(gateway, wanted, code, change, condition):
    answer = send(gateway, result("Rejected-sample", wanted=wanted, **change))
    assert verdict(answer) == (code, "Rejected-sample")
    # Version 2.5 moved the condition.
    assert answer["ERR.1.1.4.1" if answer["MSH.12"] == "2.2" else "ERR.3"] == condition


@pytest.mark.parametrize(
    "message",
    [
        result("Rejected-sample", application="UNKNOWN"),
        result("Rejected-sample").replace("|LAB|SAMPLE|", "|LAB|OTHER|"),
        result("Rejected-sample", application="ELSEWHERE"),
    ],
    ids=["application", "facility", "address"],
)
def test_a_sender_that_the_settings_do_not_allow_is_rejected(gateway, message):
    answer = send(gateway, message)
    assert verdict(answer) == ("AR", "Rejected-sample")
    assert "do not allow this sender" in answer["MSA.3"]


@pytest.mark.parametrize("certificate", [None, "other"])
def test_a_certified_sender_is_rejected_without_its_own_certificate(guarded, certificates, certificate):
    answer = send(guarded, result("Rejected-sample", application="CERTIFIED"), certificates.context(certificate))
    assert verdict(answer) == ("AR", "Rejected-sample")


def test_a_certificate_of_another_authority_ends_the_connection(guarded, certificates):
    with pytest.raises((ssl.SSLError, ConnectionError)):
        send(guarded, result("Rejected-sample", application="CERTIFIED"), certificates.context("forged"))


def test_an_oversized_message_is_refused_and_the_connection_goes_on(guarded, certificates, record):
    with connect(guarded, certificates.context()) as client:
        answer = parsed(client.send_message(result("Rejected-sample", value="x" * 9000)))
        assert verdict(answer) == ("AE", "Rejected-sample")
        assert "8192 bytes" in answer["MSA.3"]
        assert verdict(parsed(client.send_message(result("Small-sample")))) == ("AA", "Small-sample")


def test_tls_takes_messages_with_and_without_a_client_certificate(guarded, certificates, record):
    messages = {"sender": result("Tls-sender", application="CERTIFIED"), None: result("Tls-None")}
    for certificate, message in messages.items():
        assert send(guarded, message, certificates.context(certificate))["MSA.1"] == "AA"
    for certificate, message in messages.items():
        assert record.content(record.filed(f"Tls-{certificate}")) == message.encode()


def test_a_silent_connection_is_closed_even_within_a_frame(guarded, certificates):
    with connect(guarded, certificates.context()) as silent, connect(guarded, certificates.context()) as halfway:
        halfway.socket.sendall(b"\x0b" + result("Rejected-sample").encode())
        assert (silent.socket.recv(1), halfway.socket.recv(1)) == (b"", b"")


def test_nothing_that_was_rejected_is_filed_or_held(gateway, guarded, record):
    assert send(gateway, result("Rejected-sample", version="2.2"))["MSA.1"] == "AR"
    assert send(gateway, result("After-rejection-sample"))["MSA.1"] == "AA"
    record.filed("After-rejection-sample")
    assert record.titled("Rejected-sample") == []
    assert "Rejected-sample" not in [row["reference"] for row in gateway.held() + guarded.held()]
