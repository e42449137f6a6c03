//! Proposals, and the registers that hospitals and institutions keep.

use medchain_proto::cosmos::gov::v1::{MsgSubmitProposal, MsgVote, VoteOption};
use medchain_proto::institution::Kind;
use medchain_proto::{Any, access, catalogue, doctor, gov, hospital, institution, licence};
use medchain_sdk::envelope;

use super::history::{HOSPITALS, History};
use crate::governance::{remove, set};
use crate::prelude::*;

pub const EMERGENCY_SECONDS: u64 = 200;
pub const RECOVERY_SECONDS: u64 = 20;
const INSTITUTIONS: [(&str, Kind); 4] =
    [("chamber", Kind::Licenser), ("court", Kind::Arbiter), ("registrar", Kind::Registrar), ("insurer", Kind::Reader)];

fn params(require_licences: bool) -> Any {
    let params = gov::Params {
        require_licences,
        emergency_seconds: EMERGENCY_SECONDS,
        recovery_wait_seconds: RECOVERY_SECONDS,
        unconfirmed_messages_per_hour: 10_000,
        patient_messages_per_hour: 100_000,
        ..medchain_chain::modules::gov::default_params()
    };
    pack(&gov::MsgUpdateParams { authority: AUTHORITY.into(), params: Some(params) })
}

fn register_institution((name, kind): (&str, Kind)) -> Any {
    let (authority, categories) = (AUTHORITY.into(), Vec::from_iter((kind == Kind::Reader).then(|| "billing".into())));
    let (address, kind, name) = (address(name), kind.into(), name.into());
    pack(&institution::MsgRegisterInstitution { authority, address, kind, name, categories })
}

fn staff(hospital: u64) -> (String, String) {
    (address(&format!("admin{hospital}")), address(&format!("service{hospital}")))
}

impl History {
    /// Three of four equal votes pass a proposal, and two against end it. An outsider's vote counts for nothing.
    fn propose(&mut self, messages: Vec<Any>, passes: bool) -> bool {
        let proposer = address("operator1");
        self.send(
            "operator1",
            MsgSubmitProposal { messages, proposer, title: "A change".into(), ..Default::default() },
            true,
        );
        self.proposals += 1;
        let (yes, no) = (VoteOption::Yes, VoteOption::No);
        let last = if passes { vec![("operator3", yes)] } else { vec![("operator3", no), ("operator4", no)] };
        for (voter, option) in [("operator1", yes), ("admin1", yes), ("operator2", yes)].into_iter().chain(last) {
            let vote = MsgVote {
                proposal_id: self.proposals,
                voter: address(voter),
                option: option.into(),
                ..Default::default()
            };
            self.send(voter, vote, voter != "admin1");
        }
        passes
    }

    pub fn found(&mut self) {
        let register = |id| {
            let ((admin, service_account), authority) = (staff(id), AUTHORITY.into());
            let (name, endpoint) = (format!("Hospital {id}"), "https://hospital.example".into());
            pack(&hospital::MsgRegisterHospital { authority, name, admin, service_account, endpoint })
        };
        let messages =
            (1..=HOSPITALS).map(register).chain(INSTITUTIONS.map(register_institution)).chain([params(false)]);
        self.propose(messages.collect(), true);
        self.model.active_hospitals = (1..=HOSPITALS).collect();
        self.model.active_institutions = INSTITUTIONS.map(|(name, _)| name.into()).into();
    }

