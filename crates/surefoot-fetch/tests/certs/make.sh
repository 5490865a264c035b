#!/bin/sh
# Makes the test certificates: a root, whose key is thrown away, and a server's for 127.0.0.1.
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
END

request() { openssl req -new -newkey rsa:2048 -nodes -keyout "$1.key" -subj "/CN=$2" -out "$1.csr"; }
sign() { openssl ca -config config -batch -notext -rand_serial -keyfile root.key "$@"; }
request root "Surefoot test root"
request server 127.0.0.1
sign -selfsign -extensions root -in root.csr -out root.pem
sign -cert root.pem -extensions server -in server.csr -out server.pem
cp root.pem server.pem server.key "$out"
