//! How each language writes calls, facts and effects.

/// The way in which a model's statements are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// `r1.at == d1` and `open == true`
    #[default]
    Fape,
    /// `at(r1) == d1` and `open`, as in the event dialect
    Infix,
    /// `(at r1 d1)` and `(not (open))`
    Lisp,
}

/// The text in which users of the model's language expect a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum PlanFormat {
    /// `START: (name args) [DURATION]` for every action.
    #[default]
    Lines,
    Classical,
    Temporal,
    Hierarchical,
    TemporalHierarchical,
}

impl Notation {
    /// An action or a task with its arguments.
    pub fn call(self, name: &str, args: &[String]) -> String {
        match self {
            Self::Lisp => args.iter().fold(format!("({name}"), |text, arg| text + " " + arg) + ")",
            _ => format!("{name}({})", args.join(", ")),
        }
    }

    /// A function with its arguments. An attribute, named `Owner.name`, follows the first.
    pub fn term(self, name: &str, args: &[String]) -> String {
        match (name.split_once('.'), args) {
            _ if self == Self::Lisp => self.call(name, args),
            (_, []) => name.to_owned(),
            (Some((_, attribute)), [owner, rest @ ..]) => {
                format!("{owner}.{}", self.term(attribute, rest))
            }
            (None, _) => self.call(name, args),
        }
    }

    pub fn variable(self, name: &str) -> String {
        if self == Self::Lisp { format!("?{name}") } else { name.to_owned() }
    }

    pub fn negation(self, formula: &str) -> String {
        if self == Self::Lisp { format!("(not {formula})") } else { format!("not {formula}") }
    }

    /// That a term has a value, which is the given `truth` if it is a known one.
    pub fn test(self, term: &str, value: &str, truth: Option<bool>) -> String {
        match (self, truth) {
            (Self::Fape, _) | (Self::Infix, None) => format!("{term} == {value}"),
            (Self::Lisp, None) => format!("(= {term} {value})"),
            (_, Some(true)) => term.to_owned(),
            (_, Some(false)) => self.negation(term),
        }
    }

    /// That a term gets a value.
    pub fn assignment(self, term: &str, value: &str, truth: Option<bool>) -> String {
        match (self, truth) {
            (Self::Lisp, None) => format!("(assign {term} {value})"),
            (Self::Lisp, _) => self.test(term, value, truth),
            _ => format!("{term} := {value}"),
        }
    }
}
