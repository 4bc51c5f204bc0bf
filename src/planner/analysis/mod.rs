//! What can be inferred about a problem or a partial plan from a ground relaxation of it.

mod abstraction;
mod additive;
mod causal_network;
mod facts;
mod grounding;
mod join;
mod knowledge;
mod reachability;
mod relaxation;
mod transition_graph;

pub use abstraction::abstraction_levels;
pub use additive::missing_steps;
pub use causal_network::CausalNetwork;
pub use facts::{Fact, Facts, StateVariable};
pub use grounding::{GroundAction, Grounding};
pub use knowledge::{Analyser, Knowledge, Progress};
pub use reachability::{Reachable, Rounds};
