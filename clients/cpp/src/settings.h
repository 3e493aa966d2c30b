// The command line, the files that it names, and the environment.

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "service.h"

inline constexpr char kUsage[] =
    R"(usage: line-controller ORDER.json REQUEST_ID [--server HOST:PORT] [--time-limit SECONDS]
         [--report] [--patience SECONDS] [--tls] [--tls-ca FILE] [--tls-cert FILE --tls-key FILE]
With --report, lines on stdin say what is cut: "cut ID PATTERN COUNT", "book ID NUMBER" or "spoilt ID COUNT ITEM".
The bearer token, if any, is in CUTCORE_TOKEN.
)";

struct Settings {
  std::string order_json;
  std::string request_id;
  std::optional<double> time_limit;
  bool reports = false;
  Connection connection;
};

// Throws std::invalid_argument.
Settings ReadSettings(const std::vector<std::string>& arguments);
