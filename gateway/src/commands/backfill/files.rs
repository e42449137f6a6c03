//! Reads a file by its content, whatever its name.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use medchain_clinical::label_of;
use medchain_sdk::fhir::json;
use medchain_sdk::many;

use crate::intake::dicom::{self, Instance};
use crate::intake::{Document, fhir, hl7};
use crate::settings::MAX_DICOM_BYTES;
use crate::spool::{BlobWriter, Spool};

/// A file of many messages is read whole.
const MAX_BATCH_BYTES: u64 = 256 << 20;

/// One message's documents, or why it has none.
pub type Parsed = Result<Vec<Document>, String>;

pub enum Contents {
    /// Only looked at. It is read again, into the spool, if it is new.
    Image(Box<Document>),
    Messages(Box<dyn Iterator<Item = Parsed> + Send>),
}

fn require_within(size: u64, most: u64) -> Result<(), String> {
    (size <= most).then_some(()).ok_or_else(|| format!("it is over {} MiB", most >> 20))
}

fn start_of(file: &mut File) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    file.take(dicom::SNIFFED_BYTES.max(256) as u64).read_to_end(&mut start)?;
    file.rewind().map(|()| start)
}

pub fn image(path: &Path, writer: Option<BlobWriter>) -> io::Result<Result<Document, String>> {
    let mut file = File::open(path)?;
    let mut instance = Instance::new(dicom::data_set_offset(&start_of(&mut file)?).unwrap_or_default(), writer);
    io::copy(&mut io::BufReader::with_capacity(256 << 10, file), &mut instance)?;
    Ok(instance.finish())
}

fn document(spool: &Spool, content: Vec<u8>) -> Parsed {
    match json::parse(&content) {
        Ok(body) if fhir::is_submission(&body) => {
            fhir::read(spool, body).map(|read| read.documents).map_err(|why| why.0)
        }
        _ => label_of(&content).map(|label| vec![Document::whole(label, content)]),
    }
}

/// It blocks its thread. An error says why the file is skipped.
pub fn read(spool: &Spool, path: &Path) -> Result<Contents, String> {
    let unreadable = |error: io::Error| format!("it cannot be read: {error}");
    let mut file = File::open(path).map_err(unreadable)?;
    let (start, size) = (start_of(&mut file).map_err(unreadable)?, file.metadata().map_err(unreadable)?.len());

    if path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("DICOMDIR")) {
        return Err("it is only an index of other files".into());
    }
    if dicom::data_set_offset(&start).is_some() {
        require_within(size, MAX_DICOM_BYTES)?;
        return image(path, None).map_err(unreadable)?.map(|image| Contents::Image(image.into()));
    }

    let is_hl7 = hl7::is_hl7(&start);
    require_within(size, if is_hl7 { MAX_BATCH_BYTES } else { many::MAX_BYTES })?;
    let content = std::fs::read(path).map_err(unreadable)?;
    Ok(Contents::Messages(match is_hl7 {
        true => {
            let numbered =
                |(number, message)| hl7::documents(message).map_err(|why| format!("message {number}: {why}"));
            Box::new((1..).zip(hl7::messages(content)).map(numbered))
        }
        false => Box::new([document(spool, content)].into_iter()),
    }))
}
