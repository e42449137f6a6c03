//! What every answer of a hospital's can hold: an error, or a receipt.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use medchain_proto::service::Receipt;
use reqwest::Response;

use crate::problem::{Code, Problem};
use crate::request::header;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum HospitalError {
    #[error(transparent)]
    Refused(#[from] Problem),
    #[error("{0}")]
    Unreachable(String),
    /// The hospital answered with something other than what the chain anchors.
    #[error("integrity_violation: {0}")]
    Tampered(String),
}

impl HospitalError {
    pub fn is(&self, code: Code) -> bool {
        matches!(self, Self::Refused(problem) if problem.code == code)
    }
}

pub(super) fn decoded_header(response: &Response, name: &str) -> Option<Vec<u8>> {
    BASE64_STANDARD.decode(response.headers().get(name)?).ok()
}

pub(super) fn receipt(response: &Response) -> Option<Receipt> {
    serde_json::from_slice(&decoded_header(response, header::RECEIPT)?).ok()
}
