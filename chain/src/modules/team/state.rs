use medchain_proto::doctor::Doctor;
use medchain_proto::gateway::Gateway;
use medchain_proto::team::{EventMembership, Member, Team};
use medchain_proto::types::Status;
use medchain_sdk::state::TEAM_COUNTER;
use medchain_sdk::{DoctorId, HospitalId, TeamId};

use crate::Result;
use crate::modules::{Context, counter, field, hospital, not_found};
use crate::store::{Broken, Index, State, Table, holds};

pub(super) const MAX_MEMBERS: u64 = 1000;
pub(super) const MAX_TEAMS_PER_DOCTOR: usize = 64;

pub(super) const BY_HOSPITAL: Index<Team> = Index::new(0x99);
pub(super) const BY_DOCTOR: Index<Member> = Index::new(0x9a);

impl Table for Team {
    fn indexes(&self) -> Vec<Vec<u8>> {
        vec![BY_HOSPITAL.key((self.hospital_id, self.id))]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        hospital::get(state, HospitalId(self.hospital_id))?;
        holds((1..=counter::last(state, TEAM_COUNTER)).contains(&self.id), "teams are numbered in order")?;
        holds(state.all::<Member>(self.id).len() as u64 == self.members, "a team counts its members")
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.hospital_id == before.hospital_id
    }
}

impl Table for Member {
    const REMOVABLE: bool = true;

    fn indexes(&self) -> Vec<Vec<u8>> {
        vec![BY_DOCTOR.key((&self.doctor, self.team_id))]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        let (team, doctor) = (get(state, TeamId(self.team_id))?, field::stored(&self.doctor)?);
        holds(works_for(state, doctor, &team), "a member is an active doctor or gateway of the team's hospital")
    }

    /// One transaction may remove a member and add them again.
    fn may_follow(&self, before: &Self) -> bool {
        self.joined_at >= before.joined_at
    }
}

pub fn get(state: &State, id: TeamId) -> Result<Team> {
    state.get(&id).ok_or_else(|| not_found(format!("team {id}")))
}

pub(super) fn works_for(state: &State, doctor: DoctorId, team: &Team) -> bool {
    let as_doctor = state.get::<Doctor>(&doctor).map(|one| (one.hospital_id, one.status()));
    let as_gateway = || state.get::<Gateway>(&doctor.0).map(|one| (one.hospital_id, one.status()));
    as_doctor.or_else(as_gateway) == Some((team.hospital_id, Status::Active))
}

pub fn is_member(state: &State, team: TeamId, doctor: DoctorId) -> bool {
    state.get::<Member>(&(team, doctor)).is_some()
}

pub(super) fn memberships(state: &State, doctor: DoctorId) -> Vec<Member> {
    state.indexed(&BY_DOCTOR, doctor, MAX_TEAMS_PER_DOCTOR)
}

pub(super) fn leave(context: &mut Context, member: Member) -> Result<()> {
    let team = get(context.state, TeamId(member.team_id))?;
    context.state.remove(&member);
    context.state.put(&Team { members: team.members.saturating_sub(1), ..team });
    context.emit(EventMembership { team_id: member.team_id, doctor: member.doctor, is_member: false });
    Ok(())
}

/// A doctor who comes back, here or elsewhere, starts in no team.
pub fn leave_all(context: &mut Context, doctor: DoctorId) -> Result<()> {
    memberships(context.state, doctor).into_iter().try_for_each(|member| leave(context, member))
}
