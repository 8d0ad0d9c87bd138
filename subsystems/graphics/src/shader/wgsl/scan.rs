//! Cutting WGSL into words and top-level declarations. Judging it is left to naga.

use std::ops::Range;

use crate::shader::error::Flaw;

/// The compilers recurse once for each operator of a statement, and for each `else` of a chain.
const MAX_DEPTH: usize = 1024;

/// A name, a number, or one character of anything else.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
}

/// A top-level declaration or directive.
pub struct Item<'a> {
    pub text: &'a str,
    pub start: usize,
    pub tokens: Vec<Token<'a>>,
    /// What it declares. A directive or an assertion has no name.
    pub name: Option<Token<'a>>,
}

impl Token<'_> {
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

impl<'a> Item<'a> {
    pub fn is(&self, name: &str) -> bool {
        self.name.is_some_and(|own| own.text == name)
    }

    /// Its tokens, other than those that name a member.
    pub fn mentions(&self) -> impl Iterator<Item = &'a str> {
        self.tokens.windows(2).filter(|pair| pair[0].text != ".").map(|pair| pair[1].text)
    }
}

fn tokens(source: &str) -> impl Iterator<Item = Token<'_>> {
    let is_word =
        |c: char| c == '_' || c.is_ascii_alphanumeric() || !(c.is_ascii() || c.is_whitespace());
    let mut rest = source;
    std::iter::from_fn(move || {
        rest = after_blanks(rest);
        let first = rest.chars().next()?;
        let end = match first {
            '0'..='9' => rest.find(|c| !is_word(c) && c != '.'),
            _ if is_word(first) => rest.find(|c| !is_word(c)),
            _ => Some(first.len_utf8()),
        };
        let (start, text) = (source.len() - rest.len(), &rest[..end.unwrap_or(rest.len())]);
        rest = &rest[text.len()..];
        Some(Token { text, start })
    })
}

/// Skips white space and comments, which nest.
fn after_blanks(mut text: &str) -> &str {
    let mut depth = 0;
    loop {
        text = text.trim_start();
        text = match text.as_bytes() {
            [b'/', b'*', ..] => {
                depth += 1;
                &text[2..]
            }
            [b'*', b'/', ..] if depth > 0 => {
                depth -= 1;
                &text[2..]
            }
            [b'/', b'/', ..] if depth == 0 => text.find('\n').map_or("", |end| &text[end..]),
            [_, ..] if depth > 0 => &text[text.ceil_char_boundary(1)..],
            _ => return text,
        };
    }
}

/// The items of a source. An unfinished last one is left out.
pub fn items(source: &str) -> Vec<Item<'_>> {
    let (mut items, mut open, mut depth) = (Vec::new(), Vec::new(), 0);
    for token in tokens(source) {
        open.push(token);
        depth += i32::from(token.text == "{") - i32::from(token.text == "}");
        if depth <= 0 && matches!(token.text, ";" | "}") {
            let (start, tokens) = (open[0].start, std::mem::take(&mut open));
            let text = &source[start..token.range().end];
            items.push(Item { text, start, name: name_in(&tokens), tokens });
        }
    }
    items
}

fn name_in<'a>(tokens: &[Token<'a>]) -> Option<Token<'a>> {
    let declares =
        |it: &Token| matches!(it.text, "fn" | "var" | "const" | "override" | "struct" | "alias");
    let after = &tokens[tokens.iter().position(declares)? + 1..];
    match after.first()?.text {
        "<" => after.iter().skip_while(|token| token.text != ">").nth(1).copied(),
        _ => after.first().copied(),
    }
}

/// Refuses what could exhaust a compiler's stack, and the attributes that Triveni writes itself.
pub fn check_limits(source: &str) -> Result<(), Flaw> {
    let (mut operators, mut elses, mut before) = (0, 0, "");
    for token in tokens(source) {
        let refuse = |message: String| Err(Flaw::at(token.range(), message));
        match (before, token.text) {
            (_, ";" | "{") => operators = 0,
            ("," | "(", "-") => {}
            (
                _,
                "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<" | ">" | "." | "[" | "!" | "~",
            ) => {
                operators += 1;
            }
            (_, "else") => elses += 1,
            ("@", "group" | "binding") => {
                return refuse(
                    "leave out `@group` and `@binding`: values are bound by name".into(),
                );
            }
            ("@", "vertex" | "fragment" | "compute") => {
                let names: Vec<_> = super::SIGNATURES.iter().map(|it| it.name).collect();
                let names = names.join("`, `");
                return refuse(format!(
                    "leave out the stage, and name the function one of `{names}`"
                ));
            }
            (_, name) if name.starts_with("triveni_") => {
                return refuse("names that begin with `triveni_` are taken; choose another".into());
            }
            _ => {}
        }
        if operators > MAX_DEPTH {
            return refuse(format!("a statement can have {MAX_DEPTH} operators; split this one"));
        }
        if elses > MAX_DEPTH {
            return refuse(format!(
                "a shader can have {MAX_DEPTH} `else`s; use `switch` or an array"
            ));
        }
        before = token.text;
    }
    Ok(())
}

/// Which of `items` are reached from these names, directly or through one another.
pub fn reached<'a>(items: &[Item<'a>], roots: impl IntoIterator<Item = &'a str>) -> Vec<bool> {
    let named = items.iter().enumerate().filter_map(|(at, item)| Some((item.name?.text, at)));
    let mut unseen: std::collections::HashMap<_, _> = named.collect();
    let (mut is_reached, mut names) = (vec![false; items.len()], Vec::from_iter(roots));
    while let Some(name) = names.pop() {
        if let Some(at) = unseen.remove(name) {
            is_reached[at] = true;
            names.extend(items[at].mentions());
        }
    }
    is_reached
}
