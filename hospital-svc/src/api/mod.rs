//! The doors to the service. They only translate: every check is behind the gate, in an operation.

pub mod admin;
mod extract;
mod fhir;
mod grpc;
mod health;
pub mod openapi;
mod portal;
mod seal;
mod state;
mod v1;

use std::sync::Arc;

use axum::Router;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use bytes::Bytes;
use futures::{Stream, TryStreamExt, stream};
use medchain_sdk::problem::{Code, Problem};
pub use state::{Api, Site};
use tower_http::cors::CorsLayer;

pub struct Refusal(Problem);

impl<P: Into<Problem>> From<P> for Refusal {
    fn from(problem: P) -> Self {
        Self(problem.into())
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.0.code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        (status, [(header::CONTENT_TYPE, "application/problem+json")], self.0.to_json().to_string()).into_response()
    }
}

type Answer<T = Response> = Result<T, Refusal>;

pub fn router(api: Api) -> Router {
    let api = Arc::new(api);
    // Any page may call: a request is allowed for its signature, never for a cookie or for where it comes from.
    let cors = CorsLayer::permissive().max_age(std::time::Duration::from_secs(3600));
    let unknown = async || Refusal(Code::NotFound.because("there is no such route"));
    v1::routes()
        .merge(fhir::routes())
        .route("/healthz", get(async || "ok\n"))
        .route("/readyz", get(health::readiness))
        .route("/v1/info", get(health::info))
        .route("/v1/directory", get(health::directory))
        .route("/v1/openapi.json", get(async || axum::Json(openapi::document())))
        .fallback(unknown)
        .method_not_allowed_fallback(unknown)
        .layer(axum::middleware::from_fn(seal::seal_if_asked))
        .layer(axum::middleware::map_response(keep_inert))
        .layer(cors)
        .merge(portal::routes())
        .route_service("/medchain.service.v1.Records/{method}", grpc::server(api.clone()))
        .with_state(api)
}

/// No cache may outlive a revocation, and no stored document may run as a page.
async fn keep_inert(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static("default-src 'none'; sandbox"));
    response
}

/// The same bytes, in pieces of at most `size`.
fn pieces<E>(parts: impl Stream<Item = Result<Bytes, E>>, size: usize) -> impl Stream<Item = Result<Bytes, E>> {
    let split = move |part: Bytes| {
        stream::iter((0..part.len()).step_by(size).map(move |at| Ok(part.slice(at..part.len().min(at + size)))))
    };
    parts.map_ok(split).try_flatten()
}
