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
    let mut next = reached.clone();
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
        next.fill(false);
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
        if !next.contains(&true) {
            return false;
        }
        std::mem::swap(&mut reached, &mut next);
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
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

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

    /// The same rules by trying every way, which is plainly right and can take for ever.
    fn by_trial(parts: &[&str], address: &str) -> bool {
        let Some((&part, rest)) = parts.split_first() else { return address.is_empty() };
        let fits = |head: &str| match part {
            "*" => !head.contains('/'),
            "?" => head.chars().count() == 1 && head != "/",
            "[a-b]" => ["a", "b"].contains(&head),
            "[!a]" => ["b", "é"].contains(&head),
            "{a,ab,}" => ["a", "ab", ""].contains(&head),
            literal => head == literal,
        };
        let mut splits = (0..=address.len()).filter_map(|at| address.split_at_checked(at));
        splits.any(|(head, tail)| fits(head) && by_trial(rest, tail))
    }

    const PARTS: &[&str] = &["*", "?", "[a-b]", "[!a]", "{a,ab,}", "a", "é", "/"];

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn it_agrees_with_trying_every_way(
            parts in prop::collection::vec(prop::sample::select(PARTS), 0..6),
            address in "[abé/]{0,5}",
        ) {
            prop_assert_eq!(matches(&parts.concat(), &address), by_trial(&parts, &address));
        }

        #[test]
        fn any_text_can_be_a_pattern_and_none_crosses_a_slash(
            pattern in "[*?\\[\\]{}!,aé-]{0,12}|[^/]*",
            bytes: Vec<u8>,
        ) {
            let address = format!("{}/", String::from_utf8_lossy(&bytes));
            prop_assert!(!matches(&pattern, &address));
            prop_assert!(matches(&address, &address));
        }
    }
}
