//! Holds a lane to its limit by the memory that its host really uses. A search can count only
//! what it keeps, which is about half of what it allocates.

use super::{Ending, Event, Session};

/// The last words of a host that is refused memory, and the limit that its lane has met.
pub const OUT_OF_MEMORY: &str = "the browser had no more memory to give";

impl Session {
    /// Ends a running search if the host, which has grown to `bytes`, is past the lane's limit.
    pub fn grown_to(&mut self, bytes: u64) -> Vec<Event> {
        match self.search.as_ref().filter(|search| bytes > search.memory_limit) {
            Some(_) => self.end(Ending::Limit("the memory limit was reached".to_owned())),
            None => Vec::new(),
        }
    }
}
