//! Serves the web portal. Its built files are in the repository, so that `cargo install` needs no Node.

use std::sync::Arc;

use axum::extract::State;
use axum::response::IntoResponse;
use axum::routing::get;
use axum::{Json, Router};
use serde_json::json;

use super::Api;

/// A worker has a policy of its own, so only the DICOM worker may compile WebAssembly, and it can connect to nothing.
const WORKER_POLICY: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'";

pub fn routes() -> Router<Arc<Api>> {
    let file = |content_type: &'static str, content: &'static str| {
        get(async move || {
            (
                [("content-type", content_type), ("x-content-type-options", "nosniff"), ("cache-control", "no-cache")],
                content,
            )
        })
    };
    Router::new()
        .route("/", get(page))
        .route("/app.js", file("text/javascript; charset=utf-8", include_str!("../../portal/app.js")))
        .route("/app.css", file("text/css; charset=utf-8", include_str!("../../portal/app.css")))
        .route("/dicom.js", get(dicom_worker))
        .route("/dicom-codecs.js", file("text/javascript; charset=utf-8", include_str!("../../portal/dicom-codecs.js")))
        .route("/hl7-labels.json", file("application/json", include_str!("../../portal/hl7-labels.json")))
        .route("/portal.json", get(settings))
}

fn origin(url: &str) -> Option<String> {
    Some(reqwest::Url::parse(url).ok()?.origin().ascii_serialization())
}

/// Only our own script runs, and it can reach only the node and the consortium's hospitals.
async fn page(State(api): State<Arc<Api>>) -> impl IntoResponse {
    let hospitals = api.public.hospital_endpoints().await;
    let portal = &api.site.portal;
    let urls = portal.rpc_url.iter().chain(&portal.rest_url).chain(&hospitals);
    let origins: std::collections::BTreeSet<_> = urls.filter_map(|url| origin(url)).collect();
    let policy = format!(
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; frame-src blob:; object-src blob:; \
         connect-src 'self' {}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
        Vec::from_iter(origins).join(" ")
    );
    let fixed = [
        ("content-type", "text/html; charset=utf-8"),
        ("x-content-type-options", "nosniff"),
        ("referrer-policy", "no-referrer"),
        ("cache-control", "no-cache"),
    ];
    (fixed, [("content-security-policy", policy)], include_str!("../../portal/index.html"))
}

async fn dicom_worker() -> impl IntoResponse {
    let headers = [
        ("content-type", "text/javascript; charset=utf-8"),
        ("x-content-type-options", "nosniff"),
        ("cache-control", "no-cache"),
        ("content-security-policy", WORKER_POLICY),
    ];
    (headers, include_str!("../../portal/dicom.js"))
}

/// It has no CORS header, so no other site can read a test network's demo keys.
async fn settings(State(api): State<Arc<Api>>) -> impl IntoResponse {
    let portal = &api.site.portal;
    Json(json!({
        "chain_id": api.site.chain_id,
        "hospital_id": api.site.hospital.0,
        "rpc": portal.rpc_url,
        "rest": portal.rest_url,
        "demo_accounts": portal.demo_accounts,
    }))
}
