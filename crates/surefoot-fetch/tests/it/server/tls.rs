//! The server behind TLS, by whichever library the crate was built with.

use std::net::TcpStream;

use super::{Reply, Request, Server, Stream};

const CERTIFICATE: &[u8] = include_bytes!("../../certs/server.pem");
const KEY: &[u8] = include_bytes!("../../certs/server.key");

impl Server {
    pub(crate) fn tls(answer: impl Fn(&Request) -> Reply + Send + Sync + 'static) -> Server {
        Server::start("https", accept, answer)
    }
}

#[cfg(feature = "rustls")]
fn accept(stream: TcpStream) -> Option<Box<dyn Stream>> {
    use rustls::pki_types::pem::PemObject;

    let chain = vec![PemObject::from_pem_slice(CERTIFICATE).unwrap()];
    #[expect(deprecated, reason = "it takes ring, the only provider in the build")]
    let config = rustls::ServerConfig::builder()
        .with_no_client_auth()
        .with_single_cert(chain, PemObject::from_pem_slice(KEY).unwrap());
    let connection = rustls::ServerConnection::new(config.unwrap().into()).unwrap();
    Some(Box::new(rustls::StreamOwned::new(connection, stream)))
}

#[cfg(not(feature = "rustls"))]
fn accept(stream: TcpStream) -> Option<Box<dyn Stream>> {
    let identity = native_tls::Identity::from_pkcs8(CERTIFICATE, KEY).unwrap();
    Some(Box::new(native_tls::TlsAcceptor::new(identity).unwrap().accept(stream).ok()?))
}
