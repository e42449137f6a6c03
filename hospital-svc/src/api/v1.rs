//! The `/v1` routes.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, on};
use axum::{Json, Router};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::service::{Receipt, VersionPage};
use medchain_sdk::preferences;
use medchain_sdk::request::{header as medchain, op};

use super::Answer;
use super::extract::{Signed, incoming, salt, small_body};
use crate::records::Document;
use crate::service::Service;

type Shared = State<Arc<Service>>;

macro_rules! routes {
    ($($method:ident $path:literal $operation:ident $handler:ident,)*) => {
        pub fn routes() -> Router<Arc<Service>> {
            Router::new()$(.route($path, on(MethodFilter::$method, $handler)))*
        }

        /// The operation that a request to this route must be signed for.
        pub fn operation_at(method: &Method, route: &str) -> Option<&'static str> {
            match (method, route) {
                $((&Method::$method, $path) => Some(op::$operation),)*
                _ => None,
            }
        }
    };
}

routes! {
    POST "/v1/documents" CREATE_DOCUMENT write,
    PUT "/v1/documents/{id}" UPDATE_DOCUMENT write,
    GET "/v1/documents/{id}" READ_DOCUMENT read,
    GET "/v1/documents/{id}/history" READ_HISTORY history,
    GET "/v1/patients/{address}/documents" LIST_DOCUMENTS list,
    DELETE "/v1/patients/{address}/documents" ERASE_RECORD erase,
    GET "/v1/patients/{address}/access-log" READ_ACCESS_LOG access_log,
    GET "/v1/patients/{address}/preferences" READ_PREFERENCES read_preferences,
    PUT "/v1/patients/{address}/preferences" SET_PREFERENCES set_preferences,
    GET "/v1/patients/{address}/key" READ_WRAPPED_KEY read_wrapped_key,
    PUT "/v1/patients/{address}/key" SET_PASSPHRASE set_passphrase,
}

fn with_receipt(receipt: Option<Receipt>, response: impl IntoResponse) -> Response {
    let mut response = response.into_response();
    let encoded =
        receipt.and_then(|receipt| serde_json::to_vec(&receipt).ok()).map(|json| BASE64_STANDARD.encode(json));
    if let Some(value) = encoded.and_then(|encoded| HeaderValue::try_from(encoded).ok()) {
        response.headers_mut().insert(medchain::RECEIPT, value);
    }
    response
}

fn page(mut page: VersionPage) -> Response {
    with_receipt(page.receipt.take(), Json(page))
}

async fn write(State(service): Shared, request: Signed) -> Answer {
    let answer = service.write(request.caller, incoming(&request.headers, request.body)).await?;
    let status = if answer.created { StatusCode::CREATED } else { StatusCode::OK };
    Ok(with_receipt(answer.receipt, (status, Json(answer.written))))
}

async fn read(State(service): Shared, request: Signed) -> Answer {
    let Document { header: about, content_type, content } = service.read(request.caller).await?;
    let headers = [
        (header::CONTENT_TYPE.as_str(), content_type),
        (header::CONTENT_LENGTH.as_str(), about.size.to_string()),
        (header::CONTENT_DISPOSITION.as_str(), "attachment".into()),
        (medchain::VERSION, about.version.to_string()),
        (medchain::SALT, hex::encode(about.salt)),
        (medchain::METADATA, BASE64_STANDARD.encode(about.metadata)),
    ];
    Ok(with_receipt(about.receipt, (headers, Body::from_stream(content))))
}

async fn history(State(service): Shared, request: Signed) -> Answer {
    Ok(page(service.history(request.caller, request.page).await?))
}

async fn list(State(service): Shared, request: Signed) -> Answer {
    Ok(page(service.list(request.caller, request.page).await?))
}

async fn erase(State(service): Shared, request: Signed) -> Answer {
    Ok(Json(service.erase(request.caller).await?).into_response())
}

async fn access_log(State(service): Shared, request: Signed) -> Answer {
    Ok(Json(service.read_log(request.caller, request.page).await?).into_response())
}

async fn read_preferences(State(service): Shared, request: Signed) -> Answer {
    Ok(Json(service.read_preferences(request.caller).await?).into_response())
}

async fn set_preferences(State(service): Shared, request: Signed) -> Answer {
    let body = small_body(request.body, preferences::MAX_BYTES).await?;
    Ok(Json(service.set_preferences(request.caller, salt(&request.headers)?, body).await?).into_response())
}

async fn read_wrapped_key(State(service): Shared, request: Signed) -> Answer {
    Ok(Json(service.read_wrapped_key(request.caller).await?).into_response())
}

async fn set_passphrase(State(service): Shared, request: Signed) -> Answer {
    let body = small_body(request.body, preferences::MAX_BYTES).await?;
    Ok(Json(service.set_passphrase(request.caller, salt(&request.headers)?, body).await?).into_response())
}
