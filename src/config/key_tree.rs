//! Sequences of keys as a tree, so that finding a clash costs one step a key, however many sequences there are.

use std::collections::{HashMap, HashSet};

use crate::screen::key::{Key, KeyCode, KeyModifiers};

/// Nodes are numbered as they are made.
type Node = usize;
const ROOT: Node = 0;

#[derive(Default)]
pub struct KeyTree {
    children: HashMap<(Node, KeyCode, KeyModifiers), Node>,
    /// The nodes at which a sequence ends.
    ends: HashSet<Node>,
}

impl KeyTree {
    /// Adds a sequence. Returns false if it starts with one that was added before, or is the start of one.
    pub fn insert(&mut self, keys: &[Key]) -> bool {
        let old_size = self.children.len();
        let mut node = ROOT;
        let mut extends_another = false;

        for key in keys {
            extends_another |= self.ends.contains(&node);
            let new_node = self.children.len() + 1;
            node = *self
                .children
                .entry((node, key.code, key.modifiers))
                .or_insert(new_node);
        }
        self.ends.insert(node);

        let starts_another = self.children.len() == old_size;
        !extends_another && !starts_another
    }
}
