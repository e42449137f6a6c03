//! A document's bytes, out of the spool: one message as it came, or a study's images in one ZIP file.

use std::collections::BTreeSet;
use std::io::{self, BufWriter, Write};

use futures::stream;
use medchain_sdk::digest::{Hash, Hasher, Salt};
use reqwest::Body;
use tokio::sync::mpsc;
use tokio::task::spawn_blocking;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use crate::spool::{Message, Spool};

const PIECE_BYTES: usize = 256 << 10;

/// The same messages always give the same bytes.
fn write(spool: &Spool, messages: &[Message], out: &mut impl Write) -> io::Result<()> {
    if let [only] = messages {
        return spool.copy_to(only, out);
    }

    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::default());
    let mut archive = ZipWriter::new_stream(out);
    for (number, image) in (1..).zip(messages) {
        archive.start_file(format!("IM{number:06}.dcm"), options)?;
        spool.copy_to(image, &mut archive)?;
    }
    Ok(archive.finish().map(drop)?)
}

/// `related` is how many documents its order or its study has already.
pub fn title(messages: &[Message], related: usize) -> String {
    let label = &messages[0].item.label;
    let mut title = label.title.clone();
    if messages.len() > 1 {
        title += &format!(", {} images", messages.len());
    }
    if label.study.is_some() && related > 0 {
        title += &format!(" (part {})", related + 1);
    }

    let alerts = messages.iter().map(|image| image.item.label.alerts.as_str()).filter(|alerts| !alerts.is_empty());
    let alerts = Vec::from_iter(BTreeSet::from_iter(alerts)).join(", ");
    if messages.len() > 1 && !alerts.is_empty() {
        title += &format!("; ALLERGIES OR ALERTS in its images: {alerts:.300}");
    }
    title
}

struct Measure(Hasher, u64);

impl Write for Measure {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.update(bytes);
        self.1 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Waits while the upload is behind, so that only a few pieces are in memory.
struct Pipe(mpsc::Sender<io::Result<Vec<u8>>>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.blocking_send(Ok(bytes.into())).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub struct Content {
    pub hash: Hash,
    pub size: u64,
    pub body: Body,
}

pub async fn whole(spool: &Spool, message: &Message) -> io::Result<Vec<u8>> {
    if message.item.file.is_none() {
        return spool.small_content(message).await;
    }
    let (spool, message, mut bytes) = (spool.clone(), message.clone(), Vec::new());
    spawn_blocking(move || spool.copy_to(&message, &mut bytes).map(|()| bytes)).await?
}

impl Content {
    /// Large content is read twice: now for the hash that is signed, and again as it is sent.
    pub async fn of(spool: &Spool, messages: &[Message], salt: Salt) -> io::Result<Self> {
        if let [only] = messages
            && only.item.file.is_none()
        {
            let bytes = whole(spool, only).await?;
            return Ok(Self { hash: salt.hash(&bytes), size: bytes.len() as u64, body: bytes.into() });
        }

        let (spool, messages) = (spool.clone(), messages.to_vec());
        let (measured, measures) = tokio::sync::oneshot::channel();
        let (pieces, mut sent) = mpsc::channel(2);
        spawn_blocking(move || {
            let mut measure = Measure(salt.hasher(), 0);
            let first = write(&spool, &messages, &mut measure).map(|()| measure);
            let is_readable = first.is_ok();
            if measured.send(first).is_ok() && is_readable {
                let mut pipe = BufWriter::with_capacity(PIECE_BYTES, Pipe(pieces.clone()));
                if let Err(error) = write(&spool, &messages, &mut pipe).and_then(|()| pipe.flush()) {
                    let _ = pieces.blocking_send(Err(error));
                }
            }
        });

        let Measure(hasher, size) = measures.await.map_err(io::Error::other)??;
        Ok(Self {
            hash: hasher.finish(),
            size,
            body: Body::wrap_stream(stream::poll_fn(move |context| sent.poll_recv(context))),
        })
    }
}
