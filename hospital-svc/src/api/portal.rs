//! Serves the web portal. Its built files are in the repository, so that `cargo install` needs no Node.

use std::io::Write;
use std::sync::{Arc, OnceLock};

use axum::extract::State;
use axum::http::{HeaderMap, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::json;

use super::Api;

/// A worker has a policy of its own, so only the DICOM worker may compile WebAssembly, and it can connect to nothing.
const WORKER_POLICY: &str = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'";
const SCRIPT: &str = "text/javascript; charset=utf-8";

/// One of the built files. It is compressed once, when it is first asked for.
struct File {
    content_type: &'static str,
    content: &'static str,
    gzipped: OnceLock<Option<Vec<u8>>>,
}

static APP: File = File::new(SCRIPT, include_str!("../../portal/app.js"));
static STYLES: File = File::new("text/css; charset=utf-8", include_str!("../../portal/app.css"));
static DICOM_WORKER: File = File::new(SCRIPT, include_str!("../../portal/dicom.js"));
static DICOM_CODECS: File = File::new(SCRIPT, include_str!("../../portal/dicom-codecs.js"));
static HL7_LABELS: File = File::new("application/json", include_str!("../../portal/hl7-labels.json"));

fn accepts_gzip(accepted: &str) -> bool {
    accepted.split(',').any(|coding| {
        let (name, weight) = coding.split_once(';').unwrap_or((coding, "q=1"));
        let weight = weight.trim().strip_prefix("q=").and_then(|weight| weight.parse::<f32>().ok());
        name.trim().eq_ignore_ascii_case("gzip") && weight.is_some_and(|weight| weight > 0.0)
    })
}

impl File {
    const fn new(content_type: &'static str, content: &'static str) -> Self {
        Self { content_type, content, gzipped: OnceLock::new() }
    }

    fn compress(&self) -> Option<Vec<u8>> {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(self.content.as_bytes()).and_then(|()| encoder.finish()).ok()
    }

    fn serve(&'static self, request: &HeaderMap) -> Response {
        let headers = [
            ("content-type", self.content_type),
            ("x-content-type-options", "nosniff"),
            ("cache-control", "no-cache"),
            ("vary", "accept-encoding"),
        ];
        let accepted = request.get(header::ACCEPT_ENCODING).and_then(|value| value.to_str().ok()).unwrap_or_default();
        match accepts_gzip(accepted).then(|| self.gzipped.get_or_init(|| self.compress())) {
            Some(Some(gzipped)) => (headers, [("content-encoding", "gzip")], gzipped.as_slice()).into_response(),
            _ => (headers, self.content).into_response(),
        }
    }
}

pub fn routes() -> Router<Arc<Api>> {
    let file = |file: &'static File| get(async move |request: HeaderMap| file.serve(&request));
    Router::new()
        .route("/", get(page))
        .route("/app.js", file(&APP))
        .route("/app.css", file(&STYLES))
        .route("/dicom.js", get(dicom_worker))
        .route("/dicom-codecs.js", file(&DICOM_CODECS))
        .route("/hl7-labels.json", file(&HL7_LABELS))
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

async fn dicom_worker(request: HeaderMap) -> impl IntoResponse {
    ([("content-security-policy", WORKER_POLICY)], DICOM_WORKER.serve(&request))
}

/// It has no CORS header, so no other site can read a test network's demo keys.
async fn settings(State(api): State<Arc<Api>>) -> impl IntoResponse {
    let portal = &api.site.portal;
    Json(json!({
        "chain_id": api.site.chain_id,
        "hospital_id": api.site.hospital.0,
        "rpc": portal.rpc_url,
        "rest": portal.rest_url,
        "home": portal.home_url,
        "demo_accounts": portal.demo_accounts,
    }))
}

#[test]
fn a_file_is_compressed_only_for_a_client_that_asks() {
    assert!(["gzip, deflate, br", "br;q=1.0, GZIP; q=0.5"].into_iter().all(accepts_gzip));
    assert!(!["", "identity", "gzip;q=0", "x-gzipped"].into_iter().any(accepts_gzip));
}
