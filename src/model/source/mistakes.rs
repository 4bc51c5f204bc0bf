//! Messages for the slips that every language shares: stray characters and misspelt names.

use super::{Diagnostic, Span};

/// The error for a character that a language does not use. It names those that come of pasting
/// from a document, and offers the plain character that they replaced.
pub fn stray_character(character: char, span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(character));
    let Some((name, plain)) = typographic(character) else {
        let message = match character {
            _ if character.is_ascii_graphic() => format!("unexpected character `{character}`"),
            _ if character.escape_debug().len() > 1 => {
                format!("unexpected invisible character {code}")
            }
            _ => format!("unexpected character `{character}` ({code})"),
        };
        let help = match character {
            '\u{1b}' => "this begins a terminal's colour code; save the text without colours",
            '\u{80}'..='\u{2122}' | '\u{fffd}' => {
                "if the text looks garbled, the file is in an encoding that is not read: save it as UTF-8"
            }
            _ => return Diagnostic::error(span, message),
        };
        return Diagnostic::error(span, message).with_help(help);
    };
    let error = Diagnostic::error(span, format!("unexpected {name} `{character}` ({code})"));
    let origin = "it may have been pasted from a PDF or a word processor";
    if plain.is_empty() {
        error.with_help(format!("{origin}; remove it")).with_fix("Remove it", span, "")
    } else {
        error.with_help(format!("{origin}; type `{plain}` instead")).with_fix(
            format!("Use `{plain}`"),
            span,
            plain,
        )
    }
}

fn typographic(character: char) -> Option<(&'static str, String)> {
    let (name, plain) = match character {
        '‘' | '’' | '‚' | '“' | '”' | '„' => ("curly quote", ""),
        '«' | '»' => ("angle quote", ""),
        '\u{ad}' => ("soft hyphen", ""),
        '\u{2010}' | '\u{2011}' => ("typographic hyphen", "-"),
        '–' => ("en dash", "-"),
        '—' => ("em dash", "-"),
        '−' => ("minus sign", "-"),
        '→' => ("arrow", "->"),
        '≤' => ("less-or-equal sign", "<="),
        '≥' => ("greater-or-equal sign", ">="),
        '≠' => ("not-equal sign", "!="),
        '≔' => ("colon-equals sign", ":="),
        '∗' => ("asterisk operator", "*"),
        '\u{37e}' => ("Greek question mark", ";"),
        '\u{ff01}'..='\u{ff5e}' => {
            let plain = char::from_u32(u32::from(character) - 0xfee0)?;
            return Some(("full-width character", plain.to_string()));
        }
        _ => return None,
    };
    Some((name, plain.to_owned()))
}

/// How to mend times that are too large, given the earliest of them.
pub fn shift_advice(earliest: u128) -> String {
    const UNIX_SECONDS: std::ops::Range<u128> = 500_000_000..5_000_000_000;
    let shift = format!(
        "count from the start of the plan instead: subtract the time at which it begins, {earliest} or earlier, from every time on the clock"
    );
    match earliest {
        _ if UNIX_SECONDS.contains(&earliest) => format!("if these are Unix seconds, {shift}"),
        _ if UNIX_SECONDS.contains(&(earliest / 1000)) => {
            format!(
                "if these are Unix milliseconds, {shift}; then divide all times and durations by 1000"
            )
        }
        _ => "use a larger unit of time, or subtract the same amount from every time on the clock"
            .to_owned(),
    }
}

/// The candidate that `name` most likely misspells, or else cuts short, whatever their order.
pub fn likely_name<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 80;
    let lowered = name.to_lowercase();
    let tolerance = (name.chars().count() / 3).min(3);
    let score = |other: &'a str| {
        let is_near = other.len().abs_diff(name.len()) <= 2 * tolerance;
        let distance = is_near.then(|| strsim::osa_distance(&lowered, &other.to_lowercase()));
        // In PDDL, `?t-truck` is what a missing space makes of `?t -truck`.
        let rest = other.strip_prefix(name).filter(|rest| tolerance > 0 || rest.starts_with('-'));
        let distance = distance.filter(|&distance| distance <= tolerance);
        Some((distance.or(rest.map(|rest| tolerance + rest.len()))?, other))
    };
    let others = candidates.into_iter().filter(|&it| it.len() <= LONGEST_COMPARED && it != name);
    others.filter_map(score).min().map(|(_, other)| other)
}
