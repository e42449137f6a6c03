//! Opens a sealed answer: HPKE's encapsulated key, then frames that each start with their length (4 bytes, big-endian).
//! The first holds the headers as JSON, the next the body, and an empty one marks the end.

use std::collections::BTreeMap;
use std::io;

use bytes::{Buf, BytesMut};
use reqwest::{Body, Response};

use crate::envelope::{ENCAPSULATED_BYTES, Receiver, Recipient, SEALED_ANSWER};

const MAX_FRAME_BYTES: usize = 4 << 20;

pub(super) fn is_sealed(response: &Response) -> bool {
    response.headers().get("content-type").is_some_and(|value| value == SEALED_ANSWER)
}

struct Frames {
    response: Response,
    buffer: BytesMut,
}

impl Frames {
    async fn take(&mut self, count: usize) -> io::Result<BytesMut> {
        while self.buffer.len() < count {
            let part = super::next_part(&mut self.response).await.map_err(io::Error::other)?;
            self.buffer.extend_from_slice(&part.ok_or_else(|| io::Error::other("the sealed answer was cut short"))?);
        }
        Ok(self.buffer.split_to(count))
    }

    async fn next(&mut self, receiver: &mut Receiver) -> io::Result<Vec<u8>> {
        let length = self.take(4).await?.get_u32() as usize;
        receiver.open(&self.take(length.min(MAX_FRAME_BYTES)).await?).map_err(io::Error::other)
    }
}

pub(super) async fn open(response: Response, recipient: &Recipient) -> io::Result<Response> {
    let inner = http::Response::builder().status(response.status());
    let mut frames = Frames { response, buffer: BytesMut::new() };
    let mut receiver =
        recipient.receiver(&frames.take(ENCAPSULATED_BYTES).await?, SEALED_ANSWER).map_err(io::Error::other)?;
    let headers: BTreeMap<String, String> = serde_json::from_slice(&frames.next(&mut receiver).await?)?;
    let body = futures::stream::try_unfold((frames, receiver), async |(mut frames, mut receiver)| {
        let part = frames.next(&mut receiver).await?;
        io::Result::Ok((!part.is_empty()).then_some((part, (frames, receiver))))
    });
    let inner = headers.into_iter().fold(inner, |inner, (name, value)| inner.header(name, value));
    inner.body(Body::wrap_stream(body)).map(Response::from).map_err(io::Error::other)
}
