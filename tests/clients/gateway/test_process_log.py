"""Its name puts this file last, so that it reads what all the others made the gateways log."""

from gateway_harness import BORN, FAMILY, GIVEN, NUMBER
from gateway_senders import COMPACT_BORN, TOKEN, result, send

SAMPLE = [FAMILY, GIVEN, NUMBER, BORN, COMPACT_BORN, TOKEN]
PUBLIC_NAMES = ["Everyman", "Huckleberry", "Wong", "Yamada", "CompressedSamples", "Isabella", "Kreiger", "Heredia"]
# Shorter numbers could be a port, or a part of a time.
PUBLIC_NUMBERS = ["PATID1234", "123456789", "H31EXAMPLE", "1CT1", "4MR1", "98765432", "111-00-2330"]


def test_no_process_log_holds_a_name_or_a_number(gateway, record, site):
    assert send(gateway, result("Logged-sample", application="UNKNOWN"))["MSA.1"] == "AR"
    assert send(gateway, result("Logged-sample", born=""))["MSA.1"] == "AA"
    assert gateway.reason("Logged-sample") == "no_birth_date"

    logs = "".join(path.read_text() for path in site.glob("*/process.log")).lower()
    assert "refused a message" in logs
    assert [word for word in SAMPLE + PUBLIC_NAMES + PUBLIC_NUMBERS if word.lower() in logs] == []
