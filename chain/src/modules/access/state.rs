use medchain_proto::access::{Block, Grant, Pause, TeamGrant};
use medchain_proto::document::Document;
use medchain_sdk::{DoctorId, HospitalId, PatientId, Rights, Scope, TeamId, coverage};

use crate::Result;
use crate::modules::{Context, counter, doctor, field, gateway, institution, patient, require, team};
use crate::store::{Broken, Index, State, Table, holds};

pub const MAX_GRANTS: usize = 256;
const MAX_SWEPT_PER_BLOCK: usize = 500;

pub(super) const BY_DOCTOR: Index<Grant> = Index::new(0xb0);
const BY_EXPIRY: Index<Grant> = Index::new(0xb1);
pub(super) const BY_TEAM: Index<TeamGrant> = Index::new(0xb2);
const TEAMS_BY_EXPIRY: Index<TeamGrant> = Index::new(0xb3);

impl Table for Grant {
    const REMOVABLE: bool = true;

    fn indexes(&self) -> Vec<Vec<u8>> {
        let Self { patient, doctor, scope, expires_at, .. } = self;
        vec![BY_DOCTOR.key((doctor, patient, scope)), BY_EXPIRY.key((expires_at, patient, doctor, scope))]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        patient::get(state, field::stored(&self.patient)?)?;
        let grantee: DoctorId = field::stored(&self.doctor)?;
        if institution::get(state, grantee.0).is_none() {
            require_blockable(state, grantee)?;
        }
        field::stored::<Scope>(&self.scope)?;
        Rights::from_bits(self.rights)?;
        holds(self.team_id == 0, "a team's grant is in a table of its own")
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

impl Table for TeamGrant {
    const REMOVABLE: bool = true;

    fn indexes(&self) -> Vec<Vec<u8>> {
        let Self { patient, team_id, scope, expires_at, .. } = self;
        vec![BY_TEAM.key((team_id, patient, scope)), TEAMS_BY_EXPIRY.key((expires_at, patient, team_id, scope))]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        patient::get(state, field::stored(&self.patient)?)?;
        team::get(state, TeamId(self.team_id))?;
        field::stored::<Scope>(&self.scope)?;
        Ok(Rights::from_bits(self.rights).map(drop)?)
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

impl Table for Block {
    const REMOVABLE: bool = true;

    fn check(&self, state: &State) -> Result<(), Broken> {
        patient::get(state, field::stored(&self.patient)?)?;
        Ok(require_blockable(state, field::stored(&self.doctor)?)?)
    }

    fn may_follow(&self, before: &Self) -> bool {
        self.since >= before.since
    }
}

impl Table for Pause {
    const REMOVABLE: bool = true;

    fn check(&self, _: &State) -> Result<(), Broken> {
        holds(self.since_height > 0, "a pause began at some height")
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
    }
}

/// A doctor or a gateway: those whom a team can let in.
pub(super) fn require_blockable(state: &State, id: DoctorId) -> Result<()> {
    if gateway::get(state, id.0).is_some() { Ok(()) } else { doctor::get(state, id).map(drop) }
}

pub fn not_paused(state: &State) -> Result<()> {
    require!(state.get::<Pause>(&()).is_none(), PAUSED, "the chain is paused: it takes no grants and no anchors");
    Ok(())
}

pub fn is_blocked(state: &State, patient: PatientId, doctor: DoctorId) -> bool {
    state.get::<Block>(&(patient, doctor)).is_some()
}

/// `own` and the grants of the doctor's teams, as far as they give `right` now. A block leaves none.
fn giving(
    state: &State,
    (patient, doctor): (PatientId, DoctorId),
    own: impl IntoIterator<Item = Grant>,
    right: Rights,
    now: u64,
) -> Vec<Grant> {
    if is_blocked(state, patient, doctor) {
        return Vec::new();
    }
    let mut teams = state.all::<TeamGrant>(patient);
    teams.retain(|grant| team::is_member(state, TeamId(grant.team_id), doctor));

    let all = own.into_iter().chain(teams.into_iter().map(|grant| coverage::for_member(grant, doctor)));
    all.filter(|grant| coverage::gives(grant, right, now)).collect()
}

/// The grants that give the doctor `right` now, in any scope.
pub fn live(state: &State, patient: PatientId, doctor: DoctorId, right: Rights, now: u64) -> Vec<Grant> {
    giving(state, (patient, doctor), state.all::<Grant>((patient, doctor)), right, now)
}

/// Those that reach `document` or, with none, all that `hospital` keeps.
pub fn reaching(
    state: &State,
    (patient, doctor): (PatientId, DoctorId),
    hospital: HospitalId,
    document: Option<&Document>,
    right: Rights,
    now: u64,
) -> Vec<Grant> {
    let (whole, one) = (Scope::Hospital(hospital), document.and_then(|document| document.id.parse().ok()));
    let own = [whole].into_iter().chain(one.map(Scope::Document));
    let own = own.filter_map(|scope| state.get(&(patient, doctor, scope)));

    let mut grants = giving(state, (patient, doctor), own, right, now);
    grants.retain(|grant| match document {
        Some(document) => coverage::reaches(grant, document, right),
        None => grant.scope.parse() == Ok(whole),
    });
    grants
}

/// Fails if there are none. It reads the same for a missing grant, a hidden document and a block.
pub fn at_least_one(grants: Vec<Grant>, patient: PatientId, right: Rights) -> Result<Vec<Grant>> {
    require!(!grants.is_empty(), NO_GRANT, "{}", coverage::no_grant(patient, right));
    Ok(grants)
}

pub fn sweep(context: &mut Context) {
    counter::sweep(context, &BY_EXPIRY, "swept_grants", MAX_SWEPT_PER_BLOCK);
    counter::sweep(context, &TEAMS_BY_EXPIRY, "swept_team_grants", MAX_SWEPT_PER_BLOCK);
}
