//! Who is looking. The hub knows no more of a view than that it exists.

/// It is never given to another view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ViewId(u64);

#[derive(Debug, Default)]
pub struct Views {
    present: Vec<ViewId>,
    ever: u64,
}

impl Views {
    pub fn add(&mut self) -> ViewId {
        self.ever += 1;
        self.present.push(ViewId(self.ever));
        ViewId(self.ever)
    }

    pub fn remove(&mut self, id: ViewId) {
        self.present.retain(|&present| present != id);
    }

    pub fn has(&self, id: ViewId) -> bool {
        self.present.contains(&id)
    }

    pub fn count(&self) -> usize {
        self.present.len()
    }
}
