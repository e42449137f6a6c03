//! Who may do what, restated over plain maps. It shares no code with the chain.

use std::collections::{BTreeMap, BTreeSet};

pub const CREATE: u32 = 1;
pub const READ: u32 = 2;
pub const UPDATE: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scope {
    Hospital(u64),
    Document(usize),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Policy {
    #[default]
    None,
    Arbiter,
    BreakGlass,
}

#[derive(Clone, Default)]
pub struct Patient {
    pub key: String,
    pub confirmed_by: BTreeSet<u64>,
    pub closed: bool,
    pub retired: bool,
    pub may_recover: BTreeSet<u64>,
    /// The hospital, the new key, and the time and height at which the wait ends.
    pub recovery: Option<(u64, String, u64, u64)>,
    pub policy: Policy,
    pub has_escrow: bool,
    pub preferences: BTreeMap<u64, u64>,
    pub identity_versions: BTreeMap<u64, u64>,
    pub own_documents: BTreeMap<u64, u64>,
    pub blocked: BTreeSet<String>,
    pub revoked_at: BTreeMap<String, u64>,
}

#[derive(Clone, Copy)]
pub struct Grant {
    pub rights: u32,
    pub until: u64,
    pub narrow: bool,
    pub is_teams: bool,
    pub height: u64,
}

#[derive(Clone, Default)]
pub struct Document {
    pub patient: String,
    pub hospital: u64,
    pub version: u64,
    pub first_author: String,
    pub last_author: String,
    pub hidden: bool,
    pub by_patient: bool,
    pub moved_at: u64,
}

#[derive(Clone, Default)]
pub struct Emergency {
    pub patient: String,
    pub doctor: String,
    pub until: u64,
    pub approved: Option<bool>,
    pub ended: bool,
}

#[derive(Default)]
pub struct Model {
    pub now: u64,
    pub height: u64,
    pub paused: bool,
    pub needs_licence: bool,
    pub active_hospitals: BTreeSet<u64>,
    pub active_institutions: BTreeSet<String>,
    /// Each doctor's hospital, and whether they are active there.
    pub doctors: BTreeMap<String, (u64, bool)>,
    /// Until when, and whether for some categories only.
    pub licences: BTreeMap<String, (u64, bool)>,
    pub patients: BTreeMap<String, Patient>,
    pub grants: BTreeMap<(String, String, Scope), Grant>,
    /// Each team's hospital and members. The first has the number 1.
    pub teams: Vec<(u64, BTreeSet<String>)>,
    pub team_grants: BTreeMap<(String, usize, Scope), Grant>,
    pub clerks: BTreeSet<(u64, String)>,
    /// Each gateway's hospital.
    pub gateways: BTreeMap<String, u64>,
    /// How often each hospital has named each subject.
    pub namings: BTreeMap<(u64, String), usize>,
    /// By patient, delegate and whether it is for granting or for revoking.
    pub delegations: BTreeMap<(String, String, bool), u64>,
    pub documents: Vec<Document>,
    pub emergencies: Vec<Emergency>,
}

impl Model {
    pub fn end_block(&mut self) {
        self.grants.retain(|_, grant| grant.until > self.now);
        self.team_grants.retain(|_, grant| grant.until > self.now);
        self.delegations.retain(|_, until| *until > self.now);
    }

    pub fn patient(&self, name: &str, is: impl FnOnce(&Patient) -> bool) -> bool {
        self.patients.get(name).is_some_and(is)
    }

    pub fn controls(&self, who: &str, patient: &str) -> bool {
        self.patient(patient, |patient| patient.key == who)
    }

    pub fn administers(&self, who: &str, hospital: u64) -> bool {
        self.active_hospitals.contains(&hospital) && who == format!("admin{hospital}")
    }

    pub fn is(&self, who: &str, institution: &str) -> bool {
        who == institution && self.active_institutions.contains(institution)
    }

    pub fn workplace(&self, doctor: &str) -> Option<u64> {
        let (hospital, active) = *self.doctors.get(doctor)?;
        (active && self.active_hospitals.contains(&hospital)).then_some(hospital)
    }

    pub fn is_licensed(&self, doctor: &str) -> bool {
        self.active_institutions.contains("chamber") && self.licences.get(doctor).is_some_and(|held| held.0 > self.now)
    }

    pub fn is_delegate(&self, who: &str, patient: &str, for_granting: bool) -> bool {
        self.delegations.get(&(patient.into(), who.into(), for_granting)).is_some_and(|until| *until > self.now)
    }

    fn grants_reaching(
        &self,
        who: &str,
        patient: &str,
        hospital: u64,
        document: Option<usize>,
        right: u32,
    ) -> Vec<Grant> {
        let (hidden, moved_at) =
            document.map_or((false, 0), |index| (self.documents[index].hidden, self.documents[index].moved_at));
        let held = |scope| {
            let own = self.grants.get(&(patient.into(), who.into(), scope));
            let teams = (0..self.teams.len()).filter(|team| !hidden && self.teams[*team].1.contains(who));
            let teams = teams.filter_map(move |team| self.team_grants.get(&(patient.into(), team, scope)));
            own.into_iter().chain(teams).copied()
        };
        let card = held(Scope::Hospital(hospital)).filter(|grant| !hidden && grant.height > moved_at);
        let own = document.into_iter().flat_map(|index| held(Scope::Document(index)));
        let all = card.chain(own.filter(|grant| right == READ || grant.height > moved_at));
        all.filter(|grant| grant.until > self.now && grant.rights & right != 0 && !self.blocks(patient, who)).collect()
    }

    pub fn blocks(&self, patient: &str, doctor: &str) -> bool {
        self.patient(patient, |known| known.blocked.contains(doctor))
    }

    pub fn leave_teams(&mut self, doctor: &str) {
        self.teams.iter_mut().for_each(|(_, members)| members.retain(|member| member != doctor));
    }

    pub fn may_enrol(&self, who: &str, patient: &str, hospital: u64) -> bool {
        let is_clerk = self.active_hospitals.contains(&hospital) && self.clerks.contains(&(hospital, who.into()));
        (is_clerk || self.administers(who, hospital)) && self.patient(patient, |known| !known.retired)
    }

    pub fn may_find(&self, who: &str, patient: &str, hospital: u64) -> bool {
        let allows_emergency = self.is_licensed(who) && self.patient(patient, |known| known.policy != Policy::None);
        let as_doctor = self.workplace(who).is_some_and(|home| home == hospital || allows_emergency)
            && self.active_hospitals.contains(&hospital)
            && self.patient(patient, |known| !known.retired);
        as_doctor || self.may_enrol(who, patient, hospital)
    }

    pub fn may_retract(&self, who: &str, hospital: u64, index: usize) -> bool {
        let Document { patient, hospital: keeper, first_author, last_author, .. } = &self.documents[index];
        [first_author, last_author] == [who; 2]
            && *keeper == hospital
            && self.may_practise(who, patient, hospital)
            && !self.blocks(patient, who)
    }

    pub fn may_write_own(&self, who: &str, patient: &str, hospital: u64, document: Option<usize>) -> bool {
        let has_room = |known: &Patient| {
            known.identity_versions.contains_key(&hospital)
                && known.own_documents.get(&hospital).is_none_or(|count| *count < 100)
        };
        let fits = match document.map(|index| &self.documents[index]) {
            Some(document) => document.by_patient && document.version == 1 && document.hospital == hospital,
            None => self.patient(patient, has_room),
        };
        fits && self.patient(patient, |known| known.key == who && !known.closed && !known.retired)
            && self.active_hospitals.contains(&hospital)
            && !self.paused
    }

    pub fn may_practise(&self, who: &str, patient: &str, hospital: u64) -> bool {
        self.workplace(who) == Some(hospital)
            && self.patient(patient, |patient| !patient.closed && !patient.retired)
            && !self.paused
            && (self.is_licensed(who) || !self.needs_licence)
    }

    /// Only a hospital sees categories, so a write that depends on one must be `relayed`.
    pub fn may_write(&self, who: &str, patient: &str, hospital: u64, document: Option<usize>, relayed: bool) -> bool {
        let grants = self.grants_reaching(who, patient, hospital, document, document.map_or(CREATE, |_| UPDATE));
        let narrow_licence = self.needs_licence && self.licences.get(who).is_some_and(|held| held.1);
        self.may_practise(who, patient, hospital)
            && document
                .is_none_or(|index| self.documents[index].hospital == hospital && !self.documents[index].by_patient)
            && grants
                .iter()
                .any(|grant| relayed || !(grant.narrow || narrow_licence || grant.is_teams && document.is_some()))
    }

    pub fn last_emergency(&self, doctor: &str, patient: &str) -> Option<usize> {
        self.emergencies.iter().rposition(|emergency| emergency.doctor == doctor && emergency.patient == patient)
    }

    pub fn emergency_in_force(&self, doctor: &str, patient: &str) -> Option<usize> {
        self.last_emergency(doctor, patient).filter(|index| {
            let Emergency { until, approved, ended, .. } = self.emergencies[*index];
            let opened = match self.patients[patient].policy {
                Policy::None => false,
                Policy::BreakGlass if !self.blocks(patient, doctor) => approved != Some(false),
                Policy::Arbiter | Policy::BreakGlass => approved == Some(true),
            };
            opened && !ended && until > self.now
        })
    }

    pub fn may_read_log(&self, who: &str, patient: &str) -> bool {
        self.controls(who, patient) || self.is_delegate(who, patient, true)
    }

    pub fn may_read(&self, who: &str, hospital: u64, index: usize) -> bool {
        let Document { patient, hospital: keeper, hidden, .. } = &self.documents[index];
        let granted = !self.grants_reaching(who, patient, hospital, Some(index), READ).is_empty();
        let emergency = !hidden && self.is_licensed(who) && self.emergency_in_force(who, patient).is_some();
        let as_doctor =
            self.workplace(who).is_some() && (self.is_licensed(who) || !self.needs_licence) && (granted || emergency);
        let as_outsider =
            self.active_hospitals.contains(&hospital) && (as_doctor || self.is(who, "insurer") && granted);
        *keeper == hospital && !self.patients[patient].retired && (self.may_read_log(who, patient) || as_outsider)
    }
}
