//! What takes no signature: whether the hospital is ready, which one it is, and the names in its directory.

use std::sync::Arc;

use axum::extract::{RawQuery, State};
use axum::{Extension, Json};
use medchain_daemon::Peer;
use medchain_sdk::digest::Hash;
use medchain_sdk::directory::MAX_DIGESTS;
use medchain_sdk::fhir::parameters;
use medchain_sdk::problem::Code;
use serde_json::{Value, json};

use super::{Answer, Api};

pub async fn readiness(State(api): State<Arc<Api>>, Extension(Peer(peer)): Extension<Peer>) -> Answer<Json<Value>> {
    api.limiter.admit_address(peer.ip())?;
    Ok(Json(api.readiness.check().await?))
}

/// What a client needs to sign for this hospital. It needs no chain, so it answers offline too.
pub async fn info(State(api): State<Arc<Api>>) -> Json<Value> {
    Json(json!({
        "chain_id": api.site.chain_id,
        "hospital_id": api.site.hospital.0,
        "version": env!("CARGO_PKG_VERSION"),
        "metadata_format": medchain_sdk::metadata::FORMAT,
    }))
}

pub async fn directory(
    State(api): State<Arc<Api>>,
    Extension(Peer(peer)): Extension<Peer>,
    RawQuery(query): RawQuery,
) -> Answer<Json<Value>> {
    api.limiter.admit_address(peer.ip())?;
    let digests = match &parameters(query.unwrap_or_default().as_bytes())[..] {
        [(name, list)] if name == "digests" && list.split(',').count() <= MAX_DIGESTS => {
            list.split(',').map(|digest| Ok(digest.parse::<Hash>()?.to_string())).collect::<Answer<Vec<_>>>()?
        }
        _ => Err(Code::InvalidRequest.because(format!("give `digests`: up to {MAX_DIGESTS}, joined by commas")))?,
    };
    Ok(Json(json!({"items": api.public.signed_names(&digests).await?})))
}
