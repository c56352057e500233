//! Commands that find, name, open and close tabs.

use super::{Call, Reply};
use crate::hub::{Hub, MAX_NAME, Tab, TabId};
use crate::notice::{Notice, Word, counted};
use crate::port::PortNumber;
use crate::screen::text::printable;

/// The names that a message lists.
const MAX_LISTED: usize = 6;

fn go_to(call: &mut Call<'_>, id: TabId) -> Result<Reply, Notice> {
    call.seat()?.bring_to_front(id);
    Ok(Reply::Nothing)
}

/// From the last tab, the next is the first.
fn go_right(call: &mut Call<'_>, steps: usize) -> Result<Reply, Notice> {
    let tabs = call.hub.tabs();
    let position = (call.hub.position(call.target) + steps) % tabs.len();
    go_to(call, tabs[position].id())
}

pub fn tab_next(call: &mut Call<'_>) -> Result<Reply, Notice> {
    go_right(call, 1)
}

pub fn tab_previous(call: &mut Call<'_>) -> Result<Reply, Notice> {
    go_right(call, call.hub.tabs().len() - 1)
}

/// The tab that the tab bar shows with this number.
fn at_position<'a>(hub: &'a Hub, number: &str) -> Option<&'a Tab> {
    let position = number.parse::<usize>().ok()?.checked_sub(1)?;
    hub.tabs().get(position)
}

/// A number is a port's before it is a name.
pub fn tab(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let word = call.argument();
    if !word.bytes().all(|byte| byte.is_ascii_digit()) {
        return go_to(call, by_name(call.hub, call.target, word)?);
    }

    let by_port = PortNumber::parse(word).and_then(|number| call.hub.numbered(number));
    let in_bar = at_position(call.hub, word).map(Tab::id);
    let advice = format!("TAB INDEX {word} goes by the tab bar");
    let Some(id) = by_port.map(Tab::id) else {
        if let Some(id) = call.hub.named(word).first().map(|tab| tab.id()) {
            return go_to(call, id);
        }
        return Err(Word::No.saying(format!("there is no port {word}, in octal; {advice}")));
    };

    go_to(call, id)?;
    if in_bar.is_none_or(|other| other == id) || call.port().settings().classic {
        return Ok(Reply::Nothing);
    }
    call.target = id;
    call.reply(Word::Note, format!("by port; {advice}"))
}

/// Of tabs with the same name, the next after `from`. Failing those, the only one whose name begins so.
fn by_name(hub: &Hub, from: TabId, name: &str) -> Result<TabId, Notice> {
    let namesakes = hub.named(name);
    let next = namesakes.iter().find(|tab| tab.id() > from);
    if let Some(tab) = next.or(namesakes.first()) {
        return Ok(tab.id());
    }

    let start = name.to_lowercase();
    let is_begun = |tab: &&Tab| tab.name().to_lowercase().starts_with(&start);
    let begun: Vec<&Tab> = hub.tabs().iter().filter(is_begun).collect();
    match begun[..] {
        [tab] => Ok(tab.id()),
        [] => {
            let key = hub.config.keymap.advice("tab open");
            Err(Word::Bad.saying(format!("no tab is called '{name}'; {key} lists them")))
        }
        _ => {
            let mut names: Vec<&str> = begun.iter().map(|tab| tab.name()).collect();
            if names.len() > MAX_LISTED {
                names.splice(MAX_LISTED.., ["…"]);
            }
            Err(Word::Bad.saying(format!("'{name}' could be {}", names.join(", "))))
        }
    }
}

pub fn tab_at(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let Some(tab) = at_position(call.hub, call.argument()) else {
        let open = counted(call.hub.tabs().len(), "tab");
        let text = format!("there is no tab {}, only {open}", call.argument());
        return Err(Word::No.saying(text));
    };
    go_to(call, tab.id())
}

pub fn tab_empty(call: &mut Call<'_>) -> Result<Reply, Notice> {
    call.move_to_new_tab()?;
    Ok(Reply::Nothing)
}

pub fn tab_close(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let question = format!("Close the connection to {}?", call.tab().name());
    if call.port().is_open()
        && let Some(question) = call.question(question)
    {
        return Ok(question);
    }
    call.hub.close_tab(call.target);
    Ok(Reply::Nothing)
}

pub fn rename(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let name = printable(call.argument());
    if name.chars().count() > MAX_NAME {
        return Err(Word::Bad.saying(format!("a tab's name has at most {MAX_NAME} characters")));
    }

    call.tab().given_name = Some(name).filter(|name| !name.is_empty());
    let text = format!("this tab is called {}", call.tab().name());
    call.reply(Word::Set, text)
}
