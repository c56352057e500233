//! The one table of settings. The file, `--set`, SET, completion and the manual all come from it.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use super::alias::Aliases;
use super::pattern::{self, Lines, Pattern};
use super::profile::Profile;
use super::proxy::{Password, Via, Words};
use super::rules::{Highlight, LoginStep};
use super::table::settings;
use super::trigger::Triggers;
use super::values::*;
use super::words;
use crate::protocol::options::ttype;
use crate::screen::Dialect;
use crate::screen::encoding::Encoding;
use crate::size::WindowSize;

settings! {
    /// What one port works by.
    Settings, Setting, Choice;
    Profile profile: Profile = Profile::default(), "A named bundle of settings for one kind of host";
    Echo echo: Echo = Echo::Auto, "Who shows what you type: this end, the host, nobody (half duplex), or RCTE";
    Transmit transmit: SendWhen = SendWhen::Auto, "When typed text is sent; a count below 256 sends after that many keys";
    Enter enter: Enter = Enter::Auto, "What Enter sends; auto is CR LF, or CR once BINARY is agreed; telnet is auto, but CR NUL where keys go singly";
    Backspace backspace: Backspace = Backspace::Del, "What Backspace sends: code 127 or code 8";
    ImplicitCr implicit_cr: Option<bool> = None, "Whether a bare LF also returns the carriage; auto: unless the host echoes";
    Encoding encoding: Option<Encoding> = None, "cp437 or a WHATWG label; auto is UTF-8, unless the host's CHARSET names another";
    SevenBit seven_bit: bool = false, "Drop the eighth bit of text, for a host that sends parity in it";
    Term term: TerminalName = TerminalName(ttype::DEFAULT_NAME.into()), "The terminal type given to the host";
    Emulation emulation: Emulation = Emulation::Auto, "The terminal that is imitated; ansi is the PC's, and auto is ansi if term is";
    Palette palette: Palette = Palette::Terminal, "The shades of the host's 16 colours: your terminal's, or the PC's on black";
    EditingKeys editing_keys: EditingKeys = EditingKeys::Xterm, "What End, PageUp, PageDown and Insert send: an xterm's codes, or a bulletin board's";
    Size size: Option<WindowSize> = None, "A fixed screen size; auto follows the window";
    Negotiate negotiate: Negotiate = Negotiate::Auto, "Whether to open with requests; auto does on Telnet's own port; off is plain TCP";
    Protocol protocol: Protocol = Protocol::New, "RFC 854, or the one-byte signals of RFC 318";
    ShowOptions show_options: bool = false, "Show each Telnet command that is sent or received as a message";
    BinaryInput binary_input: Binary = Binary::AUTO, "Ask for, or refuse, BINARY on what we send; auto agrees when asked; raw is BINARY INPUT START";
    BinaryOutput binary_output: Binary = Binary::AUTO, "Ask for, or refuse, BINARY on what the host sends; auto agrees when asked; raw is BINARY OUTPUT START";
    Intercept intercept: Intercept = Intercept(Some('@')), "The character that starts a TIP command";
    Classic classic: bool = false, "The TIP of 1977, as with --classic: @ counts anywhere, Rubout aborts a command, and keys go singly";
    Predict predict: Predict = Predict::Auto, "Show keys before a slow host echoes them; auto does above 60 ms";
    ConnectTimeout connect_timeout: Duration = Duration::from_secs(15), "Seconds to wait for a host to answer; 0 is no limit";
    Keepalive keepalive: Duration = Duration::ZERO, "Seconds between IAC NOPs on a quiet connection; 0 is off";
    Reconnect reconnect: bool = false, "Dial again when the host closes";
    Listen listen: ListenAt = ListenAt(None), "A port on which one tab takes calls from the start; loopback unless an address is named";
    Reconnection reconnection: Reconnection = Reconnection::Never, "Whether a host may move the call to another of the host book: never, if you accept, or at once";
    Family family: Family = Family::Any, "Which addresses of a name to try";
    Bind bind: Option<IpAddr> = None, "The local address to call from";
    Proxy proxy: Via = Via(None), "A jump host to call through: ssh://, socks5:// or http://, then [user@]host[:port]";
    ProxyCommand proxy_command: Words = Words::default(), "A program that carries the call; {host} and {port} are filled in";
    ProxyPassword proxy_password: Password = Password(None), "The proxy's password: a table of send, send_env or send_command";
    Tls tls: bool = false, "Connect with TLS";
    Ca ca: Text = Text(None), "A PEM file of certificates to trust in place of the system's";
    Verify verify: bool = true, "Check the host's TLS certificate";
    PasteDelayMs paste_delay_ms: Number<0, 600_000> = Number(0), "The pause after each line of a paste or SEND FILE";
    PasteWait paste_wait: PasteWait = PasteWait::None, "What a paste or SEND FILE waits for after each line; with prompt, an error pauses it";
    Rate rate: Rate = Rate::default(), "Bits a second at which to send and display; 110/9600 sets the two apart";
    DeviceCode device_code: DeviceCode = DeviceCode::Ascii, "Parity or padding on plain output, or the 2741's key spellings";
    Scrollback scrollback: Number<0, 10_000_000> = Number(10_000), "Lines kept above the screen";
    Wrap wrap: Wrap = Wrap::Character, "Where a line that is too long breaks: at the margin, or between words";
    Timestamps timestamps: bool = false, "Show when each line came, in a gutter that is not copied";
    Mouse mouse: bool = true, "Take the mouse for scrolling and selecting; false leaves it to your terminal";
    Log log: Text = Text(None), "A file to append the text to; {host}, {port}, {date} and {time} are filled in";
    LogTimestamps log_timestamps: bool = false, "Start each line of the log with the time";
    DownloadDir download_dir: Text = Text(None), "Where YMODEM and ZMODEM downloads go; none is your download folder, else the current one";
    User user: Text = Text(None), "The name to give as USER, if the host asks by NEW-ENVIRON";
    Environ environ: BTreeMap<String, String> = BTreeMap::new(), "Other variables to give by NEW-ENVIRON";
    Login login: Vec<LoginStep> = Vec::new(), "Steps of expect, then send, send_env or send_command";
    LoginTimeout login_timeout: Duration = Duration::from_secs(10), "Seconds that one login step may take; 0 is no limit";
    LoginCredential login_credential: Pattern = words::LOGIN_CREDENTIAL.clone(), "A regex for the expect of a login step that gives a name or a password";
    LoginPrompt login_prompt: Pattern = words::LOGIN_PROMPT.clone(), "A regex for a prompt that asks again for a name or a password";
    LoginRefusal login_refusal: Pattern = words::LOGIN_REFUSAL.clone(), "A regex for a line that refuses a login";
    LoginWarning login_warning: Pattern = words::LOGIN_WARNING.clone(), "A regex for a line that is no refusal whatever else it says, such as a banner's warning";
    LoginWelcome login_welcome: Pattern = words::LOGIN_WELCOME.clone(), "A regex for words that say that a login worked";
    LoginDoubt login_doubt: Pattern = words::LOGIN_DOUBT.clone(), "A regex for a first line that takes the force out of a welcome";
    SecretPrompt secret_prompt: Pattern = words::SECRET_PROMPT.clone(), "A regex for a prompt that asks for a secret";
    Prompt prompt: Option<Pattern> = None, "A regex for the host's prompt; auto learns it from what the host repeats after Enter";
    Pager pager: Pattern = pattern::PAGER.clone(), "A regex for a pause in the output that wants a space";
    Errors errors: Pattern = pattern::ERRORS.clone(), "A regex for a line that says that a command was refused";
    LogLines log_lines: Pattern = pattern::LOG_LINES.clone(), "A regex for the start of a console's log line, which may bury a prompt";
    OnOpen on_open: Lines = Lines::default(), "Lines that teletip run sends first, such as terminal length 0";
    Triggers triggers: Triggers = Triggers::default(), "Rules of pattern, then any of send, command, hide, notify and once";
    Aliases aliases: Aliases = Aliases::default(), "Short words for the start of an edited line, and the text of each; $1 to $9 and $* are the words after it";
    Gmcp gmcp: Lines = Lines::default(), "The GMCP modules to ask a game for, such as Char 1; with none, the game is not greeted";
    Highlight highlight: Vec<Highlight> = Vec::new(), "Rules of pattern and style for received text";
    Baud baud: Option<Number<1, 100_000_000>> = None, "The serial line's rate, by COM-PORT; auto leaves it, or follows rate";
    DataBits data_bits: Option<Number<5, 8>> = None, "The serial line's data bits, 5 to 8";
    Parity parity: Option<Parity> = None, "The serial line's parity";
    StopBits stop_bits: Option<StopBits> = None, "The serial line's stop bits";
    FlowControl flow_control: Option<FlowControl> = None, "The serial line's flow control";
    Dtr dtr: Option<bool> = None, "The serial line's DTR signal";
    Rts rts: Option<bool> = None, "The serial line's RTS signal";
}

