//! The server behind TLS, by whichever library the crate was built with.

use std::net::TcpStream;

use super::{Reply, Request, Server, Stream};

const CERTIFICATE: &[u8] = include_bytes!("../../certs/server.pem");
const KEY: &[u8] = include_bytes!("../../certs/server.key");

impl Server {
    pub(crate) fn tls(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Server {
        Server::tls_as(CERTIFICATE, answer)
    }

    /// One that presents another certificate for the same key.
    pub(crate) fn tls_as(
        certificate: &'static [u8],
        answer: impl Fn(&Request) -> Reply + Send + Sync + 'static,
    ) -> Server {
        Server::start("https", move |stream| accept(stream, certificate), answer)
    }
}

#[cfg(feature = "rustls")]
fn accept(stream: TcpStream, certificate: &[u8]) -> Option<Box<dyn Stream>> {
    use rustls::pki_types::pem::PemObject;

    let chain = vec![PemObject::from_pem_slice(certificate).unwrap()];
    #[expect(deprecated, reason = "it takes ring, the only provider in the build")]
    let config = rustls::ServerConfig::builder()
        .with_no_client_auth()
        .with_single_cert(chain, PemObject::from_pem_slice(KEY).unwrap());
    let connection = rustls::ServerConnection::new(config.unwrap().into()).unwrap();
    Some(Box::new(rustls::StreamOwned::new(connection, stream)))
}

#[cfg(not(feature = "rustls"))]
fn accept(stream: TcpStream, certificate: &[u8]) -> Option<Box<dyn Stream>> {
    let identity = native_tls::Identity::from_pkcs8(certificate, KEY).unwrap();
    Some(Box::new(native_tls::TlsAcceptor::new(identity).unwrap().accept(stream).ok()?))
}
