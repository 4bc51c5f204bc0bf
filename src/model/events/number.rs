//! Exact numbers.

use num_rational::Ratio;

use crate::model::events::{Comparison, limits};
use crate::model::source::Span;
use crate::model::source::messages::{Outcome, fail, quoted};

pub type Number = Ratio<i128>;

/// The values that a level may have.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NumberRange {
    /// How it must compare with each of its bounds, of which there are at most two.
    pub bounds: Vec<(Comparison, Number)>,
    pub is_whole: bool,
}

impl NumberRange {
    pub fn has(&self, value: Number) -> bool {
        self.bounds.iter().all(|&(comparison, bound)| comparison.holds(value, bound))
            && (!self.is_whole || value.is_integer())
    }

    /// Such as `a whole number, at least 0 and at most 3`.
    pub fn text(&self) -> String {
        let bounds =
            self.bounds.iter().map(|&(it, bound)| it.words().to_owned() + &number_text(bound));
        let bounds = bounds.collect::<Vec<_>>().join(" and ");
        match (self.is_whole, bounds.is_empty()) {
            (true, true) => "a whole number".to_owned(),
            (true, false) => format!("a whole number, {bounds}"),
            (false, _) => bounds,
        }
    }
}

/// A decimal fraction is rounded to this many digits, which is what a double holds.
const SIGNIFICANT_DIGITS: usize = 15;

/// Whether a word is a decimal, such as `-2.5`, `.5` or `1e-3`.
pub fn is_number(word: &str) -> bool {
    let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
    unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.') && word.parse::<f64>().is_ok()
}

pub fn parse_number(word: &str, span: Span) -> Outcome<Number> {
    if !is_number(word) {
        return fail(span, format!("expected a number, found {}", quoted(word)));
    }
    match exact_decimal(word) {
        Some(number) => Ok(number),
        None => fail(span, format!("this passes the limit of {} digits", limits::DIGITS)),
    }
}

fn exact_decimal(word: &str) -> Option<Number> {
    let (mantissa, exponent) = word.split_once(['e', 'E']).unwrap_or((word, "0"));
    let unsigned = mantissa.trim_start_matches(['-', '+']);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let whole = whole.trim_start_matches('0');
    // Programs print doubles in full, as in 0.30000000000000004; the last digits are noise.
    let zeros =
        if whole.is_empty() { fraction.bytes().take_while(|&it| it == b'0').count() } else { 0 };
    let kept = (zeros + SIGNIFICANT_DIGITS.saturating_sub(whole.len())).min(fraction.len());
    let digits: i128 = format!("0{whole}{}", &fraction[..kept]).parse().ok()?;
    let round_up = fraction.as_bytes().get(kept).is_some_and(|&digit| digit >= b'5');
    let digits = digits.checked_add(round_up.into())?;
    let shift = exponent.parse::<i32>().ok()?.checked_sub(kept as i32)?;
    let power = 10_i128.checked_pow(shift.unsigned_abs())?;
    let size = match shift {
        0.. => Number::from(digits.checked_mul(power)?),
        _ => Number::new(digits, power),
    };
    let limit = Number::from(10_i128.pow(limits::DIGITS as u32));
    (size <= limit).then(|| if mantissa.starts_with('-') { -size } else { size })
}

/// Whether a stated time will do for an exact one, which may have no short decimal form.
/// Competition validators allow rounding to three decimals.
pub fn is_close(stated: Number, exact: Number) -> bool {
    let (a, b) = (as_float(stated), as_float(exact));
    stated == exact
        || 1000 % exact.denom() != 0 && (a - b).abs() <= (b.abs() / 100.0).min(0.000_501)
}

pub fn as_float(number: Number) -> f64 {
    *number.numer() as f64 / *number.denom() as f64
}

/// A number as a decimal, rounded if it has no short one.
pub fn number_text(number: Number) -> String {
    if number.is_integer() { number.numer().to_string() } else { as_float(number).to_string() }
}
