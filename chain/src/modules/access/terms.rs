//! The checks that a doctor's grant and a team's share.

use medchain_proto::access::{Grant, TeamGrant};
use medchain_proto::document::Document;
use medchain_sdk::{PatientId, Scope, time};

use super::state::{MAX_GRANTS, not_paused};
use crate::Result;
use crate::modules::{Context, gov, hospital, not_found, patient, require};
use crate::store::State;

pub(super) fn require_writable_expiry(expires_at: u64) -> Result<()> {
    require!(expires_at <= time::LATEST, BAD_EXPIRY, "expires_at is in Unix seconds, up to the year 9999");
    Ok(())
}

/// Passes if the patient can grant now, and gives the categories as they are stored.
pub(super) fn grantable(
    context: &Context,
    patient: PatientId,
    expires_at: u64,
    categories: &[String],
) -> Result<Vec<String>> {
    not_paused(context.state)?;
    require!(expires_at > context.block.time, BAD_EXPIRY, "expires_at has passed; every grant needs an end");
    patient::in_use(context.state, patient)?;
    gov::known_categories(context.state, categories)
}

pub(super) fn require_own_scope(state: &State, patient: PatientId, scope: Scope) -> Result<()> {
    match scope {
        Scope::Hospital(id) => drop(hospital::get(state, id)?),
        Scope::Document(id) => {
            let document: Document = state.get(&id).ok_or_else(|| not_found(id))?;
            require!(document.patient == patient.to_string(), UNAUTHORIZED, "{id} is another patient's");
        }
    }
    Ok(())
}

pub(super) fn require_within_limit(state: &State, patient: PatientId) -> Result<()> {
    let count = state.all::<Grant>(patient).len() + state.all::<TeamGrant>(patient).len();
    require!(count <= MAX_GRANTS, TOO_MANY_GRANTS, "a patient has {MAX_GRANTS} grants at most; revoke one first");
    Ok(())
}
