//! The rules for what needs no grant: finding, matching and enrolling patients, and keeping the directory.

use medchain_proto::authorize::{Action, QueryAuthorizeResponse, Role};
use medchain_proto::emergency::Mode;
use medchain_sdk::codes::UNAUTHORIZED;
use medchain_sdk::{DoctorId, Rights};

use super::question::Question;
use crate::Result;
use crate::modules::{
    access, audit, doctor, emergency, enrolment, gateway, gov, hospital, licence, patient, privacy, require,
};

pub(super) fn is_its_action(action: Action) -> bool {
    matches!(action, Action::Find | Action::Match | Action::Enrol | Action::Administer)
}

fn role(question: &Question, is_doctor: bool) -> Role {
    let Question { state, hospital, requester, .. } = *question;
    if gateway::is_at(state, requester, hospital) {
        Role::Gateway
    } else if hospital::get(state, hospital).is_ok_and(|hospital| hospital.admin == requester.to_string()) {
        Role::Administrator
    } else if enrolment::is_clerk(state, hospital, requester) {
        Role::Clerk
    } else if is_doctor {
        Role::Doctor
    } else {
        Role::Stranger
    }
}

pub(super) fn decide(question: &Question, answer: &mut QueryAuthorizeResponse) -> Result<()> {
    let Question { state, hospital, requester, .. } = *question;
    answer.doctor = doctor::get(state, DoctorId(requester)).ok();
    answer.set_role(role(question, answer.doctor.is_some()));

    if let Some(id) = question.patient {
        patient::get(state, id)?;
        answer.patient = id.to_string();
        answer.log_head = audit::head(state, hospital, id);
        answer.instructions = Some(privacy::instructions(state, hospital, id));
        patient::in_use(state, id)?;
    }
    require!(gov::protocol(state).version >= 2, UNKNOWN_REQUEST, "the chain needs the upgrade to protocol 2 for this");
    hospital::active(state, hospital)?;

    match (answer.role(), question.action) {
        (Role::Gateway, Action::Match) => {
            gateway::active(state, requester)?;
            let granted =
                |id| access::reaching(state, (id, DoctorId(requester)), hospital, None, Rights::CREATE, question.now);
            answer.grants = question.patient.map(granted).unwrap_or_default();
            Ok(())
        }
        (Role::Gateway, _) => Err(UNAUTHORIZED.because("a gateway only matches a number and a birth date")),
        (_, Action::Match) => Err(UNAUTHORIZED.because("that look-up is for the hospital's gateway")),
        (Role::Administrator, _) | (Role::Clerk, Action::Find | Action::Enrol) => Ok(()),
        (Role::Doctor, Action::Find) => permit_doctor_to_find(question),
        (_, Action::Find) => Err(UNAUTHORIZED.because("only a hospital's staff, and licensed doctors, find patients")),
        (_, Action::Enrol) => enrolment::may_enrol(state, hospital, requester),
        _ => hospital::administered_by(state, hospital, requester),
    }
}

/// Another hospital's doctor finds only those for whom they could ask for emergency access.
fn permit_doctor_to_find(question: &Question) -> Result<()> {
    let (state, doctor) = (question.state, DoctorId(question.requester));
    if doctor::active(state, doctor)?.hospital_id == question.hospital.0 {
        return Ok(());
    }

    licence::held(state, doctor, question.now)?;
    let is_allowed = question.patient.is_none_or(|id| emergency::policy(state, id).mode() != Mode::None);
    require!(is_allowed, NO_POLICY, "the patient has not allowed emergency access");
    Ok(())
}
