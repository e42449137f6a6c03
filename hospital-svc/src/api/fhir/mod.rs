//! FHIR R4 under `/fhir`. Each interaction is one of the `/v1` operations in another dress, and takes the same path.

mod capabilities;
mod criteria;
mod document;
mod naming;
mod people;
mod resources;
mod search;
mod submit;

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use axum::{Extension, Router};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use futures::{StreamExt, TryStreamExt, stream};
use medchain_daemon::Peer;
use medchain_sdk::fhir::people::Wanted;
use medchain_sdk::fhir::{self, BASE_HEADER, Interaction, MAX_FORM_BYTES, MEDIA_TYPE, Parameters, operation_outcome};
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Payload, op};
use serde_json::{Value, json};

use super::extract::{credentials, draining, salt, small_body};
use super::{Api, pieces, v1};
use crate::Result;
use crate::components::access::Caller;
use crate::components::vault::Content;
use crate::operations::summarize::Summary;

const PIECE_BYTES: usize = 64 << 10;
const MAX_WRAPPED_BYTES: u64 = 32 << 20;

pub fn routes() -> Router<Arc<Api>> {
    ["/fhir", "/fhir/", "/fhir/{*rest}"].into_iter().fold(Router::new(), |router, path| router.route(path, any(handle)))
}

fn resource(status: StatusCode, json: Value) -> Response {
    let tag = json["meta"]["versionId"].as_str().map(|version| [("etag", format!("W/\"{version}\""))]);
    (status, [("content-type", MEDIA_TYPE)], tag, fhir::json::write(&json)).into_response()
}

