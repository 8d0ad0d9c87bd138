//! What goes wrong, in words that are safe to print.

/// The most characters that are kept of a plugin's own text.
const LONGEST_TEXT: usize = 256;
/// The most names that an error offers.
const MOST_OFFERED: usize = 24;

/// Why a plugin cannot be loaded, or cannot do what was asked of it.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{what}: {cause}")]
pub struct PluginError {
    pub(crate) what: String,
    pub(crate) cause: String,
}

/// Text from a plugin, with nothing in it that a terminal would obey.
pub fn plain(text: &[u8]) -> String {
    let text = String::from_utf8_lossy(text);
    let kept = text.trim().chars().take(LONGEST_TEXT);
    kept.map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// A name's letters and digits, in lower case.
pub fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The names that there are, with those that begin most like `wanted` first.
pub fn offer<'a>(wanted: &str, names: impl IntoIterator<Item = &'a str>) -> String {
    let (wanted, mut names) = (simplified(wanted), Vec::from_iter(names));
    names.sort_by_cached_key(|name| {
        let name = simplified(name);
        std::cmp::Reverse(name.chars().zip(wanted.chars()).take_while(|(a, b)| a == b).count())
    });
    match names.len() {
        0 => "none".into(),
        count @ ..=MOST_OFFERED => names[..count].join(", "),
        count => format!("{} and {} more", names[..MOST_OFFERED].join(", "), count - MOST_OFFERED),
    }
}
