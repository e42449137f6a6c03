//! The REST door: a route for each `google.api.http` rule in the `.proto` files, and Keplr's chain description.

use axum::body::Body;
use axum::extract::{Query, RawPathParams};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, get, on};
use axum::{Json, Router};
use medchain_proto::{POOL, dynamic_json};
use medchain_sdk::codes::{INTERNAL, INVALID_REQUEST, Rejection, UNKNOWN_REQUEST};
use prost::Message;
use prost_reflect::{DynamicMessage, Kind, MessageDescriptor, MethodDescriptor};
use serde_json::{Value, json};
use tower_http::cors::CorsLayer;

use super::{Api, PublicUrls, api, body, grpc, keplr};
use crate::Result;

pub fn router(api: Api, urls: PublicUrls) -> Router {
    let mut router = Router::new();
    for method in api::services().flat_map(|service| service.methods().collect::<Vec<_>>()) {
        let Some((verb, path)) = rule(&method) else { continue };
        let api = api.clone();
        let handler = async move |path: RawPathParams,
                                  Query(query): Query<Vec<(String, String)>>,
                                  headers: HeaderMap,
                                  body: Body| {
            let fields = path.iter().chain(query.iter().map(|(name, value)| (name.as_str(), value.as_str())));
            let request = body::read(body).await.and_then(|body| request(method.input(), fields, &body));
            respond(call(&api, &method, request, &headers).await)
        };
        router = router.route(&path, on(verb, handler));
    }
    let describe = async move |uri: Uri, headers: HeaderMap| {
        let asked = uri.authority().cloned().or_else(|| headers.get("host")?.to_str().ok()?.parse().ok());
        let chain_id = api.app.latest().map(|latest| api.app.status(latest).chain_id);
        respond(chain_id.map(|chain_id| keplr::description(&chain_id, &urls, asked.as_ref().map(Authority::host))))
    };
    let unknown = async || respond(Err(UNKNOWN_REQUEST.because("Not Implemented")));
    router
        .route("/medchain/v1/keplr", get(describe))
        .fallback(unknown)
        .method_not_allowed_fallback(unknown)
        .layer(CorsLayer::permissive())
}

fn rule(method: &MethodDescriptor) -> Option<(MethodFilter, String)> {
    let options = method.options();
    let rule = options.get_extension(&POOL.get_extension_by_name("google.api.http")?);
    [(MethodFilter::GET, "get"), (MethodFilter::POST, "post")].into_iter().find_map(|(verb, name)| {
        let path = rule.as_message()?.get_field_by_name(name)?.as_str()?.to_owned();
        (!path.is_empty()).then_some((verb, path))
    })
}

/// The encoded request that a JSON body and the URL's fields make together.
pub fn request<'a>(
    input: MessageDescriptor,
    fields: impl Iterator<Item = (&'a str, &'a str)>,
    body: &[u8],
) -> Result<Vec<u8>> {
    let invalid = |error: serde_json::Error| INVALID_REQUEST.because(error.to_string());
    let mut json = Value::Object(if body.is_empty() {
        Default::default()
    } else {
        serde_json::from_slice(body).map_err(invalid)?
    });
    for (name, value) in fields {
        let unknown = || INVALID_REQUEST.because(format!("there is no parameter {name:?}"));
        let (mut kind, mut repeats, mut slot) = (Kind::Message(input.clone()), false, &mut json);
        for part in name.split('.') {
            let message = kind.as_message().filter(|_| slot.is_object() || slot.is_null()).ok_or_else(unknown)?;
            let field =
                message.get_field_by_name(part).or_else(|| message.get_field_by_json_name(part)).ok_or_else(unknown)?;
            (kind, repeats) = (field.kind(), field.is_list());
            slot = &mut slot[part];
        }
        let value = match kind {
            Kind::Bool | Kind::Enum(_) => value.parse().unwrap_or_else(|_| value.into()),
            // A `+` of base64 that was not escaped arrives as a space.
            Kind::Bytes => value.replace(' ', "+").into(),
            _ => value.into(),
        };
        match slot {
            Value::Array(earlier) if repeats => earlier.push(value),
            _ if repeats => *slot = json!([value]),
            _ => *slot = value,
        }
    }
    Ok(DynamicMessage::deserialize(input, json).map_err(invalid)?.encode_to_vec())
}

async fn call(api: &Api, method: &MethodDescriptor, request: Result<Vec<u8>>, headers: &HeaderMap) -> Result<Value> {
    let path = format!("/{}/{}", method.parent_service().full_name(), method.name());
    let answer = api.call(&path, &request?, grpc::requested_height(headers)?).await?;
    let answer = DynamicMessage::decode(method.output(), answer.as_slice())
        .map_err(|error| INTERNAL.because(error.to_string()))?;
    dynamic_json(&answer).map_err(|error| INTERNAL.because(error.to_string()))
}

fn respond(outcome: Result<Value, Rejection>) -> Response {
    let status = match outcome {
        Ok(json) => return Json(json).into_response(),
        Err(rejection) => grpc::status(rejection),
    };
    let http = match status.code() {
        tonic::Code::InvalidArgument => StatusCode::BAD_REQUEST,
        tonic::Code::NotFound => StatusCode::NOT_FOUND,
        tonic::Code::Unimplemented => StatusCode::NOT_IMPLEMENTED,
        tonic::Code::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
        _ => StatusCode::INTERNAL_SERVER_ERROR,
    };
    (http, Json(json!({"code": status.code() as i32, "message": status.message(), "details": []}))).into_response()
}
