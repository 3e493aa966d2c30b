#include "settings.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>
#include <absl/strings/numbers.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace {

std::string Environment(const char* name, const char* fallback) {
  const char* value = std::getenv(name);
  return value && *value ? value : fallback;
}

std::string ReadFile(const std::string& path) {
  std::ostringstream text;
  if (!(text << std::ifstream(path, std::ios::binary).rdbuf())) {
    throw std::invalid_argument(path + " is empty or cannot be read");
  }
  return text.str();
}

double Seconds(const std::string& flag, const std::string& text) {
  double seconds;
  if (absl::SimpleAtod(text, &seconds) && seconds >= 0) return seconds;
  throw std::invalid_argument(flag + " must be a number of seconds");
}

}  // namespace

Settings ReadSettings(const std::vector<std::string>& arguments) {
  Settings settings;
  Connection& connection = settings.connection;
  connection.address = Environment("CUTCORE_SERVER", "127.0.0.1:50051");
  connection.token = Environment("CUTCORE_TOKEN", "");
  connection.patience = 300;
  grpc::SslCredentialsOptions pem;
  bool tls = false;
  std::vector<std::string> positionals;

  for (size_t i = 0; i < arguments.size(); ++i) {
    const std::string& flag = arguments[i];
    const auto value = [&] {
      if (++i == arguments.size()) throw std::invalid_argument(flag + " needs a value");
      return arguments[i];
    };
    if (flag == "--server") connection.address = value();
    else if (flag == "--time-limit") settings.time_limit = Seconds(flag, value());
    else if (flag == "--report") settings.reports = true;
    else if (flag == "--patience") connection.patience = Seconds(flag, value());
    else if (flag == "--tls-ca") pem.pem_root_certs = ReadFile(value());
    else if (flag == "--tls-cert") pem.pem_cert_chain = ReadFile(value());
    else if (flag == "--tls-key") pem.pem_private_key = ReadFile(value());
    else if (!absl::StartsWith(flag, "-")) positionals.push_back(flag);
    else if (flag != "--tls") throw std::invalid_argument("unknown option " + flag);
    tls = tls || absl::StartsWith(flag, "--tls");
  }

  if (positionals.size() != 2 || positionals[1].empty()) {
    throw std::invalid_argument("give an order and a request id; see --help");
  }
  if (pem.pem_cert_chain.empty() != pem.pem_private_key.empty()) {
    throw std::invalid_argument("--tls-cert and --tls-key go together");
  }
  if (!std::all_of(connection.token.begin(), connection.token.end(), absl::ascii_isgraph)) {
    throw std::invalid_argument("CUTCORE_TOKEN must be printable ASCII without spaces");
  }
  settings.order_json = ReadFile(positionals[0]);
  settings.request_id = positionals[1];
  connection.credentials = tls ? grpc::SslCredentials(pem) : grpc::InsecureChannelCredentials();
  return settings;
}
