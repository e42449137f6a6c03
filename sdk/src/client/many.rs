//! Many documents in one answer. Nothing of one can be reached but through its comparison with an anchor.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::{Bytes, BytesMut};
use medchain_proto::service::{Metadata, Receipt, VersionItem};
use reqwest::Response;
use serde::de::DeserializeOwned;

use super::answer::{HospitalError, receipt};
use crate::canonical::DEPTH_CEILING;
use crate::digest::{Digests, Salt};
use crate::many::{MAX_BYTES, MAX_DOCUMENTS, Part, Start, has_content};
use crate::metadata;
use crate::problem::Problem;
use crate::request::header;

const MAX_LINE_BYTES: usize = 1 << 20;

/// An answer to `READ_DOCUMENTS`, on its way.
pub struct Documents {
    pub receipt: Option<Receipt>,
    /// The hospital was cut off from the chain.
    pub offline: bool,
    /// Where to go on after this answer.
    pub next: Option<String>,
    left: usize,
    response: Response,
    arrived: BytesMut,
}

/// A version as the hospital sent it.
pub struct Unchecked {
    part: Part,
    content: Option<Bytes>,
}

/// A version that matches its anchor.
#[non_exhaustive]
pub struct Checked {
    pub metadata: Metadata,
    /// `None` if it is too large to come with the others.
    pub content: Option<Bytes>,
}

fn broke_off(cause: &str) -> HospitalError {
    HospitalError::Unreachable(format!("the transfer of the documents broke off: {cause}"))
}

impl Documents {
    pub(super) async fn start(response: Response) -> Result<Self, HospitalError> {
        let (receipt, offline) = (receipt(&response), response.headers().contains_key(header::OFFLINE));
        let mut documents = Self { receipt, offline, next: None, left: 0, response, arrived: BytesMut::new() };
        let Start { count, next } = documents.line().await?;
        if count > MAX_DOCUMENTS || count == 0 && next.is_some() {
            return Err(broke_off("its count is impossible"));
        }
        Ok(Self { left: count, next, ..documents })
    }

    async fn receive(&mut self) -> Result<(), HospitalError> {
        let part = super::next_part(&mut self.response).await.map_err(|cause| broke_off(&cause))?;
        self.arrived.extend_from_slice(&part.ok_or_else(|| broke_off("it ends early"))?);
        Ok(())
    }

    async fn line<T: DeserializeOwned>(&mut self) -> Result<T, HospitalError> {
        loop {
            match self.arrived.iter().position(|byte| *byte == b'\n') {
                Some(end) => {
                    let line = self.arrived.split_to(end + 1);
                    return serde_json::from_slice(&line).map_err(|_| broke_off("a line is not the expected JSON"));
                }
                None if self.arrived.len() > MAX_LINE_BYTES => return Err(broke_off("a line is too long")),
                None => self.receive().await?,
            }
        }
    }

    pub async fn next(&mut self) -> Result<Option<Unchecked>, HospitalError> {
        let Some(left) = self.left.checked_sub(1) else { return Ok(None) };
        self.left = left;

        let part: Part = self.line().await?;
        let length = match part.length {
            None => return Ok(Some(Unchecked { part, content: None })),
            Some(length @ ..=MAX_BYTES) => length as usize,
            Some(_) => return Err(broke_off("a document is too long")),
        };
        while self.arrived.len() < length {
            self.receive().await?;
        }
        Ok(Some(Unchecked { part, content: Some(self.arrived.split_to(length).freeze()) }))
    }
}

impl Unchecked {
    /// What the hospital says that it is.
    pub fn item(&self) -> &VersionItem {
        &self.part.item
    }

    pub fn check(self, digests: &Digests) -> Result<Checked, HospitalError> {
        let Self { part: Part { item, salt, metadata, problem, .. }, content } = self;
        if let Some(problem) = problem {
            return Err(serde_json::from_value::<Problem>(problem).map_or_else(|_| broke_off("no cause"), Into::into));
        }
        let tampered = |what: &str| {
            let name = format!("{} version {}", item.document_id, item.version);
            HospitalError::Tampered(format!("the {what} of {name} is not what the chain anchors"))
        };

        let sent = salt.parse::<Salt>().ok().zip(BASE64_STANDARD.decode(metadata).ok());
        let (salt, metadata) =
            sent.filter(|(salt, bytes)| salt.hash(bytes) == digests.metadata).ok_or_else(|| tampered("metadata"))?;
        let metadata = metadata::parse(&metadata).map_err(Problem::from)?;

        let is_whole = match &content {
            Some(content) => salt.content_hash(digests.mode, content, DEPTH_CEILING) == Ok(digests.content),
            None => !has_content(&metadata, item.size),
        };
        if is_whole { Ok(Checked { metadata, content }) } else { Err(tampered("content")) }
    }
}
