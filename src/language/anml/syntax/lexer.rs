//! Splits text into tokens. Only white space is dropped.

/// The words that cannot be names. Every other keyword depends on its place.
pub const RESERVED_WORDS: [&str; 9] = [
    "boolean",
    "integer",
    "float",
    "start",
    "end",
    "motivated",
    "duration",
    "ordered",
    "unordered",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A name or a keyword.
    Word,
    Number,
    /// A string, which only the event dialect has.
    Text,
    LineComment,
    BlockComment,
    /// A block comment that runs to the end of the file.
    UnclosedComment,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Semicolon,
    Dot,
    Colon,
    DoubleColon,
    Plus,
    Minus,
    Star,
    Slash,
    /// `=`, between times.
    Simultaneous,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `==`, between values.
    Equal,
    NotEqual,
    Assign,
    Arrow,
    /// `:in`
    Within,
    /// `:use`, `:consume`, `:produce` or `:lend`
    Change,
    /// `:decomposition`
    Decomposition,
    /// A character that the language does not use.
    Unknown,
    EndOfFile,
}

impl TokenKind {
    pub fn is_comment(self) -> bool {
        matches!(self, Self::LineComment | Self::BlockComment | Self::UnclosedComment)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub start: u32,
    pub end: u32,
}

impl Token {
    pub fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }
}

/// Every token of `text`, comments included, without an end-of-file token.
pub fn tokenize(text: &str) -> impl Iterator<Item = Token> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_blank);
        let (kind, length) = first_token(rest)?;
        let start = text.len() - rest.len();
        rest = &rest[length..];
        Some(Token { kind, start: start as u32, end: (start + length) as u32 })
    })
}

/// Whether `text` can name something.
pub fn is_name(text: &str) -> bool {
    first_token(text) == Some((TokenKind::Word, text.len())) && !RESERVED_WORDS.contains(&text)
}

/// White space, the invisible characters that pasting leaves, and the end-of-file mark of DOS.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

fn first_token(text: &str) -> Option<(TokenKind, usize)> {
    use TokenKind::*;
    let first = text.chars().next()?;
    Some(match text.as_bytes() {
        [b'/', b'/', ..] => (LineComment, text.find(['\n', '\r']).unwrap_or(text.len())),
        [b'/', b'*', ..] => match text[2..].find("*/") {
            Some(inside) => (BlockComment, inside + 4),
            None => (UnclosedComment, text.len()),
        },
        [b'0'..=b'9', ..] => (Number, number_length(text)),
        [b':', b'-', b'>', ..] => (Arrow, 3),
        [b':', b'=', ..] => (Assign, 2),
        [b':', b':', ..] => (DoubleColon, 2),
        [b':', ..] => match &text[..1 + word_length(&text[1..])] {
            word @ ":in" => (Within, word.len()),
            word @ ":decomposition" => (Decomposition, word.len()),
            // An amount follows after a space, which tells it from a label and a task of that name.
            word @ (":use" | ":consume" | ":produce" | ":lend")
                if text[word.len()..].starts_with(|next| is_blank(next) || next == '/')
                    && !text[word.len()..]
                        .trim_start()
                        .starts_with([';', '=', '!', ':', '.', ')', ',']) =>
            {
                (Change, word.len())
            }
            _ => (Colon, 1),
        },
        [b'=', b'=', ..] => (Equal, 2),
        [b'!', b'=', ..] => (NotEqual, 2),
        [b'<', b'=', ..] => (LessOrEqual, 2),
        [b'>', b'=', ..] => (GreaterOrEqual, 2),
        _ if matches!(first, '_' | '$') || unicode_ident::is_xid_start(first) => {
            (Word, word_length(text))
        }
        _ => (punctuation(first), first.len_utf8()),
    })
}

fn punctuation(character: char) -> TokenKind {
    use TokenKind::*;
    match character {
        '(' => OpenParen,
        ')' => CloseParen,
        '[' => OpenBracket,
        ']' => CloseBracket,
        '{' => OpenBrace,
        '}' => CloseBrace,
        ',' => Comma,
        ';' => Semicolon,
        '.' => Dot,
        '+' => Plus,
        '-' => Minus,
        '*' => Star,
        '/' => Slash,
        '=' => Simultaneous,
        '<' => Less,
        '>' => Greater,
        _ => Unknown,
    }
}

fn word_length(text: &str) -> usize {
    let plain = text.bytes().take_while(|&it| it.is_ascii_alphanumeric() || it == b'_').count();
    let rest = text[plain..].find(|next| next != '$' && !unicode_ident::is_xid_continue(next));
    rest.map_or(text.len(), |length| plain + length)
}

fn number_length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(text);
    match text[whole..].strip_prefix('.').map_or(0, digits) {
        0 => whole,
        fraction => whole + 1 + fraction,
    }
}
