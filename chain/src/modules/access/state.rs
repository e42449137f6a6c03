use medchain_proto::access::{Grant, Pause};
use medchain_proto::document::Document;
use medchain_sdk::{DoctorId, HospitalId, PatientId, Rights, Scope, coverage};

use crate::Result;
use crate::modules::{Context, counter, doctor, field, institution, patient, require};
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
        let grantee: DoctorId = field::stored(&self.doctor)?;
        if institution::get(state, grantee.0).is_none() {
            doctor::get(state, grantee)?;
        }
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

/// The doctor's grants that give `right` now, in any scope.
pub fn live(state: &State, patient: PatientId, doctor: DoctorId, right: Rights, now: u64) -> Vec<Grant> {
    let mut grants = state.all::<Grant>((patient, doctor));
    grants.retain(|grant| coverage::gives(grant, right, now));
    grants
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
    let own = document.and_then(|document| document.id.parse().ok()).map(Scope::Document);
    let grants =
        [Scope::Hospital(hospital)].into_iter().chain(own).filter_map(|scope| state.get(&(patient, doctor, scope)));
    grants
        .filter(|grant| {
            coverage::gives(grant, right, now)
                && document.is_none_or(|document| coverage::reaches(grant, document, right))
        })
        .collect()
}

/// Fails if there are none. It reads the same whether a grant is missing or a document is hidden.
pub fn at_least_one(grants: Vec<Grant>, patient: PatientId, right: Rights) -> Result<Vec<Grant>> {
    require!(!grants.is_empty(), NO_GRANT, "{}", coverage::no_grant(patient, right));
    Ok(grants)
}

pub fn sweep(context: &mut Context) {
    counter::sweep(context, &BY_EXPIRY, "swept_grants", MAX_SWEPT_PER_BLOCK);
}
