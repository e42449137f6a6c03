//! The rules of access, for one question.

use medchain_proto::access::Grant;
use medchain_proto::authorize::*;
use medchain_proto::document::Document;
use medchain_proto::emergency::Ruling;
use medchain_proto::institution::Kind;
use medchain_proto::patient::Patient;
use medchain_sdk::codes::UNAUTHORIZED;
use medchain_sdk::{DoctorId, HospitalId, PatientId, Rights, Scope, coverage};

use super::desk;
use super::question::Question;
use crate::Result;
use crate::modules::{
    access, audit, authz, custody, doctor, document, emergency, enrolment, field, gateway, gov, hospital, institution,
    licence, own, patient, privacy, require,
};

impl Question<'_> {
    /// Fills in `answer` as far as it gets, since a refusal is logged too.
    pub fn decide(&self, answer: &mut QueryAuthorizeResponse) -> Result<()> {
        let state = self.state;
        if desk::is_its_action(self.action) {
            return desk::decide(self, answer);
        }
        let document = self.document.map(|id| document::get(state, id)).transpose()?;
        let id = match &document {
            Some(document) => document.patient.parse()?,
            None => field::present("patient", self.patient)?,
        };
        answer.doctor = doctor::get(state, DoctorId(self.requester)).ok();
        let patient = patient::get(state, id)?;
        answer.set_role(self.role(id, &patient, answer.doctor.is_some()));
        answer.patient = id.to_string();
        answer.document = document.clone();
        answer.log_head = audit::head(state, self.hospital, id);
        answer.instructions = Some(privacy::instructions(state, self.hospital, id));

        if let Some((document_id, document)) = self.document.zip(document.as_ref()) {
            let holder = document.hospital_id;
            require!(
                holder == self.hospital.0 || self.action == Action::Import,
                NOT_FOUND,
                "{document_id} is kept at hospital {holder}"
            );
            answer.anchor = document::version(
                state,
                document_id,
                if self.version == 0 { document.latest_version } else { self.version },
            )
            .ok();
        } else if let Some(anchor) = self.content_hash.and_then(|content| document::created_from(state, id, content)) {
            answer.document = Some(document::get(state, anchor.document_id.parse()?)?);
            answer.anchor = Some(anchor);
        }
        if !matches!(self.action, Action::ReadLog | Action::Manage) {
            patient::in_use(state, id)?;
        }
        self.permit(id, &patient, document.as_ref(), answer)?;
        let needs_anchor = document.is_some() && matches!(self.action, Action::Read | Action::Import);
        require!(!needs_anchor || answer.anchor.is_some(), NOT_FOUND, "version {} not found", self.version);
        Ok(())
    }

    fn role(&self, id: PatientId, patient: &Patient, is_doctor: bool) -> Role {
        if is_doctor && matches!(self.action, Action::Create | Action::Update | Action::Retract) {
            Role::Doctor
        } else if patient.controller == self.requester.to_string() {
            Role::Patient
        } else if self.action == Action::Import && hospital::is_service(self.state, self.requester) {
            // Before the rest, since any hospital can make another's service account its doctor.
            Role::Hospital
        } else if gateway::is_at(self.state, self.requester, self.hospital) {
            Role::Gateway
        } else if authz::may_read(self.state, id, self.requester, self.now) {
            Role::Delegate
        } else if institution::get(self.state, self.requester).is_some() {
            Role::Institution
        } else if is_doctor {
            Role::Doctor
        } else if hospital::is_service(self.state, self.requester) {
            Role::Hospital
        } else if enrolment::is_clerk(self.state, self.hospital, self.requester) {
            Role::Clerk
        } else {
            Role::Stranger
        }
    }

    fn permit(
        &self,
        id: PatientId,
        patient: &Patient,
        document: Option<&Document>,
        answer: &mut QueryAuthorizeResponse,
    ) -> Result<()> {
        use Action::*;
        let (state, doctor, role) = (self.state, DoctorId(self.requester), answer.role());
        let as_own = self.permit_own(id, patient, document, answer);
        answer.may_write_own = matches!(as_own, Some(Ok(())));

        match (role, self.action) {
            (Role::Stranger, _) => {
                Err(UNAUTHORIZED.because("the signer is not a registered doctor, the patient or a delegate"))
            }
            (Role::Clerk, _) => Err(UNAUTHORIZED.because("a clerk only enrols and finds patients")),
            (Role::Gateway, Create | Update) => {
                (answer.grants, answer.categories) =
                    document::may_write(state, doctor, id, self.hospital, document, self.now)?;
                Ok(())
            }
            (Role::Gateway, _) => Err(UNAUTHORIZED.because("a gateway only adds documents, and reads nothing")),
            // Even at an inactive hospital, or its closing would take their record from them.
            (Role::Patient | Role::Delegate, Read | List | ReadLog | Review | ReadIdentity)
            | (Role::Patient, Manage) => Ok(()),
            (Role::Patient, Refile) => document::may_refile(state, self.requester, id, self.hospital, document),
            (Role::Patient | Role::Hospital, Import) => self.permit_import(role, patient, document),
            (Role::Doctor, Retract) => {
                document::may_retract(state, doctor, field::present("document", document)?, self.now)
            }
            (Role::Doctor, Create | Update) => {
                answer.may_retract = gov::protocol(state).version >= 2
                    && document
                        .is_some_and(|document| document::may_retract(state, doctor, document, self.now).is_ok());
                (answer.grants, answer.categories) =
                    document::may_write(state, doctor, id, self.hospital, document, self.now)?;
                Ok(())
            }
            (Role::Doctor | Role::Institution, Read | List) => self.permit_reading(id, patient, document, answer),
            (Role::Doctor, ReadIdentity) if self.may_write_here(id) => Ok(()),
            (Role::Doctor | Role::Institution, ReadIdentity) => self.permit_reading(id, patient, None, answer),
            (Role::Doctor, Review) => doctor::active(state, doctor).map(drop),
            (_, EmergencyReason) => {
                let emergency = emergency::get(state, self.emergency_id)?;
                let is_party = matches!(role, Role::Patient | Role::Delegate)
                    || emergency.doctor == doctor.to_string() && doctor::active(state, doctor).is_ok()
                    || institution::active(state, self.requester, Kind::Arbiter).is_ok();
                require!(
                    is_party && emergency.patient == patient.address,
                    UNAUTHORIZED,
                    "a reason is for its doctor, the patient and arbiters"
                );
                require!(
                    emergency.hospital_id == self.hospital.0,
                    NOT_FOUND,
                    "the reason is kept at hospital {}",
                    emergency.hospital_id
                );
                answer.allow_without_notice = emergency::policy(state, id).allow_without_notice;
                answer.emergency = Some(emergency);
                Ok(())
            }
            (Role::Patient, Create | Update) if as_own.is_some() => {
                as_own.transpose()?;
                Err(UNAUTHORIZED.because("only a doctor writes documents, unless the metadata says by_patient"))
            }
            (_, Create | Update | Retract) => Err(UNAUTHORIZED.because("only a doctor writes documents")),
            _ => Err(UNAUTHORIZED.because("that is for the patient alone")),
        }
    }

    /// `None` unless it is the patient who would write. They may be a doctor too, and only the hospital sees as which.
    fn permit_own(
        &self,
        id: PatientId,
        patient: &Patient,
        document: Option<&Document>,
        answer: &QueryAuthorizeResponse,
    ) -> Option<Result<()>> {
        let is_asked = matches!(self.action, Action::Create | Action::Update)
            && patient.controller == self.requester.to_string()
            && gov::protocol(self.state).version >= 2;
        // A write that is sent again has taken its room already.
        let is_repeat = answer.anchor.is_some()
            && (document.is_none() || self.version != 0)
            && answer.document.as_ref().is_some_and(|document| document.by_patient);
        is_asked.then(|| {
            if is_repeat { Ok(()) } else { own::may_write(self.state, self.requester, id, self.hospital, document) }
        })
    }

    fn permit_import(&self, role: Role, patient: &Patient, document: Option<&Document>) -> Result<()> {
        let (state, here) = (self.state, self.hospital);
        hospital::active(state, here)?;
        let consented = role == Role::Patient
            || match document {
                // The hospital that it came from may go on asking for proof that it is held.
                Some(document) => {
                    let from = if document.hospital_id == here.0 { document.moved_from } else { document.hospital_id };
                    custody::is_archiving(state, patient, self.requester, HospitalId(from), here)
                }
                None => patient.archive_hospital == here.0,
            };
        require!(consented, NO_CONSENT, "the patient has not consented to an archive at hospital {here}");
        document.map_or(Ok(()), |document| custody::not_erased(state, document, here))
    }

    fn is_for_here(&self, grant: &Grant) -> bool {
        match grant.scope.parse() {
            Ok(Scope::Document(granted)) => document::get(self.state, granted)
                .is_ok_and(|kept| kept.hospital_id == self.hospital.0 && !(kept.hidden && coverage::is_teams(grant))),
            scope => scope == Ok(Scope::Hospital(self.hospital)),
        }
    }

    /// A writer must be able to see whose record it is.
    fn may_write_here(&self, id: PatientId) -> bool {
        let (state, writer) = (self.state, DoctorId(self.requester));
        let is_granted =
            |right| access::live(state, id, writer, right, self.now).iter().any(|grant| self.is_for_here(grant));
        doctor::active(state, writer).is_ok_and(|doctor| doctor.hospital_id == self.hospital.0)
            && licence::required(state, writer, self.now).is_ok()
            && [Rights::CREATE, Rights::UPDATE].into_iter().any(is_granted)
    }

    fn permit_reading(
        &self,
        id: PatientId,
        patient: &Patient,
        document: Option<&Document>,
        answer: &mut QueryAuthorizeResponse,
    ) -> Result<()> {
        let (state, reader, here, now) = (self.state, DoctorId(self.requester), self.hospital, self.now);
        hospital::active(state, here)?;
        let mut grants = match document {
            Some(_) => access::reaching(state, (id, reader), here, document, Rights::READ, now),
            None => access::live(state, id, reader, Rights::READ, now),
        };
        grants.retain(|grant| self.is_for_here(grant));
        if answer.role() == Role::Institution {
            answer.categories = institution::active(state, self.requester, Kind::Reader)?.categories;
        } else {
            doctor::active(state, reader)?;
            answer.categories = licence::required(state, reader, now)?;
            let principal = self
                .consent
                .filter(|(signer, _)| signer.to_string() == patient.controller)
                .map_or(id, |(_, principal)| principal);
            let emergency = emergency::in_force(state, principal, reader, now)
                // A consent kept from an earlier release opens nothing: both holders must release for this request.
                .filter(|emergency| principal == id || emergency.released.len() >= 2)
                .filter(|emergency| emergency.ruling() == Ruling::Approved || !access::is_blocked(state, id, reader))
                .filter(|_| document.is_none_or(|document| !document.hidden));
            if let Some((emergency, licensed)) =
                emergency.and_then(|emergency| Some((emergency, licence::held(state, reader, now).ok()?)))
            {
                // An emergency stays within the doctor's specialty even where grants need no licence.
                let stand_in = coverage::stand_in(id, reader, here, Rights::READ, emergency.expires_at);
                let general = licensed.iter().any(|name| name == coverage::EVERY_CATEGORY);
                grants.push(Grant { categories: if general { Vec::new() } else { licensed }, ..stand_in });
                answer.allow_without_notice = emergency::policy(state, principal).allow_without_notice;
                answer.emergency = Some(emergency);
            }
        }
        answer.grants = access::at_least_one(grants, id, Rights::READ)?;
        Ok(())
    }
}
