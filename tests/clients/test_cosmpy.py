"""Unmodified cosmpy against the network that MEDCHAIN_TESTNET names, over gRPC and over REST."""

import json
import os
import time
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import grpc
import pytest
from cosmpy.aerial.client import LedgerClient, NetworkConfig
from cosmpy.aerial.client.utils import prepare_and_broadcast_basic_transaction
from cosmpy.aerial.exceptions import BroadcastError, NotFoundError
from cosmpy.aerial.tx import SigningCfg, Transaction, TxFee
from cosmpy.aerial.tx_helpers import SubmittedTx
from cosmpy.aerial.wallet import LocalWallet
from google.protobuf import descriptor_pool, message_factory
from google.protobuf.message import Message
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

Testnet = dict[str, Any]
Reflection = ProtoReflectionDescriptorDatabase


@pytest.fixture(scope="module")
def testnet() -> Testnet:
    path = os.environ.get("MEDCHAIN_TESTNET") or pytest.fail("set MEDCHAIN_TESTNET to a running network's testnet.json")
    return json.loads(Path(path).read_text())


@pytest.fixture(scope="module")
def channel(testnet: Testnet) -> Iterator[grpc.Channel]:
    with grpc.insecure_channel(urlsplit(testnet["grpc"]).netloc) as opened:
        yield opened


@pytest.fixture(scope="module")
def reflection(channel: grpc.Channel) -> Reflection:
    return Reflection(channel)


@pytest.fixture(scope="module", autouse=True)
def _our_messages(reflection: Reflection) -> None:
    """Puts our types in the default pool, where cosmpy looks when it parses a REST answer."""
    pool = descriptor_pool.Default()

    def load(name: str) -> None:
        try:
            pool.FindFileByName(name)
        except KeyError:
            file = reflection.FindFileByName(name)
            for dependency in file.dependency:
                load(dependency)
            pool.Add(file)

    for symbol in ("medchain.patient.v1.MsgRegisterPatient", "medchain.access.v1.MsgGrantAccess"):
        load(reflection.FindFileContainingSymbol(symbol).name)


@pytest.fixture(params=["grpc", "rest"])
def client(request: pytest.FixtureRequest, testnet: Testnet) -> LedgerClient:
    url = f"{request.param}+{testnet[request.param]}"
    config = NetworkConfig(
        chain_id=testnet["chain_id"],
        url=url,
        fee_minimum_gas_price=0,
        fee_denomination="none",
        staking_denomination="none",
    )
    return LedgerClient(config)


@pytest.fixture
def wallet() -> LocalWallet:
    return LocalWallet.generate(prefix="medchain")


def message_class(name: str) -> type[Message]:
    return message_factory.GetMessageClass(descriptor_pool.Default().FindMessageTypeByName(name))


def transaction(message: Message) -> Transaction:
    return Transaction().add_message(message)


def registration(wallet: LocalWallet) -> Transaction:
    return transaction(message_class("medchain.patient.v1.MsgRegisterPatient")(patient=str(wallet.address())))


def signed(tx: Transaction, wallet: LocalWallet, chain_id: str, sequence: int) -> Transaction:
    tx.seal(SigningCfg.direct(wallet.public_key(), sequence), fee=TxFee(amount="0none", gas_limit=200_000))
    return tx.sign(wallet.signer(), chain_id, 0).complete()


def wait(submitted: SubmittedTx) -> SubmittedTx:
    return submitted.wait_to_complete(timeout=timedelta(seconds=60), poll_period=timedelta(milliseconds=200))


def send(client: LedgerClient, wallet: LocalWallet, tx: Transaction) -> SubmittedTx:
    """cosmpy's usual path: look the account up, simulate, sign, broadcast and wait."""
    return wait(prepare_and_broadcast_basic_transaction(client, tx, wallet, memo="R&D <é>"))


def test_a_new_account_registers_and_grants(
    client: LedgerClient, wallet: LocalWallet, testnet: Testnet, channel: grpc.Channel
) -> None:
    account = client.query_account(wallet.address())
    assert (account.number, account.sequence) == (0, 0)
    assert client.query_bank_balance(wallet.address()) == 0
    send(client, wallet, registration(wallet))

    fields = {
        "patient": str(wallet.address()),
        "doctor": testnet["accounts"]["doctor1"]["address"],
        "scope": f"hospital:{testnet['hospitals'][0]['id']}",
        "rights": 3,
        "expires_at": int(time.time()) + 86_400,
    }
    response = send(client, wallet, transaction(message_class("medchain.access.v1.MsgGrantAccess")(**fields))).response
    assert response.height > 0
    assert json.loads(response.events["medchain.access.v1.EventAccessGranted"]["patient"]) == fields["patient"]
    assert client.query_account(wallet.address()).sequence == 2

    request = message_class("medchain.access.v1.QueryGrantsByPatientRequest")(patient=fields["patient"])
    answer = channel.unary_unary("/medchain.access.v1.Query/GrantsByPatient")(request.SerializeToString(), timeout=30)
    grants = message_class("medchain.access.v1.QueryGrantsByPatientResponse").FromString(answer).grants
    assert list(grants) == [message_class("medchain.access.v1.Grant")(**fields, height=response.height)]


def test_a_simulation_gives_gas_and_changes_nothing(client: LedgerClient, wallet: LocalWallet) -> None:
    tx = signed(registration(wallet), wallet, client.network_config.chain_id, 0)
    assert client.simulate_tx(tx) > 0
    assert client.query_account(wallet.address()).sequence == 0
    assert wait(client.broadcast_tx(tx)).response.is_successful()


def test_a_failing_transaction_is_reported_and_uses_its_sequence(client: LedgerClient, wallet: LocalWallet) -> None:
    send(client, wallet, registration(wallet))
    again = signed(registration(wallet), wallet, client.network_config.chain_id, 1)
    with pytest.raises((grpc.RpcError, RuntimeError), match="already"):
        client.simulate_tx(again)
    submitted = client.broadcast_tx(again)
    with pytest.raises(BroadcastError, match="already"):
        wait(submitted)
    assert client.query_tx(submitted.tx_hash).code == 2
    assert client.query_account(wallet.address()).sequence == 2


def test_a_signature_for_another_chain_is_refused(client: LedgerClient, wallet: LocalWallet) -> None:
    with pytest.raises(BroadcastError, match="signature verification failed"):
        client.broadcast_tx(signed(registration(wallet), wallet, "another-chain", 0))


def test_an_unknown_transaction_is_not_found(client: LedgerClient) -> None:
    with pytest.raises(NotFoundError):
        client.query_tx(os.urandom(32).hex().upper())


def test_reflection_lists_and_describes_our_services(reflection: Reflection) -> None:
    protos = Path(__file__).resolve().parents[2] / "proto" / "medchain"
    modules = [path.parent.parent.name for path in protos.glob("*/v1/*.proto") if "service Query" in path.read_text()]
    assert "access" in modules
    expected = {f"medchain.{module}.v1.Query" for module in modules}
    expected |= {"cosmos.tx.v1beta1.Service", "cosmos.auth.v1beta1.Query"}
    assert expected <= set(reflection.get_services())

    pool = descriptor_pool.DescriptorPool(reflection)
    for name in sorted(expected):
        assert pool.FindServiceByName(name).methods, name
