//! Which hosts the TLS client believes: any, one whose very certificate is in `ca`, or one that an authority vouches for.

use std::sync::Arc;

use ring::signature::{RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY, UnparsedPublicKey};
use tokio_rustls::rustls::client::WebPkiServerVerifier;
use tokio_rustls::rustls::client::danger::{
    HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier,
};
use tokio_rustls::rustls::crypto::{self, WebPkiSupportedAlgorithms};
use tokio_rustls::rustls::pki_types::{
    AlgorithmIdentifier, CertificateDer, InvalidSignature, ServerName,
    SignatureVerificationAlgorithm, SubjectPublicKeyInfoDer, UnixTime, alg_id,
};
use tokio_rustls::rustls::{CertificateError, DigitallySignedStruct, Error, SignatureScheme};

/// The encoded length of the shortest RSA key of 2048 bits, which is the least that webpki takes.
const FULL_RSA_KEY: usize = 292;
/// In such a key, the algorithm follows two sequence headers of at most this many bytes in all.
const KEY_HEADERS: usize = 6;

/// A certificate of the `ca` file. Its key is read apart, since webpki cannot parse a host's certificate of version 1.
#[derive(Debug)]
pub struct Pin {
    certificate: CertificateDer<'static>,
    key: SubjectPublicKeyInfoDer<'static>,
}

impl Pin {
    pub fn new(certificate: &CertificateDer<'static>) -> Option<Self> {
        let anchor = webpki::anchor_from_trusted_cert(certificate).ok()?;
        Some(Self {
            key: webpki::spki_for_anchor(&anchor),
            certificate: certificate.clone(),
        })
    }

    fn has_short_key(&self) -> bool {
        let rsa = alg_id::RSA_ENCRYPTION;
        let is_rsa =
            memchr::memmem::find(&self.key, &rsa).is_some_and(|start| start <= KEY_HEADERS);
        is_rsa && self.key.len() < FULL_RSA_KEY
    }
}

/// The one way in which ring checks a signature by an RSA key of 1024 bits. TLS 1.3 does not allow it.
#[derive(Debug)]
struct ShortRsa;

impl SignatureVerificationAlgorithm for ShortRsa {
    fn verify_signature(
        &self,
        key: &[u8],
        message: &[u8],
        signature: &[u8],
    ) -> Result<(), InvalidSignature> {
        UnparsedPublicKey::new(&RSA_PKCS1_1024_8192_SHA256_FOR_LEGACY_USE_ONLY, key)
            .verify(message, signature)
            .map_err(|_| InvalidSignature)
    }

    fn public_key_alg_id(&self) -> AlgorithmIdentifier {
        alg_id::RSA_ENCRYPTION
    }

    fn signature_alg_id(&self) -> AlgorithmIdentifier {
        alg_id::RSA_PKCS1_SHA256
    }
}

const FOR_SHORT_KEYS: WebPkiSupportedAlgorithms = WebPkiSupportedAlgorithms {
    all: &[&ShortRsa],
    mapping: &[(SignatureScheme::RSA_PKCS1_SHA256, &[&ShortRsa])],
};

#[derive(Debug)]
pub struct Verifier {
    /// `None` for `verify = false`.
    pub chain: Option<Arc<WebPkiServerVerifier>>,
    pub pins: Vec<Pin>,
    pub algorithms: WebPkiSupportedAlgorithms,
}

impl Verifier {
    /// Whether `ca` holds nothing but short keys, so that the host must be held to TLS 1.2 and [`ShortRsa`].
    pub fn expects_short_key(&self) -> bool {
        !self.pins.is_empty() && self.pins.iter().all(Pin::has_short_key)
    }

    fn pin(&self, certificate: &CertificateDer<'_>) -> Option<&Pin> {
        self.pins.iter().find(|pin| pin.certificate == *certificate)
    }

    fn algorithms_for_pins(&self) -> WebPkiSupportedAlgorithms {
        if self.expects_short_key() {
            FOR_SHORT_KEYS
        } else {
            self.algorithms
        }
    }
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
        // A device's own certificate seldom has the right name or dates. The handshake proves that the host has its key.
        match &self.chain {
            Some(chain) if self.pin(own).is_none() => {
                chain.verify_server_cert(own, intermediates, name, ocsp, now)
            }
            _ => Ok(ServerCertVerified::assertion()),
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        if self.chain.is_none() {
            return Ok(HandshakeSignatureValid::assertion());
        }
        let Some(pin) = self.pin(certificate) else {
            return crypto::verify_tls12_signature(message, certificate, signed, &self.algorithms);
        };

        // rustls checks against a bare key only for TLS 1.3. In 1.2, a scheme may stand for several algorithms.
        let key = webpki::RawPublicKeyEntity::try_from(&pin.key)
            .map_err(|_| CertificateError::BadEncoding)?;
        let is_valid = self
            .algorithms_for_pins()
            .mapping
            .iter()
            .filter(|(scheme, _)| *scheme == signed.scheme)
            .flat_map(|(_, algorithms)| algorithms.iter())
            .any(|&algorithm| {
                key.verify_signature(algorithm, message, signed.signature())
                    .is_ok()
            });
        if is_valid {
            Ok(HandshakeSignatureValid::assertion())
        } else {
            Err(CertificateError::BadSignature.into())
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        if self.chain.is_none() {
            return Ok(HandshakeSignatureValid::assertion());
        }
        match self.pin(certificate) {
            Some(pin) => crypto::verify_tls13_signature_with_raw_key(
                message,
                &pin.key,
                signed,
                &self.algorithms,
            ),
            None => crypto::verify_tls13_signature(message, certificate, signed, &self.algorithms),
        }
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms_for_pins().supported_schemes()
    }
}
