//! A data set as a tree of texts, built from the parser's tokens so that depth and lengths are checked first.

use std::collections::BTreeMap;
use std::io::Read;

use dicom_core::header::DataElementHeader;
use dicom_core::{Tag, VR};
use dicom_dictionary_std::{tags, uids};
use dicom_parser::dataset::{DataSetReader, DataToken};
use dicom_transfer_syntax_registry::{TransferSyntaxIndex, TransferSyntaxRegistry};

use crate::fact::{Code, Concept};
use crate::words::first;

const MAX_DEPTH: usize = 32;
const MAX_INFLATED_BYTES: u64 = 4 << 20;
const MAGIC: &[u8] = b"DICM";
/// The element that gives the length of the rest of the file's header.
const GROUP_LENGTH_BYTES: usize = 12;

#[derive(Default)]
pub struct Item {
    texts: BTreeMap<Tag, String>,
    sequences: BTreeMap<Tag, Vec<Item>>,
}

pub fn after_preamble(content: &[u8]) -> Option<&[u8]> {
    let after = |start: usize| content.get(start..)?.strip_prefix(MAGIC).filter(|rest| rest.starts_with(&[2, 0]));
    after(128).or_else(|| after(0))
}

/// As much as inflates within the limit.
fn inflated(body: &[u8]) -> Vec<u8> {
    let mut start = Vec::new();
    let _ = flate2::read::DeflateDecoder::new(body).take(MAX_INFLATED_BYTES).read_to_end(&mut start);
    start
}

impl Item {
    /// The file's own header, and its data set.
    fn split(content: &[u8]) -> Result<(Self, &[u8]), String> {
        let cut = || "its header is cut short".to_owned();
        let file = after_preamble(content).ok_or_else(cut)?;
        let length = file.get(8..).and_then(<[u8]>::first_chunk).ok_or_else(cut)?;
        let (header, body) =
            file.split_at_checked(GROUP_LENGTH_BYTES + u32::from_le_bytes(*length) as usize).ok_or_else(cut)?;
        Ok((Self::read(header, uids::EXPLICIT_VR_LITTLE_ENDIAN, tags::FLOAT_PIXEL_DATA, true)?, body))
    }

    /// Up to the pixels.
    pub fn parse(content: &[u8]) -> Result<Self, String> {
        let (header, body) = Self::split(content)?;
        match header.text(tags::TRANSFER_SYNTAX_UID) {
            uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN => Err("it is deflated".into()),
            syntax => Self::read(body, syntax, tags::FLOAT_PIXEL_DATA, true),
        }
    }

    /// What comes before `end`. The start of a file must reach that far.
    pub fn parse_before(content: &[u8], end: Tag, is_whole: bool) -> Result<Self, String> {
        let (header, body) = Self::split(content)?;
        match header.text(tags::TRANSFER_SYNTAX_UID) {
            uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN => {
                let body = inflated(body);
                let is_whole = is_whole && (body.len() as u64) < MAX_INFLATED_BYTES;
                Self::read(&body, uids::EXPLICIT_VR_LITTLE_ENDIAN, end, is_whole)
            }
            syntax => Self::read(body, syntax, end, is_whole),
        }
    }

    fn read(bytes: &[u8], syntax: &str, end: Tag, is_whole: bool) -> Result<Self, String> {
        let syntax = TransferSyntaxRegistry.get(syntax).ok_or("its transfer syntax is not known")?;
        let tokens = DataSetReader::new_with_ts(bytes, syntax).map_err(|error| error.to_string())?;
        let (mut current, mut element) = (Self::default(), None);
        // The items around the current one, each with the tag of its open sequence.
        let mut open: Vec<(Self, Tag)> = Vec::new();

        for token in tokens {
            match token.map_err(|error| error.to_string())? {
                DataToken::PixelSequenceStart if open.is_empty() => return Ok(current),
                DataToken::ElementHeader(DataElementHeader { tag, .. }) | DataToken::SequenceStart { tag, .. }
                    if open.is_empty() && tag >= end =>
                {
                    return Ok(current);
                }
                // The parser makes room for a value before it reads it.
                DataToken::ElementHeader(header) if header.len.0 as usize > bytes.len() => {
                    return Err("it is cut short".into());
                }
                DataToken::ElementHeader(header) => element = Some(header),
                DataToken::PrimitiveValue(value) => {
                    let is_text = |vr| !matches!(vr, VR::OB | VR::OW | VR::OD | VR::OF | VR::OL | VR::OV | VR::UN);
                    if let Some(header) = element.take().filter(|header| is_text(header.vr)) {
                        current.texts.insert(header.tag, value.to_str().trim_matches([' ', '\0']).to_owned());
                    }
                }
                DataToken::PixelSequenceStart => return Err("it has compressed pixels within a sequence".into()),
                DataToken::SequenceStart { .. } if open.len() == MAX_DEPTH => {
                    return Err(format!("it is nested over {MAX_DEPTH} deep"));
                }
                DataToken::SequenceStart { tag, .. } => open.push((std::mem::take(&mut current), tag)),
                DataToken::ItemEnd => {
                    let (outer, tag) = open.last_mut().ok_or("an item is in no sequence")?;
                    outer.sequences.entry(*tag).or_default().push(std::mem::take(&mut current));
                }
                DataToken::SequenceEnd => current = open.pop().ok_or("a sequence ends twice")?.0,
                _ => {}
            }
        }
        if open.is_empty() && is_whole { Ok(current) } else { Err("it is cut short".into()) }
    }

    pub fn text(&self, tag: Tag) -> &str {
        self.texts.get(&tag).map_or("", String::as_str)
    }

    pub fn items(&self, tag: Tag) -> &[Self] {
        self.sequences.get(&tag).map_or(&[], Vec::as_slice)
    }

    /// The value of a code sequence's code.
    pub fn code(&self, tag: Tag) -> &str {
        self.items(tag).first().map_or("", |code| code.text(tags::CODE_VALUE))
    }

    pub fn concept(&self, tag: Tag) -> Concept {
        let Some(coded) = self.items(tag).first() else { return Concept::default() };
        let scheme = coded.text(tags::CODING_SCHEME_DESIGNATOR);
        // A private scheme's code means other things elsewhere.
        let system =
            Code::known_system(scheme).or((scheme == "DCM").then_some("http://dicom.nema.org/resources/ontology/DCM"));
        let name = first([coded.text(tags::CODE_MEANING), self.code(tag)]);
        Concept::new([name], system.and_then(|system| Code::new(system, self.code(tag))))
    }
}
