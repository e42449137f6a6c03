//! MLLP's frames, however the network splits or joins them.

use std::io;

const START: u8 = 0x0b;
const END: [u8; 2] = [0x1c, 0x0d];
/// A report's text may hold a vertical tab, so only this shows that a sender has begun again.
const RESTART: [u8; 5] = *b"\x0bMSH|";
/// Such as line endings and keep-alive bytes, between two frames.
const MAX_STRAY_BYTES: usize = 4096;

#[derive(Debug, PartialEq)]
pub struct Frame {
    pub bytes: Vec<u8>,
    /// It was over the limit, and only its start is here.
    pub is_cut: bool,
}

pub struct Frames {
    max_bytes: usize,
    /// What has come of the open frame, and how much that was before any was left out.
    open: Option<(Vec<u8>, usize)>,
    recent: [u8; RESTART.len()],
    stray: usize,
}

pub fn framed(message: &[u8]) -> Vec<u8> {
    [&[START], message, &END].concat()
}

impl Frames {
    pub fn new(max_bytes: usize) -> Self {
        Self { max_bytes, open: None, recent: [0; _], stray: 0 }
    }

    pub fn is_within_frame(&self) -> bool {
        self.open.is_some()
    }

    /// Gives the frames that these bytes complete. It fails for a sender that does not speak MLLP.
    pub fn push(&mut self, bytes: &[u8]) -> io::Result<Vec<Frame>> {
        let mut complete = Vec::new();
        for &byte in bytes {
            self.recent = [self.recent[1], self.recent[2], self.recent[3], self.recent[4], byte];
            let Some((kept, length)) = &mut self.open else {
                self.open = (byte == START).then(Default::default);
                self.stray += 1;
                if self.stray > MAX_STRAY_BYTES || byte == b'|' {
                    return Err(io::Error::other("it sends bytes outside MLLP's frame"));
                }
                continue;
            };

            *length += 1;
            if *length <= self.max_bytes {
                kept.push(byte);
            }
            if byte == RESTART[4] && self.recent == RESTART {
                (*kept, *length) = (RESTART[1..].into(), RESTART.len() - 1);
            } else if byte == END[1] && self.recent[3] == END[0] {
                let length = *length - END.len();
                kept.truncate(length);
                complete.push(Frame { bytes: std::mem::take(kept), is_cut: length > self.max_bytes });
                (self.open, self.stray) = (None, 0);
            }
        }
        Ok(complete)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read(max_bytes: usize, wire: &[u8], piece: usize) -> io::Result<Vec<Frame>> {
        let mut frames = Frames::new(max_bytes);
        wire.chunks(piece)
            .map(|piece| frames.push(piece))
            .collect::<io::Result<Vec<_>>>()
            .map(|all| all.into_iter().flatten().collect())
    }

    #[test]
    fn a_frames_bytes_within_a_text_stay_and_a_frame_that_was_given_up_is_dropped() {
        let frames = read(99, b"\r\n\x0bMSH|half\x0bMSH|a\x0bb\x1cc\x1c\r\n", 1).unwrap();
        assert_eq!(frames, [Frame { bytes: b"MSH|a\x0bb\x1cc".into(), is_cut: false }]);
        assert!(read(99, b"MSH|^~\\&|not framed\r", 4).is_err());
    }

    proptest! {
        #[test]
        fn messages_come_out_whole_or_marked_as_cut(
            messages in prop::collection::vec(prop::collection::vec(any::<u8>().prop_filter("an end", |byte| *byte != END[0]), 0..80), 0..6),
            piece in 1..200usize,
        ) {
            let wire = Vec::from_iter(messages.iter().flat_map(|message| framed(message)));
            let cut = |message: &Vec<u8>| Frame { bytes: message[..message.len().min(40)].into(), is_cut: message.len() > 40 };
            prop_assert_eq!(read(40, &wire, piece).unwrap(), Vec::from_iter(messages.iter().map(cut)));
        }

        #[test]
        fn any_bytes_give_the_same_bounded_frames_however_they_are_split(
            wire in prop::collection::vec(prop::sample::select(b"\x0b\x0b\x1c\x1c\r\rMSH|x".to_vec()), 0..300),
            piece in 1..20usize,
        ) {
            let (whole, split) = (read(8, &wire, 300).ok(), read(8, &wire, piece).ok());
            prop_assert!(whole.iter().flatten().all(|frame| frame.bytes.len() <= 8));
            prop_assert_eq!(whole, split);
        }
    }
}
