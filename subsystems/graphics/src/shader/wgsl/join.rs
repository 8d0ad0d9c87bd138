//! Joining a material's program to a backend's shader for meshes.

use std::collections::HashSet;

use super::scan;
use crate::frame::Program;

/// What the library has only so that a material can be checked without the backend's shader.
pub const STAND_INS: [&str; 5] =
    ["Vertex", "Surface", "lit", "triveni_mesh_vertex", "triveni_mesh_fragment"];

pub fn without_stand_ins(wgsl: &str) -> String {
    let kept = scan::items(wgsl).into_iter().filter(|it| !STAND_INS.iter().any(|name| it.is(name)));
    kept.flat_map(|item| [item.text, "\n"]).collect()
}

impl Program {
    /// A material's whole source. `host` has the entry points, `Vertex`, `Surface` and `lit`, and calls
    /// `displace` and `shade`. Its other names make way for the material's.
    pub fn joined_to(&self, host: &str) -> String {
        let (own, hosts) = (scan::items(&self.wgsl), scan::items(host));
        let names = own.iter().filter_map(|item| Some(item.name?.text));
        let taken: HashSet<_> = names.filter(|name| hosts.iter().any(|it| it.is(name))).collect();
        let (mut text, mut copied) = (self.wgsl.clone(), 0);
        for token in hosts.iter().flat_map(|item| &item.tokens) {
            let new = match token.text {
                "displace" => ["triveni_displace", ""],
                "shade" => ["triveni_surface", ""],
                name if taken.contains(name) => ["triveni_host_", name],
                _ => continue,
            };
            text.extend([&host[copied..token.start], new[0], new[1]]);
            copied = token.range().end;
        }
        text + &host[copied..]
    }
}
