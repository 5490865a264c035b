//! TLS by rustls on ring, trusting what the system trusts.

use std::error::Error as StdError;
use std::io;
use std::sync::{Arc, OnceLock};

use reqwest::ClientBuilder;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, ring, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};
use rustls_platform_verifier::Verifier;

use super::bad_root;

pub(crate) fn configure(builder: ClientBuilder, roots: &[Vec<u8>]) -> io::Result<ClientBuilder> {
    let mut extra_roots = Vec::new();
    for pem in roots {
        extra_roots.extend(certificates(pem)?);
    }
    #[expect(deprecated, reason = "ring has no post-quantum key exchange, but is far smaller")]
    let provider = Arc::new(ring::default_provider());
    let verifier =
        LazyVerifier { extra_roots, provider: provider.clone(), system: OnceLock::new() };
    let mut config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(io::Error::other)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier))
        .with_no_client_auth();
    config.alpn_protocols = vec![b"http/1.1".to_vec()];
    Ok(builder.tls_backend_preconfigured(config))
}

pub(crate) fn refuses_certificate(cause: &(dyn StdError + 'static)) -> bool {
    // `General` is how the system's verifier says that it has no roots.
    matches!(cause.downcast_ref(), Some(Error::InvalidCertificate(_) | Error::General(_)))
}

fn certificates(pem: &[u8]) -> io::Result<Vec<CertificateDer<'static>>> {
    let all =
        CertificateDer::pem_slice_iter(pem).collect::<Result<Vec<_>, _>>().map_err(bad_root)?;
    for certificate in &all {
        RootCertStore::empty().add(certificate.clone()).map_err(bad_root)?;
    }
    if all.is_empty() { Err(bad_root("it is not PEM")) } else { Ok(all) }
}

/// The system's verifier, made at the first handshake: loading its roots takes time, and fails
/// on a machine that has none, where plain http must still work.
#[derive(Debug)]
struct LazyVerifier {
    extra_roots: Vec<CertificateDer<'static>>,
    provider: Arc<CryptoProvider>,
    system: OnceLock<Result<Verifier, Error>>,
}

impl ServerCertVerifier for LazyVerifier {
    fn verify_server_cert(
        &self,
        end_entity: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        server_name: &ServerName<'_>,
        ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let system = self.system.get_or_init(|| match self.extra_roots.as_slice() {
            [] => Verifier::new(self.provider.clone()),
            roots => Verifier::new_with_extra_roots(roots.to_vec(), self.provider.clone()),
        });
        let system = system.as_ref().map_err(Error::clone)?;
        system.verify_server_cert(end_entity, intermediates, server_name, ocsp_response, now)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let algorithms = &self.provider.signature_verification_algorithms;
        verify_tls12_signature(message, certificate, signature, algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let algorithms = &self.provider.signature_verification_algorithms;
        verify_tls13_signature(message, certificate, signature, algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.provider.signature_verification_algorithms.supported_schemes()
    }
}
