//! A gateway's key, if stolen, opens nothing. `DOC-1` is a doctor's in each of these.

use medchain_proto::access::MsgGrantAccess;
use medchain_proto::doctor::MsgRegisterDoctor;
use medchain_proto::document::{MsgRelayConsented, MsgRelayRetraction};
use medchain_proto::emergency::{Mode, MsgRequestEmergency, MsgSetEmergencyPolicy};
use medchain_proto::gateway::{MsgAddGateway, MsgRemoveGateway};
use medchain_proto::patient::MsgRegisterPatient;
use medchain_proto::team::{MsgAddTeamMember, MsgCreateTeam};
use medchain_sdk::request::Payload;
use medchain_sdk::{DoctorId, DocumentId, HospitalId, Rights};
use prost::Name;

use crate::access_rules::{relay, with_document};
use crate::delegates::delegate;
use crate::prelude::*;
use crate::teams::{block, grant_team};

pub fn add_gateway(admin: &str, hospital_id: u64, gateway: &str) -> MsgAddGateway {
    MsgAddGateway { admin: address(admin), hospital_id, gateway: address(gateway) }
}

fn with_gateway() -> TestChain {
    let mut chain = with_document();
    chain.send("admin1", add_gateway("admin1", 1, "gateway1")).unwrap();
    chain
}

fn adding(content: &str) -> Operation {
    Operation::CreateDocument { patient: patient_id("patient1"), digests: digests(content) }
}

fn updating(id: u64, version: u64) -> Operation {
    Operation::UpdateDocument { document_id: DocumentId(id), version: Ordinal(version), digests: digests("next") }
}

fn write(chain: &mut TestChain, signer: &str, operation: Operation) -> Result<(), Code> {
    let outcome = chain.send("service1", relay(vec![signed(signer, 1, operation)])).unwrap().outcomes.remove(0);
    Code::find(&outcome.codespace, outcome.code).map_or(Ok(()), Err)
}

#[test]
fn with_every_right_it_adds_and_corrects_its_own_and_does_no_more() {
    let mut chain = with_gateway();
    assert_eq!(write(&mut chain, "gateway1", adding("result")), Err(NO_GRANT));
    chain.grant("patient1", "gateway1", "hospital:1", 7);
    chain.grant("patient1", "gateway1", "document:DOC-1", 7);
    write(&mut chain, "gateway1", adding("result")).unwrap();
    write(&mut chain, "gateway1", updating(2, 2)).unwrap();
    assert_eq!(write(&mut chain, "gateway1", updating(1, 2)), Err(NOT_GATEWAYS_OWN));

    let allowed = |target| {
        let actions = (1..).map_while(|number| Action::try_from(number).ok());
        let by_target = actions.filter(|action| match action {
            Action::Administer => false,
            Action::Read | Action::Update | Action::Retract => target != "patient1",
            _ => target == "patient1",
        });
        Vec::from_iter(
            by_target.filter(|action| chain.authorize("gateway1", 1, *action, target).decision() == Decision::Allowed),
        )
    };
    assert_eq!(
        ["patient1", "DOC-1", "DOC-2"].map(allowed),
        [vec![Action::Create, Action::Match], vec![], vec![Action::Update]]
    );

    let request = Some(signed("gateway1", 1, updating(2, 3)));
    let retraction = MsgRelayRetraction { service_account: address("service1"), hospital_id: 1, request };
    assert_eq!(chain.send("service1", retraction), Err(NOT_FOUND));
    write(&mut chain, "doctor1", updating(2, 3)).unwrap();
    assert_eq!(write(&mut chain, "gateway1", updating(2, 4)), Err(NOT_GATEWAYS_OWN));
}

