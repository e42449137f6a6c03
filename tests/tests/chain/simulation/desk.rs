//! Clerks, gateways, enrolments and names.

use medchain_proto::directory::MsgAnchorName;
use medchain_proto::enrolment::*;
use medchain_proto::gateway::MsgRemoveGateway;

use super::history::History;
use crate::enrolment::enrolling;
use crate::gateways::add_gateway;
use crate::prelude::*;

const CLERK: &str = "carer2";

impl History {
    pub fn staff_desk(&mut self) {
        let hospital_id = self.hospital();
        let ((signer, administers), post) = (self.admin_of(hospital_id), (hospital_id, CLERK.to_owned()));
        let (admin, clerk) = (address(&signer), address(CLERK));
        if self.one_in(3) {
            let allowed = administers && self.model.clerks.contains(&post);
            if self.send(&signer, MsgRemoveClerk { admin, hospital_id, clerk }, allowed) {
                self.model.clerks.remove(&post);
            }
        } else if self.send(&signer, MsgAddClerk { admin, hospital_id, clerk }, administers) {
            self.model.clerks.insert(post);
        }
    }

    pub fn connect_gateway(&mut self) {
        let (name, hospital_id) = (format!("gateway{}", self.random.u8(1..=3)), self.hospital());
        let ((signer, administers), home) = (self.admin_of(hospital_id), self.model.gateways.get(&name).copied());
        if self.one_in(3) {
            let allowed = home.is_some_and(|home| self.model.administers(&signer, home));
            self.send(&signer, MsgRemoveGateway { admin: address(&signer), gateway: address(&name) }, allowed);
            return;
        }

        let allowed = administers && home.is_none_or(|home| home == hospital_id);
        if self.send(&signer, add_gateway(&signer, hospital_id, &name), allowed) {
            self.model.gateways.insert(name, hospital_id);
        }
    }

    pub fn enrol(&mut self) {
        let (name, hospital_id, is_next) = (self.patient(), self.hospital(), !self.one_in(5));
        let signer = if self.one_in(2) { self.usually(CLERK) } else { self.admin_of(hospital_id).0 };
        let last = self.model.patients.get(&name).and_then(|known| known.identity_versions.get(&hospital_id).copied());
        let (next, (service, serves)) = (last.unwrap_or(0) + 1, self.service_of(hospital_id));

        let request =
            Some(self.request(&signer, hospital_id, enrolling(patient_id(&name), next + u64::from(!is_next))));
        let allowed = serves && is_next && self.model.may_enrol(&signer, &name, hospital_id);
        if self.send(&service, MsgRelayEnrolment { service_account: address(&service), hospital_id, request }, allowed)
        {
            self.record(&name).identity_versions.insert(hospital_id, next);
            self.record(&name).confirmed_by.insert(hospital_id);
        }
    }

    pub fn name(&mut self) {
        let (hospital_id, doctor, team) = (self.hospital(), self.doctor(), self.random.usize(..3));
        let (subject, is_own) = match self.random.u8(..3) {
            0 => (
                format!("doctor:{}", address(&doctor)),
                self.model.doctors.get(&doctor).is_some_and(|at| at.0 == hospital_id),
            ),
            1 => (format!("clerk:{}", address(CLERK)), self.model.clerks.contains(&(hospital_id, CLERK.into()))),
            _ => (format!("team:{}", team + 1), self.model.teams.get(team).is_some_and(|at| at.0 == hospital_id)),
        };
        let ((signer, administers), digest) = (self.admin_of(hospital_id), digests(&self.unique()).content.to_string());

        let earlier = self.model.namings.get(&(hospital_id, subject.clone())).copied().unwrap_or_default();
        let message = MsgAnchorName { admin: address(&signer), hospital_id, subject: subject.clone(), digest };
        if self.send(&signer, message, administers && is_own && earlier < 32) {
            self.model.namings.insert((hospital_id, subject), earlier + 1);
        }
    }
}
