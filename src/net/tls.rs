//! TLS, for the client and for `serve`.

use std::io;
use std::sync::Arc;

use tokio_rustls::rustls::client::WebPkiServerVerifier;
use tokio_rustls::rustls::crypto::{self, CryptoProvider};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{PrivateKeyDer, ServerName};
use tokio_rustls::rustls::{
    AlertDescription, CertificateError, ClientConfig, DEFAULT_VERSIONS, Error, PeerIncompatible,
    RootCertStore, ServerConfig, version,
};
use tokio_rustls::{TlsAcceptor, TlsConnector};

use super::link::Stream;
use super::trust::{Pin, Verifier};
use super::{Link, cause};
use crate::config::paths;
use crate::notice::{Notice, Word};
use crate::port::Dial;

/// The system's whole bundle is a fifth of this.
const MAX_PEM: u64 = 1 << 20;

#[allow(
    deprecated,
    reason = "ring has no post-quantum key exchange, but is small and builds with only a C compiler"
)]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(crypto::ring::default_provider())
}

fn read_pem<T: PemObject>(path: &str, what: &str) -> Result<Vec<T>, String> {
    let mut bytes = Vec::new();
    let read = paths::open_to_read(&paths::expand(path))
        .and_then(|file| io::Read::read_to_end(&mut io::Read::take(file, MAX_PEM), &mut bytes));
    read.map_err(|error| format!("{path}: {}", cause(&error)))?;

    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let items = T::pem_slice_iter(text.as_bytes())
        .collect::<Result<Vec<_>, _>>()
        .ok()
        .filter(|items| !items.is_empty());
    items.ok_or_else(|| format!("{path} holds no {what} in PEM form"))
}

pub(super) fn client(dial: &Dial) -> Result<TlsConnector, Notice> {
    let fault = |why: String| Word::ConnectionError.saying(format!("TLS: {why}"));
    let ca = dial.ca.as_deref().filter(|_| dial.verify);
    let pinned = match ca {
        Some(path) => read_pem(path, "certificate").map_err(fault)?,
        None => Vec::new(),
    };

    let chain = dial.verify.then(|| {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(if ca.is_some() {
            pinned.clone()
        } else {
            rustls_native_certs::load_native_certs().certs
        });
        WebPkiServerVerifier::builder_with_provider(roots.into(), provider())
            .build()
            .map_err(|_| fault("no certificate to trust was found; set ca".into()))
    });

    let algorithms = provider().signature_verification_algorithms;
    let verifier = Arc::new(Verifier {
        chain: chain.transpose()?,
        pins: pinned.iter().filter_map(Pin::new).collect(),
        algorithms,
    });
    let versions = if verifier.expects_short_key() {
        &[&version::TLS12]
    } else {
        DEFAULT_VERSIONS
    };
    let config = ClientConfig::builder_with_provider(provider())
        .with_protocol_versions(versions)
        .map_err(|error| fault(error.to_string()))?
        .dangerous()
        .with_custom_certificate_verifier(verifier)
        .with_no_client_auth();
    Ok(Arc::new(config).into())
}

pub(super) async fn handshake(
    client: TlsConnector,
    dial: &Dial,
    socket: Box<dyn Stream>,
) -> Result<Link, Notice> {
    let fault = |why: String| Word::ConnectionError.saying(format!("TLS: {why}"));
    let name = ServerName::try_from(dial.address.host.clone())
        .map_err(|error| fault(error.to_string()))?;
    match client.connect(name, socket).await {
        Ok(stream) => Ok(Link::stream(stream)),
        Err(error) => Err(fault(explain(&error))),
    }
}

/// Why a handshake failed, with the cure if there is a usual one.
fn explain(error: &io::Error) -> String {
    let why = match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(Error::InvalidCertificate(CertificateError::Other(other))) => {
            match other.0.downcast_ref() {
                Some(webpki::Error::CaUsedAsEndEntity) => {
                    "the host's certificate is self-signed; to trust it, set ca to its PEM file"
                }
                Some(webpki::Error::UnsupportedCertVersion) => {
                    "the host's certificate is of version 1; to trust it, set ca to its PEM file"
                }
                _ => return cause(error),
            }
        }
        Some(Error::InvalidCertificate(CertificateError::BadSignature)) => {
            "a signature of the host's is wrong, or its key is under 2048 bits; for such a key, set ca to the host's certificate alone"
        }
        Some(Error::InvalidCertificate(CertificateError::UnknownIssuer)) => {
            "the host's certificate has an unknown issuer; to trust it, set ca to the issuer's PEM file"
        }
        Some(
            Error::AlertReceived(AlertDescription::ProtocolVersion)
            | Error::PeerIncompatible(PeerIncompatible::ServerDoesNotSupportTls12Or13),
        ) => {
            "the host seems to have only TLS 1.0 or 1.1, and teletip needs 1.2; update it, or go through stunnel or socat"
        }
        // A host of TLS 1.0 finds no cipher that it knows, and says only that, or nothing.
        Some(Error::AlertReceived(
            AlertDescription::HandshakeFailure | AlertDescription::InsufficientSecurity,
        )) => {
            "the host refused the handshake; if it has only TLS 1.0 or old ciphers, go through stunnel or socat"
        }
        None if matches!(
            error.kind(),
            io::ErrorKind::UnexpectedEof | io::ErrorKind::ConnectionReset
        ) =>
        {
            "the host hung up during the handshake; it may have only TLS 1.0, or no TLS on this port"
        }
        Some(Error::InvalidMessage(_)) => "the host does not speak TLS on this port",
        _ => return cause(error),
    };
    why.into()
}

#[cfg_attr(windows, allow(dead_code, reason = "only serve uses it"))]
pub fn server(certificate: &str, key: &str) -> Result<TlsAcceptor, String> {
    let key = read_pem::<PrivateKeyDer<'_>>(key, "private key")?.remove(0);
    let chain = read_pem(certificate, "certificate")?;
    let config = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
        .map_err(|error| format!("{certificate}: {error}"))?;
    Ok(Arc::new(config).into())
}
