//! TLS by rustls on ring, trusting what the system trusts.

use std::error::Error as StdError;
use std::io;
use std::sync::{Arc, OnceLock};

use reqwest::{Client, ClientBuilder};
use rustls::CertificateError::{self, NotValidForNameContext, UnknownIssuer};
use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{WebPkiServerVerifier, verify_server_name};
use rustls::crypto::{CryptoProvider, ring, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    AlertDescription, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};
use rustls_platform_verifier::Verifier;

use super::messages::{ADD_ROOT, NOT_PEM, bad_identity, bad_key, bad_root, client_refused};
use super::options::{Certificates, Protocols};

const USE_NATIVE: &str = "use the `native-tls` feature instead of `rustls`";

pub(crate) fn configure(
    builder: ClientBuilder,
    certificates: &Certificates,
    protocols: Protocols,
) -> io::Result<Client> {
    #[expect(deprecated, reason = "ring has no post-quantum key exchange, but is far smaller")]
    let provider = Arc::new(ring::default_provider());
    let roots = certificates.roots.iter().map(|pem| read_certificates(pem).map_err(bad_root));
    let roots = roots.collect::<io::Result<Vec<_>>>()?.concat();
    let extra = (!roots.is_empty()).then(|| verifier_of(&roots, &provider)).transpose()?;
    let verifier = Trust { roots, extra, system: OnceLock::new(), provider: provider.clone() };
    let config = ClientConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(io::Error::other)?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let mut config = match &certificates.identity {
        None => config.with_no_client_auth(),
        Some(identity) => {
            let chain = read_certificates(&identity.chain).map_err(bad_identity)?;
            let key = PemObject::from_pem_slice(&identity.key).map_err(|_| bad_key())?;
            config.with_client_auth_cert(chain, key).map_err(bad_identity)?
        }
    };
    config.alpn_protocols = protocols.names().iter().map(|name| name.as_bytes().into()).collect();
    builder.tls_backend_preconfigured(config).build().map_err(io::Error::other)
}

/// If `cause` is about a certificate, says what is wrong and what would help.
pub(crate) fn explain(cause: &(dyn StdError + 'static)) -> Option<String> {
    use AlertDescription::{BadCertificate, CertificateRequired, CertificateUnknown, UnknownCA};

    let why = match cause.downcast_ref()? {
        Error::AlertReceived(
            BadCertificate
            | CertificateRequired
            | CertificateUnknown
            | UnknownCA
            | AlertDescription::CertificateExpired
            | AlertDescription::CertificateRevoked,
        ) => return Some(client_refused(cause)),
        Error::AlertReceived(AlertDescription::HandshakeFailure) => {
            return Some(format!(
                "the server refused the TLS handshake; either it wants a `client_certificate`, or \
                 it needs an algorithm that rustls lacks, such as P-521, and you can {USE_NATIVE}"
            ));
        }
        Error::InvalidCertificate(why) if is_unsupported_signature(why) => {
            format!(
                "it is signed with an algorithm that rustls lacks, such as SHA-1 or ECDSA with \
             SHA-512; sign it with SHA-256 or SHA-384, or {USE_NATIVE}"
            )
        }
        Error::InvalidCertificate(why) if *why == UnknownIssuer || is_also_authority(why) => {
            format!("it is self-signed, or its issuer is unknown; {ADD_ROOT}")
        }
        Error::InvalidCertificate(NotValidForNameContext { presented, .. })
            if presented.is_empty() =>
        {
            format!("it has no subjectAltName; issue it again with one, or {USE_NATIVE}")
        }
        Error::InvalidCertificate(CertificateError::Other(why)) => {
            format!("{why}; if only rustls refuses it, {USE_NATIVE}")
        }
        // `General` is how the system's verifier says that it has no roots.
        Error::InvalidCertificate(_) | Error::General(_) => cause.to_string(),
        _ => return None,
    };
    Some(format!("untrusted certificate: {why}"))
}

fn is_unsupported_signature(why: &CertificateError) -> bool {
    matches!(
        why,
        CertificateError::UnsupportedSignatureAlgorithmContext { .. }
            | CertificateError::UnsupportedSignatureAlgorithmForPublicKeyContext { .. }
    )
}

/// `openssl req -x509` marks a self-signed certificate as an authority's, which rustls refuses.
fn is_also_authority(why: &CertificateError) -> bool {
    matches!(why, CertificateError::Other(why) if format!("{why:?}").contains("CaUsedAsEndEntity"))
}

fn read_certificates(pem: &[u8]) -> Result<Vec<CertificateDer<'static>>, &'static str> {
    let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(pem).collect();
    found.ok().filter(|found| !found.is_empty()).ok_or(NOT_PEM)
}

fn verifier_of(
    roots: &[CertificateDer<'static>],
    provider: &Arc<CryptoProvider>,
) -> io::Result<Arc<WebPkiServerVerifier>> {
    let mut store = RootCertStore::empty();
    roots.iter().try_for_each(|root| store.add(root.clone())).map_err(bad_root)?;
    let builder = WebPkiServerVerifier::builder_with_provider(store.into(), provider.clone());
    builder.build().map_err(bad_root)
}

/// Accepts what the caller's roots or the system's vouch for.
#[derive(Debug)]
struct Trust {
    roots: Vec<CertificateDer<'static>>,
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
            // The caller trusts this very certificate, so who signed it does not matter. Its dates
            // were checked before either of these refusals, but its name was not.
            Some(Err(Error::InvalidCertificate(why)))
                if (is_also_authority(&why) || is_unsupported_signature(&why))
                    && self.roots.contains(end_entity) =>
            {
                verify_server_name(&ParsedCertificate::try_from(end_entity)?, server_name)?;
                Ok(ServerCertVerified::assertion())
            }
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
