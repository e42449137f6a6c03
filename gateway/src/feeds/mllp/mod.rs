//! HL7 v2 over MLLP.
//!
//! Order: `frames`, `ack`.

mod ack;
mod frames;

use std::io;
use std::time::Duration;

use medchain_clinical::decode;
use medchain_daemon::Stream;
use tokio::io::AsyncReadExt;
use tokio::time::{Instant, timeout_at};

use self::ack::Verdict;
use self::frames::{Frame, Frames};
use super::desk::{Desk, send};
use crate::intake::Refusal;
use crate::intake::hl7::{self, Header};
use crate::senders::Caller;

/// From a frame's first byte to its last, which stops a sender that trickles.
const FRAME_TIME: Duration = Duration::from_secs(120);
const READ_BYTES: usize = 64 << 10;

async fn judge(desk: &Desk, caller: &Caller, header: &Header<'_>, frame: Frame) -> Result<(), Verdict> {
    let sender = desk.sender(caller, |sender| sender.goes_by(header.at(3, 1), header.at(4, 1)))?;
    ack::require_supported(header, sender.production_only)?;
    if frame.is_cut {
        return Err(Refusal::TooLarge(desk.door.max_bytes).into());
    }
    let documents = hl7::documents(frame.bytes).map_err(Refusal::Invalid)?;
    Ok(desk.intake.accept(sender, documents).await.map(drop)?)
}

/// Gives the acknowledgement, if one is wanted.
async fn take(desk: &Desk, caller: &Caller, frame: Frame) -> io::Result<Option<Vec<u8>>> {
    let first_line = frame.bytes.trim_ascii_start().split(|byte| matches!(byte, b'\r' | b'\n')).next();
    let first_line = first_line.unwrap_or_default().to_vec();
    let decoded = decode(&first_line);
    // In UTF-16, the frame's own bytes can stand within a letter.
    let header = Header::of(&decoded.text).filter(|_| !first_line.contains(&0));

    let verdict = match &header {
        Some(header) => judge(desk, caller, header, frame).await,
        None => Err(Verdict::no_header()),
    };
    if let Err(verdict) = &verdict {
        desk.note(caller, &verdict.refusal);
    }
    match ack::answer(header.as_ref(), verdict.as_ref().err()) {
        Some(text) => Ok(Some(frames::framed(&decoded.encoding.encode(&text).0))),
        None if verdict.is_ok() => Ok(None),
        // It asked to hear nothing, so only this can tell it.
        None => Err(io::Error::other("a message that wants no acknowledgement was refused")),
    }
}

pub async fn converse(desk: &Desk, caller: &Caller, mut stream: impl Stream) -> io::Result<()> {
    let (mut frames, mut buffer) = (Frames::new(desk.door.max_bytes as usize), vec![0; READ_BYTES]);
    let mut deadline = Instant::now() + desk.door.idle;
    loop {
        let was_within_frame = frames.is_within_frame();
        let count = match timeout_at(deadline, stream.read(&mut buffer)).await {
            Ok(Ok(count)) if count > 0 => count,
            _ if was_within_frame => return Err(io::Error::other("a message stopped halfway")),
            _ => return Ok(()),
        };

        let complete = frames.push(&buffer[..count])?;
        let has_advanced = !complete.is_empty() || !was_within_frame && frames.is_within_frame();
        for frame in complete {
            if let Some(answer) = take(desk, caller, frame).await? {
                send(&mut stream, &answer).await?;
            }
        }
        if has_advanced {
            deadline =
                Instant::now() + if frames.is_within_frame() { FRAME_TIME.min(desk.door.idle) } else { desk.door.idle };
        }
    }
}
