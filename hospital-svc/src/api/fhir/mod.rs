//! FHIR R4 under `/fhir`. Each interaction is one of the `/v1` operations in another dress, and takes the same path.

mod resources;
mod search;

use std::sync::{Arc, OnceLock};

use axum::extract::{Query, Request, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::any;
use axum::{Extension, Router};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use futures::{StreamExt, TryStreamExt, stream};
use medchain_daemon::Peer;
use medchain_proto::document::QueryVersionRequest;
use medchain_proto::service::VersionItem;
use medchain_sdk::fhir::{BASE_HEADER, Interaction, MAX_BODY_BYTES, Submission, operation_outcome};
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Payload, op};
use serde_json::{Value, json};

use super::extract::{credentials, draining, salt, small_body};
use super::{pieces, v1};
use crate::Result;
use crate::access::Caller;
use crate::records::{Body, Incoming, item_for};
use crate::service::Service;
use crate::vault::Content;

const MEDIA_TYPE: &str = "application/fhir+json";
const PIECE_BYTES: usize = 64 << 10;
const MAX_WRAPPED_BYTES: u64 = 32 << 20;

pub fn routes() -> Router<Arc<Service>> {
    ["/fhir", "/fhir/", "/fhir/{*rest}"].into_iter().fold(Router::new(), |router, path| router.route(path, any(handle)))
}

fn resource(status: StatusCode, json: Value) -> Response {
    let tag = json["meta"]["versionId"].as_str().map(|version| [("etag", format!("W/\"{version}\""))]);
    (status, [("content-type", MEDIA_TYPE)], tag, json.to_string()).into_response()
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
    service: Arc<Service>,
    headers: HeaderMap,
    query: Vec<(String, String)>,
    /// Where the client reaches `/fhir`.
    base: String,
}

