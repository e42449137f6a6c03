//! A patient's identity, grants and delegates.

use medchain_proto::access::{MsgGrantAccess, MsgRevokeAccess};
use medchain_proto::cosmos::authz::v1beta1::MsgRevoke;
use medchain_proto::patient::*;
use prost::Name;

use super::governance::RECOVERY_SECONDS;
use super::history::History;
use super::model::{self, Grant, READ, Scope};
use crate::delegates::{delegate, exec};
use crate::prelude::*;

fn consent(new_key: &str, patient: &str) -> Option<KeyConsent> {
    Some(key(new_key).consent_to_control(CHAIN_ID, patient_id(patient)))
}

pub fn written(scope: Scope) -> String {
    match scope {
        Scope::Hospital(id) => format!("hospital:{id}"),
        Scope::Document(index) => format!("document:DOC-{}", index + 1),
    }
}

impl History {
    pub fn identify(&mut self) {
        let (name, hospital_id) = (self.patient(), self.hospital());
        let ((own, controls), (admin_name, administers)) = (self.key_of(&name), self.admin_of(hospital_id));
        let (patient, admin, known) = (address(&name), address(&admin_name), self.model.patients.get(&name).cloned());
        let Some(known) = known else {
            if self.send(&own, MsgRegisterPatient { patient }, own == name) {
                self.model.patients.insert(name, model::Patient { key: own, ..Default::default() });
            }
            return;
        };
        match self.random.u8(..24) {
            0 => _ = self.send(&name, MsgRegisterPatient { patient }, false),
            1..=8 => {
                let card_digest = digests(&self.unique()).content.to_string();
                if self.send(
                    &admin_name,
                    MsgConfirmPatientCard { admin, hospital_id, patient, card_digest },
                    administers,
                ) {
                    self.record(&name).confirmed_by.insert(hospital_id);
                }
            }
            9..=11 => {
                let allowed =
                    administers && known.confirmed_by.contains(&hospital_id) && !known.closed && !known.retired;
                self.record(&name).closed |=
                    self.send(&admin_name, MsgCloseRecord { admin, hospital_id, patient }, allowed);
            }
            12..=19 => {
                self.record(&name).closed &= !self.send(&own, MsgContestClosure { patient }, controls && known.closed);
            }
            20 | 21 if name == "patient5" => {
                self.record(&name).retired |= self.send(&own, MsgRetirePatient { patient }, controls && !known.retired);
            }
            _ => {
                let (new, is_for_this_patient) = (self.unique(), !self.one_in(4));
                let new_key = consent(&new, if is_for_this_patient { &name } else { "stranger" });
                if self.send(&own, MsgChangePatientKey { patient, new_key }, controls && is_for_this_patient) {
                    *self.record(&name) = model::Patient { key: new, recovery: None, ..known };
                    self.model.delegations.retain(|(patient, ..), _| *patient != name);
                }
            }
        }
    }

    pub fn recover(&mut self) {
        let (name, hospital_id) = (self.patient(), self.hospital());
        let ((own, controls), (admin_name, administers)) = (self.key_of(&name), self.admin_of(hospital_id));
        let (patient, admin, (now, height)) =
            (address(&name), address(&admin_name), (self.model.now, self.model.height));
        let known = self.model.patients.get(&name).cloned().unwrap_or_default();
        let confirms = administers && known.confirmed_by.contains(&hospital_id);
        match self.random.u8(..8) {
            0 => {
                let hospital_ids = Vec::from_iter((!self.one_in(5)).then_some(hospital_id));
                if self.send(&own, MsgAllowRecovery { patient, hospital_ids: hospital_ids.clone() }, controls) {
                    self.record(&name).recovery.take_if(|(by, ..)| !hospital_ids.contains(by));
                    self.record(&name).may_recover = hospital_ids.into_iter().collect();
                }
            }
            1..=3 => {
                let (new, allowed) = (self.unique(), confirms && known.may_recover.contains(&hospital_id));
                let message = MsgProposeRecovery { admin, hospital_id, patient, new_key: consent(&new, &name) };
                if self.send(&admin_name, message, allowed) {
                    self.record(&name).recovery = Some((hospital_id, new, now + RECOVERY_SECONDS, height + 1));
                }
            }
            4 | 5 => {
                if self.send(&own, MsgVetoRecovery { patient }, controls && known.recovery.is_some()) {
                    self.record(&name).recovery = None;
                }
            }
            _ => {
                let ready =
                    known.recovery.clone().filter(|wait| wait.0 == hospital_id && now >= wait.2 && height >= wait.3);
                if self.send(
                    &admin_name,
                    MsgCompleteRecovery { admin, hospital_id, patient },
                    confirms && ready.is_some(),
                ) {
                    *self.record(&name) = model::Patient { key: ready.unwrap().1, recovery: None, ..known };
                    self.model.delegations.retain(|(patient, ..), _| *patient != name);
                }
            }
        }
    }