/// The resource with the content as its `data`, encoded as it leaves, so that it is never held whole.
fn with_data(resource: &Value, content: Content) -> axum::body::Body {
    let start = format!(r#"{},"data":""#, resource.to_string().strip_suffix('}').unwrap_or_default());
    let parts = pieces(content, PIECE_BYTES).map_ok(Some).chain(stream::iter([Ok(None)]));
    let mut rest = Vec::new();
    let encoded = parts.map_ok(move |part: Option<Bytes>| {
        let Some(part) = part else { return BASE64_STANDARD.encode(&rest) + r#""}"# };
        rest.extend(part);
        let whole = rest.len() / 3 * 3;
        BASE64_STANDARD.encode(rest.drain(..whole).as_slice())
    });
    axum::body::Body::from_stream(stream::iter([Result::<_>::Ok(start)]).chain(encoded))
}

/// One FHIR request, once it is known who sent it.
struct Exchange {
    api: Arc<Api>,
    headers: HeaderMap,
    query: Parameters,
    /// Where the client reaches `/fhir`.
    base: String,
}

async fn handle(State(api): State<Arc<Api>>, Extension(Peer(peer)): Extension<Peer>, request: Request) -> Response {
    let (parts, body) = request.into_parts();
    let body = draining(body);
    let answer = async {
        let (method, path) = (parts.method.as_str(), &parts.uri.path()["/fhir".len()..]);
        let (mut query, mut body) = (fhir::parameters(parts.uri.query().unwrap_or_default().as_bytes()), body);
        if fhir::has_form(method, path) {
            let form = small_body(std::mem::replace(&mut body, stream::empty().boxed()), MAX_FORM_BYTES).await?;
            query.extend(fhir::parameters(&form));
        }
        let interaction = Interaction::of(method, path, &query)?;
        let interaction = interaction
            .ok_or_else(|| Code::NotFound.because("this server has no such interaction; see /fhir/metadata"))?;
        let header = |name| parts.headers.get(name).and_then(|value| value.to_str().ok());
        let host = header("host").or(parts.uri.authority().map(|authority| authority.as_str())).unwrap_or_default();
        let scheme = if api.site.has_tls { "https" } else { "http" };
        let base = header(BASE_HEADER).map_or_else(|| format!("{scheme}://{host}/fhir"), str::to_owned);
        let exchange = Exchange { api, headers: parts.headers, query, base };

        let reading = match interaction {
            Interaction::FindPatient => {
                Some(Wanted::by_parameters(&exchange.query)?.operation(|| salt(&exchange.headers))?)
            }
            _ => interaction.reading(),
        };
        let accepted: &[_] = match (interaction, &reading) {
            (Interaction::Capabilities, _) => return Ok(resource(StatusCode::OK, capabilities::statement())),
            (Interaction::Practitioner(_) | Interaction::FindPractitioner, _) => {
                exchange.api.limiter.admit_address(peer.ip())?;
                return exchange.practitioner(interaction).await;
            }
            (_, Some(operation)) => &[operation.name()],
            (Interaction::Update(_), _) => &[op::UPDATE_DOCUMENT],
            (Interaction::Transaction, _) => &[op::CREATE_DOCUMENT, op::UPDATE_DOCUMENT],
            _ => &[op::CREATE_DOCUMENT],
        };
        let on_target = |payload: &Payload| {
            let same = reading.as_ref().is_none_or(|operation| *operation == payload.operation);
            same.then_some(()).ok_or_else(|| Code::Unauthenticated.because("signed for another target than the URL's"))
        };
        let caller =
            exchange.api.gate.authenticate(peer.ip(), credentials(&exchange.headers), accepted, on_target).await?;
        match interaction {
            Interaction::Binary(id, version) => exchange.binary(caller, format!("{id}.v{version}")).await,
            Interaction::Summary(_) => exchange.summary(caller).await,
            Interaction::Patient(id) => exchange.patient(caller, id).await,
            Interaction::FindPatient => exchange.find_patients(caller).await,
            _ if reading.is_some() => exchange.find(caller, interaction).await,
            _ => exchange.submit(caller, interaction, body).await,
        }
    };
    answer.await.unwrap_or_else(|problem| {
        let (status, outcome) = operation_outcome(&problem);
        resource(StatusCode::from_u16(status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR), outcome)
    })
}

impl Exchange {
    fn header(&self, name: &str) -> Option<&str> {
        str::from_utf8(self.headers.get(name)?.as_bytes()).ok()
    }

    fn require_no_parameters(&self) -> Result<()> {
        match self.query.iter().find(|(name, _)| !["_format", "_pretty"].contains(&name.as_str())) {
            Some((name, _)) => {
                Err(Code::InvalidRequest.because(format!("the parameter {name:?} is not supported here")))
            }
            None => Ok(()),
        }
    }

    async fn summary(self, caller: Caller) -> Result<Response> {
        self.require_no_parameters()?;
        let Summary { receipt, offline, bundle } = self.api.summarize.serve(caller, ()).await?;
        Ok(v1::marked(Some(receipt), offline, ([("content-type", MEDIA_TYPE)], bundle)))
    }

    /// The document itself, or a `Binary` resource around it if the client accepts FHIR.
    async fn binary(self, caller: Caller, id: String) -> Result<Response> {
        let document = self.api.read.serve(caller, ()).await?;
        if !self.header("accept").is_some_and(|accept| accept.contains("fhir+json"))
            && !self.query.iter().any(|(name, _)| name == "_format")
        {
            return Ok(v1::content(document, &HeaderMap::new()));
        }
        if document.header.size > MAX_WRAPPED_BYTES {
            return Err(Code::TooLarge
                .because(format!("over {MAX_WRAPPED_BYTES} bytes, ask for the document by its own media type")));
        }
        let (size, mark) = (document.header.size, v1::retraction_mark(document.header.retracted));
        let mut about = json!({"resourceType": "Binary", "id": id, "contentType": document.content_type});
        if document.header.retracted {
            about["meta"] = json!({"tag": [resources::coding(fhir::ours::STATUS, "retracted")]});
        }
        let body: axum::body::Body =
            if size == 0 { about.to_string().into() } else { with_data(&about, document.content) };
        Ok(v1::marked(document.header.receipt, document.header.offline, ([("content-type", MEDIA_TYPE)], mark, body)))
    }
}
