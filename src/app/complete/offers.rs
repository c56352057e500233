//! What may stand at a place. The name that `--help` gives a value, such as HOST, says what is offered for it.

use std::time::Duration;

use clap::Arg;
use clap::builder::StyledStr;

use super::place::Place;
use crate::app::{asking, ctl};
use crate::config::settings::Setting;
use crate::config::{Config, paths};
use crate::control::message::{Request, TabFacts};
use crate::control::registry::Registry;
use crate::serve::settings::ServeSetting;

/// A session that is stopped must not hold up the shell.
const SESSION_TIME: Duration = Duration::from_millis(500);

pub struct Offer {
    pub word: String,
    pub help: String,
}

impl Offer {
    fn new(word: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            word: word.into(),
            help: help.into(),
        }
    }
}

pub enum Answer {
    Files,
    Folders,
    Programs,
    /// The shell picks those that match what is typed.
    Words(Vec<Offer>),
}

pub async fn at(place: &Place<'_>) -> Answer {
    let Some(argument) = place.argument else {
        let offers = if place.typed.starts_with('-') {
            flags(place)
        } else {
            subcommands(place)
        };
        return Answer::Words(offers);
    };

    let name = argument.get_value_names().and_then(<[_]>::first);
    let mut offers = match name.map_or("", |name| name.as_str()) {
        "PROGRAM" if place.position == 0 => return Answer::Programs,
        "FILE" | "PROGRAM" => return Answer::Files,
        "FOLDER" => return Answer::Folders,
        "HOST" => hosts(&config(place)),
        "GROUP" => bare(config(place).hosts.groups()),
        "THEME" => bare(config(place).theme_names()),
        "KEYMAP" => bare(config(place).keymap_names()),
        "KEY=VALUE" => assignments(place),
        "SESSION" => briefly(running_sessions()).await,
        "TAB" => briefly(tabs(place)).await,
        _ => bare(
            argument
                .get_possible_values()
                .iter()
                .map(|it| it.get_name()),
        ),
    };

    // A name from an imported file must not become a flag.
    offers.retain(|offer| !offer.word.starts_with('-'));
    for offer in &mut offers {
        offer.word.insert_str(0, place.lead);
    }
    offers.extend(subcommands(place));
    Answer::Words(offers)
}

fn bare(words: impl IntoIterator<Item = impl Into<String>>) -> Vec<Offer> {
    words.into_iter().map(|word| Offer::new(word, "")).collect()
}

fn plain(help: Option<&StyledStr>) -> String {
    help.map(StyledStr::to_string).unwrap_or_default()
}

fn subcommands(place: &Place<'_>) -> Vec<Offer> {
    let all = place.command.get_subcommands();
    all.filter(|it| place.takes_subcommand && !it.is_hide_set())
        .map(|it| Offer::new(it.get_name(), plain(it.get_about())))
        .collect()
}

fn flags(place: &Place<'_>) -> Vec<Offer> {
    let spellings = |flag: &Arg| {
        let long = flag.get_long().map(|name| format!("--{name}"));
        let short = flag.get_short().map(|letter| format!("-{letter}"));
        let help = plain(flag.get_help());
        let words = long.into_iter().chain(short);
        words.map(move |word| Offer::new(word, help.clone()))
    };
    let all = place.command.get_arguments();
    all.filter(|it| place.takes_flag && !it.is_hide_set())
        .flat_map(spellings)
        .collect()
}

/// With a fault in the configuration, only what is built in is offered. A pipe is left unread, since it may never end.
fn config(place: &Place<'_>) -> Config {
    let file = place.value_of("config").map(paths::expand);
    if file.as_ref().is_some_and(|file| !file.is_file()) {
        return Config::default();
    }
    Config::load(file.as_deref(), None, crate::command::check).unwrap_or_default()
}

fn hosts(config: &Config) -> Vec<Offer> {
    let hosts = config.hosts.iter();
    hosts
        .map(|host| Offer::new(&host.name, host.address.to_string()))
        .collect()
}

/// The keys, until one has been typed with its `=`, and then its values.
fn assignments(place: &Place<'_>) -> Vec<Offer> {
    let is_server = place.command.get_name() == "serve";
    let key_offer = |key: &str, help: &str| Offer::new(format!("{key}="), help);
    let Some((key, _)) = place.typed.split_once('=') else {
        return if is_server {
            let all = ServeSetting::ALL.iter();
            all.map(|it| key_offer(it.key(), it.help())).collect()
        } else {
            let all = Setting::ALL.iter();
            all.map(|it| key_offer(it.key(), it.help())).collect()
        };
    };

    let values = if is_server {
        ServeSetting::from_key(key).map(ServeSetting::choices)
    } else {
        Setting::from_key(key).map(|setting| config(place).choices(setting))
    };
    let values = values.unwrap_or_default();
    bare(values.iter().map(|value| format!("{key}={value}")))
}

async fn briefly(asking: impl Future<Output = Option<Vec<Offer>>>) -> Vec<Offer> {
    let answer = tokio::time::timeout(SESSION_TIME, asking).await;
    answer.ok().flatten().unwrap_or_default()
}

async fn running_sessions() -> Option<Vec<Offer>> {
    let running = Registry::open().ok()?.call_all().await.ok()?;
    Some(bare(running.iter().map(|(name, _)| name.to_string())))
}

/// Those of the session that `ctl` would choose.
async fn tabs(place: &Place<'_>) -> Option<Vec<Offer>> {
    let named = place.value_of("session").map(String::from);
    let named = named.or_else(|| std::env::var("TELETIP_SESSION").ok());
    let session = named.map(|name| name.parse()).transpose().ok()?;

    let registry = Registry::open().ok()?;
    let mut channel = ctl::call(&registry, session.as_ref()).await.ok()?;
    let tabs: Vec<TabFacts> = asking::facts(&mut channel, Request::List).await.ok()?;
    let offer = |tab: TabFacts| Offer::new(tab.name, tab.address.unwrap_or_default());
    Some(tabs.into_iter().map(offer).collect())
}
