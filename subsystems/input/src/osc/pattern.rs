//! OSC 1.0 address patterns.
//!
//! Senders choose patterns too, so matching follows every possibility at once, and takes at most the
//! product of the two lengths. (`rosc`'s matcher never reconsiders a choice: `/{a,ab}c` misses `/abc`.)

use super::OscMessage;

const MOST: usize = OscMessage::MAX_ADDRESS;

pub fn check(pattern: &str) -> Result<(), &'static str> {
    let closed = |open, close| pattern.rfind(open).is_none_or(|at| pattern[at..].contains(close));
    match pattern {
        _ if !pattern.starts_with('/') => Err("it must begin with a slash"),
        _ if pattern.len() > MOST => Err("it is longer than 1024 bytes"),
        _ if !closed('[', ']') || !closed('{', '}') => Err("a bracket is not closed"),
        _ => Ok(()),
    }
}

/// Whether `pattern` matches `address`, which is taken literally.
pub fn matches(pattern: &str, address: &str) -> bool {
    if pattern == address || !pattern.contains(['*', '?', '[', '{']) {
        return pattern == address;
    }
    if pattern.len().max(address.len()) > MOST {
        return false;
    }
    // `reached[n]`: the pattern so far can match the first n bytes of the address.
    let mut reached = vec![false; address.len() + 1];
    reached[0] = true;
    let mut rest = pattern;
    while let Some(first) = rest.chars().next() {
        let (inside, after) = match first {
            '[' | '{' => match rest[1..].split_once(if first == '[' { ']' } else { '}' }) {
                Some(split) => split,
                None => return false,
            },
            _ => ("", &rest[first.len_utf8()..]),
        };
        rest = after;
        let mut next = vec![false; reached.len()];
        for at in 0..reached.len() {
            if !(reached[at] || first == '*' && next[at]) {
                continue;
            }
            let tail = &address[at..];
            if first == '{' {
                let choices = inside.split(',').filter(|choice| tail.starts_with(choice));
                choices.for_each(|choice| next[at + choice.len()] = true);
                continue;
            }
            next[at] |= first == '*';
            let accepted = tail.chars().next().filter(|&c| match first {
                '*' | '?' => c != '/',
                '[' => c != '/' && in_class(inside, c),
                literal => c == literal,
            });
            accepted.into_iter().for_each(|c| next[at + c.len_utf8()] = true);
        }
        reached = next;
    }
    reached[address.len()]
}

fn in_class(class: &str, c: char) -> bool {
    let listed = class.strip_prefix('!');
    let (mut chars, mut found) = (listed.unwrap_or(class).chars(), false);
    while let Some(low) = chars.next() {
        let mut ahead = chars.clone();
        if let (Some('-'), Some(high)) = (ahead.next(), ahead.next()) {
            found |= (low..=high).contains(&c);
            chars = ahead;
        } else {
            found |= low == c;
        }
    }
    found != listed.is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_wildcard_matches_as_the_specification_says() {
        let cases = [
            ("/pace", "/pace", "/paces"),
            ("/*", "/pace", "/pace/x"),
            ("/a*b*c", "/abbcbc", "/abcb"),
            ("/*/level", "/é/level", "/1/2/level"),
            ("/?x", "/éx", "//x"),
            ("/[a-c-]", "/-", "/d"),
            ("/[!0-9]", "/x", "/5"),
            ("/{a,ab}c", "/abc", "/bc"),
            ("/x{,y}", "/x", "/xz"),
        ];
        for (pattern, yes, no) in cases {
            assert!(matches(pattern, yes), "{pattern} should match {yes}");
            assert!(!matches(pattern, no), "{pattern} should not match {no}");
        }
        assert!(!matches("/[a", "/a") && check("/{a").is_err() && check("pace").is_err());
    }

    #[test]
    fn a_pattern_that_would_explode_a_backtracker_finishes() {
        assert!(!matches(&format!("/{}b", "*a".repeat(400)), &format!("/{}", "a".repeat(1000))));
    }
}
