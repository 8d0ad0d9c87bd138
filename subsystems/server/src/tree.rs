//! The clients' nodes by their ids. Each is one of the engine's groups.

use std::iter::successors;

use triveni_nodes::Group;

use crate::client::ServerClient;
use crate::command::Placement;
use crate::error::{ARGUMENT, NODE, ServerError, index};
use crate::synth::Synth;

pub const ROOT: usize = 0;
const DEEPEST: usize = 256;

pub struct Tree {
    nodes: Box<[Option<Box<Node>>]>,
    pub groups: usize,
    pub synths: usize,
}

pub struct Node {
    pub group: Group,
    pub synth: Option<Synth>,
    pub maker: ServerClient,
    pub links: Links,
    first: Option<usize>,
    last: Option<usize>,
}

/// A position in the tree. The root is its own parent.
#[derive(Clone, Copy, Default)]
pub struct Links {
    pub parent: usize,
    pub previous: Option<usize>,
    pub next: Option<usize>,
    depth: usize,
}

fn wrong(text: String) -> ServerError {
    ServerError::new(NODE, text)
}

impl Tree {
    pub fn new(size: usize, maker: ServerClient) -> Self {
        let (group, links) = (Group::ordered(), Links::default());
        let root = Node { group, synth: None, maker, links, first: None, last: None };
        let mut nodes: Box<[_]> = (0..size).map(|_| None).collect();
        nodes[ROOT] = Some(root.into());
        Self { nodes, groups: 1, synths: 0 }
    }

    pub fn get(&mut self, id: usize) -> Option<&mut Node> {
        self.nodes[id].as_deref_mut()
    }

    pub fn unused(&self, id: i64) -> Result<usize, ServerError> {
        let id = index("node id", id, self.nodes.len(), NODE)?;
        self.nodes[id].as_ref().map_or(Ok(id), |_| Err(wrong(format!("node {id} exists already"))))
    }

    pub fn node(&self, id: i64) -> Result<usize, ServerError> {
        let id = index("node id", id, self.nodes.len(), NODE)?;
        self.nodes[id].as_ref().map(|_| id).ok_or_else(|| wrong(format!("there is no node {id}")))
    }

    pub fn group(&self, id: i64) -> Result<usize, ServerError> {
        let id = self.node(id)?;
        self[id].synth.as_ref().map_or(Ok(id), |_| Err(wrong(format!("node {id} is not a group"))))
    }

    pub fn synth(&mut self, id: i64) -> Result<&mut Synth, ServerError> {
        let id = self.node(id)?;
        self[id].synth.as_mut().ok_or_else(|| wrong(format!("node {id} is not a synth")))
    }

    /// Where a placement puts a new node.
    pub fn position(&self, Placement { target, side }: Placement) -> Result<Links, ServerError> {
        let id = self.node(target)?;
        let Node { links, first, last, .. } = self[id];
        let inside = Links { parent: id, previous: None, next: None, depth: links.depth + 1 };
        match side {
            0 | 1 if inside.depth > DEEPEST => {
                Err(ServerError::new(ARGUMENT, format!("nodes can nest {DEEPEST} deep")))
            }
            0 => self.group(target).map(|_| Links { next: first, ..inside }),
            1 => self.group(target).map(|_| Links { previous: last, ..inside }),
            2 | 3 if id == ROOT => Err(wrong("nothing can be beside the root group".into())),
            2 => Ok(Links { next: Some(id), ..links }),
            3 => Ok(Links { previous: Some(id), ..links }),
            _ => {
                let text = "a placement is 0 (head), 1 (tail), 2 (before) or 3 (after)";
                Err(ServerError::new(ARGUMENT, format!("{text}, not {side}")))
            }
        }
    }

    pub fn insert(&mut self, id: usize, links: Links, synth: Option<Synth>, maker: ServerClient) {
        let (group, head) = (Group::new(), || self[links.parent].group.head());
        group.move_to(links.previous.map_or_else(head, |previous| self[previous].group.after()));
        *self.count_of(synth.is_some()) += 1;
        self.nodes[id] = Some(Node { group, synth, maker, links, first: None, last: None }.into());
        self.join(links.parent, links.previous, Some(id));
        self.join(links.parent, Some(id), links.next);
    }

    /// Takes out a node and all that is in it, and gives each to `freed` in tree order.
    pub fn remove(&mut self, top: usize, mut freed: impl FnMut(usize, Node)) {
        let (members, links): (Vec<_>, _) = (self.subtree(top).collect(), self[top].links);
        self.join(links.parent, links.previous, links.next);
        for id in members {
            let Some(node) = self.nodes[id].take() else { continue };
            *self.count_of(node.synth.is_some()) -= 1;
            freed(id, *node);
        }
    }

    pub fn children(&self, group: usize) -> impl Iterator<Item = usize> {
        successors(self[group].first, |&id| self[id].links.next)
    }

    /// A node and all that is in it, in the order of rendering.
    pub fn subtree(&self, top: usize) -> impl Iterator<Item = usize> {
        successors(Some(top), move |&id| {
            let upwards = successors(Some(id), |&id| Some(self[id].links.parent));
            let next = || upwards.take_while(|&id| id != top).find_map(|id| self[id].links.next);
            self[id].first.or_else(next)
        })
    }

    fn count_of(&mut self, is_synth: bool) -> &mut usize {
        if is_synth { &mut self.synths } else { &mut self.groups }
    }

    /// Makes two children neighbours. `None` is an end of the group.
    fn join(&mut self, parent: usize, earlier: Option<usize>, later: Option<usize>) {
        match earlier {
            Some(earlier) => self[earlier].links.next = later,
            None => self[parent].first = later,
        }
        match later {
            Some(later) => self[later].links.previous = earlier,
            None => self[parent].last = earlier,
        }
    }
}

impl std::ops::Index<usize> for Tree {
    type Output = Node;

    fn index(&self, id: usize) -> &Node {
        self.nodes[id].as_ref().expect("the id was checked")
    }
}

impl std::ops::IndexMut<usize> for Tree {
    fn index_mut(&mut self, id: usize) -> &mut Node {
        self.get(id).expect("the id was checked")
    }
}
