//! Canonical JSON: RFC 8785's key order, strings and spacing, with each number kept as written.
//!
//! JSON libraries respell numbers or let a key repeat, so the structure is walked here. `serde_json` does the strings.

use std::borrow::Cow;
use std::ops::Range;

use crate::Invalid;
use crate::files::{decode_text, position};

/// The most JSON that any program holds at once, whatever its settings.
pub const MAX_JSON_BYTES: usize = 256 << 20;
pub const DEFAULT_MAX_DEPTH: usize = 256;
/// The deepest nesting that any setting can allow: the walk is recursive.
pub const DEPTH_CEILING: usize = 1024;

/// An error gives the line, the column and the cause, and none of the content.
pub fn canonicalize(input: &[u8], max_depth: usize) -> Result<Vec<u8>, Invalid> {
    let text = decode_text(input)?;
    let max_depth = max_depth.min(DEPTH_CEILING);
    let mut walk = Walk { text: &text, at: 0, out: Vec::with_capacity(text.len()), max_depth };
    walk.value(0)?;
    if walk.peek().is_some() {
        return Err(walk.error("more text follows the end of the JSON value"));
    }
    Ok(walk.out)
}

struct Walk<'a> {
    text: &'a str,
    at: usize,
    out: Vec<u8>,
    max_depth: usize,
}

struct Member<'a> {
    key: Cow<'a, str>,
    key_at: usize,
    written: Range<usize>,
}

impl<'a> Walk<'a> {
    fn error(&self, cause: &str) -> Invalid {
        let cause = if self.at >= self.text.len() { "the text ends before the JSON value does" } else { cause };
        self.error_at(self.at, cause)
    }

    fn error_at(&self, offset: usize, cause: &str) -> Invalid {
        let (line, column) = position(self.text, offset);
        Invalid(format!("line {line}, column {column}: {cause}"))
    }

    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn skip(&mut self, any_of: &[u8]) -> bool {
        let found = self.byte().is_some_and(|byte| any_of.contains(&byte));
        self.at += usize::from(found);
        found
    }

    fn peek(&mut self) -> Option<u8> {
        while self.skip(b" \t\r\n") {}
        self.byte()
    }

    /// Copies `byte` to the output if it comes next.
    fn accept(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        if found {
            self.at += 1;
            self.out.push(byte);
        }
        found
    }

    fn value(&mut self, depth: usize) -> Result<(), Invalid> {
        match self.peek() {
            Some(b'{' | b'[') if depth >= self.max_depth => {
                Err(self.error(&format!("nested deeper than the limit of {} levels", self.max_depth)))
            }
            Some(b'{') => self.object(depth + 1),
            Some(b'[') => self.array(depth + 1),
            Some(b'"') => self.string().map(drop),
            Some(b'-' | b'0'..=b'9') => self.number(),
            _ => self.literal(),
        }
    }

    fn array(&mut self, depth: usize) -> Result<(), Invalid> {
        self.accept(b'[');
        if self.accept(b']') {
            return Ok(());
        }
        loop {
            self.value(depth)?;
            if self.accept(b']') {
                return Ok(());
            }
            if !self.accept(b',') {
                return Err(self.error("expected `,` or `]`"));
            }
        }
    }

    fn object(&mut self, depth: usize) -> Result<(), Invalid> {
        self.accept(b'{');
        if self.accept(b'}') {
            return Ok(());
        }
        let start = self.out.len();
        let mut members = Vec::new();
        loop {
            if self.peek() != Some(b'"') {
                return Err(self.error("expected a key in double quotes"));
            }
            let (key_at, from) = (self.at, self.out.len() - start);
            let key = self.string()?;
            if !self.accept(b':') {
                return Err(self.error("expected `:`"));
            }
            self.value(depth)?;
            members.push(Member { key, key_at, written: from..self.out.len() - start });
            if self.accept(b'}') {
                return self.sort(start, members);
            }
            if !self.accept(b',') {
                return Err(self.error("expected `,` or `}`"));
            }
        }
    }

    /// Reorders the members just written, by UTF-16 code units.
    fn sort(&mut self, start: usize, mut members: Vec<Member>) -> Result<(), Invalid> {
        let order = |a: &Member, b: &Member| a.key.encode_utf16().cmp(b.key.encode_utf16());
        if members.is_sorted_by(|a, b| order(a, b).is_lt()) {
            return Ok(());
        }
        members.sort_by(order);
        if let Some(pair) = members.windows(2).find(|pair| pair[0].key == pair[1].key) {
            return Err(self.error_at(pair[1].key_at, "duplicate key: this object already has it"));
        }
        let unsorted = self.out.split_off(start);
        for member in members {
            self.out.extend_from_slice(&unsorted[member.written]);
            self.out.push(b',');
        }
        self.out.pop();
        self.out.push(b'}');
        Ok(())
    }

    fn string(&mut self) -> Result<Cow<'a, str>, Invalid> {
        let start = self.at;
        let mut escaped = false;
        self.at += 1;
        loop {
            match self.byte() {
                Some(b'"') => break,
                Some(b'\\') => {
                    escaped = true;
                    self.at += 2;
                }
                Some(0x20..) => self.at += 1,
                _ => return Err(self.error("a line break or other control character in a string must be escaped")),
            }
        }
        self.at += 1;
        let token = &self.text[start..self.at];
        if !escaped {
            self.out.extend_from_slice(token.as_bytes());
            return Ok(Cow::Borrowed(&token[1..token.len() - 1]));
        }
        let value: String = serde_json::from_str(token).map_err(|error| {
            self.error_at(start + error.column().saturating_sub(1), "an invalid escape or a lone surrogate in a string")
        })?;
        serde_json::to_writer(&mut self.out, &value).map_err(|error| Invalid(error.to_string()))?;
        Ok(Cow::Owned(value))
    }

    fn digits(&mut self) -> Result<(), Invalid> {
        let start = self.at;
        while self.skip(b"0123456789") {}
        if self.at == start { Err(self.error("expected a digit")) } else { Ok(()) }
    }

    fn number(&mut self) -> Result<(), Invalid> {
        let start = self.at;
        self.skip(b"-");
        if !self.skip(b"0") {
            self.digits()?;
        }
        if self.skip(b".") {
            self.digits()?;
        }
        if self.skip(b"eE") {
            self.skip(b"+-");
            self.digits()?;
        }
        self.out.extend_from_slice(&self.text.as_bytes()[start..self.at]);
        Ok(())
    }

    fn literal(&mut self) -> Result<(), Invalid> {
        let rest = &self.text.as_bytes()[self.at..];
        let word = ["true", "false", "null"].into_iter().find(|word| rest.starts_with(word.as_bytes()));
        let word = word.ok_or_else(|| self.error("expected a JSON value"))?;
        self.at += word.len();
        self.out.extend_from_slice(word.as_bytes());
        Ok(())
    }
}
