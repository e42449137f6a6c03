//! The administrator's listener: metrics, and replacing a lost passphrase. It has no way to a document.

use std::sync::Arc;

use anyhow::{Context, ensure};
use axum::extract::{Path, Request, State};
use axum::middleware::{Next, from_fn};
use axum::routing::post;
use axum::{Json, Router};
use bytes::Bytes;
use medchain_daemon::Peer;
use medchain_sdk::PatientId;
use medchain_sdk::digest::Hash;
use medchain_sdk::files::read_secret;
use medchain_sdk::preferences::{self, PassphraseKey};
use medchain_sdk::problem::Code;
use serde_json::Value;

use super::Answer;
use crate::base::Metrics;
use crate::operations::rewrap::Rewrap;
use crate::settings;

const MIN_TOKEN_CHARS: usize = 24;

pub fn token(admin: &settings::Admin) -> anyhow::Result<Option<String>> {
    let Some(path) = &admin.token_file else { return Ok(None) };
    let token = read_secret(path).context("admin.token_file")?;
    ensure!(token.len() >= MIN_TOKEN_CHARS, "admin.token_file: a token has at least {MIN_TOKEN_CHARS} characters");
    Ok(Some(token.to_string()))
}

pub fn router(settings: &settings::Admin, metrics: &Metrics, operation: Rewrap) -> anyhow::Result<Router> {
    // Hashes are compared, so that the time taken says nothing of the token.
    let expected = token(settings)?.map(|token| Hash::of(format!("Bearer {token}").as_bytes()));
    let allow = Arc::new(settings.allow.clone());
    let guard = move |request: Request, next: Next| {
        let address = request.extensions().get::<Peer>().map(|peer| peer.0.ip().to_canonical());
        let listed = address.is_some_and(|ip| {
            if allow.is_empty() { ip.is_loopback() } else { allow.iter().any(|range| range.contains(&ip)) }
        });
        let given = request.headers().get("authorization").map(|value| Hash::of(value.as_bytes()));
        let refusal = if !listed {
            Some(Code::Forbidden.because("this address is not in admin.allow"))
        } else if request.headers().contains_key("origin") {
            Some(Code::Forbidden.because("a web page cannot administer the service"))
        } else {
            (expected.is_some() && given != expected)
                .then(|| Code::Unauthenticated.because("the administrator's token is missing or wrong"))
        };
        async move {
            match refusal {
                Some(problem) => Answer::Err(problem.into()),
                None => Ok(next.run(request).await),
            }
        }
    };
    Ok(Router::new()
        .route("/metrics", medchain_daemon::metrics_route(metrics.registry.clone()))
        .route("/admin/patients/{address}/rewrap", post(rewrap))
        .layer(axum::extract::DefaultBodyLimit::max(preferences::MAX_BYTES))
        .layer(from_fn(guard))
        .with_state(Arc::new(operation)))
}

async fn rewrap(State(operation): State<Arc<Rewrap>>, Path(address): Path<String>, body: Bytes) -> Answer<Json<Value>> {
    let patient: PatientId = address.parse()?;
    let new: PassphraseKey =
        serde_json::from_slice(&body).map_err(|_| Code::InvalidRequest.because("the body has a salt and a key"))?;
    Ok(Json(operation.run(patient, &new).await?))
}
