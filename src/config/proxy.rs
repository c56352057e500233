//! The settings that lead a call through another machine or a program. No error repeats a value, which may hold a password.

use std::fmt;

use super::address::Address;
use super::rules::Answer;
use super::values::{Text, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    Ssh,
    Socks5,
    Http,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proxy {
    pub scheme: Scheme,
    pub address: Address,
}

impl Proxy {
    fn parse(text: &str) -> Result<Self, String> {
        let form = || "expected ssh://, socks5:// or http://, and then [user@]host[:port]";
        let (scheme, rest) = text.split_once("://").ok_or_else(form)?;
        let (scheme, usual_port) = match scheme.to_lowercase().as_str() {
            // ssh's own configuration may name a port.
            "ssh" => (Scheme::Ssh, None),
            // socks5h is curl's word for what we always do: the proxy looks the name up.
            "socks5" | "socks5h" => (Scheme::Socks5, Some(1080)),
            "http" => (Scheme::Http, Some(80)),
            _ => return Err(form().into()),
        };

        let user = rest.rsplit_once('@').map_or("", |(user, _)| user);
        if user.contains(':') {
            return Err("a password does not go in the address; use proxy_password".into());
        }
        let mut address = Address::parse(&format!("telnet://{rest}")).map_err(|_| form())?;
        address.port = address.port.or(usual_port);

        // ssh's configuration may put the name into a shell command, as %r.
        let is_plain = |c: char| c.is_alphanumeric() || "-._@+".contains(c);
        if scheme == Scheme::Ssh && !address.user.iter().all(|user| user.chars().all(is_plain)) {
            return Err("give such a user name as User in ssh's own configuration".into());
        }
        Ok(Self { scheme, address })
    }
}

impl fmt::Display for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
        const RESERVED: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b':').add(b'/');

        f.write_str(match self.scheme {
            Scheme::Ssh => "ssh://",
            Scheme::Socks5 => "socks5://",
            Scheme::Http => "http://",
        })?;
        if let Some(user) = &self.address.user {
            write!(f, "{}@", utf8_percent_encode(user, RESERVED))?;
        }
        match self.address.port {
            Some(_) => self.address.fmt(f),
            None => f.write_str(&self.address.host),
        }
    }
}

/// The `proxy` setting.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Via(pub Option<Proxy>);

impl Value for Via {
    fn parse(text: &str) -> Result<Self, String> {
        let text = Text::parse(text)?.0;
        text.as_deref().map(Proxy::parse).transpose().map(Self)
    }

    fn show(&self) -> String {
        Text(self.0.as_ref().map(Proxy::to_string)).show()
    }
}

/// A program and its arguments, or nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Words(pub Vec<String>);

impl Value for Words {
    fn parse(text: &str) -> Result<Self, String> {
        let word = |value: &toml::Value| match value {
            toml::Value::Integer(number) => Some(number.to_string()),
            _ => value.as_str().map(String::from),
        };
        let words = match Text::parse(text)?.0 {
            None => Some(Vec::new()),
            Some(list) if list.trim_start().starts_with('[') => {
                let list = list.parse::<toml::Value>().ok();
                list.and_then(|list| list.as_array()?.iter().map(word).collect())
            }
            Some(line) => crate::system::shell::split(&line),
        };

        let words = words.ok_or(
            r#"expected a list such as ["program", "argument"], or words whose quotes are closed"#,
        )?;
        if words.first().is_some_and(|it| it.contains("{host}")) {
            return Err("{host} may be an argument, but not the program".into());
        }
        Ok(Self(words))
    }

    fn show(&self) -> String {
        if self.0.is_empty() {
            return "none".into();
        }
        toml::Value::from(self.0.clone()).to_string()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Password(pub Option<Answer>);

impl Value for Password {
    fn parse(text: &str) -> Result<Self, String> {
        if Text::parse(text)?.0.is_none() {
            return Ok(Self(None));
        }
        let fields =
            Value::parse(text).map_err(|_| r#"expected a table such as { send_env = "NAME" }"#)?;
        Answer::read(fields).map(Some).map(Self)
    }

    fn show(&self) -> String {
        let Some((key, text)) = self.0.as_ref().map(Answer::shown) else {
            return "none".into();
        };
        format!("{{ {key} = {} }}", toml::Value::from(text))
    }
}

#[test]
fn a_proxy_is_shown_as_it_can_be_read_again() {
    for (text, shown) in [
        ("SSH://me@gate", "ssh://me@gate"),
        ("ssh://[::1]", "ssh://::1"),
        ("socks5h://[::1]", "socks5://[::1]:1080"),
        ("http://a%20b%3A@gate:3128/", "http://a%20b%3A@gate:3128"),
        ("off", "none"),
    ] {
        assert_eq!(Via::parse(text).unwrap().show(), shown);
        assert_eq!(Via::parse(shown), Via::parse(text));
    }
}

#[test]
fn no_part_of_a_proxy_can_be_a_flag_or_a_shell_word() {
    for text in [
        "ssh://-v",
        "ssh://-v@gate",
        "ssh://%2Dv@gate",
        "ssh://a;b@gate",
        "ssh://a;b",
        "gate",
        "ftp://gate",
    ] {
        assert!(Via::parse(text).is_err(), "{text}");
    }
    assert!(Words::parse("{host} {port}").is_err());
    assert_eq!(
        Words::parse("nc 'a b' 5"),
        Words::parse(r#"["nc", "a b", 5]"#)
    );
}

#[test]
fn a_password_is_never_repeated() {
    for said in [
        Via::parse("http://me:sesame@gate").unwrap_err(),
        Via::parse("http://me:sesame").unwrap_err(),
        Password::parse("sesame").unwrap_err(),
        Password::parse("{ sned = 'sesame' }").unwrap_err(),
        Password::parse("{ send = 'sesame' }").unwrap().show(),
        Password::parse("{ send_command = 'echo sesame' }")
            .unwrap()
            .show(),
    ] {
        assert!(!said.contains("sesame"), "{said}");
    }
}
