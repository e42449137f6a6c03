//! Drives the application through real ABCI calls, with no engine and a clock that the test sets.

use medchain_chain::app::{App, Options};
use medchain_chain::modules::gov::consensus_address;
use medchain_proto::authorize::{Action, QueryAuthorizeRequest, QueryAuthorizeResponse};
use medchain_proto::cosmos::base::abci::v1beta1::TxMsgData;
use medchain_proto::cosmos::base::v1beta1::Coin;
use medchain_proto::cosmos::gov::v1::{MsgSubmitProposal, MsgVote, VoteOption};
use medchain_proto::cosmos::tx::v1beta1::{AuthInfo, TxRaw};
use medchain_proto::gov::{Proposal, ProposalStatus, QueryProposalRequest, Validator};
use medchain_proto::types::SignedRequest;
use medchain_proto::{Any, Call, access, doctor, document, hospital, pack, patient, to_json, unpack};
use medchain_sdk::codes::Code;
use medchain_sdk::digest::{Digests, Hash, HashMode};
use medchain_sdk::request::{Operation, Payload};
use medchain_sdk::tx::{self, Nonce};
use medchain_sdk::{AUTHORITY, HospitalId, PatientId, SigningKey};
use prost::Message;
use serde_json::Value;
use tendermint_proto::google::protobuf::Timestamp;
use tendermint_proto::v0_38::abci::{self, *};
use tendermint_proto::v0_38::types::BlockIdFlag;

pub const CHAIN_ID: &str = "abci-test";
pub const GENESIS_TIME: u64 = 1_800_000_000;

/// The same key for the same name, always.
pub fn key(name: &str) -> SigningKey {
    SigningKey::from_bytes(Hash::of(name.as_bytes()).0).unwrap()
}

pub fn address(name: &str) -> String {
    key(name).address().to_string()
}

pub fn patient_id(name: &str) -> PatientId {
    PatientId(key(name).address())
}

pub fn digests(content: &str) -> Digests {
    Digests { content: Hash::of(content.as_bytes()), mode: HashMode::Bytes, metadata: Hash::of(b"metadata") }
}

pub fn validator(number: u8, power: u64) -> Validator {
    let name = format!("operator{number}");
    Validator { operator: address(&name), consensus_key: vec![number; 32], power, name, ready_version: 0 }
}

pub fn genesis() -> Value {
    let mut state = medchain_chain::genesis::initial(CHAIN_ID).unwrap();
    state["validators"] = (1..=4).map(|number| to_json(&validator(number, 10)).unwrap()).collect();
    state
}

/// That of a chain which the first release started.
pub fn first_genesis() -> Value {
    let mut state = genesis();
    state["protocol"][0]["version"] = "1".into();
    state
}

pub fn init_request(app_state: &Value) -> RequestInitChain {
    let (time, app_state_bytes) =
        (Some(Timestamp { seconds: GENESIS_TIME as i64, nanos: 0 }), app_state.to_string().into());
    RequestInitChain { time, chain_id: CHAIN_ID.into(), app_state_bytes, initial_height: 1, ..Default::default() }
}

pub fn query<Q: Call>(app: &App, request: Q) -> Result<Q::Response, Code> {
    let answer = app.abci_query(RequestQuery {
        path: Q::PATH.into(),
        data: request.encode_to_vec().into(),
        ..Default::default()
    });
    match answer.code {
        0 => Ok(Q::Response::decode(answer.value).unwrap()),
        code => Err(Code::find(&answer.codespace, code).unwrap()),
    }
}

/// The first message's response.
pub fn outcome(result: &ExecTxResult) -> Result<Any, Code> {
    match result.code {
        0 => Ok(TxMsgData::decode(result.data.clone()).unwrap().msg_responses.remove(0)),
        code => Err(Code::find(&result.codespace, code).unwrap()),
    }
}

pub fn grant(patient: &str, doctor: &str, scope: &str, rights: u32, expires_at: u64) -> access::MsgGrantAccess {
    access::MsgGrantAccess {
        patient: address(patient),
        doctor: address(doctor),
        scope: scope.into(),
        rights,
        expires_at,
        categories: Vec::new(),
    }
}

pub fn revoke(patient: &str, doctor: &str, scope: &str) -> access::MsgRevokeAccess {
    access::MsgRevokeAccess { patient: address(patient), doctor: address(doctor), scope: scope.into() }
}

pub fn anchor(doctor: &str, patient: &str, hospital_id: u64, content: &str) -> document::MsgAnchorDocument {
    let Digests { content, mode, metadata } = digests(content);
    let (content_hash, hash_mode, metadata_hash) = (content.to_string(), mode.to_wire(), metadata.to_string());
    document::MsgAnchorDocument {
        doctor: address(doctor),
        patient: address(patient),
        hospital_id,
        content_hash,
        hash_mode,
        metadata_hash,
    }
}

