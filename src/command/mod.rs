//! The one table of commands, its parser, and what each family of commands does.

mod calls;
pub mod complete;
mod files;
pub mod help;
#[cfg(test)]
mod manual;
mod modes;
mod ours;
pub mod parse;
mod ports;
#[cfg(test)]
mod released;
mod signals;
#[cfg(test)]
mod tests;
mod tip;
pub mod view;

use crate::config::settings::Setting;
use crate::editor::Edit;
use crate::notice::{Notice, Word};
use crate::port::{Connection, Port, PortNumber, Sink};
use crate::protocol::{self, Verb};
use crate::workspace::overlay::{CommandLine, Opener, Overlay};
use crate::workspace::{Tab, Workspace};
use parse::{Grammar, Parsed};

type Outcome = Result<(), Notice>;

/// What follows a command's words, and so what completion offers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    None,
    /// Free text, called this in the help. In brackets, it may be left out.
    Text(&'static str),
    Host(&'static str),
    Path(&'static str),
    Setting,
    Option,
    Theme,
}

impl Argument {
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Text(name) | Self::Host(name) | Self::Path(name) => name,
            Self::Setting => "[key [value]]",
            Self::Option => "option",
            Self::Theme => "name",
        }
    }

    fn is_required(self) -> bool {
        !(self.name().is_empty() || (self.name().starts_with('[') && self.name().ends_with(']')))
    }
}

#[derive(Clone, Copy)]
enum Action {
    Set(Setting, &'static str),
    Send(protocol::Command),
    Negotiate(Verb),
    Run(fn(&mut Call<'_>) -> Outcome),
}

pub struct Definition {
    /// The usual spelling, then any others, with `|` between them.
    spellings: &'static str,
    pub argument: Argument,
    pub help: &'static str,
    action: Action,
}

impl Definition {
    const fn new(
        spellings: &'static str,
        argument: Argument,
        action: Action,
        help: &'static str,
    ) -> Self {
        Self {
            spellings,
            argument,
            help,
            action,
        }
    }

    pub fn spellings(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.spellings.split('|')
    }

    pub fn name(&self) -> &'static str {
        self.spellings().next().unwrap_or_default()
    }

    pub fn usage(&self) -> String {
        format!("{} {}", self.name(), self.argument.name())
            .trim_end()
            .into()
    }
}

pub struct Family {
    pub title: &'static str,
    commands: &'static [Definition],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Table {
    Ours,
    /// The TIP's and Rubin's, which wins a tie.
    Tip,
}

pub fn families() -> impl Iterator<Item = (Table, &'static Family)> {
    let ours = ours::FAMILIES.iter().map(|family| (Table::Ours, family));
    ours.chain(tip::FAMILIES.iter().map(|family| (Table::Tip, family)))
}

pub fn commands() -> impl Iterator<Item = (Table, &'static Definition)> {
    families()
        .flat_map(|(table, family)| family.commands.iter().map(move |command| (table, command)))
}

/// One run of a command.
pub struct Call<'a> {
    workspace: &'a mut Workspace,
    /// The position of the tab that it acts on.
    index: usize,
    /// The port that it was typed on, and whether it began with a port number.
    origin: PortNumber,
    is_numbered: bool,
    line: &'a str,
    argument: &'a str,
    is_confirmed: bool,
    is_abbreviated: bool,
}

impl Call<'_> {
    fn tab(&mut self) -> &mut Tab {
        &mut self.workspace.tabs[self.index]
    }

    fn port(&mut self) -> &mut Port {
        &mut self.tab().port
    }

    fn say(&mut self, word: Word, text: impl AsRef<str>) -> Outcome {
        self.port().say(word, text);
        Ok(())
    }

    /// Returns whether the user has yet to answer `question`, which is then asked.
    fn must_ask(&mut self, question: String) -> bool {
        if !self.is_confirmed {
            self.workspace.overlay = Some(Overlay::Confirm {
                question,
                line: self.line.into(),
            });
        }
        !self.is_confirmed
    }
}

/// How the text after `opener` is read now.
pub fn grammar(workspace: &Workspace, opener: Opener) -> Grammar {
    let has_host = matches!(
        workspace.port().connection,
        Connection::Open | Connection::Dropped | Connection::Suspended(_)
    );
    match opener {
        Opener::Escape => Grammar::Full,
        Opener::Intercept(_) if workspace.classic => Grammar::Classic,
        Opener::Intercept(_) if has_host => Grammar::TipOnly,
        Opener::Intercept(_) => Grammar::TipFirst,
    }
}

/// Runs a typed command. Returns false if it was BAD.
pub fn run(workspace: &mut Workspace, line: &str, opener: Opener) -> bool {
    let result = parse::parse(line, grammar(workspace, opener))
        .and_then(|parsed| execute(workspace, parsed, false));
    let Err(mut notice) = result else { return true };
    let is_bad = notice.word == Word::Bad;
    if let (Opener::Intercept(c), true) = (opener, is_bad) {
        let key = crate::screen::key::Key::typing(c).to_string();
        notice.text = format!(
            "{} ({key}{key} sends {key}; SET intercept none turns it off)",
            notice.text
        );
    }
    workspace.say(notice);
    !is_bad
}

/// Runs a key's command. One that lacks its argument or its port number opens the command line.
pub fn run_bound(workspace: &mut Workspace, line: &str) {
    match parse::parse(line, Grammar::Full) {
        Ok(parsed) if parsed.lacks_argument() => prompt(workspace, &format!("{line} ")),
        Ok(parsed)
            if parsed.port.is_none() && tip::NEED_A_PORT.contains(&parsed.command.name()) =>
        {
            let mut line = CommandLine::new(Opener::Escape, &format!(" {line}"));
            line.editor.apply(Edit::Home);
            workspace.overlay = Some(Overlay::Command(line));
        }
        // A binding is no slip of the fingers, however it spells its command.
        Ok(parsed) => {
            let result = execute(
                workspace,
                Parsed {
                    is_abbreviated: false,
                    ..parsed
                },
                false,
            );
            result.unwrap_or_else(|notice| workspace.say(notice));
        }
        Err(notice) => workspace.say(notice),
    }
}

