//! `teletip run`: the same commands on many hosts, each when its prompt is back.

mod interview;
mod report;
#[cfg(test)]
mod tests;
mod visit;

use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;

use tokio::task::{JoinSet, LocalSet};

use super::{Exit, Fatal};
use crate::config::HostEntry;
use crate::system::signals::{Caught, Signals};
pub use interview::Plan;
pub use report::{Form, Report};

/// No more hosts are called while this much output waits for an earlier host's.
const MAX_HELD: usize = 256 << 20;

/// `jobs` is the number of hosts that are called at once.
pub async fn run(
    hosts: Vec<HostEntry>,
    plan: Plan,
    jobs: usize,
    report: Report,
) -> Result<Exit, Fatal> {
    LocalSet::new()
        .run_until(call_all(hosts, Rc::new(plan), jobs, report))
        .await
}

async fn call_all(
    hosts: Vec<HostEntry>,
    plan: Rc<Plan>,
    jobs: usize,
    mut report: Report,
) -> Result<Exit, Fatal> {
    let mut signals = Signals::new()?;
    let mut waiting = hosts.into_iter().enumerate();
    let mut visits = JoinSet::new();
    loop {
        while visits.len() < jobs
            && report.held_bytes() < MAX_HELD
            && let Some((index, host)) = waiting.next()
        {
            let plan = plan.clone();
            visits.spawn_local(async move { (index, visit::visit(host, &plan).await) });
        }
        report.show_progress();

        let signal = poll_fn(|context| match signals.poll(context) {
            Some(Caught::End(number)) => Poll::Ready(number),
            _ => Poll::Pending,
        });
        tokio::select! {
            number = signal => {
                report.interrupt()?;
                return Ok(Exit::Signal(number));
            }
            visited = visits.join_next() => match visited {
                Some(visited) => {
                    let (index, records) = visited.map_err(std::io::Error::other)?;
                    report.add(index, records)?;
                }
                None => return Ok(report.finish()),
            },
        }
    }
}
