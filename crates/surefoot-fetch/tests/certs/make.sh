#!/bin/sh
# Makes the test certificates. All but the root, whose key is thrown away, are for 127.0.0.1.
# They date from June 2019 because macOS refuses later ones that last over 825 days.
set -eu
out=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

: >index
cat >config <<'END'
[ca]
default_ca = test
[test]
database = index
serial = serial
new_certs_dir = .
default_md = sha256
default_startdate = 20190601000000Z
default_enddate = 21190601000000Z
policy = policy
unique_subject = no
[policy]
commonName = supplied
[root]
basicConstraints = critical, CA:true
keyUsage = critical, keyCertSign
[server]
basicConstraints = critical, CA:false
keyUsage = critical, digitalSignature, keyEncipherment
extendedKeyUsage = serverAuth
subjectAltName = IP:127.0.0.1
[client]
basicConstraints = critical, CA:false
extendedKeyUsage = clientAuth
[self]
basicConstraints = critical, CA:true
subjectAltName = IP:127.0.0.1
END

request() { openssl req -new -newkey rsa:2048 -nodes -keyout "$1.key" -subj "/CN=$2" -out "$1.csr"; }
sign() { openssl ca -config config -batch -notext -rand_serial -keyfile root.key "$@"; }
request root "Surefoot test root"
request server 127.0.0.1
sign -selfsign -extensions root -in root.csr -out root.pem
sign -cert root.pem -extensions server -in server.csr -out server.pem
request client "Surefoot test client"
sign -cert root.pem -extensions client -in client.csr -out client.pem

# Self-signed as `openssl req -x509` does it, with the server's key.
own() { openssl ca -config config -batch -notext -rand_serial -keyfile server.key -selfsign -in server.csr "$@"; }
own -extensions self -out self-signed.pem
own -extensions self -enddate 20200601000000Z -out expired.pem

# An authority that signs with ECDSA and SHA-512.
openssl req -new -newkey ec -pkeyopt ec_paramgen_curve:P-384 -nodes -keyout ec.key -subj "/CN=Surefoot EC root" -out ec.csr
ec() { openssl ca -config config -batch -notext -rand_serial -keyfile ec.key -md sha512 "$@"; }
ec -selfsign -extensions root -in ec.csr -out sha512-root.pem
ec -cert sha512-root.pem -extensions server -in server.csr -out sha512.pem

cp root.pem server.pem server.key client.pem client.key self-signed.pem expired.pem sha512*.pem "$out"