pub fn run_confirmed(workspace: &mut Workspace, line: &str) {
    let result =
        parse::parse(line, Grammar::Full).and_then(|parsed| execute(workspace, parsed, true));
    result.unwrap_or_else(|notice| workspace.say(notice));
}

pub fn prompt(workspace: &mut Workspace, text: &str) {
    workspace.overlay = Some(Overlay::Command(CommandLine::new(Opener::Escape, text)));
}

/// Login steps may spell out a password, however they are mistyped, and so may an address.
pub fn may_hold_a_secret(line: &str) -> bool {
    let line = line.to_lowercase();
    let has_steps = line.contains('{') && line.contains(['=', ':']) && line.contains(['"', '\'']);
    let has_password = |word: &str| {
        word.rsplit_once('@')
            .is_some_and(|(user, _)| user.contains(':'))
    };
    let names_login = line.split([' ', '=']).skip(1).any(|word| word == "login");
    has_steps
        || line.contains("expect")
        || holds_an_answer(&line)
        || names_login
        || line.split(' ').any(has_password)
}

/// Whether `text` has a login step's `send = …`.
fn holds_an_answer(text: &str) -> bool {
    let is_send =
        |key: &str| key.trim_end().rsplit(|c: char| !c.is_alphabetic()).next() == Some("send");
    text.to_lowercase().split('=').rev().skip(1).any(is_send)
}

pub fn is_command(line: &str) -> bool {
    parse::parse(line, Grammar::Full).is_ok()
}

pub fn is_open(line: &str) -> bool {
    parse::parse(line, Grammar::Full).is_ok_and(|parsed| parsed.command.name() == "OPEN")
}

/// For keymaps, whose commands may lack an argument. A setting or an option that is given must be a real one.
pub fn check(line: &str) -> Result<(), String> {
    let Parsed {
        command, argument, ..
    } = parse::parse(line, Grammar::Full).map_err(|notice| notice.text)?;
    match command.argument {
        Argument::Setting if !argument.is_empty() => modes::check_assignment(argument),
        Argument::Option if !argument.is_empty() => signals::option(argument)
            .map(drop)
            .map_err(|notice| notice.text),
        _ => Ok(()),
    }
}

/// A line that came after Old Telnet's octal 207. It may change the echo, transmit and linefeed modes, and no more.
pub fn run_for_host(port: &mut Port, line: &str) {
    let parsed = parse::parse(line, Grammar::Classic)
        .ok()
        .filter(|parsed| parsed.port.is_none());
    let change = parsed.and_then(|parsed| match parsed.command.action {
        Action::Set(setting @ (Setting::Echo | Setting::Transmit | Setting::Enter), value) => {
            Some((setting, value))
        }
        _ if parsed.command.name() == tip::TRANSMIT_EVERY
            && parsed.argument.parse::<u8>().is_ok() =>
        {
            Some((Setting::Transmit, parsed.argument))
        }
        _ => None,
    });
    // A host must not be able to make a password show.
    let change =
        change.filter(|&(setting, _)| setting != Setting::Echo || !port.is_typing_secret());
    match change.map(|(setting, value)| (setting, port.impose(setting, value))) {
        Some((setting, Ok(()))) => port.say(
            Word::Set,
            format!(
                "{} {}, by the host",
                setting.key(),
                port.settings().show(setting)
            ),
        ),
        _ => port.say(
            Word::No,
            format!("the host may set echo, transmit and linefeed modes only, not '{line}'"),
        ),
    }
}

fn execute(workspace: &mut Workspace, parsed: Parsed<'_>, is_confirmed: bool) -> Outcome {
    let Parsed {
        port,
        command,
        argument,
        is_abbreviated,
    } = parsed;
    // The guide's section 4-D treats a missing code as a bad one.
    if parsed.lacks_argument() && command.name() != tip::INTERCEPT {
        return Err(Word::Bad.saying(format!(
            "{} needs more: {}",
            command.name(),
            command.usage()
        )));
    }
    let origin = workspace.port().number;
    if matches!(workspace.port().sink, Sink::Diverted(_)) && parsed.is_for_port() {
        workspace.end_diversions(|from, _| from == origin);
    }
    let was_free = port
        .and_then(|number| workspace.tab(number))
        .is_some_and(|tab| tab.captured_by.is_none());
    let index = match port.or((command.name() == tip::TAPE_COMMAND).then_some(PortNumber::TAPE)) {
        Some(number) => ports::capture(workspace, origin, number)?,
        None => workspace.front_index(),
    };
    let line = format!(
        "{} {} {argument}",
        port.map(|number| number.to_string()).unwrap_or_default(),
        command.name()
    );
    let mut call = Call {
        workspace,
        index,
        origin,
        is_numbered: port.is_some(),
        line: &line,
        argument,
        is_confirmed,
        is_abbreviated,
    };
    let outcome = match command.action {
        Action::Set(setting, value) => modes::choose(&mut call, setting, value),
        Action::Send(function) => signals::send(&mut call, function),
        Action::Negotiate(verb) => signals::negotiate(&mut call, verb),
        Action::Run(run) => run(&mut call),
    };
    if was_free
        && outcome
            .as_ref()
            .is_err_and(|notice| matches!(notice.word, Word::Bad | Word::Num))
    {
        workspace.tabs[index].captured_by = None;
    }
    workspace.collect_messages();
    outcome
}
