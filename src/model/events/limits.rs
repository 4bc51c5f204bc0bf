//! The stated limits of reading and of compilation, which `docs/formats.md` lists.

use crate::model::limits::{MAX_NAME_LENGTH, MAX_NESTING};
use crate::model::source::{Diagnostic, Span};

/// Digits in a number.
pub const DIGITS: usize = 36;
/// What a number passes when its numerator or denominator outgrows 128 bits.
pub const ARITHMETIC: &str = "the limit of exact arithmetic, about 37 digits";
/// Values of a bounded integer type.
pub const INTEGER_VALUES: i128 = 1024;
/// Parameters of an action, a task or a function.
pub const PARAMETERS: usize = 256;
/// Alternatives that one action, method or goal compiles to.
pub const ALTERNATIVES: usize = 4096;

/// An allowance that runs out with a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Budget {
    limit: u64,
    used: u64,
    what: &'static str,
}

impl Budget {
    pub fn memberships() -> Self {
        Self::new(4_000_000, "pairs of a type and one of its objects or supertypes")
    }

    pub fn instances() -> Self {
        Self::new(250_000, "instances of quantified formulas and effects")
    }

    pub fn copies() -> Self {
        Self::new(4_000_000, "terms in the conditions of effects")
    }

    pub fn rows() -> Self {
        Self::new(2_000_000, "combinations of arguments in tables and unlisted initial values")
    }

    /// Grows with the problem, so that only what compilation multiplies can exhaust it.
    pub fn steps(size: u64) -> Self {
        Self::new(10_000_000 + 100 * size, "steps of compilation")
    }

    pub fn new(limit: u64, what: &'static str) -> Self {
        Self { limit, used: 0, what }
    }

    pub fn limit(&self) -> u64 {
        self.limit
    }

    pub fn used(&self) -> u64 {
        self.used
    }

    pub fn is_spent(&self) -> bool {
        self.used > self.limit
    }

    pub fn spend(&mut self, amount: u64, span: Span) -> Result<(), Diagnostic> {
        self.used = self.used.saturating_add(amount);
        if self.used <= self.limit {
            return Ok(());
        }
        let message = format!("this passes the limit of {} {}", self.limit, self.what);
        Err(Diagnostic::error(span, message))
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this passes the limit of {MAX_NESTING} levels of nesting"))
}

pub fn check_word(word: &str, span: Span) -> Result<(), Diagnostic> {
    if word.chars().nth(MAX_NAME_LENGTH).is_none() {
        return Ok(());
    }
    let message = format!("this passes the limit of {MAX_NAME_LENGTH} characters in a word");
    Err(Diagnostic::error(span, message))
}

pub fn check_parameters(count: usize, span: Span) -> Result<(), Diagnostic> {
    if count <= PARAMETERS {
        return Ok(());
    }
    Err(Diagnostic::error(span, format!("this passes the limit of {PARAMETERS} parameters")))
}
