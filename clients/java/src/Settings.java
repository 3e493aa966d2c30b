// The command line, the files that it names, and the environment.

import io.grpc.ChannelCredentials;
import io.grpc.InsecureChannelCredentials;
import io.grpc.TlsChannelCredentials;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

final class Settings {
  static final String USAGE = """
      usage: line-controller ORDER.json REQUEST_ID [--server HOST:PORT] [--time-limit SECONDS]
               [--report] [--patience SECONDS] [--tls] [--tls-ca FILE] [--tls-cert FILE --tls-key FILE]
      With --report, lines on stdin say what is cut: "cut ID PATTERN COUNT", "book ID NUMBER" or "spoilt ID COUNT ITEM".
      The bearer token, if any, is in CUTCORE_TOKEN.
      """;

  String address = environment("CUTCORE_SERVER", "127.0.0.1:50051");
  /** Empty for none. */
  String token = environment("CUTCORE_TOKEN", "");
  /** Seconds for which a failing call is repeated. */
  double patience = 300;
  /** Null for the server's default. */
  Double timeLimit;
  boolean reports;
  String orderJson;
  String requestId;
  ChannelCredentials credentials = InsecureChannelCredentials.create();

  /** Throws IllegalArgumentException. */
  static Settings read(List<String> arguments) throws IOException {
    Settings settings = new Settings();
    List<String> positionals = new ArrayList<>();
    Map<String, String> pem = new HashMap<>();
    boolean tls = false;
    for (Iterator<String> rest = arguments.iterator(); rest.hasNext(); ) {
      String flag = rest.next();
      switch (flag) {
        case "--server" -> settings.address = value(flag, rest);
        case "--time-limit" -> settings.timeLimit = seconds(flag, value(flag, rest));
        case "--report" -> settings.reports = true;
        case "--patience" -> settings.patience = seconds(flag, value(flag, rest));
        case "--tls-ca", "--tls-cert", "--tls-key" -> pem.put(flag, readFile(value(flag, rest)));
        case "--tls" -> tls = true;
        default -> {
          if (flag.startsWith("-")) throw new IllegalArgumentException("unknown option " + flag);
          positionals.add(flag);
        }
      }
    }
    if (positionals.size() != 2 || positionals.get(1).isEmpty()) {
      throw new IllegalArgumentException("give an order and a request id; see --help");
    }
    if (pem.containsKey("--tls-cert") != pem.containsKey("--tls-key")) {
      throw new IllegalArgumentException("--tls-cert and --tls-key go together");
    }
    if (!settings.token.matches("[!-~]*")) {
      throw new IllegalArgumentException("CUTCORE_TOKEN must be printable ASCII without spaces");
    }
    settings.orderJson = readFile(positionals.get(0));
    settings.requestId = positionals.get(1);
    if (tls || !pem.isEmpty()) settings.credentials = secure(pem);
    return settings;
  }

  private static ChannelCredentials secure(Map<String, String> pem) throws IOException {
    TlsChannelCredentials.Builder builder = TlsChannelCredentials.newBuilder();
    if (pem.containsKey("--tls-ca")) builder.trustManager(stream(pem.get("--tls-ca")));
    if (pem.containsKey("--tls-cert")) builder.keyManager(stream(pem.get("--tls-cert")), stream(pem.get("--tls-key")));
    return builder.build();
  }

  private static ByteArrayInputStream stream(String text) {
    return new ByteArrayInputStream(text.getBytes(StandardCharsets.UTF_8));
  }

  private static String environment(String name, String fallback) {
    String value = System.getenv(name);
    return value == null || value.isEmpty() ? fallback : value;
  }

  private static String value(String flag, Iterator<String> rest) {
    if (!rest.hasNext()) throw new IllegalArgumentException(flag + " needs a value");
    return rest.next();
  }

  private static double seconds(String flag, String text) {
    if (!text.matches("\\d+\\.?\\d*|\\.\\d+")) throw new IllegalArgumentException(flag + " must be a number of seconds");
    return Double.parseDouble(text);
  }

  private static String readFile(String path) {
    try {
      return Files.readString(Path.of(path));
    } catch (IOException error) {
      throw new IllegalArgumentException(path + " cannot be read as UTF-8 text");
    }
  }
}
