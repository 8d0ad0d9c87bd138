//! A file's bytes as text, and back again in the form that its editor chose.

use super::Flaw;

const MARK: char = '\u{feff}';

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    Utf16 { is_big: bool },
}

/// How a file was saved.
#[derive(Clone, Copy)]
pub struct Form {
    encoding: Encoding,
    has_mark: bool,
    line_end: &'static str,
}

/// The text, with plain line ends and no byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<(String, Form), Flaw> {
    // With no mark, UTF-16 shows by its zeros: TOML begins with a character from ASCII.
    let encoding = match bytes {
        [0xff, 0xfe, ..] | [1..=127, 0, ..] => Encoding::Utf16 { is_big: false },
        [0xfe, 0xff, ..] | [0, 1..=127, ..] => Encoding::Utf16 { is_big: true },
        _ => Encoding::Utf8,
    };
    let (text, is_whole) = match encoding {
        Encoding::Utf8 => {
            let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            (valid.to_owned(), valid.len() == bytes.len())
        }
        Encoding::Utf16 { is_big } => {
            let unit = if is_big { u16::from_be_bytes } else { u16::from_le_bytes };
            let units = bytes.as_chunks().0.iter().copied().map(unit);
            let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
            let is_whole = 2 * text.encode_utf16().count() == bytes.len();
            (text, is_whole)
        }
    };
    let line_end = ["\r\n", "\n", "\r"].into_iter().find(|end| text.contains(end)).unwrap_or("\n");
    let form = Form { encoding, has_mark: text.starts_with(MARK), line_end };
    let text = text.trim_start_matches(MARK).replace(line_end, "\n");
    if !is_whole || text.contains('\0') {
        let line = text.chars().take_while(|&it| it != '\0').filter(|&it| it == '\n').count() + 1;
        let cause = "this is not text in UTF-8 or UTF-16; save the file as UTF-8";
        return Err(Flaw(Some(line as u32), cause.into()));
    }
    Ok((text, form))
}

pub fn encode(text: &str, form: Form) -> Vec<u8> {
    let mut text = text.replace('\n', form.line_end);
    if form.has_mark {
        text.insert(0, MARK);
    }
    match form.encoding {
        Encoding::Utf8 => text.into_bytes(),
        Encoding::Utf16 { is_big } => {
            let bytes = if is_big { u16::to_be_bytes } else { u16::to_le_bytes };
            text.encode_utf16().flat_map(bytes).collect()
        }
    }
}
