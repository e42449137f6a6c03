//! Content from a hospital, checked against its digests as it arrives.

use bytes::Bytes;
use medchain_proto::service::{Metadata, Receipt};
use reqwest::Response;

use super::answer::{HospitalError, decoded_header, receipt};
use crate::canonical::{DEPTH_CEILING, MAX_JSON_BYTES};
use crate::digest::{ContentHasher, Digests, HashMode, Salt};
use crate::metadata;
use crate::problem::{Code, Problem};
use crate::request::header;

/// A version on its way. Its parts are verified only once `next` has returned `None`.
pub struct Download {
    pub salt: Salt,
    pub metadata: Metadata,
    pub metadata_bytes: Vec<u8>,
    pub size: Option<u64>,
    pub receipt: Option<Receipt>,
    /// The hospital was cut off from the chain.
    pub offline: bool,
    /// A later version retracted this one.
    pub retracted: bool,
    /// The sender's DocumentReference, checked against the metadata. `Hospital::read` and `download` ask for it.
    pub resource: Option<Vec<u8>>,
    /// Content that came in one part with the resource.
    early: Option<Bytes>,
    response: Response,
    name: String,
    digests: Digests,
    hasher: Option<ContentHasher>,
    received: usize,
}

impl Download {
    /// `name` is for errors.
    pub fn start(response: Response, name: String, digests: Digests) -> Result<Self, HospitalError> {
        let salt = response.headers().get(header::SALT).and_then(|value| value.to_str().ok()?.parse::<Salt>().ok());
        let (salt, metadata_bytes) = salt
            .zip(decoded_header(&response, header::METADATA))
            .filter(|(salt, metadata)| salt.hash(metadata) == digests.metadata)
            .ok_or_else(|| HospitalError::Tampered(format!("the metadata of {name} is not what the chain anchors")))?;
        Ok(Self {
            salt,
            metadata: metadata::parse(&metadata_bytes).map_err(Problem::from)?,
            metadata_bytes,
            size: response.headers().get("content-length").and_then(|length| length.to_str().ok()?.parse().ok()),
            offline: response.headers().contains_key(header::OFFLINE),
            retracted: response.headers().contains_key(header::RETRACTED),
            resource: None,
            early: None,
            receipt: receipt(&response),
            hasher: Some(ContentHasher::new(&salt, digests.mode)),
            received: 0,
            response,
            name,
            digests,
        })
    }

    /// Takes the resource off the start of the body, if the hospital put one there.
    pub(super) async fn take_resource(&mut self) -> Result<(), HospitalError> {
        let Some(length) = self.response.headers().get(header::RESOURCE_LENGTH) else { return Ok(()) };
        let tampered = HospitalError::Tampered(format!("the resource of {} is not what the chain anchors", self.name));
        let length = length.to_str().ok().and_then(|length| length.parse::<usize>().ok());
        let Some(length) = length.filter(|length| *length <= metadata::MAX_RESOURCE_BYTES) else {
            return Err(tampered);
        };

        let mut start = Vec::new();
        while start.len() < length
            && let Some(part) = self.part().await?
        {
            start.extend_from_slice(&part);
        }
        let early = start.split_off(length.min(start.len()));
        if !metadata::has_resource(&self.metadata, &start) {
            return Err(tampered);
        }
        self.size = self.size.map(|size| size.saturating_sub(length as u64));
        (self.resource, self.early) = (Some(start), (!early.is_empty()).then(|| early.into()));
        Ok(())
    }

    async fn part(&mut self) -> Result<Option<Bytes>, HospitalError> {
        let broke_off = |cause| HospitalError::Unreachable(format!("the transfer of {} broke off: {cause}", self.name));
        match self.early.take() {
            Some(early) => Ok(Some(early)),
            None => super::next_part(&mut self.response).await.map_err(broke_off),
        }
    }

    pub async fn next(&mut self) -> Result<Option<Bytes>, HospitalError> {
        let tampered = |name| HospitalError::Tampered(format!("the content of {name} is not what the chain anchors"));
        let part = self.part().await?;
        if let (Some(bytes), Some(hasher)) = (&part, &mut self.hasher) {
            self.received += bytes.len();
            if self.digests.mode == HashMode::Json && self.received > MAX_JSON_BYTES {
                return Err(tampered(&self.name));
            }
            hasher.update(bytes);
        } else if self.hasher.take().is_some_and(|hasher| hasher.finish(DEPTH_CEILING) != Ok(self.digests.content)) {
            return Err(tampered(&self.name));
        }
        Ok(part)
    }

    /// The whole content, verified.
    pub async fn bytes(&mut self) -> Result<Vec<u8>, HospitalError> {
        let mut content = Vec::new();
        while let Some(part) = self.next().await? {
            content.extend_from_slice(&part);
            if content.len() > MAX_JSON_BYTES {
                return Err(Code::TooLarge.because("a document over 256 MiB must be read in parts").into());
            }
        }
        Ok(content)
    }
}
