//! Orders the columns of the causal network, so that every row reads from left to right.

use std::collections::BTreeMap;

use crate::model::Ticks;
use crate::model::plan::AssertionRef;
use crate::model::sorting::Sort;
use crate::workbench::views::layout::assertions::{Assertions, Track};
use crate::workbench::views::layout::subject::Subject;

/// How far from the middle of a column two assertions sit that share a row in it.
const NUDGE: f64 = 0.2;

/// Whose assertions a column holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Party {
    Initial,
    Event(Ticks),
    Action(u32),
    Watch(Ticks),
    Goal(Ticks),
}

pub struct PartyColumn {
    pub party: Party,
    pub time: Ticks,
    pub members: Vec<AssertionRef>,
}

#[derive(Default)]
pub struct Columns {
    pub list: Vec<PartyColumn>,
    /// The `x` of each assertion.
    pub places: BTreeMap<AssertionRef, f64>,
}

impl Columns {
    /// An action gets a second column only if another acts on one of its fluents in between.
    pub fn new(assertions: &Assertions, subject: &Subject, tracks: &[Track]) -> Self {
        let mut all = Vec::new();
        for (row, track) in tracks.iter().enumerate() {
            for &id in track.chains.iter().flatten() {
                let (time, phase) = assertions.order(id);
                let party = match id.owner {
                    _ if assertions.is_watch(id) => Party::Watch(time),
                    Some(action) if !subject.is_hidden(id.owner) => Party::Action(action),
                    _ if assertions.is_initial(id) => Party::Initial,
                    _ if subject.assertion(id).kind.condition().is_some() => Party::Goal(time),
                    _ => Party::Event(time),
                };
                all.push((time, phase, party, row, id));
            }
        }
        all.order();

        let mut columns = Self::default();
        let mut latest = BTreeMap::<Party, usize>::new();
        // For each row, its last column and the assertions that it has there.
        let mut cells: Vec<(usize, Vec<AssertionRef>)> = vec![(0, Vec::new()); tracks.len()];
        for (time, _, party, row, id) in all {
            let (last, cell) = &mut cells[row];
            let has_room = |&column: &usize| column > *last || (column == *last && cell.len() < 2);
            let column = latest.get(&party).copied().filter(has_room).unwrap_or_else(|| {
                columns.list.push(PartyColumn { party, time, members: Vec::new() });
                columns.list.len() - 1
            });
            latest.insert(party, column);
            columns.list[column].members.push(id);
            if std::mem::replace(last, column) != column {
                cell.clear();
            }
            let mut x = column as f64 + 0.5;
            if let [neighbour] = cell[..] {
                columns.places.insert(neighbour, x - NUDGE);
                x += NUDGE;
            }
            columns.places.insert(id, x);
            cell.push(id);
        }
        columns
    }
}
