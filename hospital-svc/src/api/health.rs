//! What takes no signature: whether the hospital is ready, and which one it is.

use std::sync::Arc;

use axum::extract::State;
use axum::{Extension, Json};
use medchain_daemon::Peer;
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
