//! From bytes to text.

use std::borrow::Cow;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Reads UTF-8, with a byte order mark or without, or UTF-16 with one.
///
/// What is not valid becomes U+FFFD. The lexer passes over that in a comment, and elsewhere names
/// the encoding as the cause.
///
/// ```
/// use calculi_kernel::text::decode;
///
/// assert_eq!(decode(b"\xFF\xFEo\0k\0"), "ok");
/// assert_eq!(decode(b"caf\xE9"), "caf\u{FFFD}");
/// ```
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes).into(),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes).into(),
        _ => {
            let bytes = bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes);
            // The strict check is several times as fast as the lossy one.
            str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::from)
        }
    }
}

/// [`decode`], with no copy for plain UTF-8, as most files are. Its byte order mark may stay, since the
/// lexer passes over one.
pub fn decode_owned(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| decode(error.as_bytes()).into_owned())
}

/// [`decode`], with every line ending in LF.
pub fn decode_lines(bytes: &[u8]) -> String {
    decode(bytes).replace("\r\n", "\n").replace('\r', "\n")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (pairs, odd_byte) = bytes.as_chunks();
    char::decode_utf16(pairs.iter().copied().map(unit))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .chain(odd_byte.iter().map(|_| char::REPLACEMENT_CHARACTER))
        .collect()
}
