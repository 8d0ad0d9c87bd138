//! Giving each port a name of its own, which it keeps while it is plugged in.

use super::Listed;

#[derive(Clone, PartialEq)]
pub struct Named {
    pub name: String,
    pub listed: Listed,
}

impl AsRef<[String]> for Named {
    fn as_ref(&self) -> &[String] {
        std::slice::from_ref(&self.name)
    }
}

#[derive(Default)]
pub struct Roster(Vec<Named>);

impl Roster {
    pub fn ports(&self) -> &[Named] {
        &self.0
    }

    /// A second port of the same name becomes `name #2`.
    pub fn update(&mut self, now: Vec<Listed>) {
        self.0.retain(|known| now.contains(&known.listed));
        for listed in now {
            if self.0.iter().all(|known| known.listed != listed) {
                let plain = printable(&listed.name);
                let numbered = (2..).map(|number| format!("{plain} #{number}"));
                let mut names = std::iter::once(plain.clone()).chain(numbered);
                let name = names.find(|name| self.0.iter().all(|known| known.name != *name));
                self.0.extend(name.map(|name| Named { name, listed }));
            }
        }
    }
}

/// A device names itself, and the name goes to a terminal.
fn printable(name: &str) -> String {
    let escape = |it: char| if it.is_control() { it.escape_debug().to_string() } else { it.into() };
    name.chars().map(escape).collect()
}
