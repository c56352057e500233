//! The program: its command line, and what each subcommand starts.

mod as_host;
mod as_telnet;
mod asking;
mod cli;
mod client;
mod complete;
mod ctl;
mod help;
mod import;
mod man;
mod probe;
mod replay;
mod run;
mod sessions;
mod tap;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::front::{Exit, Fatal};
use crate::screen::text::printable;
use crate::system::error;
use cli::{Cli, ConfigTask, Task};

pub fn main() -> ExitCode {
    // It fails only if a hook is there already.
    let _ = color_eyre::install();
    if let Some(status) = crate::net::askpass::stand_in() {
        return status;
    }
    let is_telnet = as_telnet::is_our_name();
    let cli = match is_telnet.then(as_telnet::parse) {
        None => {
            let words: Vec<_> = std::env::args_os().collect();
            as_host::parse(&words).unwrap_or_else(|| Cli::parse_from(words))
        }
        Some(Ok(cli)) => cli,
        Some(Err(status)) => return status,
    };

    let exit = run(cli).unwrap_or_else(|fatal| match fatal {
        // Whoever read our output has all that it wants.
        Fatal::Io(error) if error.kind() == io::ErrorKind::BrokenPipe => Exit::Success,
        _ => {
            let name = if is_telnet { "telnet" } else { "teletip" };
            let _ = writeln!(io::stderr(), "{name}: {}", printable(&fatal.to_string()));
            // telnet(1) gives 1 for a host or a port that it cannot read.
            if matches!(fatal, Fatal::Usage(_)) && !is_telnet {
                Exit::BadUsage
            } else {
                Exit::ConnectionFailed
            }
        }
    });
    exit.into()
}

fn run(mut cli: Cli) -> Result<Exit, Fatal> {
    crate::system::signals::survive_file_size_limit()?;
    let _sequences = crate::system::tty::Sequences::enable();
    let mut out = io::stdout();
    match &cli.task {
        None => return block_on(client::run(&cli.client, cli.load_config()?)),
        Some(Task::Open(options)) => return block_on(sessions::open(&cli, options)),
        Some(Task::Attach(options)) if options.background => {
            return block_on(client::run_in_background(
                options.name(),
                cli.load_config()?,
            ));
        }
        Some(Task::Attach(options)) => return block_on(sessions::attach(&cli, options)),
        Some(Task::Run(options)) => return block_on(run::run(options, cli.load_config()?)),
        Some(Task::Probe(options)) => return block_on(probe::run(options, cli.load_config()?)),
        Some(Task::Tap(options)) => {
            options.share_flags(&mut cli.client);
            return block_on(tap::run(options, &cli.client, cli.load_config()?));
        }
        Some(Task::Ctl(options)) => return block_on(ctl::run(options)),
        Some(Task::Serve { listen, program }) => return block_on(serve(listen, program, &cli.set)),
        Some(Task::Replay { file, speed }) => {
            return block_on(replay::run(file, *speed, &cli.client, cli.load_config()?));
        }
        Some(Task::Import(import)) => import.run(&cli)?,
        Some(Task::Config(ConfigTask::Print)) => write!(out, "{}", cli.load_config()?.to_toml())?,
        Some(Task::Config(ConfigTask::Check)) => {
            let config = cli.load_config()?;
            config.profiles().check_all().map_err(|fault| fault.0)?;
            match config.source {
                Some(path) => writeln!(
                    out,
                    "{} is valid; hosts: {}",
                    path.display(),
                    config.hosts.len()
                )?,
                None if config.hosts.is_empty() => {
                    writeln!(out, "there is no configuration file, so the defaults apply")?
                }
                None => writeln!(
                    out,
                    "the hosts folder is valid; hosts: {}",
                    config.hosts.len()
                )?,
            }
        }
        Some(Task::Config(ConfigTask::Path)) => writeln!(out, "{}", cli.config_file()?.display())?,
        Some(Task::Man {
            folder: Some(folder),
        }) => man::write_all(folder).map_err(|error| error::fault(folder, &error))?,
        Some(Task::Man { folder: None }) => man::print(&mut out)?,
        Some(Task::Completions(completions)) => {
            return block_on(async {
                out.write_all(completions.text().await.as_bytes())?;
                Ok(Exit::Success)
            });
        }
    }
    Ok(Exit::Success)
}

fn block_on(task: impl Future<Output = Result<Exit, Fatal>>) -> Result<Exit, Fatal> {
    crate::system::limits::raise_open_files(crate::system::limits::CLIENT_FILES);
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let result = runtime.block_on(task);
    // A name lookup cannot be cancelled, and must not delay the exit.
    runtime.shutdown_background();
    result
}

#[cfg(unix)]
async fn serve(
    listen: &str,
    program: &[std::ffi::OsString],
    assignments: &[String],
) -> Result<Exit, Fatal> {
    use crate::serve::server::Server;
    use crate::serve::settings::{ServeSetting, ServeSettings};
    use crate::system::signals::{Caught, HANG_UP, Signals};
    let address =
        crate::config::address::parse_listen(listen).map_err(|fault| fault.to_string())?;
    let mut settings = ServeSettings::default();
    for assignment in assignments {
        let (key, value) = crate::config::table::split_assignment(assignment)?;
        settings.set(ServeSetting::from_key(key)?, value)?;
    }
    let mut signals = Signals::new()?;
    // Under nohup, which leaves it no terminal to write to, it must outlive a hang-up.
    let has_terminal =
        io::IsTerminal::is_terminal(&io::stdout()) || io::IsTerminal::is_terminal(&io::stderr());
    let stop = std::future::poll_fn(|context| match signals.poll(context) {
        Some(Caught::End(number)) if has_terminal || number != HANG_UP => {
            std::task::Poll::Ready(())
        }
        _ => std::task::Poll::Pending,
    });
    Server::new(program.into(), settings)?
        .run(address, stop)
        .await
        .map_err(Fatal::Network)?;
    Ok(Exit::Success)
}

#[cfg(not(unix))]
async fn serve(_: &str, _: &[std::ffi::OsString], _: &[String]) -> Result<Exit, Fatal> {
    Err(Fatal::Usage(
        "serve cannot run on Windows, since it needs Unix's pseudo terminals; WSL has them".into(),
    ))
}
