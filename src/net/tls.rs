//! TLS, for the client and for `serve`.

use std::io;
use std::sync::Arc;

use tokio::net::TcpStream;
use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::client::{WebPkiServerVerifier, verify_server_name};
use tokio_rustls::rustls::crypto::{self, CryptoProvider, WebPkiSupportedAlgorithms};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime};
use tokio_rustls::rustls::server::ParsedCertificate;
use tokio_rustls::rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, ServerConfig,
    SignatureScheme,
};
use tokio_rustls::{TlsAcceptor, TlsConnector};

use super::{Link, cause};
use crate::config::paths;
use crate::notice::{Notice, Word};
use crate::port::Dial;

/// The system's whole bundle is a fifth of this.
const MAX_PEM: u64 = 1 << 20;

#[derive(Debug)]
struct Verifier {
    /// `None` for `verify = false`.
    chain: Option<Arc<WebPkiServerVerifier>>,
    /// The certificates in `ca`.
    pinned: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let Some(chain) = &self.chain else {
            return Ok(ServerCertVerified::assertion());
        };

        match chain.verify_server_cert(own, intermediates, name, ocsp, now) {
            // A device's self-signed certificate usually calls itself an authority, which webpki refuses in a host's
            // own, after it has checked the dates. If the user trusts this very one, only its name is left to check.
            Err(error) if is_own_authority(&error) && self.pinned.contains(own) => {
                verify_server_name(&ParsedCertificate::try_from(own)?, name)
                    .map(|()| ServerCertVerified::assertion())
            }
            result => result,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls12_signature(message, certificate, signed, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        crypto::verify_tls13_signature(message, certificate, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

#[allow(
    deprecated,
    reason = "ring has no post-quantum key exchange, but is small and builds with only a C compiler"
)]
fn provider() -> Arc<CryptoProvider> {
    Arc::new(crypto::ring::default_provider())
}

/// Whether the host's certificate was refused for calling itself an authority.
fn is_own_authority(error: &Error) -> bool {
    let Error::InvalidCertificate(CertificateError::Other(cause)) = error else {
        return false;
    };
    format!("{cause:?}").contains("CaUsedAsEndEntity")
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
        pinned,
        algorithms,
    });
    let config = ClientConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .map_err(|error| fault(error.to_string()))?
        .dangerous()
        .with_custom_certificate_verifier(verifier)
        .with_no_client_auth();
    Ok(Arc::new(config).into())
}

pub(super) async fn handshake(
    client: TlsConnector,
    dial: &Dial,
    socket: TcpStream,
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
        Some(inner) if is_own_authority(inner) => {
            "the host's certificate is self-signed; to trust it, set ca to its PEM file"
        }
        Some(Error::InvalidCertificate(CertificateError::UnknownIssuer)) => {
            "the host's certificate has an unknown issuer; to trust it, set ca to the issuer's PEM file"
        }
        Some(Error::InvalidMessage(_)) => "the host does not speak TLS on this port",
        _ => return cause(error),
    };
    why.into()
}

pub fn server(certificate: &str, key: &str) -> Result<TlsAcceptor, String> {
    let key = read_pem::<PrivateKeyDer<'_>>(key, "private key")?.remove(0);
    let chain = read_pem(certificate, "certificate")?;
    let config = ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
        .map_err(|error| format!("{certificate}: {error}"))?;
    Ok(Arc::new(config).into())
}
