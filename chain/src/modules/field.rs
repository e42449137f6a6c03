//! Turns a message's fields into checked values. An error names the field.

use std::fmt::Display;
use std::str::FromStr;

use medchain_proto::types::Status;
use medchain_sdk::codes::INVALID_REQUEST;
use medchain_sdk::{AUTHORITY, Invalid};

use super::require;
use crate::Result;
use crate::store::{Broken, holds};

pub fn parse<T: FromStr<Err = Invalid>>(name: &str, value: &str) -> Result<T> {
    value.parse().map_err(|error| INVALID_REQUEST.because(format!("{name}: {error}")))
}

pub fn present<T>(name: &str, value: Option<T>) -> Result<T> {
    value.ok_or_else(|| INVALID_REQUEST.because(format!("{name} is missing")))
}

/// One line of text, which may be empty.
pub fn line(name: &str, value: String, max_bytes: usize) -> Result<String> {
    require!(value.len() <= max_bytes, INVALID_REQUEST, "{name} is over the limit of {max_bytes} bytes");
    require!(!value.contains(char::is_control), INVALID_REQUEST, "{name} holds a control character");
    Ok(value)
}

/// One line of text that is not blank.
pub fn text(name: &str, value: String, max_bytes: usize) -> Result<String> {
    require!(!value.trim().is_empty(), INVALID_REQUEST, "{name} is empty");
    line(name, value, max_bytes)
}

pub fn authority(value: &str) -> Result<()> {
    require!(value.eq_ignore_ascii_case(AUTHORITY), UNAUTHORIZED, "authority must be {AUTHORITY}");
    Ok(())
}

/// For invariants: a stored field must be in its canonical form, since keys are made of it.
pub fn stored<T: FromStr<Err = Invalid> + Display>(value: &str) -> Result<T, Broken> {
    let parsed: T = value.parse()?;
    holds(parsed.to_string() == value, "addresses, IDs and hashes are stored in their canonical form")?;
    Ok(parsed)
}

pub fn stored_status(status: Status) -> Result<(), Broken> {
    holds(status != Status::Unspecified, "a status is active or inactive")
}

/// Unix seconds and nanoseconds, within what RFC 3339 can write.
pub fn timestamp(name: &str, time: prost_types::Timestamp) -> Result<(u64, u32)> {
    let seconds = u64::try_from(time.seconds).ok().filter(|seconds| *seconds <= medchain_sdk::time::LATEST);
    let nanos = u32::try_from(time.nanos).ok().filter(|nanos| *nanos < 1_000_000_000);
    seconds.zip(nanos).ok_or_else(|| INVALID_REQUEST.because(format!("{name} is not a time from 1970 to 9999")))
}
