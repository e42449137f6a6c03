//! Readiness: whether a request that came now could be served.

use std::sync::Arc;

use axum::extract::State;
use axum::{Extension, Json};
use medchain_daemon::Peer;
use medchain_proto::hospital::QueryHospitalRequest;
use serde_json::{Value, json};

use super::Answer;
use crate::blobs;
use crate::database::OrUnavailable;
use crate::nodes::unavailable;
use crate::service::Service;

pub async fn readiness(
    State(service): State<Arc<Service>>,
    Extension(Peer(peer)): Extension<Peer>,
) -> Answer<Json<Value>> {
    service.limiter.admit_address(peer.ip())?;
    sqlx::query("SELECT 1").execute(&service.pool).await.or_unavailable()?;
    service.blobs.get(blobs::name(&[0], 0), 0).await.or_unavailable()?;
    let status = service.nodes.status().await?;
    let registered =
        service.nodes.chain().query(QueryHospitalRequest { id: service.id.0 }).await.map_err(unavailable)?;
    let own = service.nodes.service_account().to_string();
    if registered.hospital.is_none_or(|hospital| hospital.service_account != own) {
        return Err(unavailable(format!("{own} is not the service account of hospital {}", service.id)).into());
    }
    Ok(Json(
        json!({"status": "ready", "chain_id": status.chain_id, "hospital_id": service.id.0, "height": status.height}),
    ))
}

/// What a client needs to sign for this hospital. It needs no chain, so it answers offline too.
pub async fn info(State(service): State<Arc<Service>>) -> Json<Value> {
    Json(json!({
        "chain_id": service.nodes.chain_id,
        "hospital_id": service.id.0,
        "version": env!("CARGO_PKG_VERSION"),
        "metadata_format": medchain_sdk::metadata::FORMAT,
    }))
}
