//! Reads a request's body within limits, so that a client who sends half of one cannot keep its connection.

use std::time::Duration;

use axum::body::{Body, Bytes};
use medchain_sdk::codes::INVALID_REQUEST;

use crate::Result;

const MAX_BYTES: usize = 1 << 20;
const TIMEOUT: Duration = Duration::from_secs(10);

pub(super) async fn read(body: Body) -> Result<Bytes> {
    let read = tokio::time::timeout(TIMEOUT, axum::body::to_bytes(body, MAX_BYTES)).await;
    let limits = || format!("a request takes {MAX_BYTES} bytes and {} seconds at most", TIMEOUT.as_secs());
    read.ok().and_then(std::result::Result::ok).ok_or_else(|| INVALID_REQUEST.because(limits()))
}
