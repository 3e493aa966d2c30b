#include "order.h"

#include <absl/strings/ascii.h>
#include <absl/strings/strip.h>
#include <google/protobuf/struct.pb.h>
#include <google/protobuf/util/json_util.h>

#include <stdexcept>
#include <utility>

namespace {

// Only the enums differ from the message: "linear" is ORDER_KIND_LINEAR.
constexpr std::pair<const char*, const char*> kPrefixes[] = {
    {"kind", "ORDER_KIND_"}, {"objective", "OBJECTIVE_"}, {"first_cut", "FIRST_CUT_"},
    {"running_order", "RUNNING_ORDER_"}};

template <typename Status>
void Check(const Status& status) {
  if (!status.ok()) throw std::invalid_argument("bad order: " + std::string(status.message()));
}

}  // namespace

cutcore::v1::Order ParseOrder(const std::string& json) {
  namespace util = google::protobuf::util;
  google::protobuf::Struct given;
  Check(util::JsonStringToMessage(std::string(absl::StripPrefix(json, "\xEF\xBB\xBF")), &given));
  auto& fields = *given.mutable_fields();
  fields.erase("$schema");
  for (const auto& [name, prefix] : kPrefixes) {
    if (auto field = fields.find(name); field != fields.end() && field->second.has_string_value()) {
      field->second.set_string_value(prefix + absl::AsciiStrToUpper(field->second.string_value()));
    }
  }
  std::string renamed;
  Check(util::MessageToJsonString(given, &renamed));
  cutcore::v1::Order order;
  Check(util::JsonStringToMessage(renamed, &order));
  return order;
}
