//! Seals an answer, headers and all, to the key that its signed request names.

use std::collections::BTreeMap;

use axum::body::Body;
use axum::extract::Request;
use axum::middleware::Next;
use axum::response::IntoResponse;
use futures::{StreamExt, TryStreamExt, stream};
use medchain_sdk::digest::Hash;
use medchain_sdk::envelope::{SEALED_ANSWER, Sender};

use super::extract::credentials;
use super::{Answer, pieces};

const FRAME_BYTES: usize = 1 << 20;

/// Read as the verifier reads it. A request that passes was signed with this very value.
fn seal_to(request: &Request) -> Option<Hash> {
    let payload = credentials(request.headers()).ok()?.signed.payload;
    let canonical = medchain_sdk::canonical::canonicalize(&payload, 2).ok()?;
    serde_json::from_slice::<BTreeMap<String, String>>(&canonical).ok()?.get("seal_to")?.parse().ok()
}

/// Refusals stay in the clear: they say nothing clinical.
pub async fn seal_if_asked(request: Request, next: Next) -> Answer {
    let sender = seal_to(&request).map(|key| Sender::new(&key.0, SEALED_ANSWER)).transpose()?;
    let response = next.run(request).await;
    let Some((encapsulated, mut sender)) = sender.filter(|_| response.status().is_success()) else {
        return Ok(response);
    };
    let (parts, body) = response.into_parts();
    let headers: BTreeMap<_, _> =
        parts.headers.iter().filter_map(|(name, value)| Some((name.as_str(), value.to_str().ok()?))).collect();
    let plain = stream::iter([Ok::<_, axum::Error>(serde_json::json!(headers).to_string().into())])
        .chain(pieces(body.into_data_stream(), FRAME_BYTES))
        .chain(stream::iter([Ok(bytes::Bytes::new())]));
    let frames = plain.map_ok(move |part| {
        let sealed = sender.seal(&part);
        [(sealed.len() as u32).to_be_bytes().as_slice(), &sealed].concat()
    });
    let body = Body::from_stream(stream::iter([Ok(encapsulated)]).chain(frames));
    Ok((parts.status, [("content-type", SEALED_ANSWER)], body).into_response())
}