pub fn update(doctor: &str, document_id: &str, version: u64, content: &str) -> document::MsgUpdateDocument {
    let document::MsgAnchorDocument { doctor, content_hash, hash_mode, metadata_hash, .. } =
        anchor(doctor, doctor, 0, content);
    document::MsgUpdateDocument {
        doctor,
        document_id: document_id.into(),
        version,
        content_hash,
        hash_mode,
        metadata_hash,
    }
}

pub fn signed(signer: &str, hospital: u64, operation: Operation) -> SignedRequest {
    let (key, hospital_id) = (key(signer), HospitalId(hospital));
    let mut payload = Payload::new(CHAIN_ID, hospital_id, key.address(), operation);
    (payload.sequence, payload.issued_at) = (1, GENESIS_TIME);
    payload.sign(&key)
}

/// The same transaction, signed anew with a fee of nothing in a denomination of this length.
pub fn with_denom(signer: &SigningKey, chain_id: &str, tx: &[u8], length: usize) -> Vec<u8> {
    let raw = TxRaw::decode(tx).unwrap();
    let mut auth = AuthInfo::decode(raw.auth_info_bytes.as_slice()).unwrap();
    auth.fee.get_or_insert_default().amount.push(Coin { denom: "x".repeat(length), amount: "0".into() });
    tx::sign_parts(signer, chain_id, raw.body_bytes, auth.encode_to_vec())
}

pub struct TestChain {
    pub app: App,
    pub folder: tempfile::TempDir,
    pub height: u64,
    pub time: u64,
    /// The numbers of the validators that sign each block.
    pub signing: Vec<u8>,
    /// Every block so far, with its answer.
    pub blocks: Vec<(RequestFinalizeBlock, ResponseFinalizeBlock)>,
    nonce: u32,
}

