//! Carries a jump host's questions to its tab, and the answers back.

use std::task::{Context, Poll};

use tokio::sync::{mpsc, oneshot};

use crate::hub::Tab;
use crate::net::{Asker, Query};
use crate::notice::Word;
use crate::port::PortEvent;

#[derive(Default)]
pub struct Questions {
    queries: Option<mpsc::Receiver<Query>>,
    reply: Option<oneshot::Sender<String>>,
}

impl Questions {
    /// For a new call.
    pub fn asker(&mut self, is_attended: bool) -> Asker {
        if !is_attended {
            return Asker::nobody();
        }
        let (asker, queries) = Asker::somebody();
        self.queries = Some(queries);
        asker
    }

    pub fn advance(&mut self, tab: &mut Tab, context: &mut Context<'_>) {
        if let Some(answer) = tab.inquiry.poll_answer()
            && let Some(reply) = self.reply.take()
        {
            let _ = reply.send(answer);
        }

        while let Some(queries) = &mut self.queries
            && let Poll::Ready(query) = queries.poll_recv(context)
        {
            match query {
                Some(query) => self.put(query, tab),
                None => self.queries = None,
            }
        }

        if self
            .reply
            .as_mut()
            .is_none_or(|reply| reply.poll_closed(context).is_ready())
        {
            self.reply = None;
            tab.inquiry.withdraw();
        }
    }

    fn put(&mut self, query: Query, tab: &mut Tab) {
        tab.inquiry.ask(&query.text);
        self.reply = Some(query.reply);

        let words: Vec<_> = query.text.split_whitespace().collect();
        let text = format!("the proxy for {} asks: {}", tab.name(), words.join(" "));
        tab.port.emit(PortEvent::Notice(Word::Login.saying(text)));
    }
}
