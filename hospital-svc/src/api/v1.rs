//! The `/v1` routes.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, on};
use axum::{Extension, Json, Router};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use futures::{FutureExt, StreamExt, stream};
use medchain_clinical::signed;
use medchain_proto::service::{Receipt, VersionPage, WriteResponse};
use medchain_sdk::many;
use medchain_sdk::request::{header as medchain, op};

use super::extract::{Signed, SignedFor, incoming, salted, small_body};
use super::{Answer, Api, pieces};
use crate::operations::document::{Document, Streamed};

/// What fits one transaction.
const MAX_MOVE_BYTES: usize = 500_000;

/// A client has a time limit for each piece, so a slow link needs small ones.
const PIECE_BYTES: usize = 256 << 10;

type Shared = State<Arc<Api>>;

/// A route, with the operation that its requests must be signed for, and what it answers with.
pub struct Route {
    pub method: Method,
    pub path: &'static str,
    pub operation: &'static str,
    /// A message of `medchain.service.v1`, `content` for a document, `parts` for many, `lines` for JSON Lines, or
    /// `object` for other JSON.
    pub answer: &'static str,
}

macro_rules! routes {
    ($($method:ident $path:literal $operation:ident $handler:ident -> $answer:ident,)*) => {
        pub const ROUTES: &[Route] =
            &[$(Route { method: Method::$method, path: $path, operation: op::$operation, answer: stringify!($answer) },)*];

        pub fn routes() -> Router<Arc<Api>> {
            Router::new()$(.route($path, on(MethodFilter::$method, $handler).layer(Extension(SignedFor(op::$operation)))))*
        }
    };
}

routes! {
    POST "/v1/documents" CREATE_DOCUMENT write -> Written,
    PUT "/v1/documents/{id}" UPDATE_DOCUMENT write -> Written,
    GET "/v1/documents/{id}" READ_DOCUMENT read -> content,
    GET "/v1/documents/{id}/history" READ_HISTORY list -> VersionPage,
    GET "/v1/documents/{id}/share" SHARE_DOCUMENT read -> content,
    POST "/v1/refilings" REFILE_DOCUMENT write -> Written,
    PUT "/v1/imports/{id}" IMPORT_VERSION import -> Written,
    GET "/v1/imports/{id}/proof" PROVE_HOLDING prove_holding -> object,
    GET "/v1/patients/{address}/documents" LIST_DOCUMENTS list -> VersionPage,
    GET "/v1/patients/{address}/contents" READ_DOCUMENTS read_documents -> parts,
    GET "/v1/patients/{address}/facts" READ_FACTS read_facts -> lines,
    DELETE "/v1/patients/{address}/documents" ERASE_RECORD erase -> object,
    POST "/v1/patients/{address}/custody" MOVE_CUSTODY take_custody -> object,
    GET "/v1/patients/{address}/access-log" READ_ACCESS_LOG access_log -> LogPage,
    GET "/v1/patients/{address}/preferences" READ_PREFERENCES read_preferences -> object,
    PUT "/v1/patients/{address}/preferences" SET_PREFERENCES set_preferences -> object,
    GET "/v1/patients/{address}/key" READ_WRAPPED_KEY read_wrapped_key -> object,
    PUT "/v1/patients/{address}/key" SET_PASSPHRASE set_passphrase -> object,
    GET "/v1/patients/{address}/pending" LIST_PENDING list_pending -> object,
    GET "/v1/patients/{address}/pending/content" READ_PENDING read_pending -> content,
    GET "/v1/patients/{address}/emergency-reason" READ_REASON read_reason -> object,
    PUT "/v1/patients/{address}/emergency-reason" GIVE_REASON give_reason -> object,
    GET "/v1/patients/{address}/identity" READ_IDENTITY read_identity -> object,
    PUT "/v1/patients/{address}/identity" ENROL_PATIENT enrol -> object,
    POST "/v1/find" FIND_PATIENT find_patient -> object,
    POST "/v1/match" MATCH_PATIENT match_patient -> object,
    POST "/v1/directory" PUT_NAME put_name -> object,
    GET "/v1/documents/{id}/protection" READ_PROTECTION read_protection -> object,
}