    /// By the patient's key, or by a carer as their delegate.
    pub fn send_for(&mut self, patient: &str, message: impl Name, is_grant: bool, valid: bool) -> bool {
        if self.one_in(5) {
            let carer = self.usually("carer1");
            let allowed = valid && self.model.is_delegate(&carer, patient, is_grant);
            return self.send(&carer, exec(&carer, pack(&message)), allowed);
        }
        let (signer, controls) = self.key_of(patient);
        self.send(&signer, message, valid && controls)
    }

    pub fn give_access(&mut self) {
        let (patient, until, rights, narrow) =
            (self.patient(), self.expiry(), self.random.u32(..12).min(8), self.one_in(4));
        let rights = if rights == 8 && !self.one_in(8) { 7 } else { rights };
        let (who, rights) =
            if self.one_in(8) { ("insurer".into(), READ + rights % 2) } else { (self.doctor(), rights) };
        let document = self.document().filter(|_| self.one_in(3));
        let patient =
            document.filter(|_| !self.one_in(5)).map_or(patient, |at| self.model.documents[at].patient.clone());
        let (scope, model) = (document.map_or(Scope::Hospital(self.hospital()), Scope::Document), &self.model);
        let valid = (1..=7).contains(&rights)
            && until > model.now
            && !model.paused
            && !model.blocks(&patient, &who)
            && model.patient(&patient, |patient| !patient.retired)
            && (model.workplace(&who).is_some() || model.is(&who, "insurer") && narrow && rights == READ)
            && document.is_none_or(|index| model.documents[index].patient == patient);
        let categories = Vec::from_iter(narrow.then(|| "billing".into()));
        let message = MsgGrantAccess { categories, ..grant(&patient, &who, &written(scope), rights, until) };
        if self.send_for(&patient, message, true, valid) {
            self.model.grants.insert(
                (patient, who, scope),
                Grant { rights, until, narrow, is_teams: false, height: self.model.height },
            );
        }
    }

    pub fn take_access(&mut self) {
        let existing = self.random.choice(self.model.grants.keys()).cloned().filter(|_| !self.one_in(4));
        let held = existing.unwrap_or_else(|| (self.patient(), self.doctor(), Scope::Hospital(self.hospital())));
        let (patient, who, scope) = &held;
        if self.send_for(patient, revoke(patient, who, &written(*scope)), false, self.model.grants.contains_key(&held))
        {
            self.model.grants.remove(&held);
            let now = self.model.now;
            self.record(patient).revoked_at.insert(who.clone(), now);
        }
    }

    pub fn name_delegate(&mut self) {
        let (patient, for_granting, until) = (self.patient(), self.one_in(2), self.expiry());
        let ((signer, controls), held) = (self.key_of(&patient), (patient.clone(), "carer1".to_owned(), for_granting));
        let msg_type_url = if for_granting { MsgGrantAccess::type_url() } else { MsgRevokeAccess::type_url() };
        if self.one_in(3) {
            let message = MsgRevoke { granter: address(&patient), grantee: address("carer1"), msg_type_url };
            if self.send(&signer, message, controls && self.model.delegations.contains_key(&held)) {
                self.model.delegations.remove(&held);
            }
        } else if self.send(
            &signer,
            delegate(&patient, "carer1", msg_type_url, until),
            controls && until > self.model.now,
        ) {
            self.model.delegations.insert(held, until);
        }
    }
}
