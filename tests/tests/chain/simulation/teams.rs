//! Care teams, their grants, and blocks.

use medchain_proto::access::{MsgGrantTeam, MsgRevokeTeam, MsgUnblockDoctor};
use medchain_proto::team::*;

use super::history::History;
use super::model::{Grant, Scope};
use super::patients::written;
use crate::prelude::*;
use crate::teams::{block, grant_team};

const MAX_TEAMS: usize = 4;

impl History {
    pub fn staff_team(&mut self) {
        let count = self.model.teams.len();
        if count < MAX_TEAMS && (count == 0 || self.one_in(6)) {
            let (hospital_id, is_next) = (self.hospital(), !self.one_in(4));
            let ((signer, administers), team_id) = (self.admin_of(hospital_id), count as u64 + u64::from(is_next));
            if self.send(
                &signer,
                MsgCreateTeam { admin: address(&signer), hospital_id, team_id },
                administers && is_next,
            ) {
                self.model.teams.push((hospital_id, Default::default()));
            }
            return;
        }

        let (team, name) = (self.random.usize(..count), self.doctor());
        let (hospital, members) = self.model.teams[team].clone();
        let (signer, administers) = self.admin_of(hospital);
        let (admin, team_id, doctor) = (address(&signer), team as u64 + 1, address(&name));
        if self.one_in(4) {
            if self.send(
                &signer,
                MsgRemoveTeamMember { admin, team_id, doctor },
                administers && members.contains(&name),
            ) {
                self.model.teams[team].1.remove(&name);
            }
            return;
        }
        let allowed = administers && self.model.workplace(&name) == Some(hospital);
        if self.send(&signer, MsgAddTeamMember { admin, team_id, doctor }, allowed) {
            self.model.teams[team].1.insert(name);
        }
    }

    pub fn give_team_access(&mut self) {
        let (team, until, rights, narrow) =
            (self.random.usize(..MAX_TEAMS), self.expiry(), self.random.u32(..12).min(7), self.one_in(4));
        let document = self.document().filter(|_| self.one_in(3));
        let patient =
            document.filter(|_| !self.one_in(5)).map_or(self.patient(), |at| self.model.documents[at].patient.clone());
        let (scope, model) = (document.map_or(Scope::Hospital(self.hospital()), Scope::Document), &self.model);
        let valid = rights > 0
            && until > model.now
            && !model.paused
            && model.patient(&patient, |patient| !patient.retired)
            && model.teams.get(team).is_some_and(|(hospital, _)| model.active_hospitals.contains(hospital))
            && document.is_none_or(|index| model.documents[index].patient == patient);

        let categories = Vec::from_iter(narrow.then(|| "billing".into()));
        let message =
            MsgGrantTeam { categories, ..grant_team(&patient, team as u64 + 1, &written(scope), rights, until) };
        if self.send_for(&patient, message, true, valid) {
            let grant = Grant { rights, until, narrow, is_teams: true, height: self.model.height };
            self.model.team_grants.insert((patient, team, scope), grant);
        }
    }

    pub fn take_team_access(&mut self) {
        let existing = self.random.choice(self.model.team_grants.keys()).cloned().filter(|_| !self.one_in(4));
        let held = existing.unwrap_or_else(|| (self.patient(), 0, Scope::Hospital(self.hospital())));
        let message = MsgRevokeTeam { patient: address(&held.0), team_id: held.1 as u64 + 1, scope: written(held.2) };
        if self.send_for(&held.0, message, false, self.model.team_grants.contains_key(&held)) {
            self.model.team_grants.remove(&held);
        }
    }

    pub fn block(&mut self) {
        let (patient, doctor, now) = (self.patient(), self.doctor(), self.model.now);
        if !self.one_in(5) {
            let message = MsgUnblockDoctor { patient: address(&patient), doctor: address(&doctor) };
            if self.send_for(&patient, message, true, self.model.blocks(&patient, &doctor)) {
                self.record(&patient).blocked.remove(&doctor);
            }
        } else if self.send_for(&patient, block(&patient, &doctor), false, self.model.doctors.contains_key(&doctor))
            && self.record(&patient).blocked.insert(doctor.clone())
        {
            self.record(&patient).revoked_at.insert(doctor, now);
        }
    }
}
