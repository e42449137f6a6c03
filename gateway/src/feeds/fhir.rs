//! IHE MHD's ITI-65, and a plain DocumentReference. Nothing can be read here.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use medchain_daemon::{ClientCertificate, Peer};
use medchain_sdk::digest::Hash;
use medchain_sdk::fhir::{self, Entry, json};
use medchain_sdk::files::read_secret;
use serde_json::{Value, json};
use tokio::sync::Semaphore;

use super::desk::Desk;
use crate::intake::Refusal;
use crate::intake::fhir::{Receipt, Submitted, read};
use crate::senders::{Caller, Sender};

const MIN_TOKEN_BYTES: usize = 20;
/// Of the bodies that are being read at once, in KiB. Each is held several times over.
const BODIES_KIB: usize = 96 << 10;

struct Service {
    desk: Arc<Desk>,
    /// By the sender's name. Comparing hashes gives away nothing of a token.
    tokens: BTreeMap<String, Hash>,
    bodies: Semaphore,
}

fn resource(status: StatusCode, body: &Value) -> Response {
    (status, [(header::CONTENT_TYPE, fhir::MEDIA_TYPE)], json::write(body)).into_response()
}

fn outcome(status: StatusCode, code: &str, why: &str) -> Response {
    let issue = json!({"severity": "error", "code": code, "diagnostics": json::printable(why)});
    resource(status, &json!({"resourceType": "OperationOutcome", "issue": [issue]}))
}

fn refused(refusal: &Refusal) -> Response {
    let why = &refusal.to_string();
    match refusal {
        Refusal::UnknownSender => {
            ([(header::WWW_AUTHENTICATE, "Bearer")], outcome(StatusCode::UNAUTHORIZED, "login", why)).into_response()
        }
        Refusal::TooLarge(_) => outcome(StatusCode::PAYLOAD_TOO_LARGE, "too-long", why),
        Refusal::Invalid(_) => outcome(StatusCode::BAD_REQUEST, "invalid", why),
        Refusal::TryAgain => {
            ([(header::RETRY_AFTER, "30")], outcome(StatusCode::SERVICE_UNAVAILABLE, "transient", why)).into_response()
        }
    }
}

fn text(headers: &HeaderMap, name: header::HeaderName) -> &str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

fn answer(Receipt { mut answers, entries, kinds }: Receipt, is_new: bool) -> Response {
    let status = if is_new { StatusCode::CREATED } else { StatusCode::OK };
    let location = |kind: &str, answer: &Value| format!("{kind}/{}", json::text(&answer["id"]).unwrap_or_default());
    if entries.is_empty() {
        let answer = answers.remove(0);
        return (
            [(header::LOCATION, format!("/fhir/{}", location("DocumentReference", &answer)))],
            resource(status, &answer),
        )
            .into_response();
    }

    let entry = |position: usize, entry: &Entry| match *entry {
        Entry::Document(at) => {
            json!({"status": status.to_string(), "location": location("DocumentReference", &answers[at])})
        }
        Entry::ContentOf(at) => json!({"status": status.to_string(), "location": location("Binary", &answers[at])}),
        Entry::Inside(at) => {
            json!({"status": status.to_string(), "location": format!("{}-{position}", location(&kinds[position], &answers[at]))})
        }
        Entry::SupersededBy(_) => json!({"status": StatusCode::OK.to_string()}),
    };
    let entries =
        Vec::from_iter(entries.iter().enumerate().map(|(position, one)| json!({"response": entry(position, one)})));
    resource(StatusCode::OK, &json!({"resourceType": "Bundle", "type": "transaction-response", "entry": entries}))
}

impl Service {
    fn sender(&self, caller: &Caller, headers: &HeaderMap) -> Result<&Sender, Refusal> {
        let bearer = text(headers, header::AUTHORIZATION)
            .split_once(' ')
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        let shown = bearer.map(|(_, token)| Hash::of(token.trim().as_bytes()));
        self.desk.sender(caller, |sender| self.tokens.get(&sender.name).is_none_or(|token| Some(*token) == shown))
    }

