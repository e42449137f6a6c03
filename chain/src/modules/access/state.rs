use medchain_proto::access::{Grant, Pause};
use medchain_sdk::codes::NO_GRANT;
use medchain_sdk::{DoctorId, PatientId, Rights, Scope};

use crate::Result;
use crate::modules::{Context, counter, doctor, field, patient, require};
use crate::store::{Broken, Index, State, Table, holds};

pub const MAX_GRANTS: usize = 256;
const MAX_SWEPT_PER_BLOCK: usize = 500;

pub(super) const BY_DOCTOR: Index<Grant> = Index::new(0xb0);
const BY_EXPIRY: Index<Grant> = Index::new(0xb1);

impl Table for Grant {
    const REMOVABLE: bool = true;

    fn indexes(&self) -> Vec<Vec<u8>> {
        let Self { patient, doctor, scope, expires_at, .. } = self;
        vec![BY_DOCTOR.key((doctor, patient, scope)), BY_EXPIRY.key((expires_at, patient, doctor, scope))]
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        patient::get(state, field::stored(&self.patient)?)?;
        doctor::get(state, field::stored(&self.doctor)?)?;
        field::stored::<Scope>(&self.scope)?;
        Rights::from_bits(self.rights)?;
        Ok(())
    }

    fn may_follow(&self, _: &Self) -> bool {
        true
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

pub fn not_paused(state: &State) -> Result<()> {
    require!(state.get::<Pause>(&()).is_none(), PAUSED, "the chain is paused: it takes no grants and no anchors");
    Ok(())
}

fn allows(grant: &Grant, right: Rights, now: u64) -> bool {
    grant.expires_at > now && right.is_within(grant.rights)
}

/// The live grants that give the doctor `right` in any of `scopes`. It fails if there is none.
pub fn allowing(
    state: &State,
    patient: PatientId,
    doctor: DoctorId,
    scopes: &[Scope],
    right: Rights,
    now: u64,
) -> Result<Vec<Grant>> {
    let grants = scopes.iter().filter_map(|scope| state.get(&(patient, doctor, *scope)));
    let grants: Vec<_> = grants.filter(|grant| allows(grant, right, now)).collect();
    if grants.is_empty() {
        return Err(NO_GRANT.because(format!("no {} grant from {patient}", right.to_string().to_uppercase())));
    }
    Ok(grants)
}

/// The scopes in which the doctor can read now.
pub fn readable_by(state: &State, patient: PatientId, doctor: DoctorId, now: u64) -> Vec<Scope> {
    let grants = state.all::<Grant>((patient, doctor));
    grants
        .iter()
        .filter(|grant| allows(grant, Rights::READ, now))
        .filter_map(|grant| grant.scope.parse().ok())
        .collect()
}

pub fn sweep(context: &mut Context) {
    for expired in counter::due(context.state, &BY_EXPIRY, "swept_grants", context.block.time, MAX_SWEPT_PER_BLOCK) {
        context.state.remove(&expired);
    }
}
