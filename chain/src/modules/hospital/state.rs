use medchain_proto::hospital::Hospital;
use medchain_proto::types::{SignedRequest, Status};
use medchain_sdk::codes::UNAUTHORIZED;
use medchain_sdk::request::{Payload, Refused};
use medchain_sdk::state::HOSPITAL_COUNTER;
use medchain_sdk::{Address, HospitalId};

use crate::Result;
use crate::modules::{Context, counter, field, not_found, require};
use crate::store::{Broken, Index, State, Table, holds};

const ACTIVE_BY_ADMIN: Index<Hospital> = Index::new(0x90);
/// A closed hospital's service goes on anchoring the logs of patients who fetch their records.
const BY_SERVICE: Index<Hospital> = Index::new(0x91);

impl Table for Hospital {
    fn indexes(&self) -> Vec<Vec<u8>> {
        let admin = (self.status() == Status::Active).then(|| ACTIVE_BY_ADMIN.key((&self.admin, self.id)));
        admin.into_iter().chain([BY_SERVICE.key((&self.service_account, self.id))]).collect()
    }

    fn check(&self, state: &State) -> Result<(), Broken> {
        field::stored::<Address>(&self.admin)?;
        field::stored::<Address>(&self.service_account)?;
        field::stored_status(self.status())?;
        endpoint(self.endpoint.clone())?;
        let follows = self.id == 1 || self.id > 1 && get(state, HospitalId(self.id - 1)).is_ok();
        holds(follows && self.id <= counter::last(state, HOSPITAL_COUNTER), "hospitals are numbered in order")
    }

    fn may_follow(&self, before: &Self) -> bool {
        before.status() == Status::Active || self.status() == Status::Inactive
    }
}

pub(super) fn endpoint(url: String) -> Result<String> {
    let url = field::text("endpoint", url, 200)?;
    let rest = url.strip_prefix("https://").or_else(|| url.strip_prefix("http://")).unwrap_or_default();
    let plain = rest.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~:/[]%".contains(&byte));
    require!(plain && !rest.is_empty(), INVALID_REQUEST, "endpoint is an http:// or https:// URL with no query");
    Ok(url)
}

pub fn get(state: &State, id: HospitalId) -> Result<Hospital> {
    state.get(&id).ok_or_else(|| not_found(format!("hospital {id}")))
}

pub fn active(state: &State, id: HospitalId) -> Result<Hospital> {
    let hospital = get(state, id)?;
    require!(hospital.status() == Status::Active, HOSPITAL_INACTIVE, "hospital {id} is inactive");
    Ok(hospital)
}

/// Passes if the hospital is active and `admin` is its administrator.
pub fn administered_by(state: &State, id: HospitalId, admin: Address) -> Result<()> {
    let is_admin = active(state, id)?.admin == admin.to_string();
    require!(is_admin, NOT_HOSPITAL_KEY, "{admin} is not the administrator of hospital {id}");
    Ok(())
}

pub fn served_by(state: &State, id: HospitalId, service: Address) -> Result<()> {
    let is_service = get(state, id)?.service_account == service.to_string();
    require!(is_service, NOT_HOSPITAL_KEY, "{service} is not the service account of hospital {id}");
    Ok(())
}

pub fn is_admin(state: &State, address: Address) -> bool {
    !state.indexed(&ACTIVE_BY_ADMIN, address, 1).is_empty()
}

pub fn is_service(state: &State, address: Address) -> bool {
    !state.indexed(&BY_SERVICE, address, 1).is_empty()
}

/// Checks a request that a hospital relays: its signature, and that it was made for this chain and that hospital.
pub fn relayed(context: &Context, id: HospitalId, request: &SignedRequest, accepted: &[&str]) -> Result<Payload> {
    let payload = Payload::verify(request, accepted).map_err(|refused| match refused {
        Refused::Malformed(invalid) => invalid.into(),
        other => UNAUTHORIZED.because(other.to_string()),
    })?;
    let here = payload.chain_id == context.block.chain_id && payload.hospital_id == id;
    require!(here, UNAUTHORIZED, "the request was signed for another chain or hospital");
    Ok(payload)
}
