//! `medchain proxy`: signs a stock FHIR client's requests. It listens on loopback, and wants a token.

mod person;
mod plan;
mod signer;
mod subject;
mod write;

use std::sync::Arc;

use anyhow::Result;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use medchain_sdk::HospitalId;
use medchain_sdk::digest::{Hash, Salt};
use medchain_sdk::fhir::people::Wanted;
use medchain_sdk::fhir::{self, Interaction, MAX_BODY_BYTES, operation_outcome};
use medchain_sdk::problem::{Code, Problem};
use medchain_sdk::request::header::SALT;
use serde_json::json;
use signer::{Signer, passed_on, resource};

use super::doc::own_hospital;
use crate::output::Output;
use crate::session::Session;
use crate::workplace::workplace;

#[derive(clap::Args)]
pub struct Proxy {
    /// [default: the one that you work for]
    #[arg(long, value_name = "ID")]
    hospital: Option<HospitalId>,
    /// On 127.0.0.1 [default: a free one]
    #[arg(long, default_value_t = 0, hide_default_value = true)]
    port: u16,
}

struct Door {
    signer: Signer,
    /// Hashes are compared, so that the time taken says nothing of the token.
    authorization: Hash,
}

impl Proxy {
    pub async fn run(self, session: &Session) -> Result<Output> {
        anyhow::ensure!(!session.sealed, "the proxy cannot open sealed answers; leave out --sealed, and use TLS");
        let id = match self.hospital {
            Some(id) => id,
            None => match own_hospital(session, session.me()?).await {
                Ok(id) => id,
                Err(no_doctor) => workplace(session, None).await.map_err(|_| no_doctor)?,
            },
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
        let signer = Signer { chain: session.chain.clone(), hospital, key, base };
        let door = Arc::new(Door { signer, authorization: Hash::of(format!("Bearer {token}").as_bytes()) });
        axum::serve(listener, axum::Router::new().fallback(handle).with_state(door)).await?;
        anyhow::bail!("the proxy stopped listening")
    }
}

async fn handle(State(door): State<Arc<Door>>, request: Request) -> Response {
    door.forward(request).await.unwrap_or_else(|problem| {
        let (status, outcome) = operation_outcome(&problem);
        resource(StatusCode::from_u16(status).unwrap_or(StatusCode::BAD_GATEWAY), &outcome).into_response()
    })
}

fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    str::from_utf8(headers.get(name)?.as_bytes()).ok()
}

impl Door {
    fn admit(&self, headers: &HeaderMap) -> Result<(), Problem> {
        // A page that points its own name at loopback sends no Origin with a GET, but it does send that name.
        let host = header(headers, "host").and_then(|host| host.split(':').next());
        let is_admitted = !headers.contains_key("origin")
            && matches!(host, Some("127.0.0.1" | "localhost"))
            && header(headers, "authorization").map(|given| Hash::of(given.as_bytes())) == Some(self.authorization);
        let refusal =
            || Code::Unauthenticated.because("the proxy serves no web page, and wants the token that it printed");
        is_admitted.then_some(()).ok_or_else(refusal)
    }

    async fn forward(&self, request: Request) -> Result<Response, Problem> {
        let (parts, body) = request.into_parts();
        self.admit(&parts.headers)?;
        let unknown = || Code::NotFound.because("this server has no such interaction; see /fhir/metadata");
        let (method, path) = (parts.method.as_str(), parts.uri.path().strip_prefix("/fhir").ok_or_else(unknown)?);
        let too_large = |_| Code::TooLarge.because(format!("a FHIR body takes {MAX_BODY_BYTES} bytes at most"));
        let body = axum::body::to_bytes(body, MAX_BODY_BYTES).await.map_err(too_large)?;

        let mut query = fhir::parameters(parts.uri.query().unwrap_or_default().as_bytes());
        if fhir::has_form(method, path) {
            query.extend(fhir::parameters(&body));
        }
        if !self.signer.address_search(&mut query).await? || !self.signer.add_patient(path, &mut query).await? {
            return Ok(resource(StatusCode::OK, &json!({"resourceType": "Bundle", "type": "searchset"})));
        }

        match Interaction::of(method, path, &query)?.ok_or_else(unknown)? {
            writing @ (Interaction::Create | Interaction::Transaction | Interaction::Update(_)) => {
                self.signer.write(writing, query, &parts.headers, body).await
            }
            reading => {
                let salt = Salt::random();
                let operation = match reading {
                    Interaction::FindPatient => {
                        Some(Wanted::by_parameters(&query)?.operation(|| Ok::<_, Problem>(salt))?)
                    }
                    _ => reading.reading(),
                };
                let request = self.signer.request(parts.method.clone(), path, operation).header(SALT, salt.to_hex());
                let request = match fhir::has_form(method, path) {
                    true => request.body(fhir::form(&query)),
                    false => request.query(&query),
                };
                let request = signer::with_headers(request, &parts.headers, &["accept", "prefer"]);
                Ok(passed_on(self.signer.send(request).await?))
            }
        }
    }
}
