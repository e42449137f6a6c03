//! DIMSE command sets, which are always in implicit VR little endian (PS3.7, annex E).

pub const C_STORE: u16 = 0x0001;
pub const C_ECHO: u16 = 0x0030;
const RESPONSE: u16 = 0x8000;
const NO_DATA_SET: u16 = 0x0101;

pub const SUCCESS: u16 = 0;
pub const UNRECOGNIZED_OPERATION: u16 = 0x0211;
/// A sender tries again after this one.
pub const OUT_OF_RESOURCES: u16 = 0xa700;
pub const CANNOT_UNDERSTAND: u16 = 0xc000;

/// The elements of group 0000.
mod element {
    pub const GROUP_LENGTH: u16 = 0x0000;
    pub const CLASS: u16 = 0x0002;
    pub const FIELD: u16 = 0x0100;
    pub const MESSAGE_ID: u16 = 0x0110;
    pub const RESPONDED_TO: u16 = 0x0120;
    pub const DATA_SET_TYPE: u16 = 0x0800;
    pub const STATUS: u16 = 0x0900;
    pub const ERROR_COMMENT: u16 = 0x0902;
    pub const INSTANCE: u16 = 0x1000;
}

/// Of a UID, and of a comment.
const MAX_TEXT_BYTES: usize = 64;

#[derive(Debug, Default, PartialEq)]
pub struct Command {
    pub field: u16,
    pub message_id: u16,
    pub class: String,
    pub instance: String,
    pub has_data_set: bool,
}

pub fn uid(value: &[u8]) -> Option<String> {
    let text = str::from_utf8(value).ok()?.trim_end_matches(['\0', ' ']);
    (text.len() <= MAX_TEXT_BYTES && text.bytes().all(|byte| byte.is_ascii_graphic())).then(|| text.into())
}

fn put(set: &mut Vec<u8>, element: u16, value: &[u8], padding: u8) {
    let length = value.len().next_multiple_of(2);
    if length > 0 {
        set.extend([0, 0].into_iter().chain(element.to_le_bytes()).chain((length as u32).to_le_bytes()));
        set.extend(value.iter().copied().chain([padding]).take(length));
    }
}

impl Command {
    pub fn parse(mut set: &[u8]) -> Option<Self> {
        let (mut command, mut data_set_type) = (Self::default(), None);
        while !set.is_empty() {
            let ([0, 0, low, high, length @ ..], rest) = set.split_first_chunk::<8>()? else { return None };
            let (value, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
            let number = || value.try_into().ok().map(u16::from_le_bytes);
            match u16::from_le_bytes([*low, *high]) {
                element::CLASS => command.class = uid(value)?,
                element::INSTANCE => command.instance = uid(value)?,
                element::FIELD => command.field = number()?,
                element::MESSAGE_ID => command.message_id = number()?,
                element::DATA_SET_TYPE => data_set_type = number(),
                _ => {}
            }
            set = rest;
        }
        Some(Self { has_data_set: data_set_type? != NO_DATA_SET, ..command })
    }

    pub fn response(&self, status: u16, comment: &str) -> Vec<u8> {
        let comment = comment.bytes().filter(|byte| matches!(byte, b' '..=b'~') && *byte != b'\\').take(MAX_TEXT_BYTES);
        let mut elements = Vec::new();
        put(&mut elements, element::CLASS, self.class.as_bytes(), 0);
        put(&mut elements, element::FIELD, &(self.field | RESPONSE).to_le_bytes(), 0);
        put(&mut elements, element::RESPONDED_TO, &self.message_id.to_le_bytes(), 0);
        put(&mut elements, element::DATA_SET_TYPE, &NO_DATA_SET.to_le_bytes(), 0);
        put(&mut elements, element::STATUS, &status.to_le_bytes(), 0);
        put(&mut elements, element::ERROR_COMMENT, &Vec::from_iter(comment), b' ');
        put(&mut elements, element::INSTANCE, self.instance.as_bytes(), 0);

        let mut set = Vec::new();
        put(&mut set, element::GROUP_LENGTH, &(elements.len() as u32).to_le_bytes(), 0);
        [set, elements].concat()
    }
}
