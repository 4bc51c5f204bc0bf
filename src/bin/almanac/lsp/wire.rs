//! Messages on standard input and output. They are read here and not by `lsp_server`, which stops
//! at the first that is malformed.

use std::io::{BufRead, Read};

use almanac::model::limits::MAX_FILE_BYTES;
use lsp_server::{ErrorCode, Message, Notification, RequestId, ResponseError};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::console;

/// Room for the largest file, with escapes.
const MAX_MESSAGE_BYTES: u64 = 4 * MAX_FILE_BYTES as u64;
const MAX_HEADER_BYTES: u64 = 4096;
const LENGTH: &str = "content-length:";

/// Why some input is not a message, and the request that it was meant as, if that can be told.
pub struct Malformed {
    id: Option<RequestId>,
    error: ResponseError,
}

pub fn error(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

pub fn parse<T: DeserializeOwned>(params: Value) -> Result<T, ResponseError> {
    serde_json::from_value(params)
        .map_err(|cause| error(ErrorCode::InvalidParams, format!("bad parameters: {cause}")))
}

/// The next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Result<Message, Malformed>> {
    let unparsed =
        |cause: String| Malformed { id: None, error: error(ErrorCode::ParseError, cause) };
    let Some(length) = content_length(input)? else {
        return Some(Err(unparsed("the header has no valid Content-Length".to_owned())));
    };
    let mut content = input.take(length);
    if length > MAX_MESSAGE_BYTES {
        std::io::copy(&mut content, &mut std::io::sink()).ok()?;
        return Some(Err(unparsed(format!("the message has over {MAX_MESSAGE_BYTES} bytes"))));
    }
    let mut bytes = Vec::new();
    content.read_to_end(&mut bytes).ok()?;
    let value = serde_json::from_slice(&bytes);
    Some(value.map_err(|cause| unparsed(format!("bad JSON: {cause}"))).and_then(message))
}

/// Reads a header. The length is found anywhere in a line, since what is left of a message with a
/// wrong length runs into the header of the next.
fn content_length(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut is_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        input
            .take(MAX_HEADER_BYTES)
            .read_until(b'\n', &mut line)
            .ok()
            .filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && is_begun {
            return Some(length);
        }
        is_begun |= !line.is_empty();
        if let Some((_, number)) = line.rsplit_once(LENGTH) {
            length = number.trim().parse().ok();
        }
    }
}

fn message(value: Value) -> Result<Message, Malformed> {
    let has_id = value.get("id").is_some();
    let id = value.get("id").and_then(|id| RequestId::deserialize(id).ok());
    match serde_json::from_value(value) {
        // A request with a bad id would pass for a notification, and never be answered.
        Ok(message) if !(has_id && matches!(message, Message::Notification(_))) => Ok(message),
        _ => {
            let cause = "a message is an object with a `method`, and an `id` if it is a request";
            Err(Malformed { id, error: error(ErrorCode::InvalidRequest, cause) })
        }
    }
}

/// A client that has left is noticed when its input ends, so a failed write is no error here.
pub fn send(message: impl Into<Message>) {
    let _ = message.into().write(&mut std::io::stdout().lock());
}

pub fn notify<N: lsp_types::notification::Notification>(params: N::Params) {
    send(Notification::new(N::METHOD.to_owned(), params));
}

/// `lsp_server` has no response without an id.
pub fn refuse(Malformed { id, error }: Malformed) {
    let text = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
    let _ = console::print(&format!("Content-Length: {}\r\n\r\n{text}", text.len()));
}
