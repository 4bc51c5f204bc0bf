//! Messages with their source lines, as a compiler shows them.

use almanac::model::source::LineIndex;
use almanac::{Diagnostic, Severity, SourceFile, Span, Violation};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

/// A problem's files, ready for looking up places.
pub struct Sources<'a> {
    files: &'a [SourceFile],
    lines: Vec<LineIndex<'a>>,
}

/// An error that has no place in the source.
pub fn error(message: &str) -> String {
    render(Group::with_title(Level::ERROR.primary_title(message)))
}

impl<'a> Sources<'a> {
    pub fn new(files: &'a [SourceFile]) -> Self {
        Self { files, lines: files.iter().map(|file| LineIndex::new(&file.text)).collect() }
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> String {
        let level = match diagnostic.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            _ => Level::NOTE,
        };
        let group = Group::with_title(level.primary_title(&diagnostic.message))
            .elements(self.snippet(diagnostic.span, None))
            .elements(diagnostic.help.as_ref().map(|help| Level::HELP.message(help)));
        render(group) + "\n"
    }

    pub fn violation(&self, violation: &Violation) -> String {
        let title = Level::ERROR.with_name("invalid").primary_title(&violation.message);
        let places =
            violation.places.iter().filter_map(|it| self.snippet(it.span, Some(&it.label)));
        let rule = Level::NOTE.with_name("rule").message(violation.rule.to_string());
        render(Group::with_title(title).elements(places).element(rule))
    }

    /// Such as `kitchen.anml:3:14`.
    pub fn place(&self, span: Span) -> Option<String> {
        let position = self.lines.get(span.file as usize)?.position(span.start);
        Some(format!(
            "{}:{}:{}",
            self.files[span.file as usize].name, position.line, position.column
        ))
    }

    /// The text of a span on one line, cut short if it is long.
    pub fn excerpt(&self, span: Span) -> String {
        const LONGEST: usize = 100;
        let text = self.files.get(span.file as usize).map_or("", |file| file.slice(span));
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        match text.char_indices().nth(LONGEST) {
            Some((cut, _)) => format!("{}...", &text[..cut]),
            None => text,
        }
    }

    /// The first line of a span, underlined.
    fn snippet(&self, span: Span, label: Option<&'a str>) -> Option<Snippet<'a, Annotation<'a>>> {
        let file = self.files.get(span.file as usize)?;
        let lines = &self.lines[span.file as usize];
        let line = lines.line(span.start);
        let range = lines.line_range(line);
        let text = &file.text[range.clone()];
        let within = |at: u32| text.floor_char_boundary((at as usize).saturating_sub(range.start));
        let underline = AnnotationKind::Primary.span(within(span.start)..within(span.end));
        // The renderer takes an empty source for no source, and would leave out the place.
        let snippet = Snippet::source(if text.is_empty() { " " } else { text });
        Some(snippet.line_start(line as usize).path(&file.name).annotation(underline.label(label)))
    }
}

fn render(group: Group) -> String {
    Renderer::styled().render(&[group])
}
