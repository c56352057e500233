//! TLS with the certificates and versions that devices have.

use std::io::{Read, Write};
use std::process::{Child, Stdio};
use std::sync::Arc;

use tokio_rustls::rustls::crypto::ring::{self, sign::any_supported_type};
use tokio_rustls::rustls::pki_types::PrivateKeyDer;
use tokio_rustls::rustls::sign::{CertifiedKey, SingleCertAndKey};
use tokio_rustls::rustls::{ALL_VERSIONS, ServerConfig, ServerConnection, StreamOwned};

use crate::support::{Home, Listener, TELETIP};

fn call(home: &Home, setting: &str, port: u16) -> Child {
    let mut command = home.command(TELETIP);
    command.args([
        "--idle",
        "1",
        "--set",
        setting,
        &format!("telnets://127.0.0.1:{port}"),
    ]);
    command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::piped());
    command.spawn().unwrap()
}

fn messages(client: Child) -> String {
    String::from_utf8(client.wait_with_output().unwrap().stderr).unwrap()
}

#[test]
#[allow(deprecated, reason = "ring is the provider that the client uses")]
fn the_certificate_in_ca_is_trusted_only_from_the_holder_of_its_key() {
    let home = Home::new();
    let made = rcgen::generate_simple_self_signed(["another.name".into()]).unwrap();
    let other_key = rcgen::KeyPair::generate().unwrap();
    home.write("host.pem", made.cert.pem());

    for version in ALL_VERSIONS {
        for (key, is_own) in [(&made.signing_key, true), (&other_key, false)] {
            let key =
                any_supported_type(&PrivateKeyDer::Pkcs8(key.serialize_der().into())).unwrap();
            let identity = CertifiedKey::new(vec![made.cert.der().clone()], key);
            let config = ServerConfig::builder_with_provider(ring::default_provider().into())
                .with_protocol_versions(&[version])
                .unwrap()
                .with_no_client_auth()
                .with_cert_resolver(Arc::new(SingleCertAndKey::from(identity)));

            let listener = Listener::new();
            let client = call(&home, "ca=host.pem", listener.port);
            let connection = ServerConnection::new(config.into()).unwrap();
            let mut host = StreamOwned::new(connection, listener.next_call());
            // The read fails unless the stream ends with close_notify.
            let ending = host
                .write_all(b"hello")
                .and_then(|()| host.read_to_end(&mut Vec::new()));

            let said = messages(client);
            assert_eq!(ending.is_ok(), is_own, "{ending:?} {said}");
            assert_eq!(said.contains("signature"), !is_own, "{said}");
        }
    }
}

#[cfg(unix)]
fn openssl(home: &Home, words: &str) {
    let output = home
        .command("openssl")
        .args(words.split(' '))
        .output()
        .unwrap();
    assert!(output.status.success(), "{output:?}");
}

/// What teletip says when it calls OpenSSL's server, run with these flags.
#[cfg(unix)]
fn call_openssl(home: &Home, flags: &str, setting: &str) -> String {
    use std::io::{BufRead, BufReader};

    use crate::support::Running;

    let words = format!(
        "s_server -accept 127.0.0.1:0 -cert host.pem -key key.pem -cipher DEFAULT:@SECLEVEL=0 {flags}"
    );
    let mut command = home.command("openssl");
    command
        .args(words.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut server = Running(command.spawn().unwrap());

    let mut lines = BufReader::new(server.0.stdout.take().unwrap()).lines();
    let port = lines.find_map(|line| {
        line.unwrap()
            .strip_prefix("ACCEPT 127.0.0.1:")?
            .parse()
            .ok()
    });
    messages(call(home, setting, port.unwrap()))
}

#[test]
#[ignore = "needs openssl"]
#[cfg(unix)]
fn old_certificates_work_and_old_versions_are_explained() {
    let home = Home::new();
    for bits in [1024, 2048] {
        let request = format!("req -newkey rsa:{bits} -nodes -keyout key.pem -subj /CN=device");
        let authority = [format!("{request} -x509 -out host.pem")];
        let version_1 = [
            format!("{request} -out request.pem"),
            "x509 -req -in request.pem -signkey key.pem -out host.pem".into(),
        ];
        for steps in [&authority[..], &version_1] {
            for step in steps {
                openssl(&home, step);
            }
            for flags in ["", "-tls1_2"] {
                for setting in ["ca=host.pem", "verify=false"] {
                    let said = call_openssl(&home, flags, setting);
                    assert!(said.contains("OPEN"), "{steps:?} {flags} {setting}: {said}");
                }
            }

            let said = call_openssl(&home, "", "verify=true");
            assert!(said.contains("set ca"), "{said}");
        }
    }

    let said = call_openssl(&home, "-tls1", "verify=false");
    assert!(said.contains("TLS 1.0"), "{said}");
}