impl Settings {
    pub fn emulates_pc(&self) -> bool {
        match self.emulation {
            Emulation::Auto => self.term.0.eq_ignore_ascii_case("ansi"),
            chosen => chosen == Emulation::Ansi,
        }
    }

    pub fn dialect(&self, encoding: Encoding) -> Dialect {
        Dialect {
            is_pc: self.emulates_pc(),
            has_pc_palette: self.palette == Palette::Pc,
            has_board_keys: self.editing_keys == EditingKeys::Bbs,
            encoding,
        }
    }
}

/// Values to be laid over the built-in defaults.
#[derive(Clone, Debug, Default)]
pub struct Overrides {
    own: BTreeMap<Setting, Choice>,
    /// Those of `[defaults]`. They are kept apart since the profile, which may yet change, goes in between.
    beneath: BTreeMap<Setting, Choice>,
}

impl Overrides {
    pub fn insert(&mut self, choice: Choice) {
        self.own.insert(choice.setting(), choice);
    }

    /// Takes a value as a file or a flag spells it.
    pub fn set(&mut self, setting: Setting, text: &str) -> Result<(), String> {
        self.insert(Choice::parse(setting, text)?);
        Ok(())
    }

    pub fn remove(&mut self, setting: Setting) {
        self.own.remove(&setting);
    }

