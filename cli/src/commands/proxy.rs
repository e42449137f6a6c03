//! `medchain proxy`: signs a stock FHIR client's requests. It listens on loopback, and wants a token.

use std::sync::Arc;

use anyhow::Result;
use axum::body::Body;
use axum::extract::{Query, Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use medchain_sdk::client::{Chain, Hospital, root_cause};
use medchain_sdk::digest::{Hash, Salt};
use medchain_sdk::fhir::{BASE_HEADER, Interaction, MAX_BODY_BYTES, Submission, operation_outcome};
use medchain_sdk::metadata::Metadata;
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::header;
use medchain_sdk::{HospitalId, SigningKey};
use serde_json::json;

use super::doc::own_hospital;
use crate::output::Output;
use crate::session::Session;

#[derive(clap::Args)]
pub struct Proxy {
    /// [default: the doctor's own]
    #[arg(long, value_name = "ID")]
    hospital: Option<HospitalId>,
    /// On 127.0.0.1 [default: a free one]
    #[arg(long, default_value_t = 0, hide_default_value = true)]
    port: u16,
}

struct Signer {
    chain: Chain,
    hospital: Hospital,
    key: SigningKey,
    base: String,
    /// Hashes are compared, so that the time taken says nothing of the token.
    authorization: Hash,
}

impl Proxy {
    pub async fn run(self, session: &Session) -> Result<Output> {
        anyhow::ensure!(!session.sealed, "the proxy cannot open sealed answers; leave out --sealed, and use TLS");
        let id = match self.hospital {
            Some(id) => id,
            None => own_hospital(session, session.me()?).await?,
        };
        let (hospital, key) = (session.hospital(id).await?, session.key()?.clone());
        let listener = tokio::net::TcpListener::bind(("127.0.0.1", self.port)).await?;
        let (base, token) =
            (format!("http://{}/fhir", listener.local_addr()?), hex::encode(medchain_sdk::random::<32>()));
        match session.json {
            true => println!("{}", json!({"url": base, "token": token})),
            false => println!(
                "Point the client at {base}, with the header:\nAuthorization: Bearer {token}\nCtrl-C stops it."
            ),
        }
        let signer = Arc::new(Signer {
            chain: session.chain.clone(),
            hospital,
            key,
            base,
            authorization: Hash::of(format!("Bearer {token}").as_bytes()),
        });
        axum::serve(listener, axum::Router::new().fallback(handle).with_state(signer)).await?;
        anyhow::bail!("the proxy stopped listening")
    }
}

async fn handle(State(signer): State<Arc<Signer>>, request: Request) -> Response {
    signer.forward(request).await.unwrap_or_else(|problem| {
        let (status, outcome) = operation_outcome(&problem);
        (
            StatusCode::from_u16(status).unwrap_or(StatusCode::BAD_GATEWAY),
            [("content-type", "application/fhir+json")],
            outcome.to_string(),
        )
            .into_response()
    })
}

impl Signer {
    /// Left uncategorized, a sensitive result would fall under general grants.
    async fn category_from_code(&self, metadata: &Metadata) -> Result<Option<String>, Problem> {
        let (None, Some(code)) = (&metadata.category, &metadata.code) else { return Ok(None) };
        let unknown =
            |error| Code::ChainUnavailable.because(format!("give a category; the code's is unknown: {error}"));
        Ok(self.chain.catalogue(code).await.map_err(unknown)?.pop().map(|entry| entry.category))
    }

    async fn forward(&self, request: Request) -> Result<Response, Problem> {
        let (parts, body) = request.into_parts();
        let text = |name| parts.headers.get(name).and_then(|value| value.to_str().ok());
        // A page that points its own name at loopback sends no Origin with a GET, but it does send that name.
        let host = text("host").and_then(|host| host.split(':').next());
        if parts.headers.contains_key("origin")
            || !matches!(host, Some("127.0.0.1" | "localhost"))
            || text("authorization").map(|given| Hash::of(given.as_bytes())) != Some(self.authorization)
        {
            return Err(
                Code::Unauthenticated.because("the proxy serves no web page, and wants the token that it printed")
            );
        }
        let unknown = || Code::NotFound.because("this server has no such interaction; see /fhir/metadata");
        let Query(query): Query<Vec<(String, String)>> =
            Query::try_from_uri(&parts.uri).map_err(|error| Code::InvalidRequest.because(error.body_text()))?;
        let interaction = Interaction::of(
            parts.method.as_str(),
            parts.uri.path().strip_prefix("/fhir").ok_or_else(unknown)?,
            &query,
        )?
        .ok_or_else(unknown)?;
        let body = axum::body::to_bytes(body, MAX_BODY_BYTES).await;
        let (mut body, salt) = (
            body.map_err(|_| Code::TooLarge.because(format!("a FHIR body takes {MAX_BODY_BYTES} bytes at most")))?,
            Salt::random(),
        );
        let operation = match interaction {
            Interaction::Create | Interaction::Transaction | Interaction::Update(_) => {
                let mut submission = Submission::parse(interaction, &body, text("if-match"))?;
                if let Some(category) = self.category_from_code(&submission.metadata).await? {
                    body = submission.body_with_category(&body, &category)?.into();
                    submission.metadata.category = Some(category);
                }
                Some(submission.operation(&salt)?)
            }
            _ => interaction.reading(),
        };
        let signed = operation.map(|operation| self.hospital.unsealed_payload(&self.key, operation).sign(&self.key));
        let path = parts.uri.path_and_query().map_or("", |path| path.as_str());
        let mut request = self
            .hospital
            .presigned_at(parts.method.clone(), path, &signed.unwrap_or_default())
            .header(BASE_HEADER, &self.base);
        for (name, value) in ["accept", "if-match"].into_iter().filter_map(|name| Some((name, text(name)?))) {
            request = request.header(name, value);
        }
        let answer = request.header(header::SALT, salt.to_hex()).body(body).send().await;
        let answer = answer.map_err(|error| {
            Code::StorageUnavailable.because(format!("the hospital does not answer: {}", root_cause(&error)))
        })?;
        let mut headers = answer.headers().clone();
        let hop_by_hop =
            |name: &str| name.starts_with("access-control-") || ["connection", "transfer-encoding"].contains(&name);
        answer.headers().keys().filter(|name| hop_by_hop(name.as_str())).for_each(|name| drop(headers.remove(name)));
        Ok((answer.status(), headers, Body::from_stream(answer.bytes_stream())).into_response())
    }
}
