//! A set of small numbers that undoes to a mark.

use fixedbitset::FixedBitSet;

/// Iteration is in ascending order, whatever was undone before: replay depends on that.
#[derive(Debug, Default)]
pub struct TrailedSet {
    members: FixedBitSet,
    toggled: Vec<u32>,
}

impl TrailedSet {
    pub fn set(&mut self, member: usize, present: bool) {
        if member >= self.members.len() {
            self.members.grow(member + 256);
        }
        if self.members.contains(member) != present {
            self.members.toggle(member);
            self.toggled.push(member as u32);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.members.ones()
    }

    pub fn mark(&self) -> u32 {
        self.toggled.len() as u32
    }

    pub fn undo(&mut self, mark: u32) {
        self.toggled.drain(mark as usize..).for_each(|member| self.members.toggle(member as usize));
    }
}
