use medchain_proto::team::*;
use medchain_sdk::state::TEAM_COUNTER;
use medchain_sdk::{Address, DoctorId, HospitalId, TeamId};

use super::state::{MAX_MEMBERS, MAX_TEAMS_PER_DOCTOR, get, is_member, leave, memberships, works_for};
use crate::Result;
use crate::modules::{Context, Message, Signer, counter, field, hospital, not_found, require};
use crate::store::State;

pub struct Create {
    admin: Address,
    hospital: HospitalId,
    team: TeamId,
}

impl Message for Create {
    type Wire = MsgCreateTeam;

    fn validate(wire: Self::Wire) -> Result<Self> {
        let admin = field::parse("admin", &wire.admin)?;
        Ok(Self { admin, hospital: HospitalId(wire.hospital_id), team: TeamId(wire.team_id) })
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgCreateTeamResponse> {
        hospital::administered_by(context.state, self.hospital, self.admin)?;
        let id = counter::next(context.state, TEAM_COUNTER);
        require!(self.team.0 == id, TEAM_NUMBER_TAKEN, "the next team has the number {id}");

        context.state.put(&Team { id, hospital_id: self.hospital.0, members: 0 });
        Ok(MsgCreateTeamResponse {})
    }
}

/// What an administrator does about one doctor and one team.
struct Staffing {
    admin: Address,
    team: TeamId,
    doctor: DoctorId,
}

impl Staffing {
    fn new(admin: &str, team_id: u64, doctor: &str) -> Result<Self> {
        Ok(Self {
            admin: field::parse("admin", admin)?,
            team: TeamId(team_id),
            doctor: field::parse("doctor", doctor)?,
        })
    }

    fn own_team(&self, state: &State) -> Result<Team> {
        let team = get(state, self.team)?;
        hospital::administered_by(state, HospitalId(team.hospital_id), self.admin).map(|()| team)
    }
}

pub struct AddMember(Staffing);

impl Message for AddMember {
    type Wire = MsgAddTeamMember;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Staffing::new(&wire.admin, wire.team_id, &wire.doctor).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgAddTeamMemberResponse> {
        let (state, doctor) = (&*context.state, self.0.doctor);
        let team = self.0.own_team(state)?;
        require!(
            works_for(state, doctor, &team),
            NOT_OWN_STAFF,
            "{doctor} is no active doctor or gateway of hospital {}",
            team.hospital_id
        );
        if is_member(state, self.0.team, doctor) {
            return Ok(MsgAddTeamMemberResponse {});
        }
        require!(
            team.members < MAX_MEMBERS && memberships(state, doctor).len() < MAX_TEAMS_PER_DOCTOR,
            TOO_MANY_MEMBERS,
            "a team has {MAX_MEMBERS} members at most, and a doctor {MAX_TEAMS_PER_DOCTOR} teams"
        );

        context.state.put(&Member { team_id: team.id, doctor: doctor.to_string(), joined_at: context.block.time });
        context.state.put(&Team { members: team.members + 1, ..team });
        context.emit(EventMembership { team_id: team.id, doctor: doctor.to_string(), is_member: true });
        Ok(MsgAddTeamMemberResponse {})
    }
}

pub struct RemoveMember(Staffing);

impl Message for RemoveMember {
    type Wire = MsgRemoveTeamMember;

    fn validate(wire: Self::Wire) -> Result<Self> {
        Staffing::new(&wire.admin, wire.team_id, &wire.doctor).map(Self)
    }

    fn signer(&self) -> Signer {
        Signer::Account(self.0.admin)
    }

    fn execute(&self, context: &mut Context) -> Result<MsgRemoveTeamMemberResponse> {
        let Staffing { team, doctor, .. } = self.0;
        self.0.own_team(context.state)?;
        let member = context.state.get(&(team, doctor));
        let member = member.ok_or_else(|| not_found(format!("member {doctor} of team {team}")))?;

        leave(context, member).map(|()| MsgRemoveTeamMemberResponse {})
    }

    fn is_protective(&self) -> bool {
        true
    }
}
