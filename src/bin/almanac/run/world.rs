//! The simulated world of a run: how long each delay takes, whether or not the executor sees it end.

use almanac::acting::{Durations, Happening, true_time};
use almanac::{Dispatcher, Repaired};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Pick {
    Random,
    Shortest,
    Longest,
}

pub struct World {
    pick: Pick,
    random: fastrand::Rng,
    /// For each delay of the plan. They stay as drawn until a repair.
    pub lengths: Vec<i32>,
    /// Which delays have been told of as ending unseen.
    is_told: Vec<bool>,
}

impl World {
    pub fn new(pick: Pick, random: fastrand::Rng, dispatcher: &Dispatcher) -> Self {
        let mut world = Self { pick, random, lengths: Vec::new(), is_told: Vec::new() };
        world.draw(dispatcher);
        world
    }

    /// The delays that have ended unseen before `until` since this was last asked.
    pub fn unseen_ends(&mut self, dispatcher: &Dispatcher, until: i32) -> Vec<(i32, Happening)> {
        let unseen = dispatcher.delays().iter().enumerate().filter(|(_, it)| !it.is_seen);
        let ends = unseen.filter_map(|(index, delay)| {
            let node = dispatcher.flexible().contingents()[delay.contingent].to;
            let time = true_time(dispatcher, &self.lengths, node).filter(|&time| time < until)?;
            let is_news = !std::mem::replace(&mut self.is_told[index], true);
            is_news.then_some((time, Happening::Unseen(index)))
        });
        ends.collect()
    }

    /// Draws again, but a repair cannot change what may have taken place unseen.
    pub fn follow(&mut self, old: &Dispatcher, repaired: &Repaired) {
        let (lengths, is_told) = (self.lengths.clone(), self.is_told.clone());
        self.draw(&repaired.dispatcher);
        if old.delays().iter().all(|it| it.is_seen) {
            return;
        }
        for (index, former) in repaired.former_delays(old).into_iter().enumerate() {
            let (Some(former), delay) = (former, &repaired.dispatcher.delays()[index]) else {
                continue;
            };
            self.lengths[index] = lengths[former].clamp(delay.min, delay.max);
            self.is_told[index] = is_told[former];
        }
    }

    fn draw(&mut self, dispatcher: &Dispatcher) {
        let durations = match self.pick {
            Pick::Random => Durations::Random(self.random.u32(..)),
            Pick::Shortest => Durations::Shortest,
            Pick::Longest => Durations::Longest,
        };
        self.lengths = durations.pick(dispatcher);
        self.is_told = vec![false; self.lengths.len()];
    }
}
