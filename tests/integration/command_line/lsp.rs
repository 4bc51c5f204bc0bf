//! What no well-behaved client sends. `tests/outside/editor` drives the services from a real one.

use serde_json::{Value, json};

use super::almanac_with;

fn framed(content: impl ToString) -> String {
    let content = content.to_string();
    format!("Content-Length: {}\r\n\r\n{content}", content.len())
}

fn request(id: u32, method: &str, params: Value) -> String {
    framed(json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }))
}

fn notification(method: &str, params: Value) -> String {
    framed(json!({ "jsonrpc": "2.0", "method": method, "params": params }))
}

/// All that the server sends, but its diagnostics.
fn replies(input: &[String], exit: i32) -> Vec<Value> {
    let output = almanac_with(&["lsp"], input.concat()).exits(exit);
    let contents = output.out.split("Content-Length: ").filter_map(|it| it.split_once("\r\n\r\n"));
    let messages = contents.map(|(_, content)| serde_json::from_str::<Value>(content).unwrap());
    messages.filter(|it| it["method"] != "textDocument/publishDiagnostics").collect()
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let place = json!({ "textDocument": { "uri": "untitled:a" }, "position": { "line": 0, "character": 0 } });
    let input = [
        request(1, "textDocument/hover", place.clone()),
        request(2, "initialize", json!({ "capabilities": 5 })),
        framed("{ not json"),
        framed("[1, 2]"),
        framed(r#"{ "id": 3 }"#),
        framed(r#"{ "id": [], "method": "shutdown" }"#),
        "Content-Length: many\r\n\r\n{}".to_owned(),
        request(4, "no/such/method", json!({})),
        "Content-Length: 2\r\n\r\n{ cut short }".to_owned(),
        request(5, "textDocument/hover", json!({ "position": "here" })),
        request(6, "textDocument/hover", place),
        notification("no/such/notification", json!({})),
        request(7, "shutdown", Value::Null),
        request(8, "shutdown", Value::Null),
        notification("exit", Value::Null),
    ];
    let outcomes = replies(&input, 0).into_iter().map(|it| json!([it["id"], it["error"]["code"]]));
    let expected = json!([
        [1, -32002],
        [2, null],
        [null, -32700],
        [null, -32600],
        [3, -32600],
        [null, -32600],
        [null, -32700],
        [4, -32601],
        [null, -32700],
        [5, -32602],
        [6, -32602],
        [7, null],
        [8, -32600]
    ]);
    assert_eq!(Value::from_iter(outcomes), expected);
}

#[test]
fn places_outside_the_text_are_moved_into_it() {
    let document =
        json!({ "uri": "untitled:a", "version": 1, "languageId": "anml", "text": "type 𝒜;" });
    let at = |line: u32, character: u32| json!({ "line": line, "character": character });
    let change =
        |start, end, text| json!({ "range": { "start": start, "end": end }, "text": text });
    let changes =
        [change(at(u32::MAX, 9), at(0, u32::MAX), "\ntype B;"), change(at(0, 6), at(0, 6), "A")];
    let input = [
        request(1, "initialize", json!({ "capabilities": {} })),
        notification("textDocument/didOpen", json!({ "textDocument": 1 })),
        notification("textDocument/didOpen", json!({ "textDocument": document })),
        notification(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        ),
        request(2, "textDocument/documentSymbol", json!({ "textDocument": document })),
        "Content-Length: 99999999999999\r\n\r\n".to_owned(),
    ];
    // It was not shut down before its input ended.
    let replies = replies(&input, 1);
    assert!(replies[1]["params"]["message"].as_str().unwrap().contains("didOpen: bad parameters"));
    let names: Vec<_> =
        replies[2]["result"].as_array().unwrap().iter().map(|it| &it["name"]).collect();
    assert_eq!(names, ["A𝒜", "B"]);
}
