//! Turns HTTP requests into the service's inputs. A handler cannot run without a `Signed`.

use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use axum::extract::{FromRequest, FromRequestParts, Query, RawPathParams, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use futures::StreamExt;
use medchain_daemon::Peer;
use medchain_proto::types::SignedRequest;
use medchain_sdk::digest::Salt;
use medchain_sdk::metadata::MAX_RESOURCE_BYTES;
use medchain_sdk::preferences;
use medchain_sdk::problem::Code;
use medchain_sdk::request::{Operation, Ordinal, Payload, Target, header};

use super::{Answer, Api, Refusal};
use crate::Result;
use crate::components::access::{Caller, Credentials};
use crate::components::content::{Body, Incoming};
use crate::operations::guarded::Salted;
use crate::operations::page::PageQuery;

const DRAIN_TIME: Duration = Duration::from_secs(5);
const SMALL_BODY_TIME: Duration = Duration::from_secs(30);

fn text<'a>(headers: &'a HeaderMap, name: &str, code: Code) -> Result<&'a str> {
    let mut values = headers.get_all(name).iter();
    match (values.next(), values.next()) {
        (Some(value), None) => value.to_str().map_err(|_| code.because(format!("the {name} header is not ASCII"))),
        (None, _) => Err(code.because(format!("the {name} header is missing"))),
        _ => Err(Code::InvalidRequest.because(format!("the {name} header is repeated"))),
    }
}

fn decoded(headers: &HeaderMap, name: &str, if_missing: Code, if_malformed: Code) -> Result<Vec<u8>> {
    BASE64_STANDARD
        .decode(text(headers, name, if_missing)?)
        .map_err(|_| if_malformed.because(format!("the {name} header is not base64")))
}

pub fn credentials(headers: &HeaderMap) -> Result<Credentials> {
    let signed = SignedRequest {
        payload: decoded(headers, header::PAYLOAD, Code::Unauthenticated, Code::InvalidRequest)?,
        public_key: decoded(headers, header::PUBLIC_KEY, Code::Unauthenticated, Code::Unauthenticated)?,
        signature: decoded(headers, header::SIGNATURE, Code::Unauthenticated, Code::Unauthenticated)?,
    };
    let token = |name| {
        if headers.contains_key(name) {
            text(headers, name, Code::InvalidRequest).map(str::to_owned)
        } else {
            Ok(String::new())
        }
    };
    Ok(Credentials { signed, session: token(header::SESSION)?, consent: token(header::CONSENT)? })
}

pub fn salt(headers: &HeaderMap) -> Result<Salt> {
    Ok(text(headers, header::SALT, Code::InvalidRequest)?.parse()?)
}

