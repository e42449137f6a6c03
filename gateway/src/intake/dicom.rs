//! A DICOM file that arrives in parts. Only its start stays in memory.

use std::io;

use medchain_clinical::{label_of, label_of_start};
use medchain_sdk::digest::{Hash, Hasher};

use super::document::{Body, Document};
use crate::spool::{BlobWriter, Kind};

/// The patient, the study and the marks must be within it.
const START_BYTES: usize = 4 << 20;
const PREAMBLE_BYTES: usize = 128;
const MAGIC: &[u8] = b"DICM";
/// The magic, and the element that gives the length of the rest of the file's own header.
const LENGTH_END: usize = 4 + 12;
/// Enough to tell whether a file is DICOM.
pub const SNIFFED_BYTES: usize = PREAMBLE_BYTES + LENGTH_END;

/// Where the data set begins. `None` if it is no DICOM file.
pub fn data_set_offset(start: &[u8]) -> Option<u64> {
    [PREAMBLE_BYTES, 0].into_iter().find_map(|at| {
        let header = start.get(at..at + LENGTH_END)?.strip_prefix(MAGIC)?.strip_prefix(&[2, 0])?;
        Some((at + LENGTH_END) as u64 + u64::from(u32::from_le_bytes(*header.last_chunk()?)))
    })
}

/// What makes a file of a data set that came over the network: PS3.10's preamble and header.
pub fn file_header(class: &str, instance: &str, transfer_syntax: &str) -> Vec<u8> {
    let mut elements = b"\x02\0\x01\0OB\0\0\x02\0\0\0\0\x01".to_vec();
    for (element, uid) in
        [(2, class), (3, instance), (0x10, transfer_syntax), (0x12, dicom_ul::IMPLEMENTATION_CLASS_UID)]
    {
        let length = uid.len().next_multiple_of(2);
        elements.extend([2, 0, element, 0, b'U', b'I']);
        elements.extend((length as u16).to_le_bytes());
        elements.extend(uid.bytes().chain([0]).take(length));
    }
    let length = (elements.len() as u32).to_le_bytes();
    [&[0; PREAMBLE_BYTES][..], MAGIC, b"\x02\0\0\0UL\x04\0", &length, &elements].concat()
}

pub struct Instance {
    start: Vec<u8>,
    size: u64,
    /// Each system that saves an image gives it a header of its own, so only the data set identifies it.
    data_set: (u64, Hasher),
    /// `None` if it is only looked at.
    writer: Option<BlobWriter>,
}

impl Instance {
    pub fn new(data_set_offset: u64, writer: Option<BlobWriter>) -> Self {
        Self { start: Vec::new(), size: 0, data_set: (data_set_offset, Hasher::default()), writer }
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// It blocks its thread.
    pub fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (offset, hasher) = &mut self.data_set;
        hasher.update(bytes.get(offset.saturating_sub(self.size) as usize..).unwrap_or_default());
        self.start.extend_from_slice(&bytes[..bytes.len().min(START_BYTES - self.start.len())]);
        self.size += bytes.len() as u64;
        self.writer.as_mut().map_or(Ok(()), |writer| writer.append(bytes))
    }

    pub fn finish(self) -> Result<Document, String> {
        let is_whole = self.size == self.start.len() as u64;
        let label = if is_whole { label_of(&self.start) } else { label_of_start(&self.start) }?;
        let identity: Hash = self.data_set.1.finish();
        let body = self.writer.map_or(Body::Held(Vec::new()), Body::Streamed);
        Ok(Document { kind: Kind::Original, label, identity, gist: identity, body })
    }
}

impl io::Write for Instance {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.append(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
