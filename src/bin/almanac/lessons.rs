//! The lessons of the course, which the program holds so that a link can name one.

use almanac::SourceFile;
use almanac::workbench::course::{Heading, Lesson};
use almanac::workbench::homework::Handout;
use almanac::workbench::link::LinkError;
use anyhow::{Context, Error, Result};
use include_dir::{Dir, include_dir};

static COURSE: Dir = include_dir!("$CARGO_MANIFEST_DIR/assets/lessons");

pub fn of_course(id: &str) -> Result<Handout> {
    let read = |name: &str| {
        let text = COURSE.get_file(name).and_then(|file| file.contents_utf8());
        text.map(str::to_owned).with_context(|| format!("the course has no file {name}"))
    };
    let index = Heading::parse_index(&read("index.json")?).map_err(Error::msg)?;
    let heading = index.into_iter().find(|heading| heading.id == id);
    let title = heading.ok_or_else(|| LinkError::UnknownLesson(id.to_owned()))?.title;
    let text = read(&format!("{id}.json"))?;
    let names = Lesson::parse(&text).map_err(Error::msg)?.files;
    let files = names.iter().map(|name| Ok(SourceFile::new(name, read(name)?)));
    Handout::of_file(title, text, files.collect::<Result<_>>()?).map_err(Error::msg)
}
