//! `almanac lsp`: the editor's services, for any editor.
//!
//! One thread reads messages, and others examine problems. This one holds the text and answers
//! requests, so it never waits for either.

mod capabilities;
mod diagnostics;
mod documents;
mod no_plan;
mod pairs;
mod positions;
mod requests;
mod uri;
mod wire;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;

use anyhow::Result;
use lsp_server::{ErrorCode, Message, Notification, Request, Response, ResponseError};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit as ExitNotification, LogMessage, Notification as _,
};
use lsp_types::request::{Initialize, Request as _, Shutdown};
use lsp_types::{LogMessageParams, MessageType};
use serde_json::Value;

use self::capabilities::Client;
use self::diagnostics::{Diagnostics, Progress};
use self::documents::Documents;
use self::wire::{Malformed, error, parse};
use crate::Exit;

#[derive(clap::Args)]
pub struct Args {
    /// Use standard input and output, which is the only way. Some editors insist on saying so
    #[arg(long)]
    stdio: bool,
}

enum Event {
    Received(Result<Message, Malformed>),
    InputEnded,
    Examined(Progress),
}

struct Server {
    /// Known once it has asked to initialise.
    client: Option<Client>,
    is_shut_down: bool,
    documents: Documents,
    diagnostics: Diagnostics,
    /// Whether any text has changed since the problems were last paired.
    is_outdated: bool,
}

/// As the protocol asks, it exits with 1 unless it was shut down first.
pub fn run(_: &Args) -> Result<Exit> {
    let (sender, events) = mpsc::channel();
    let examined = sender.clone();
    let mut server = Server {
        client: None,
        is_shut_down: false,
        documents: Documents::default(),
        diagnostics: Diagnostics::new(move |progress| _ = examined.send(Event::Examined(progress))),
        is_outdated: false,
    };
    std::thread::spawn(move || {
        let mut input = std::io::stdin().lock();
        while let Some(message) = wire::read(&mut input) {
            let _ = sender.send(Event::Received(message));
        }
        let _ = sender.send(Event::InputEnded);
    });
    'serving: while let Ok(first) = events.recv() {
        // A burst of keys is examined once, after the last.
        for event in std::iter::once(first).chain(events.try_iter()) {
            match event {
                Event::InputEnded => break 'serving,
                Event::Received(Ok(Message::Notification(it)))
                    if it.method == ExitNotification::METHOD =>
                {
                    break 'serving;
                }
                Event::Received(Ok(message)) => server.receive(message),
                Event::Received(Err(malformed)) => wire::refuse(malformed),
                Event::Examined(progress) => server.diagnostics.record(progress),
            }
        }
        server.follow_changes();
        server.diagnostics.publish();
    }
    Ok(if server.is_shut_down { Exit::Success } else { Exit::Refuted })
}

impl Server {
    fn receive(&mut self, message: Message) {
        match message {
            Message::Request(Request { id, method, params }) => {
                let answer = catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)));
                let fault = |_| Err(error(ErrorCode::InternalError, "a fault in Almanac itself"));
                wire::send(Response { id, response_result: answer.unwrap_or_else(fault) });
            }
            Message::Notification(Notification { method, params }) if self.client.is_some() => {
                if let Err(refusal) = self.take_note(&method, params) {
                    let message = format!("{method}: {}", refusal.message);
                    wire::notify::<LogMessage>(LogMessageParams {
                        typ: MessageType::ERROR,
                        message,
                    });
                }
            }
            _ => {}
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        match (method, self.client) {
            _ if self.is_shut_down => {
                Err(error(ErrorCode::InvalidRequest, "the server is shut down"))
            }
            (Initialize::METHOD, None) => {
                self.client = Some(Client::of(&params));
                Ok(capabilities::of_server())
            }
            (Initialize::METHOD, _) => {
                Err(error(ErrorCode::InvalidRequest, "the server is initialised already"))
            }
            (_, None) => Err(error(ErrorCode::ServerNotInitialized, "send `initialize` first")),
            (Shutdown::METHOD, _) => {
                self.is_shut_down = true;
                Ok(Value::Null)
            }
            (_, Some(client)) => {
                self.follow_changes();
                let (documents, diagnostics) = (&self.documents, &self.diagnostics);
                requests::Requests { client, documents, diagnostics }.answer(method, params)
            }
        }
    }

    /// A notification that is not known is ignored, as the protocol asks.
    fn take_note(&mut self, method: &str, params: Value) -> Result<(), ResponseError> {
        match method {
            DidOpenTextDocument::METHOD => self.documents.open(parse(params)?),
            DidChangeTextDocument::METHOD => self.documents.change(parse(params)?)?,
            DidCloseTextDocument::METHOD => self.documents.close(parse(params)?),
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => {}
            _ => return Ok(()),
        }
        self.is_outdated = true;
        Ok(())
    }

    fn follow_changes(&mut self) {
        if std::mem::take(&mut self.is_outdated) {
            self.diagnostics.follow(self.documents.problems());
        }
    }
}
