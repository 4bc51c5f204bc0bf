//! The syntax of ANML's FAPE dialect.
//!
//! [`tokenize`] keeps every comment, for the highlighter and the formatter. [`parse`] always
//! yields a tree: what it cannot read is reported and left out, and the rest is kept.

mod declarations;
mod lexer;
mod parser;
mod statements;
mod terms;
mod times;
mod tree;

pub use declarations::FUNCTION_KEYWORDS;
pub use lexer::{RESERVED_WORDS, Token, TokenKind, is_blank, is_name, tokenize};
pub use parser::parse;
pub use tree::*;