/// Adds the receipt, and the mark of an answer given offline.
pub fn marked(receipt: Option<Receipt>, offline: bool, response: impl IntoResponse) -> Response {
    let mut response = response.into_response();
    let encoded =
        receipt.and_then(|receipt| serde_json::to_vec(&receipt).ok()).map(|json| BASE64_STANDARD.encode(json));
    if let Some(value) = encoded.and_then(|encoded| HeaderValue::try_from(encoded).ok()) {
        response.headers_mut().insert(medchain::RECEIPT, value);
    }
    if offline {
        response.headers_mut().insert(medchain::OFFLINE, HeaderValue::from_static("true"));
    }
    response
}

fn page(mut page: VersionPage) -> Response {
    marked(page.receipt.take(), page.offline, Json(page))
}

fn written(answer: WriteResponse) -> Response {
    let status = match (answer.pending, answer.created) {
        (true, _) => StatusCode::ACCEPTED,
        (_, true) => StatusCode::CREATED,
        _ => StatusCode::OK,
    };
    let mut body = serde_json::json!(answer.written);
    if answer.pending {
        body["status"] = "pending".into();
    }
    marked(answer.receipt, answer.pending, (status, Json(body)))
}

/// The content, after the kept resource if the request's headers ask for that.
pub fn content(Document { header: about, content_type, content }: Document, asked: &HeaderMap) -> Response {
    let resource = Some(about.resource).filter(|kept| !kept.is_empty() && asked.contains_key(medchain::WITH_RESOURCE));
    let resource_length = resource.as_ref().map(Vec::len);
    let headers = [
        (header::CONTENT_TYPE.as_str(), content_type),
        (header::CONTENT_LENGTH.as_str(), (about.size + resource_length.unwrap_or_default() as u64).to_string()),
        (header::CONTENT_DISPOSITION.as_str(), "attachment".into()),
        (medchain::VERSION, about.version.to_string()),
        (medchain::SALT, hex::encode(about.salt)),
        (medchain::METADATA, BASE64_STANDARD.encode(about.metadata)),
    ];
    let resource_length = resource_length.map(|length| [(medchain::RESOURCE_LENGTH, length.to_string())]);
    let parts = stream::iter(resource.map(|resource| Ok(resource.into()))).chain(content);
    let body = Body::from_stream(pieces(parts, PIECE_BYTES));
    marked(about.receipt, about.offline, (headers, resource_length, retraction_mark(about.retracted), body))
}

fn streamed(media_type: &'static str, Streamed { receipt, offline, body }: Streamed) -> Response {
    marked(Some(receipt), offline, ([(header::CONTENT_TYPE, media_type)], Body::from_stream(pieces(body, PIECE_BYTES))))
}

pub fn retraction_mark(is_retracted: bool) -> Option<[(&'static str, &'static str); 1]> {
    is_retracted.then_some([(medchain::RETRACTED, "true")])
}

async fn write(State(api): Shared, request: Signed) -> Answer {
    Ok(written(api.write.serve(request.caller, incoming(request.headers, request.body).boxed()).await?))
}

async fn import(State(api): Shared, request: Signed) -> Answer {
    Ok(written(api.import.serve(request.caller, incoming(request.headers, request.body).boxed()).await?))
}

async fn read(State(api): Shared, request: Signed) -> Answer {
    Ok(content(api.read.serve(request.caller, ()).await?, &request.headers))
}

async fn read_documents(State(api): Shared, request: Signed) -> Answer {
    Ok(streamed(many::MEDIA_TYPE, api.read_documents.serve(request.caller, request.page).await?))
}

