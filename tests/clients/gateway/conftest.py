"""One gateway's key and a few patients serve every file, since each costs several blocks."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import pytest

pytest.register_assert_rewrite("gateway_harness", "gateway_senders")

from fhir_harness import Wallet  # noqa: E402
from gateway_harness import BORN, FAMILY, GIVEN, NUMBER, SYSTEM, Gateway, Record, mapped  # noqa: E402
from gateway_senders import PUBLIC_APPLICATIONS, TOKEN, Certificates  # noqa: E402

# The names, the birth date and the numbers of each. All but the first are those of the public records.
PATIENTS = {
    "sample": (GIVEN, FAMILY, BORN, NUMBER),
    "ADT-A01-01.hl7": ("Adam", "Everyman", "1988-08-18", "PATID1234"),
    "ORU-R01-01.hl7": ("Huckleberry", "Finn", "1963-08-15", "14"),
    "VXU.hl7": ("Elise", "Wong", "1983-06-15", "90012"),
    "dicom": (GIVEN, FAMILY, "1971-01-23", "1CT1", "4MR1", "H31EXAMPLE", "642341"),
    "archive": ("Isabella", "Jones", "2005-05-01", "998991"),
    "not enrolled": (),
}


@pytest.fixture(scope="session")
def site(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The folder of the gateways' folders."""
    folder = tmp_path_factory.mktemp("gateways")
    (folder / "token").touch(0o600)
    (folder / "token").write_text(TOKEN)
    return folder


@pytest.fixture(scope="session")
def processes() -> Iterator[ExitStack]:
    with ExitStack() as stack:
        yield stack


@pytest.fixture(scope="session")
def gateway(wallet: Wallet, site: Path, processes: ExitStack) -> Gateway:
    authorities = mapped("test1", "IA PHIMS Stage", "NIST-MPI-1")
    senders = [
        *({"name": one, "feed": "mllp", "application": one, "authorities": authorities} for one in PUBLIC_APPLICATIONS),
        {"name": "laboratory", "feed": "mllp", "application": "LAB", "facility": "SAMPLE"},
        {"name": "elsewhere", "feed": "mllp", "application": "ELSEWHERE", "addresses": ["192.0.2.0/24"]},
        {"name": "clinic", "feed": "mllp", "application": "CLINIC", "category": "mental-health", "restricted": True},
        {"name": "scanner", "feed": "dicom", "application": "SCANNER", "authorities": mapped("SAMPLE-RIS")},
        {"name": "bare", "feed": "dicom", "application": "BARE", "default_system": SYSTEM},
        {"name": "trusted", "feed": "dicom", "application": "TRUSTED", "default_system": SYSTEM, "trust_numbers": True},
        {"name": "records", "feed": "fhir", "token_file": site / "token"},
    ]
    gateway = Gateway(wallet, site / "plain", senders)
    wallet.run_as_staff("admin1", "hospital", "add-gateway", gateway.address)
    return gateway.serve(processes)


@pytest.fixture(scope="session")
def certificates(tmp_path_factory: pytest.TempPathFactory) -> Certificates:
    return Certificates(tmp_path_factory.mktemp("certificates"))


@pytest.fixture(scope="session")
def guarded(wallet: Wallet, site: Path, processes: ExitStack, gateway: Gateway, certificates: Certificates) -> Gateway:
    """The same key behind TLS and tight limits. It is a second process, since a feed has one listener."""
    senders = [
        {"name": "laboratory", "feed": "mllp", "application": "LAB"},
        {"name": "certified", "feed": "mllp", "application": "CERTIFIED", "certificate_name": "sender.example"},
        {"name": "records", "feed": "fhir", "certificate_name": "sender.example"},
    ]
    door = certificates.door() | {"max_bytes": 8192}
    return Gateway(wallet, site / "guarded", senders, mllp=door | {"idle_seconds": 3}, fhir=door).serve(processes)


@pytest.fixture(scope="session")
def records(wallet: Wallet, gateway: Gateway, tmp_path_factory: pytest.TempPathFactory) -> dict[str, Record]:
    """Made side by side. Those who are enrolled have granted the gateway."""
    downloads = tmp_path_factory.mktemp("downloads")

    def admit(enrolment: tuple[str, ...]) -> Record:
        record = Record.register(wallet, downloads)
        if enrolment:
            record.enrol(*enrolment)
            record.grant(gateway.address)
        return record

    with ThreadPoolExecutor(len(PATIENTS)) as pool:
        return dict(zip(PATIENTS, pool.map(admit, PATIENTS.values()), strict=True))


@pytest.fixture(scope="session")
def record(records: dict[str, Record]) -> Record:
    return records["sample"]
