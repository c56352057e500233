//! `teletip probe`: tests a server's Telnet, with commands alone.

mod carrier;
mod checks;
mod line_ends;
mod negotiation;
mod parsing;
mod peer;
mod record;
mod report;
#[cfg(test)]
mod scripted;
#[cfg(test)]
mod tests;

use crate::notice::Notice;
use crate::port::Dial;
use carrier::{Carrier, Network};
use checks::{Check, Finding, Verdict};
use peer::Peer;
pub use report::Report;

/// Fails only if the first call does not get through.
pub async fn probe(dial: Dial) -> Result<Report, Notice> {
    examine(Network::new(dial)).await
}

async fn examine(carrier: impl Carrier) -> Result<Report, Notice> {
    let mut peer = Peer::call(carrier).await?;

    let mut findings = Vec::new();
    for check in Check::IN_ORDER {
        findings.push(make(check, &mut peer).await);
    }
    findings.sort_by_key(|finding| finding.check);

    Ok(Report {
        options: peer.options,
        findings,
    })
}

async fn make(check: Check, peer: &mut Peer<impl Carrier>) -> Finding {
    // What one check has done to the server must not count against the next.
    if check != Check::LineEnds
        && let Err(cause) = peer.recover().await
    {
        return Finding {
            check,
            verdict: Verdict::unknown(cause),
            exchange: Vec::new(),
        };
    }

    peer.begin_exchange();
    let mut verdict = match check {
        Check::RefusesUnknown => negotiation::refuses_unknown(peer).await,
        Check::NoLoop => negotiation::no_loop(peer).await,
        Check::TurnsOff => negotiation::turns_off(peer).await,
        Check::NoDoubleEcho => negotiation::no_double_echo(peer).await,
        Check::SplitCommands => parsing::split_commands(peer).await,
        Check::Naws255 => parsing::naws_255(peer).await,
        Check::StraySubnegotiation => parsing::stray_subnegotiation(peer).await,
        Check::Nop => parsing::nop(peer).await,
        Check::Sga => negotiation::sga(peer).await,
        Check::Binary => negotiation::binary(peer).await,
        Check::Ayt => parsing::ayt(peer).await,
        Check::LineEnds => peer.line_ends.verdict(),
    };

    // A wait that was cut short proves nothing.
    if check != Check::LineEnds && peer.is_out_of_time() {
        verdict = Verdict::unknown(peer::OUT_OF_TIME);
    }
    Finding {
        check,
        verdict,
        exchange: peer.exchange.take_lines(),
    }
}