async fn read_facts(State(api): Shared, request: Signed) -> Answer {
    Ok(streamed(signed::MEDIA_TYPE, api.read_facts.serve(request.caller, request.page).await?))
}

async fn read_pending(State(api): Shared, request: Signed) -> Answer {
    Ok(content(api.read_pending.serve(request.caller, ()).await?, &request.headers))
}

async fn list(State(api): Shared, request: Signed) -> Answer {
    Ok(page(api.list.serve(request.caller, request.page).await?.into()))
}

async fn access_log(State(api): Shared, request: Signed) -> Answer {
    Ok(Json(api.read_log.serve(request.caller, request.page).await?).into_response())
}

async fn take_custody(State(api): Shared, request: Signed) -> Answer {
    let list = small_body(request.body, MAX_MOVE_BYTES).boxed();
    Ok(Json(api.take_custody.serve(request.caller, list).await?).into_response())
}

async fn list_pending(State(api): Shared, request: Signed) -> Answer {
    Ok(Json(api.list_pending.serve(request.caller, ()).await?).into_response())
}

async fn prove_holding(State(api): Shared, request: Signed) -> Answer {
    Ok(Json(api.prove_holding.serve(request.caller, ()).await?).into_response())
}

async fn read_reason(State(api): Shared, request: Signed) -> Answer {
    Ok(Json(api.read_reason.serve(request.caller, ()).await?).into_response())
}

async fn erase(State(api): Shared, request: Signed) -> Answer {
    Ok(Json(api.erase.serve(request.caller, ()).await?).into_response())
}

async fn read_preferences(State(api): Shared, request: Signed) -> Answer {
    Ok(Json(api.read_preferences.serve(request.caller, ()).await?).into_response())
}

async fn read_wrapped_key(State(api): Shared, request: Signed) -> Answer {
    Ok(Json(api.read_wrapped_key.serve(request.caller, ()).await?).into_response())
}

async fn give_reason(State(api): Shared, request: Signed) -> Answer {
    let body = salted(&request.headers, request.body).await?;
    Ok(Json(api.give_reason.serve(request.caller, body).await?).into_response())
}

async fn set_preferences(State(api): Shared, request: Signed) -> Answer {
    let body = salted(&request.headers, request.body).await?;
    Ok(Json(api.set_preferences.serve(request.caller, body).await?).into_response())
}

async fn set_passphrase(State(api): Shared, request: Signed) -> Answer {
    let body = salted(&request.headers, request.body).await?;
    Ok(Json(api.set_passphrase.serve(request.caller, body).await?).into_response())
}

async fn read_identity(State(api): Shared, request: Signed) -> Answer {
    let answer = api.read_identity.serve(request.caller, ()).await?;
    Ok(marked(None, answer.offline, Json(answer)))
}

async fn enrol(State(api): Shared, request: Signed) -> Answer {
    let body = salted(&request.headers, request.body).await?;
    Ok(Json(api.enrol.serve(request.caller, body).await?).into_response())
}

async fn find_patient(State(api): Shared, request: Signed) -> Answer {
    let body = salted(&request.headers, request.body).await?;
    Ok(Json(serde_json::json!({"items": api.find_patient.serve(request.caller, body).await?})).into_response())
}

async fn match_patient(State(api): Shared, request: Signed) -> Answer {
    let body = salted(&request.headers, request.body).await?;
    let found = api.match_patient.serve(request.caller, body).await?;
    Ok(Json(serde_json::json!({"items": found.as_slice()})).into_response())
}

async fn put_name(State(api): Shared, request: Signed) -> Answer {
    let body = salted(&request.headers, request.body).await?;
    Ok(Json(api.put_name.serve(request.caller, body).await?).into_response())
}

async fn read_protection(State(api): Shared, request: Signed) -> Answer {
    Ok(Json(api.read_protection.serve(request.caller, ()).await?).into_response())
}