impl TestChain {
    pub fn uninitialized(options: Options) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let app = App::open(folder.path(), options).unwrap();
        Self { app, folder, height: 0, time: GENESIS_TIME, signing: vec![1, 2, 3, 4], blocks: Vec::new(), nonce: 0 }
    }

    pub fn from_genesis(app_state: &Value) -> Self {
        let chain = Self::uninitialized(Options::default());
        chain.app.init_chain(init_request(app_state)).unwrap();
        chain
    }

    /// Four validators; hospitals 1 and 2 with `adminN` and `serviceN`; `doctor1` and `doctor2` at the first and
    /// `doctor3` at the second; `patient1` and `patient2`, confirmed by hospital 1. No grants.
    pub fn seeded() -> Self {
        Self::from_genesis(&genesis()).seed()
    }

    pub fn seed(self) -> Self {
        let mut chain = self;
        let register = |number| {
            let (admin, service_account) = (address(&format!("admin{number}")), address(&format!("service{number}")));
            let (name, endpoint) = (format!("Hospital {number}"), format!("https://hospital{number}.example"));
            pack(&hospital::MsgRegisterHospital { authority: AUTHORITY.into(), name, admin, service_account, endpoint })
        };
        assert_eq!(chain.propose(vec![register(1), register(2)]).status(), ProposalStatus::Executed);
        for (doctor, hospital_id) in [("doctor1", 1), ("doctor2", 1), ("doctor3", 2)] {
            let admin = format!("admin{hospital_id}");
            let message = doctor::MsgRegisterDoctor {
                admin: address(&admin),
                hospital_id,
                doctor: address(doctor),
                position: String::new(),
            };
            chain.send(&admin, message).unwrap();
        }
        for name in ["patient1", "patient2"] {
            chain.send(name, patient::MsgRegisterPatient { patient: address(name) }).unwrap();
            let card_digest = Hash::of(name.as_bytes()).to_string();
            chain
                .send(
                    "admin1",
                    patient::MsgConfirmPatientCard {
                        admin: address("admin1"),
                        hospital_id: 1,
                        patient: address(name),
                        card_digest,
                    },
                )
                .unwrap();
        }
        chain
    }

    /// As after a crash: what was not committed is gone.
    pub fn reopen(self, options: Options) -> anyhow::Result<Self> {
        let Self { app, folder, height, time, signing, blocks, nonce } = self;
        drop(app);
        Ok(Self { app: App::open(folder.path(), options)?, folder, height, time, signing, blocks, nonce })
    }

    pub fn sign(&mut self, signer: &str, messages: Vec<Any>) -> Vec<u8> {
        self.nonce += 1;
        tx::sign(
            &key(signer),
            CHAIN_ID,
            Nonce::Unordered { timeout_seconds: self.time + 60, nanos: self.nonce },
            messages,
        )
    }

    pub fn check(&self, tx: &[u8], kind: CheckTxType) -> Result<(), Code> {
        let answer = self.app.check_tx(&RequestCheckTx { tx: tx.to_vec().into(), r#type: kind.into() });
        Code::find(&answer.codespace, answer.code).map_or(Ok(()), Err)
    }

    pub fn prepare(&self, txs: &[Vec<u8>], max_tx_bytes: i64) -> Vec<Vec<u8>> {
        let txs = txs.iter().cloned().map(Into::into).collect();
        let prepared = self.app.prepare_proposal(RequestPrepareProposal { txs, max_tx_bytes, ..Default::default() });
        prepared.txs.into_iter().map(Into::into).collect()
    }

    pub fn accepts(&self, txs: &[Vec<u8>]) -> bool {
        let request =
            RequestProcessProposal { txs: txs.iter().cloned().map(Into::into).collect(), ..Default::default() };
        self.app.process_proposal(&request).status() == response_process_proposal::ProposalStatus::Accept
    }

    pub fn next_block(&self, txs: Vec<Vec<u8>>) -> RequestFinalizeBlock {
        let vote = |number: &u8| VoteInfo {
            validator: Some(abci::Validator { address: consensus_address(&validator(*number, 1)).into(), power: 1 }),
            block_id_flag: BlockIdFlag::Commit.into(),
        };
        RequestFinalizeBlock {
            txs: txs.into_iter().map(Into::into).collect(),
            height: self.height as i64 + 1,
            time: Some(Timestamp { seconds: self.time as i64, nanos: 0 }),
            decided_last_commit: Some(CommitInfo { round: 0, votes: self.signing.iter().map(vote).collect() }),
            ..Default::default()
        }
    }

    pub fn block(&mut self, txs: Vec<Vec<u8>>) -> ResponseFinalizeBlock {
        let request = self.next_block(txs);
        let response = self.app.finalize_block(request.clone()).unwrap();
        self.app.commit();
        self.height += 1;
        self.blocks.push((request, response.clone()));
        response
    }

    pub fn deliver(&mut self, tx: Vec<u8>) -> Result<Any, Code> {
        outcome(&self.block(vec![tx]).tx_results[0])
    }

    /// One message in a block of its own.
    pub fn send<M: Call>(&mut self, signer: &str, message: M) -> Result<M::Response, Code> {
        let tx = self.sign(signer, vec![pack(&message)]);
        self.deliver(tx).map(|response| unpack(&response).unwrap())
    }

    pub fn submit(&mut self, messages: Vec<Any>) -> Result<u64, Code> {
        let proposal = MsgSubmitProposal {
            messages,
            proposer: address("operator1"),
            title: "A change".into(),
            ..Default::default()
        };
        self.send("operator1", proposal).map(|response| response.proposal_id)
    }

    pub fn vote(&mut self, operator: u8, proposal_id: u64, option: VoteOption) -> Result<(), Code> {
        let name = format!("operator{operator}");
        self.send(&name, MsgVote { proposal_id, voter: address(&name), option: option.into(), metadata: String::new() })
            .map(drop)
    }

    pub fn proposal(&self, id: u64) -> Proposal {
        self.query(QueryProposalRequest { id }).unwrap().proposal.unwrap()
    }

    /// The four founders vote yes until it is decided.
    pub fn propose(&mut self, messages: Vec<Any>) -> Proposal {
        let id = self.submit(messages).unwrap();
        for operator in 1..=4 {
            if self.proposal(id).status() == ProposalStatus::Voting {
                let _ = self.vote(operator, id, VoteOption::Yes);
            }
        }
        self.proposal(id)
    }

    #[track_caller]
    pub fn govern(&mut self, message: impl prost::Name) {
        let proposal = self.propose(vec![pack(&message)]);
        assert_eq!((proposal.status(), proposal.failure.as_str()), (ProposalStatus::Executed, ""));
    }

    /// For a day.
    pub fn grant(&mut self, patient: &str, doctor: &str, scope: &str, rights: u32) {
        self.send(patient, grant(patient, doctor, scope, rights, self.time + 86_400)).unwrap();
    }

    pub fn query<Q: Call>(&self, request: Q) -> Result<Q::Response, Code> {
        query(&self.app, request)
    }

    /// `target` is a document's ID or a patient's name.
    pub fn authorize(&self, requester: &str, hospital_id: u64, action: Action, target: &str) -> QueryAuthorizeResponse {
        let (patient, document_id) =
            if target.starts_with("DOC-") { (String::new(), target.into()) } else { (address(target), String::new()) };
        let question = QueryAuthorizeRequest {
            requester: address(requester),
            hospital_id,
            action: action.into(),
            patient,
            document_id,
            ..Default::default()
        };
        self.query(question).unwrap()
    }

    pub fn may_read(&self, requester: &str, hospital_id: u64, document: &str) -> bool {
        self.authorize(requester, hospital_id, Action::Read, document).decision()
            == medchain_proto::authorize::Decision::Allowed
    }

    pub fn app_hash(&self) -> [u8; 32] {
        self.app.latest().unwrap().tip.app_hash
    }

    #[track_caller]
    pub fn check_invariants(&self) {
        medchain_chain::invariants::check(&self.app.latest().unwrap()).unwrap();
    }
}