    async fn submit(&self, caller: &Caller, request: Request, kind: &str) -> Result<Response, Refusal> {
        let (door, intake, (parts, body)) = (&self.desk.door, &self.desk.intake, request.into_parts());
        let sender = self.sender(caller, &parts.headers)?;
        if text(&parts.headers, header::CONTENT_TYPE).contains("xml") {
            return Err(Refusal::Invalid("the gateway takes FHIR in JSON, and not in XML".into()));
        }
        let size = text(&parts.headers, header::CONTENT_LENGTH).parse().unwrap_or(door.max_bytes);
        if size > door.max_bytes {
            return Err(Refusal::TooLarge(door.max_bytes));
        }

        let receive = async {
            (self.bodies.acquire_many((size >> 10) as u32).await, axum::body::to_bytes(body, size as usize).await)
        };
        let (_room, body) = tokio::time::timeout(door.idle, receive).await.map_err(|_| Refusal::TryAgain)?;
        let body = body.map_err(|_| Refusal::Invalid(format!("the body broke off, or is over {size} bytes")))?;
        let submitted = tokio::task::block_in_place(|| {
            let body = json::parse(&body).map_err(|why| why.0)?;
            if body["resourceType"] != kind {
                return Err(format!("this address takes a {kind}"));
            }
            read(&intake.spool, body).map_err(|why| why.0)
        });

        let Submitted { documents, receipt } = submitted.map_err(Refusal::Invalid)?;
        if documents.iter().any(|document| document.label.subject.numbers.is_empty()) {
            return Err(Refusal::Invalid("subject must name the patient by an identifier, with its system".into()));
        }
        Ok(answer(receipt, intake.accept(sender, documents).await?))
    }
}

async fn serve(service: &Service, request: Request, kind: &str) -> Response {
    let Some(Peer(peer)) = request.extensions().get().copied() else { return refused(&Refusal::UnknownSender) };
    let caller = Caller { address: peer.ip(), certificate: request.extensions().get::<ClientCertificate>().cloned() };
    service.submit(&caller, request, kind).await.unwrap_or_else(|refusal| {
        service.desk.note(&caller, &refusal);
        refused(&refusal)
    })
}

fn capabilities() -> Value {
    let documents = json!({"type": "DocumentReference", "interaction": [{"code": "create"}]});
    json!({
        "resourceType": "CapabilityStatement",
        "status": "active",
        "date": medchain_sdk::time::rfc3339(medchain_sdk::time::now()),
        "kind": "instance",
        "implementation": {"description": "MedChain gateway: a Document Recipient for IHE MHD's ITI-65"},
        "fhirVersion": "4.0.1",
        "format": ["json"],
        "rest": [{"mode": "server", "resource": [documents], "interaction": [{"code": "transaction"}]}],
    })
}

pub fn router(desk: Arc<Desk>) -> Result<Router> {
    let mut tokens = BTreeMap::new();
    for (name, file) in desk.door.senders.iter().filter_map(|sender| Some((&sender.name, sender.token_file.as_ref()?)))
    {
        let token = read_secret(file).with_context(|| format!("sender {name}: token_file"))?;
        ensure!(
            token.trim().len() >= MIN_TOKEN_BYTES,
            "sender {name}: a token has {MIN_TOKEN_BYTES} characters at least"
        );
        tokens.insert(name.clone(), Hash::of(token.trim().as_bytes()));
    }

    let taking = |kind: &'static str| {
        post(async move |State(service): State<Arc<Service>>, request: Request| serve(&service, request, kind).await)
    };
    let unknown = |status| {
        async move || outcome(status, "not-supported", "the gateway takes POST /fhir and POST /fhir/DocumentReference")
    };
    Ok(Router::new()
        .route("/fhir", taking("Bundle"))
        .route("/fhir/", taking("Bundle"))
        .route("/fhir/DocumentReference", taking("DocumentReference"))
        .route("/fhir/metadata", get(async || resource(StatusCode::OK, &capabilities())))
        .fallback(unknown(StatusCode::NOT_FOUND))
        .method_not_allowed_fallback(unknown(StatusCode::METHOD_NOT_ALLOWED))
        .with_state(Arc::new(Service { desk, tokens, bodies: Semaphore::new(BODIES_KIB) })))
}