    pub fn get(&self, setting: Setting) -> Option<&Choice> {
        self.own.get(&setting)
    }

    pub fn keys(&self) -> impl Iterator<Item = Setting> {
        self.own.keys().copied()
    }

    /// `other` wins where both have a value.
    pub fn with(&self, other: &Self) -> Self {
        let mut both = self.clone();
        both.own.extend(other.own.clone());
        both.beneath.extend(other.beneath.clone());
        both
    }

    /// Puts `defaults` beneath these values and their profile.
    pub fn over(mut self, defaults: &Self) -> Self {
        self.beneath = defaults.own.clone();
        self
    }

    pub fn profile(&self) -> Option<&Profile> {
        match self
            .get(Setting::Profile)
            .or(self.beneath.get(&Setting::Profile))
        {
            Some(Choice::Profile(profile)) => Some(profile),
            _ => None,
        }
    }

    pub fn settings(&self) -> Settings {
        let of_profile = self
            .profile()
            .into_iter()
            .flat_map(|it| it.settings.own.values());
        settings_of(
            self.beneath
                .values()
                .chain(of_profile)
                .chain(self.own.values()),
        )
    }

    /// As a file would have them: without what the profile adds.
    pub fn written_settings(&self) -> Settings {
        settings_of(self.own.values())
    }
}

/// Of two choices for one setting, the later wins.
fn settings_of<'a>(choices: impl Iterator<Item = &'a Choice>) -> Settings {
    let mut settings = Settings::default();
    for choice in choices {
        settings.apply(choice.clone());
    }
    settings
}
