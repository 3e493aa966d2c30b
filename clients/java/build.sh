#!/bin/sh
# Builds build/line-controller.jar from Debian's packages; docs/clients.md lists them.
set -eu
cd "$(dirname "$0")"
jars=
for name in protobuf protobuf-util gson guava proto-google-common-protos geronimo-annotation-1.3-spec \
    grpc-api grpc-context grpc-core grpc-netty grpc-protobuf grpc-protobuf-lite grpc-stub perfmark-api \
    netty-buffer netty-codec netty-codec-http netty-codec-http2 netty-codec-socks netty-common netty-handler \
    netty-handler-proxy netty-resolver netty-tcnative netty-transport netty-transport-native-unix-common; do
    jar=/usr/share/java/$name.jar
    [ -e "$jar" ] || { echo "$jar is missing" >&2; exit 1; }
    jars=$jars:$jar
done
[ "${1:-}" != --check ] || exit 0

rm -rf build/stubs build/classes
mkdir -p build/stubs build/classes
protoc -I ../../proto --plugin=protoc-gen-grpc-java="$(command -v grpc_java_plugin)" \
    --java_out=build/stubs --grpc-java_out=build/stubs ../../proto/cutcore/v1/*.proto
javac -encoding UTF-8 -nowarn -cp "${jars#:}" -d build/classes build/stubs/cutcore/v1/*.java src/*.java
# Debian's Netty speaks HTTP/2 over TLS only through OpenSSL, and does not find that binding under Debian's name for it.
mkdir -p build/classes/META-INF/native
cp /usr/lib/*/jni/libnetty-tcnative.so build/classes/META-INF/native/libnetty_tcnative.so
{ echo "Class-Path: "; echo "${jars#:}" | tr : '\n' | sed 's|^|  file:|'; } >build/manifest
jar --create --file build/line-controller.jar --main-class Main --manifest build/manifest -C build/classes .
