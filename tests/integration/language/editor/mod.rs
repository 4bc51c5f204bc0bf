//! The editor's services in each language. In every text, `§` marks the cursor.

mod event;
mod fape;
mod half_typed;
mod pddl;

use almanac::language::editor::{Analysis, RenameError, edited};
use almanac::{Language, SourceFile};

/// Two files, in one of which the cursor stands.
struct Scene {
    files: [SourceFile; 2],
    language: Language,
    file: u32,
    offset: u32,
}

impl Scene {
    fn new(language: Language, texts: [&str; 2]) -> Self {
        let file = texts.iter().position(|text| text.contains('§')).unwrap();
        let offset = texts[file].find('§').unwrap() as u32;
        let files = texts.map(|text| SourceFile::new("test", text.replace('§', "")));
        Self { files, language, file: file as u32, offset }
    }

    fn ask<T>(&self, question: impl FnOnce(&Analysis, u32, u32) -> T) -> T {
        question(&Analysis::in_language(&self.files, self.language), self.file, self.offset)
    }

    fn labels(&self) -> Vec<String> {
        let items = self.ask(|it, file, at| it.completions(file, at).items);
        items.into_iter().map(|item| item.label).collect()
    }

    fn snippet(&self, label: &str) -> String {
        let items = self.ask(|it, file, at| it.completions(file, at).items);
        items.into_iter().find(|item| item.label == label).expect(label).snippet
    }

    /// Each as its file and line.
    fn uses(&self) -> Vec<(u32, u32)> {
        let uses = self.ask(|it, file, at| it.uses(file, at)).into_iter();
        uses.map(|it| (it.file, self.files[it.file as usize].position(it.start).line)).collect()
    }

    fn renamed(&self, name: &str) -> Result<Vec<String>, RenameError> {
        let edits = self.ask(|it, file, at| it.rename(file, at, name))?;
        Ok(edited(&self.files, &edits).into_iter().map(|file| file.text).collect())
    }

    fn outline(&self) -> Vec<String> {
        let entries = self.ask(|it, file, _| it.outline(file)).into_iter();
        entries.map(|it| format!("{}: {} {}", it.noun, it.name, it.detail).trim().into()).collect()
    }
}

/// The indentation of the cursor's line.
fn indentation(language: Language, text: &str) -> String {
    Scene::new(language, [text, ""]).ask(|it, file, at| it.indent(file, at).text)
}
