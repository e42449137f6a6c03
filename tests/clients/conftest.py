"""The people of the FHIR tests. Each costs several blocks, so the doctors serve every file."""

import os
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import pytest

# pytest explains a failed assertion only in test files, unless told before the import.
pytest.register_assert_rewrite("fhir_harness")

from fhir_harness import Person, Wallet  # noqa: E402


@pytest.fixture(scope="session")
def wallet(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Wallet]:
    path = os.environ.get("MEDCHAIN_TESTNET") or pytest.fail("set MEDCHAIN_TESTNET to a running network's testnet.json")
    with ExitStack() as stack:
        yield Wallet(Path(path), tmp_path_factory.mktemp("wallet"), stack)


@pytest.fixture(scope="session")
def doctor(wallet: Wallet) -> Person:
    return wallet.doctor()


@pytest.fixture(scope="session")
def outsider(wallet: Wallet) -> Person:
    """A licensed doctor who has only what a test grants them."""
    return wallet.doctor()


@pytest.fixture(scope="module")
def patient(wallet: Wallet, doctor: Person) -> Person:
    return wallet.patient(doctor)
