//! TLS by rustls on ring, trusting what the system trusts.

use std::error::Error as StdError;
use std::io;
use std::sync::{Arc, OnceLock};

use reqwest::ClientBuilder;
use rustls::CertificateError::UnknownIssuer;
use rustls::client::WebPkiServerVerifier;
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, ring, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};
use rustls_platform_verifier::Verifier;

use super::bad_root;

pub(crate) fn configure(builder: ClientBuilder, roots: &[Vec<u8>]) -> io::Result<ClientBuilder> {
    #[expect(deprecated, reason = "ring has no post-quantum key exchange, but is far smaller")]
    let provider = Arc::new(ring::default_provider());
    let extra = (!roots.is_empty()).then(|| verifier_of(roots, &provider)).transpose()?;
    let verifier = Trust { extra, system: OnceLock::new(), provider: provider.clone() };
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

fn verifier_of(
    roots: &[Vec<u8>],
    provider: &Arc<CryptoProvider>,
) -> io::Result<Arc<WebPkiServerVerifier>> {
    let mut store = RootCertStore::empty();
    for pem in roots {
        let before = store.len();
        for certificate in CertificateDer::pem_slice_iter(pem) {
            store.add(certificate.map_err(bad_root)?).map_err(bad_root)?;
        }
        if store.len() == before {
            return Err(bad_root("it is not PEM"));
        }
    }
    let builder = WebPkiServerVerifier::builder_with_provider(store.into(), provider.clone());
    builder.build().map_err(bad_root)
}

/// Accepts what the caller's roots or the system's vouch for.
#[derive(Debug)]
struct Trust {
    /// Apart from the system's, so that they work alike everywhere.
    extra: Option<Arc<WebPkiServerVerifier>>,
    /// Made when first needed: loading its roots takes time, and fails on a machine with none.
    system: OnceLock<Result<Verifier, Error>>,
    provider: Arc<CryptoProvider>,
}

impl ServerCertVerifier for Trust {
    fn verify_server_cert(
        &self,
        end_entity: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        server_name: &ServerName<'_>,
        ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let ask = |verifier: &dyn ServerCertVerifier| {
            verifier.verify_server_cert(end_entity, intermediates, server_name, ocsp_response, now)
        };
        let ask_system = || {
            let system = self.system.get_or_init(|| Verifier::new(self.provider.clone()));
            ask(system.as_ref().map_err(Error::clone)?)
        };
        match self.extra.as_deref().map(|extra| ask(extra)) {
            None | Some(Err(Error::InvalidCertificate(UnknownIssuer))) => ask_system(),
            // It knew the issuer, so its refusal is the one that explains.
            Some(answer) => answer.or_else(|refusal| ask_system().or(Err(refusal))),
        }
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