#[test]
fn it_asks_for_no_emergency_and_uses_no_consent() {
    let (mut chain, patient) = (with_gateway(), address("patient1"));
    let policy =
        MsgSetEmergencyPolicy { patient: patient.clone(), mode: Mode::BreakGlass.into(), ..Default::default() };
    chain.send("patient1", policy).unwrap();
    let reason_hash = digests("reason").content.to_string();
    let request = MsgRequestEmergency { doctor: address("gateway1"), patient, reason_hash };
    assert_eq!(chain.send("gateway1", request.clone()), Err(UNKNOWN_ACCOUNT));
    // Anybody can get a sender's standing this way.
    chain.send("gateway1", MsgRegisterPatient { patient: address("gateway1") }).unwrap();
    assert_eq!(chain.send("gateway1", request), Err(NOT_FOUND));

    let (doctor, expires_at) = (DoctorId(key("gateway1").address()), chain.time + 600);
    let consent =
        Operation::OfflineConsent { patient: patient_id("patient1"), doctor, rights: Rights::CREATE, expires_at };
    let signed_now = |signer: &str, operation| {
        let mut payload = Payload::new(CHAIN_ID, HospitalId(1), key(signer).address(), operation);
        payload.issued_at = chain.time;
        Some(payload.sign(&key(signer)))
    };
    let (request, consent) = (signed_now("gateway1", adding("result")), signed_now("patient1", consent));
    let relayed = MsgRelayConsented { service_account: address("service1"), hospital_id: 1, request, consent };
    assert_eq!(chain.send("service1", relayed), Err(NOT_FOUND));
}

#[test]
fn a_team_lets_it_in_until_it_is_blocked_or_removed() {
    let (mut chain, admin, gateway) = (with_gateway(), address("admin1"), address("gateway1"));
    chain.send("admin1", MsgCreateTeam { admin: admin.clone(), hospital_id: 1, team_id: 1 }).unwrap();
    chain.send("admin1", MsgAddTeamMember { admin: admin.clone(), team_id: 1, doctor: gateway.clone() }).unwrap();
    for patient in ["patient1", "patient2"] {
        chain.send(patient, grant_team(patient, 1, "hospital:1", 7, chain.time + 3600)).unwrap();
    }
    write(&mut chain, "gateway1", adding("result")).unwrap();
    assert!(!chain.may_read("gateway1", 1, "DOC-2"));

    chain.send("patient1", block("patient1", "gateway1")).unwrap();
    assert_eq!(write(&mut chain, "gateway1", adding("another")), Err(NO_GRANT));

    let for_other = |chain: &TestChain| chain.authorize("gateway1", 1, Action::Create, "patient2").decision();
    assert_eq!(for_other(&chain), Decision::Allowed);
    let removal = |admin| MsgRemoveGateway { admin: address(admin), gateway: gateway.clone() };
    assert_eq!(chain.send("admin2", removal("admin2")), Err(NOT_HOSPITAL_KEY));
    chain.send("admin1", removal("admin1")).unwrap();
    assert_eq!(chain.authorize("gateway1", 1, Action::Match, "patient2").decision(), Decision::Forbidden);
    chain.send("admin1", add_gateway("admin1", 1, "gateway1")).unwrap();
    assert_eq!(for_other(&chain), Decision::Forbidden);
    chain.check_invariants();
}

#[test]
fn its_key_has_no_other_role() {
    let mut chain = with_gateway();
    for taken in ["doctor1", "doctor3", "admin1", "service2", "patient2"] {
        assert_eq!(chain.send("admin1", add_gateway("admin1", 1, taken)), Err(ROLE_TAKEN), "{taken}");
    }
    assert_eq!(chain.send("admin2", add_gateway("admin2", 2, "gateway1")), Err(ROLE_TAKEN));
    assert_eq!(chain.send("admin2", add_gateway("admin2", 1, "gateway2")), Err(NOT_HOSPITAL_KEY));

    let (admin, doctor) = (address("admin1"), address("gateway1"));
    let employ = MsgRegisterDoctor { admin, hospital_id: 1, doctor, position: String::new() };
    assert_eq!(chain.send("admin1", employ), Err(ROLE_TAKEN));
    let naming = delegate("patient1", "gateway1", MsgGrantAccess::type_url(), chain.time + 600);
    assert_eq!(chain.send("patient1", naming), Err(ROLE_TAKEN));
}
