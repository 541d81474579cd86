//! The text of a file, and errors that point into it.

use std::borrow::Cow;

use crate::error::{Error, Result, SyntaxError};

/// How many characters of a line an error shows on each side.
const EXCERPT: usize = 50;

#[derive(Clone, Copy)]
pub(super) struct Source<'s> {
    pub(super) name: &'s str,
    pub(super) text: &'s str,
}

impl Source<'_> {
    /// An error at a byte offset.
    pub(super) fn error(&self, offset: usize, cause: impl Into<String>) -> Error {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(offset));
        let line = 1 + before.matches(['\n', '\r']).count() - before.matches("\r\n").count();
        let before = before.rsplit(['\n', '\r']).next().unwrap_or("");
        let after = after.split(['\n', '\r']).next().unwrap_or("");
        let column = before.chars().count() + 1;
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let ellipsis = |cut: bool| cut.then_some('…');
        let shown_before = before.chars().skip(column.saturating_sub(EXCERPT + 1)).map(visible);
        Error::Syntax(Box::new(SyntaxError {
            file: self.name.to_owned(),
            line,
            column,
            cause: cause.into(),
            before: ellipsis(column > EXCERPT + 1).into_iter().chain(shown_before).collect(),
            after: after
                .chars()
                .take(EXCERPT)
                .map(visible)
                .chain(ellipsis(after.chars().nth(EXCERPT).is_some()))
                .collect(),
        }))
    }

    /// Gives a place to an error that has none. A limit stays a limit.
    pub(super) fn locate(&self, offset: usize, error: Error) -> Error {
        match error {
            Error::Invalid(cause) => self.error(offset, cause),
            other => other,
        }
    }
}

/// UTF-8, or UTF-16 with a byte-order mark.
pub(super) fn decode<'s>(bytes: &'s [u8], name: &str) -> Result<Cow<'s, str>> {
    let fail = |text: &str, cause: &str| Err(Source { name, text }.error(text.len(), cause));
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] => u16::from_be_bytes,
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            return match std::str::from_utf8(bytes) {
                Ok(text) => Ok(Cow::Borrowed(text)),
                Err(fault) => fail(
                    &String::from_utf8_lossy(&bytes[..fault.valid_up_to()]),
                    "this is not UTF-8 text; save the file as UTF-8",
                ),
            };
        }
    };
    let (pairs, odd_byte) = bytes[2..].as_chunks();
    let mut text = String::new();
    for decoded in char::decode_utf16(pairs.iter().map(|pair| unit(*pair))) {
        let Ok(c) = decoded else { return fail(&text, "this is not valid UTF-16 text") };
        text.push(c);
    }
    if odd_byte.is_empty() { Ok(Cow::Owned(text)) } else { fail(&text, "the UTF-16 text ends inside a character") }
}
