//! How much input Almanac reads. Each limit is far above real use and is refused with a message.

/// The bytes of one file.
pub const MAX_FILE_BYTES: usize = 32 << 20;

/// Brackets, blocks and attribute links inside one another, and the height of the type tree.
pub const MAX_NESTING: usize = 64;

/// The copies that all the `forall` statements of a problem make together.
pub const MAX_FORALL_COPIES: u64 = 1_000_000;

/// The terms and constraints of a model once `forall`, groups and decompositions are written out.
pub const MAX_MODEL_SIZE: u64 = 10_000_000;

/// The characters of a name.
pub const MAX_NAME_LENGTH: usize = 1_000;

/// The messages of one severity that a reading reports.
pub const MAX_DIAGNOSTICS: usize = 100;
