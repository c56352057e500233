//! SAVE: a tab's host and settings, as an entry for the host book.

use super::{Call, Reply, secrets};
use crate::config::rules::NOT_SHOWN;
use crate::config::settings::{Choice, Overrides, Setting};
use crate::config::values::{Negotiate, Text};
use crate::config::{Config, HostEntry, SAVED};
use crate::hub::Effect;
use crate::notice::{Notice, Word};
use crate::port::Port;

pub fn save(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let name = call.argument().trim();
    if name.contains(char::is_control) || secrets::has_password(name) {
        return Err(Word::Bad.saying("a host's name holds no control character and no password"));
    }

    let config = &call.hub.config;
    let mut host = entry(name, &call.hub.nearest(call.target).port, config)
        .ok_or_else(|| Word::Cant.saying("this tab has called no host"))?;
    let left_out = remove_secrets(&mut host.settings);

    if let Some(old) = config.hosts.named(name)
        && old.is_in(SAVED)
        && old.address.to_string() != host.address.to_string()
        && let Some(question) = call.question(format!("{name} is {}. Replace it?", old.address))
    {
        return Ok(question);
    }
    call.order(Effect::Save(Box::new(host), left_out))
}

/// `[defaults]` are left out, so that the host goes on following them.
fn entry(name: &str, port: &Port, config: &Config) -> Option<HostEntry> {
    let called = port.call().callee()?;
    let own = config.hosts.named(&called.name).map(|host| &host.settings);
    let mut settings = own.cloned().unwrap_or_default().with(&config.flags);

    if let Some(profile) = called.settings.get(Setting::Profile) {
        settings.insert(profile.clone());
    }

    // These two parts of an address are not in its written form.
    if called.address.user.is_some() {
        settings.insert(Choice::User(Text(called.address.user.clone())));
    }
    if called.address.negotiate {
        settings.insert(Choice::Negotiate(Negotiate::Active));
    }

    let mut host = HostEntry::new(name.into(), called.address.clone());
    host.settings = settings.with(port.chosen());
    // It is about the program's start, and not about any host.
    host.settings.remove(Setting::Listen);
    Some(host)
}

/// Returns the settings that were taken out.
fn remove_secrets(overrides: &mut Overrides) -> Vec<Setting> {
    let settings = overrides.settings();
    let may_be_secret = |setting: &Setting| {
        let shown = settings.show(*setting);
        let has_variables = *setting == Setting::Environ && !settings.environ.is_empty();
        // Nothing tells which of a program's words is a secret.
        has_variables
            || *setting == Setting::ProxyCommand
            || shown.contains(NOT_SHOWN)
            || shown.split(' ').any(secrets::has_password)
    };

    let secret: Vec<Setting> = overrides.keys().filter(may_be_secret).collect();
    for &setting in &secret {
        overrides.remove(setting);
    }
    secret
}

#[test]
fn what_was_chosen_is_kept_but_no_default_and_no_secret() {
    let mut rig = crate::testing::Rig::new("[defaults]\nkeepalive = 60");
    rig.connect("joe:canary@a -2001");
    rig.command("set backspace bs");
    rig.command("set profile bbs");
    rig.command("set proxy_command ['tunnel', 'canary']");
    rig.command("set proxy_password { send = 'canary' }");
    rig.command("set environ { TOKEN = 'canary' }");
    rig.command("set login [{ expect = 'word:', send = 'canary' }]");

    let config = rig.hub.config.clone();
    let mut host = entry("closet", rig.port(), &config).unwrap();
    assert_eq!(
        remove_secrets(&mut host.settings),
        [
            Setting::ProxyCommand,
            Setting::ProxyPassword,
            Setting::Environ,
            Setting::Login
        ]
    );
    assert_eq!(
        host.to_toml(),
        "[hosts.closet]\naddress = \"a:2001\"\nprofile = \"bbs\"\nbackspace = \"bs\"\nnegotiate = \"active\"\nuser = \"joe\"\n"
    );
}
