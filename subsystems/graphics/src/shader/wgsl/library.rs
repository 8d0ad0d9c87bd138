//! The WGSL that every shader is given. A shader gets only what it uses, and its own names win.

use std::collections::HashSet;
use std::sync::LazyLock;

use super::scan::{self, Item};
use crate::shader::error::Flaw;

const SOURCE: &str = concat!(
    include_str!("given.wgsl"),
    include_str!("entries.wgsl"),
    include_str!("material.wgsl")
);

static ITEMS: LazyLock<Vec<Item<'static>>> = LazyLock::new(|| scan::items(SOURCE));

/// The library as one shader sees it.
pub struct Library<'a> {
    own: &'a [Item<'a>],
    own_names: HashSet<&'a str>,
}

impl<'a> Library<'a> {
    pub fn beside(own: &'a [Item<'a>]) -> Self {
        Self { own, own_names: own.iter().filter_map(|item| Some(item.name?.text)).collect() }
    }

    /// The text of what these items of the shader use and of `roots`, with its bindings in `group`.
    pub fn text_for(
        &self,
        users: impl Iterator<Item = &'a Item<'a>>,
        roots: &[&'a str],
        group: u32,
    ) -> Result<String, Flaw> {
        let wanted = users.flat_map(Item::mentions).filter(|name| !self.own_names.contains(name));
        let is_reached = scan::reached(&ITEMS, wanted.chain(roots.iter().copied()));
        let mut text = String::new();
        for (item, _) in ITEMS.iter().zip(is_reached).filter(|(_, is_reached)| *is_reached) {
            let mut copied = item.start;
            for pair in item.tokens.windows(2).filter(|it| self.own_names.contains(it[0].text)) {
                let name = pair[0].text;
                if ITEMS.iter().any(|item| item.is(name)) {
                    text.extend([&SOURCE[copied..pair[0].start], "triveni_given_"]);
                    copied = pair[0].start;
                } else if pair[1].text == "(" && !SOURCE[..pair[0].start].ends_with('@') {
                    self.refuse_hiding(name)?;
                }
            }
            text.extend([&SOURCE[copied..item.start + item.text.len()], "\n"]);
        }
        Ok(text.replace("@group(0)", &format!("@group({group})")))
    }

    fn refuse_hiding(&self, name: &str) -> Result<(), Flaw> {
        match self.own.iter().find(|item| item.is(name)).and_then(|item| item.name) {
            Some(own) => Err(Flaw::at(
                own.range(),
                format!("`{name}` hides the built-in function of that name; choose another"),
            )),
            None => Ok(()),
        }
    }
}
