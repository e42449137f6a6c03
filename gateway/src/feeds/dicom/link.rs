//! The upper layer's units on one connection, each within a size and a time.

use std::io;
use std::time::Duration;

use dicom_ul::pdu::{PDU_HEADER_SIZE, Pdu};
use medchain_daemon::Stream;
use tokio::io::AsyncReadExt;

use crate::feeds::desk::{send, within};

pub const MAX_PDU_BYTES: u32 = 256 << 10;

pub struct Link<S> {
    pub stream: S,
    pub idle: Duration,
}

/// The library's own words may quote what was sent.
pub fn broken(what: &'static str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, what)
}

impl<S: Stream> Link<S> {
    /// `None` if the sender hung up between two units.
    pub async fn receive(&mut self) -> io::Result<Option<Pdu>> {
        let read = async {
            let mut header = [0; PDU_HEADER_SIZE as usize];
            if self.stream.read(&mut header[..1]).await? == 0 {
                return Ok(None);
            }
            self.stream.read_exact(&mut header[1..]).await?;
            let [_, _, length @ ..] = header;
            if u32::from_be_bytes(length) > MAX_PDU_BYTES {
                return Err(broken("it does not speak DICOM, or sent a unit over the agreed size"));
            }

            let mut unit = vec![0; header.len() + u32::from_be_bytes(length) as usize];
            unit[..header.len()].copy_from_slice(&header);
            self.stream.read_exact(&mut unit[header.len()..]).await.map(|_| Some(unit))
        };
        let Some(unit) = within(self.idle, read).await? else { return Ok(None) };

        let parsed =
            std::panic::catch_unwind(|| dicom_ul::read_pdu(unit.as_slice(), MAX_PDU_BYTES, true).ok().flatten());
        parsed.ok().flatten().map(Some).ok_or_else(|| broken("it sent a unit that cannot be read"))
    }

    pub async fn send(&mut self, pdu: &Pdu) -> io::Result<()> {
        let mut unit = Vec::new();
        dicom_ul::write_pdu(&mut unit, pdu).map_err(|_| broken("its titles cannot be sent back"))?;
        send(&mut self.stream, &unit).await
    }
}