/// The operation that a route takes.
#[derive(Clone, Copy)]
pub struct SignedFor(pub &'static str);

/// A request that was signed for exactly this route and target. The body is not read yet.
pub struct Signed {
    pub caller: Caller,
    pub page: PageQuery,
    pub headers: HeaderMap,
    pub body: Body,
}

impl FromRequest<Arc<Api>> for Signed {
    type Rejection = Refusal;

    async fn from_request(request: Request, api: &Arc<Api>) -> Answer<Self> {
        let (mut parts, body) = request.into_parts();
        let body = draining(body);
        let unknown = || Code::NotFound.because("there is no such route");
        let Peer(peer) = *parts.extensions.get().ok_or_else(unknown)?;
        // The router would hand a HEAD to the handler of the GET.
        let SignedFor(operation) =
            *parts.extensions.get().filter(|_| parts.method != Method::HEAD).ok_or_else(unknown)?;
        let aim = aim(&mut parts).await;
        let on_target = |payload: &Payload| {
            let (target, version) = aim?;
            let same_version =
                !matches!(payload.operation, Operation::ReadDocument { version: signed, .. } if signed != version);
            let same = same_version && target.is_none_or(|target| target == payload.operation.target());
            same.then_some(())
                .ok_or_else(|| Code::Unauthenticated.because("signed for another target or version than the URL's"))
        };
        let caller = api.gate.authenticate(peer.ip(), credentials(&parts.headers), &[operation], on_target).await?;
        Ok(Self { caller, page: query(&parts)?, headers: parts.headers, body })
    }
}

fn query<T: serde::de::DeserializeOwned>(parts: &Parts) -> Result<T> {
    Query::try_from_uri(&parts.uri)
        .map(|query| query.0)
        .map_err(|error| Code::InvalidRequest.because(error.body_text()))
}

/// The target and the version that the URL names.
async fn aim(parts: &mut Parts) -> Result<(Option<Target>, Option<Ordinal>)> {
    #[derive(serde::Deserialize)]
    struct Versioned {
        version: Option<String>,
    }
    let path = RawPathParams::from_request_parts(parts, &())
        .await
        .map_err(|_| Code::InvalidRequest.because("the path is malformed"))?;
    let target = match path.iter().next() {
        Some(("id", id)) => Some(Target::Document(id.parse()?)),
        Some((_, address)) => Some(Target::Patient(address.parse()?)),
        None => None,
    };
    Ok((target, query::<Versioned>(parts)?.version.map(|version| version.parse()).transpose()?))
}

/// If a body is dropped unread, the rest is read and thrown away for a moment.
/// Many clients read the answer only once they have sent everything, and would see a reset in place of the refusal.
pub fn draining(body: axum::body::Body) -> Body {
    struct Draining(Option<axum::body::BodyDataStream>);

    impl Draining {
        fn stream(&mut self) -> Option<&mut axum::body::BodyDataStream> {
            self.0.as_mut()
        }
    }

    impl Drop for Draining {
        fn drop(&mut self) {
            let unread = self.0.take().filter(|rest| !axum::body::HttpBody::is_end_stream(rest));
            if let Some(mut rest) = unread {
                tokio::spawn(tokio::time::timeout(
                    DRAIN_TIME,
                    async move { while let Some(Ok(_)) = rest.next().await {} },
                ));
            }
        }
    }

    let mut body = Draining(Some(body.into_data_stream()));
    let broke_off = |_| Code::InvalidRequest.because("the upload broke off");
    let parts = futures::stream::poll_fn(move |context| match body.stream() {
        Some(stream) => stream.poll_next_unpin(context).map_err(broke_off),
        None => Poll::Ready(None),
    });
    parts.boxed()
}

/// Takes so many bytes off the start of the body.
async fn split_off(mut body: Body, length: usize) -> Result<(Vec<u8>, Body)> {
    let mut start = Vec::new();
    while start.len() < length {
        let part =
            body.next().await.ok_or_else(|| Code::InvalidRequest.because("the body ends within the resource"))?;
        start.extend(part?);
    }
    let rest = Bytes::from(start.split_off(length));
    Ok((start, futures::stream::iter([Ok(rest)]).chain(body).boxed()))
}

pub async fn incoming(headers: HeaderMap, body: Body) -> Result<Incoming> {
    let size: Option<u64> = headers.get("content-length").and_then(|length| length.to_str().ok()?.parse().ok());
    let metadata = decoded(&headers, header::METADATA, Code::InvalidRequest, Code::InvalidRequest)?;
    let incoming = Incoming { salt: salt(&headers)?, metadata, resource: None, knows_of_resources: false, size, body };
    if !headers.contains_key(header::RESOURCE_LENGTH) {
        return Ok(incoming);
    }

    let length = text(&headers, header::RESOURCE_LENGTH, Code::InvalidRequest)?.parse().ok();
    let length = length.filter(|length| *length <= MAX_RESOURCE_BYTES).ok_or_else(|| {
        Code::InvalidRequest.because(format!("{} is a number up to {MAX_RESOURCE_BYTES}", header::RESOURCE_LENGTH))
    })?;
    let (resource, body) = in_time(split_off(incoming.body, length)).await?;
    Ok(Incoming {
        resource: (length > 0).then_some(resource),
        knows_of_resources: true,
        size: size.map(|size| size.saturating_sub(length as u64)),
        body,
        ..incoming
    })
}

async fn in_time<T>(read: impl Future<Output = Result<T>>) -> Result<T> {
    let late = |_| Code::InvalidRequest.because("the body took over 30 seconds");
    tokio::time::timeout(SMALL_BODY_TIME, read).await.map_err(late)?
}

pub async fn small_body(mut body: Body, limit: usize) -> Result<Bytes> {
    let read = async {
        let mut bytes = Vec::new();
        while let Some(part) = body.next().await {
            bytes.extend(part?);
            if bytes.len() > limit {
                return Err(Code::TooLarge.because(format!("the body is over the limit of {limit} bytes")));
            }
        }
        Ok(bytes.into())
    };
    in_time(read).await
}

pub async fn salted(headers: &HeaderMap, body: Body) -> Result<Salted> {
    Ok(Salted { body: small_body(body, preferences::MAX_BYTES).await?, salt: salt(headers)? })
}