    pub fn govern(&mut self) {
        let (authority, passes, usually_not) = (String::from(AUTHORITY), !self.one_in(4), self.one_in(4));
        match self.random.u8(..9) {
            0 | 1 => {
                if self.propose(vec![pack(&access::MsgSetPaused { authority, paused: usually_not })], passes) {
                    self.model.paused = usually_not;
                }
            }
            2 => {
                let required = self.one_in(2);
                if self.propose(vec![params(required)], passes) {
                    self.model.needs_licence = required;
                }
            }
            3 if self.model.active_hospitals.contains(&HOSPITALS) => {
                let message = hospital::MsgDeactivateHospital { authority, hospital_id: HOSPITALS };
                if self.propose(vec![pack(&message)], passes) {
                    self.model.active_hospitals.remove(&HOSPITALS);
                }
            }
            3 | 4 => {
                let (name, kind) = INSTITUTIONS[self.random.usize(..4)];
                let deactivate = pack(&institution::MsgDeactivateInstitution { authority, address: address(name) });
                if self.propose(vec![if usually_not { deactivate } else { register_institution((name, kind)) }], passes)
                {
                    self.model.active_institutions.retain(|active| active != name);
                    self.model.active_institutions.extend((!usually_not).then(|| name.into()));
                }
            }
            5 => {
                let message = if self.has_fifth_validator { remove(5) } else { pack(&set(5, 1)) };
                self.has_fifth_validator ^= self.propose(vec![message], passes);
            }
            6 => {
                let schedule = gov::MsgScheduleUpgrade { authority: authority.clone(), version: 99, height: 1 << 40 };
                let message =
                    if self.has_upgrade { pack(&gov::MsgCancelUpgrade { authority }) } else { pack(&schedule) };
                self.has_upgrade ^= self.propose(vec![message], passes);
                let signer = self.usually("operator1");
                self.send(
                    &signer,
                    gov::MsgSignalVersion { operator: address(&signer), version: 1 },
                    signer == "operator1",
                );
            }
            7 => {
                let ((admin, service_account), endpoint) = (staff(1), format!("https://{}.example", self.unique()));
                let keys = hospital::MsgUpdateHospitalKeys {
                    authority: authority.clone(),
                    hospital_id: 1,
                    admin,
                    service_account,
                };
                let endpoint = hospital::MsgUpdateHospitalEndpoint { authority, hospital_id: 1, endpoint };
                self.propose(vec![pack(&keys), pack(&endpoint)], passes);
            }
            _ => {
                let (system, code, name, category) =
                    ("LOINC".into(), self.unique(), "A test".into(), "laboratory".into());
                let entries = vec![catalogue::Entry { system, code, name, category, version: 0 }];
                let message = catalogue::MsgExtendCatalogue { authority, entries };
                self.send("operator1", message.clone(), false);
                self.propose(vec![pack(&message)], passes);
            }
        }
    }

    pub fn employ(&mut self) {
        let (name, hospital_id) = (self.doctor(), self.hospital());
        let ((signer, administers), doctor) = (self.admin_of(hospital_id), address(&name));
        let admin = address(&signer);
        if self.one_in(5) {
            let home = self.model.doctors.get(&name).map(|(home, _)| *home);
            let allowed = home.is_some_and(|home| self.model.administers(&signer, home));
            if self.send(&signer, doctor::MsgDeactivateDoctor { admin, doctor }, allowed) {
                self.model.leave_teams(&name);
                self.model.doctors.insert(name, (home.unwrap(), false));
            }
            return;
        }
        let allowed = administers && self.model.workplace(&name).is_none_or(|home| home == hospital_id);
        if self.send(&signer, doctor::MsgRegisterDoctor { admin, hospital_id, doctor, position: "GP".into() }, allowed)
        {
            if self.model.doctors.insert(name.clone(), (hospital_id, true)).is_some_and(|(home, _)| home != hospital_id)
            {
                self.model.leave_teams(&name);
            }
            if self.one_in(8) {
                self.send(&name, envelope::publish_keys(&key(&name)), true);
                let (admin, doctor) = (address(&signer), address("court"));
                self.send(
                    &signer,
                    doctor::MsgRegisterDoctor { admin, hospital_id, doctor, position: "GP".into() },
                    false,
                );
                self.send("stranger", envelope::publish_keys(&key(&name)), false);
            }
        }
    }

    pub fn license(&mut self) {
        let (name, signer, expires_at, narrow) =
            (self.doctor(), self.usually("chamber"), self.expiry(), self.one_in(4));
        let (licenser, doctor, is_chamber) = (address(&signer), address(&name), self.model.is(&signer, "chamber"));
        if self.one_in(6) {
            let allowed = is_chamber && self.model.licences.contains_key(&name);
            if self.send(&signer, licence::MsgRevokeLicence { licenser, doctor }, allowed) {
                self.model.licences.remove(&name);
            }
            return;
        }
        let categories = vec![if narrow { "laboratory" } else { "*" }.into()];
        let allowed = is_chamber && self.model.doctors.contains_key(&name) && expires_at > self.model.now;
        if self.send(&signer, licence::MsgIssueLicence { licenser, doctor, categories, expires_at }, allowed) {
            self.model.licences.insert(name, (expires_at, narrow));
        }
    }
}
