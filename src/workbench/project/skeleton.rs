//! What a new project begins as: the least that has a plan, in each language.

use super::Project;
use crate::language::Language;

macro_rules! text {
    ($name:literal) => {
        include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/domains/skeletons/", $name))
    };
}

impl Project {
    pub fn skeleton(language: Language) -> Self {
        let texts = match language {
            Language::Anml => [text!("fape.dom.anml"), text!("fape.pb.anml")],
            Language::EventAnml => [text!("event.dom.anml"), text!("event.pb.anml")],
            Language::Pddl => [text!("domain.pddl"), text!("problem.pddl")],
            Language::Hddl => [text!("domain.hddl"), text!("problem.hddl")],
        };
        let mut project = Self::blank();
        for (position, text) in texts.into_iter().enumerate() {
            project.files[position].text = text.to_owned();
            project.fit_ending(position);
        }
        project
    }
}
