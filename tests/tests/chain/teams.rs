//! Care teams, blocks, and an author's retraction. The simulation has their many refusals.

use medchain_proto::access::*;
use medchain_proto::doctor::{MsgDeactivateDoctor, MsgRegisterDoctor};
use medchain_proto::document::{MsgRelayRetraction, MsgSetHidden};
use medchain_proto::gov::{MsgScheduleUpgrade, MsgSignalVersion};
use medchain_proto::patient::{Change, QueryHistoryRequest};
use medchain_proto::team::*;
use medchain_sdk::DocumentId;
use prost::Name;
use tendermint_proto::v0_38::abci::CheckTxType;

use crate::access_rules::{relay, with_document};
use crate::delegates::{delegate, exec};
use crate::prelude::*;

pub fn grant_team(patient: &str, team_id: u64, scope: &str, rights: u32, expires_at: u64) -> MsgGrantTeam {
    MsgGrantTeam { patient: address(patient), team_id, scope: scope.into(), rights, expires_at, categories: Vec::new() }
}

pub fn block(patient: &str, doctor: &str) -> MsgBlockDoctor {
    MsgBlockDoctor { patient: address(patient), doctor: address(doctor) }
}

fn join(doctor: &str) -> MsgAddTeamMember {
    MsgAddTeamMember { admin: address("admin1"), team_id: 1, doctor: address(doctor) }
}

/// As `with_document`, and `doctor2` is in team 1, which holds every right at hospital 1.
fn with_team() -> TestChain {
    let mut chain = with_document();
    chain.send("admin1", MsgCreateTeam { admin: address("admin1"), hospital_id: 1, team_id: 1 }).unwrap();
    chain.send("admin1", join("doctor2")).unwrap();
    chain.send("patient1", grant_team("patient1", 1, "hospital:1", 7, chain.time + 3600)).unwrap();
    chain
}

fn next_version(signer: &str, version: u64) -> medchain_proto::types::SignedRequest {
    let digests = digests(&format!("{signer} {version}"));
    signed(signer, 1, Operation::UpdateDocument { document_id: DocumentId(1), version: Ordinal(version), digests })
}

#[test]
fn a_doctor_who_comes_back_starts_in_no_team() {
    let (mut chain, admin, doctor) = (with_team(), address("admin1"), address("doctor2"));
    assert!(chain.may_read("doctor2", 1, "DOC-1"));
    assert_eq!(chain.send("admin1", join("doctor3")), Err(NOT_OWN_STAFF));

    chain.send("admin1", MsgDeactivateDoctor { admin: admin.clone(), doctor: doctor.clone() }).unwrap();
    chain.send("admin1", MsgRegisterDoctor { admin, hospital_id: 1, doctor, position: String::new() }).unwrap();
    assert!(!chain.may_read("doctor2", 1, "DOC-1"));
    chain.check_invariants();
}

#[test]
fn a_team_reaches_no_hidden_document_even_by_its_number_and_updates_only_through_the_hospital() {
    let mut chain = with_team();
    assert_eq!(chain.send("doctor2", update("doctor2", "DOC-1", 2, "unseen")), Err(NEEDS_RELAY));
    assert_eq!(chain.send("service1", relay(vec![next_version("doctor2", 2)])).unwrap().outcomes[0].version, 2);

    chain.send("patient1", grant_team("patient1", 1, "document:DOC-1", 7, chain.time + 3600)).unwrap();
    let hide = MsgSetHidden { patient: address("patient1"), document_id: "DOC-1".into(), hidden: true };
    chain.send("patient1", hide).unwrap();
    assert!(!chain.may_read("doctor2", 1, "DOC-1"));
    assert_eq!(chain.authorize("doctor2", 1, Action::List, "patient1").grants.len(), 1);
}

#[test]
fn a_block_and_a_teams_revocation_pass_when_the_quota_is_spent() {
    let mut chain = with_team();
    let granting = pack(&grant("patient1", "doctor1", "hospital:1", 2, chain.time + 60));
    let txs = (0..700).map(|_| chain.sign("patient1", vec![granting.clone()])).collect();
    assert_eq!(outcome(chain.block(txs).tx_results.last().unwrap()), Err(QUOTA_SPENT));

    let blocking = chain.sign("patient1", vec![pack(&block("patient1", "doctor2"))]);
    assert_eq!(chain.check(&blocking, CheckTxType::New), Ok(()));
    chain.deliver(blocking).unwrap();
    assert!(!chain.may_read("doctor2", 1, "DOC-1"));
    chain
        .send("patient1", MsgRevokeTeam { patient: address("patient1"), team_id: 1, scope: "hospital:1".into() })
        .unwrap();
}

#[test]
fn an_author_retracts_with_no_grant_and_the_patients_history_says_so() {
    let mut chain = with_document();
    chain.send("patient1", revoke("patient1", "doctor1", "hospital:1")).unwrap();
    let retract =
        |request| MsgRelayRetraction { service_account: address("service1"), hospital_id: 1, request: Some(request) };

    assert_eq!(chain.send("service1", retract(next_version("doctor2", 2))), Err(NO_GRANT));
    chain.send("service1", retract(next_version("doctor1", 2))).unwrap();
    let history = chain.query(QueryHistoryRequest { patient: address("patient1"), pagination: None }).unwrap().entries;
    let last = history.last().unwrap();
    assert_eq!(
        (last.change(), &last.subject, last.detail.as_str()),
        (Change::Retracted, &address("doctor1"), "document:DOC-1")
    );
}

#[test]
fn what_protocol_2_adds_is_unknown_until_the_upgrade() {
    let mut chain = TestChain::from_genesis(&first_genesis()).seed();
    chain.send("patient1", delegate("patient1", "carer", MsgRevokeAccess::type_url(), chain.time + 600)).unwrap();
    let by_carer = exec("carer", pack(&block("patient1", "doctor1")));
    let malformed = exec("carer", pack(&MsgBlockDoctor::default()));

    assert_eq!(chain.send("patient1", block("patient1", "doctor1")), Err(UNKNOWN_REQUEST));
    assert_eq!(
        [&by_carer, &malformed].map(|message| chain.send("carer", message.clone()).err()),
        [Some(NOT_DELEGABLE); 2]
    );
    assert_eq!(chain.authorize("admin1", 1, Action::Enrol, "patient1").decision(), Decision::Forbidden);

    for operator in ["operator1", "operator2", "operator3"] {
        chain.send(operator, MsgSignalVersion { operator: address(operator), version: 2 }).unwrap();
    }
    chain.govern(MsgScheduleUpgrade { authority: AUTHORITY.into(), version: 2, height: chain.height + 5 });
    chain.block(Vec::new());
    chain.send("carer", by_carer).unwrap();
    assert_eq!(chain.authorize("admin1", 1, Action::Enrol, "patient1").decision(), Decision::Allowed);
}