async fn handle(
    State(service): State<Arc<Service>>,
    Extension(Peer(peer)): Extension<Peer>,
    request: Request,
) -> Response {
    let (parts, body) = request.into_parts();
    let body = draining(body);
    let answer = async {
        let Query(query): Query<Vec<(String, String)>> =
            Query::try_from_uri(&parts.uri).map_err(|error| Code::InvalidRequest.because(error.body_text()))?;
        let interaction = Interaction::of(parts.method.as_str(), &parts.uri.path()["/fhir".len()..], &query)?;
        let interaction = interaction
            .ok_or_else(|| Code::NotFound.because("this server has no such interaction; see /fhir/metadata"))?;
        let (reading, scheme) = (interaction.reading(), if service.settings.tls.is_some() { "https" } else { "http" });
        let accepted = match (interaction, &reading) {
            (Interaction::Capabilities, _) => return Ok(resource(StatusCode::OK, resources::capabilities())),
            (_, Some(operation)) => operation.name(),
            (Interaction::Update(_), _) => op::UPDATE_DOCUMENT,
            _ => op::CREATE_DOCUMENT,
        };
        let on_target = |payload: &Payload| {
            let same = reading.as_ref().is_none_or(|operation| *operation == payload.operation);
            same.then_some(()).ok_or_else(|| Code::Unauthenticated.because("signed for another target than the URL's"))
        };
        let caller = service.authenticate(peer.ip(), credentials(&parts.headers), &[accepted], on_target).await?;
        let header = |name| parts.headers.get(name).and_then(|value| value.to_str().ok());
        let host = header("host").or(parts.uri.authority().map(|authority| authority.as_str())).unwrap_or_default();
        let base = header(BASE_HEADER).map_or_else(|| format!("{scheme}://{host}/fhir"), str::to_owned);
        let exchange = Exchange { service, headers: parts.headers, query, base };
        match interaction {
            Interaction::Binary(id, version) => exchange.binary(caller, format!("{id}.v{version}")).await,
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
        self.headers.get(name)?.to_str().ok()
    }

    /// The document itself, or a `Binary` resource around it if the client accepts FHIR.
    async fn binary(self, caller: Caller, id: String) -> Result<Response> {
        let document = self.service.read(caller).await?;
        if !self.header("accept").is_some_and(|accept| accept.contains("fhir+json"))
            && !self.query.iter().any(|(name, _)| name == "_format")
        {
            return Ok(v1::content(document));
        }
        if document.header.size > MAX_WRAPPED_BYTES {
            return Err(Code::TooLarge
                .because(format!("over {MAX_WRAPPED_BYTES} bytes, ask for the document by its own media type")));
        }
        let (size, about) =
            (document.header.size, json!({"resourceType": "Binary", "id": id, "contentType": document.content_type}));
        let body: axum::body::Body =
            if size == 0 { about.to_string().into() } else { with_data(&about, document.content) };
        Ok(v1::marked(document.header.receipt, document.header.offline, ([("content-type", MEDIA_TYPE)], body)))
    }

    async fn submit(self, caller: Caller, interaction: Interaction, body: Body) -> Result<Response> {
        let (salt, signed, service) = (salt(&self.headers)?, caller.payload.operation.clone(), self.service.clone());
        let (if_match, size) = (
            self.header("if-match").map(str::to_owned),
            self.header("content-length").and_then(|length| length.parse().ok()),
        );
        let (actor, submitted) = (caller.actor, Arc::new(OnceLock::new()));
        let described = submitted.clone();
        let incoming = async move {
            let _reserved =
                service.memory.reserve(actor, size.unwrap_or(u64::MAX).min(MAX_BODY_BYTES as u64) * 4).await?;
            let submission =
                Submission::parse(interaction, &small_body(body, MAX_BODY_BYTES).await?, if_match.as_deref())?;
            if submission.operation(&salt)? != signed {
                return Err(Code::HashMismatch.because("the resource is not what was signed"));
            }
            if let Interaction::Update(id) = interaction {
                let first =
                    service.nodes.query(QueryVersionRequest { document_id: id.to_string(), version: 1 }).await?.version;
                if first.is_some_and(|first| first.patient != submission.patient.to_string()) {
                    return Err(Code::InvalidRequest.because("an update cannot change the subject"));
                }
            }
            let (metadata, size) = (submission.metadata_bytes(), submission.content.len() as u64);
            described.get_or_init(|| (submission.metadata, size, submission.binary_first));
            Ok(Incoming {
                salt,
                metadata,
                size: Some(size),
                body: futures::stream::iter([Ok(submission.content.into())]).boxed(),
            })
        };
        let answer = self.service.write(caller, incoming).await?;
        let ((metadata, size, binary_first), written) =
            (submitted.get().cloned().unwrap_or_default(), answer.written.unwrap_or_default());
        if answer.pending {
            return Ok(v1::marked(answer.receipt, true, resource(StatusCode::ACCEPTED, resources::pending())));
        }
        let (id, version) = (written.document_id, written.version);
        let location = format!("DocumentReference/{id}/_history/{version}");
        let response = if interaction == Interaction::Transaction {
            let mut entries = [location, format!("Binary/{id}.v{version}")]
                .map(|location| json!({"response": {"status": "201 Created", "location": location}}));
            entries.rotate_left(binary_first.into());
            resource(
                StatusCode::OK,
                json!({"resourceType": "Bundle", "type": "transaction-response", "entry": entries}),
            )
        } else {
            let anchor = self
                .service
                .nodes
                .query(QueryVersionRequest { document_id: id, version })
                .await?
                .version
                .unwrap_or_default();
            let item = VersionItem { size, metadata: Some(metadata), ..item_for(&anchor, self.service.id.0)? };
            let status =
                if interaction == Interaction::Create && answer.created { StatusCode::CREATED } else { StatusCode::OK };
            (
                [("location", format!("{}/{location}", self.base))],
                resource(status, resources::document_reference(&item, &self.base)),
            )
                .into_response()
        };
        Ok(v1::marked(answer.receipt, false, response))
    }
}
