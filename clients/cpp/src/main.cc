// A line controller: submits an order, follows its plans, and prints the knife positions of the last.
// With --report, it then tells the server what the saw cuts.

#include <algorithm>
#include <iostream>
#include <stdexcept>
#include <string>
#include <vector>

#include "order.h"
#include "print.h"
#include "report.h"
#include "running.h"
#include "service.h"
#include "settings.h"

namespace v1 = cutcore::v1;

namespace {

constexpr int kNoPlan = 1;
constexpr int kBadInput = 2;

template <typename EventOrResult>
std::string Standing(const EventOrResult& state) {
  return Word(v1::Objective_Name(state.objective())) + ' ' + Figure(state.value()) + ", bound " +
         Figure(state.bound());
}

void ShowPlan(const Update& update) {
  if (update.event.kind() != v1::EVENT_KIND_PLAN || !update.plan) return;
  Remark("plan " + std::to_string(update.event.sequence()) + ": " + Standing(update.event) + ", patterns " +
         std::to_string(update.plan->patterns_size()));
}

int Follow(Service& service, const std::string& job_id, bool reports) {
  Remark("job " + job_id);
  const auto [event, plan] = service.Watch(job_id, ShowPlan);
  // The plan of a job that was replanned must not be cut.
  if (!event.successor_id().empty()) return Follow(service, event.successor_id(), reports);

  const v1::Result& result = event.result();
  const std::string status = Word(v1::Status_Name(result.status()));
  if (!plan) {
    Remark(status + ": " + (result.message().empty() ? "no plan was found" : result.message()));
    return kNoPlan;
  }
  RemarkOnRunningTotals(plan->totals());
  Remark(status + ": " + Standing(result));
  if (!result.message().empty()) Remark(result.message());
  const v1::Order order = service.GetOrder(job_id);
  PrintKnives(order, *plan);
  if (reports) ReportSignals(service, job_id, BooksOf(order, *plan));
  return 0;
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (std::count(arguments.begin(), arguments.end(), "--help")) {
    std::cout << kUsage;
    return 0;
  }
  try {
    const Settings settings = ReadSettings(arguments);
    const v1::Order order = ParseOrder(settings.order_json);
    Service service(settings.connection);
    return Follow(service, service.Submit(order, settings.request_id, settings.time_limit), settings.reports);
  } catch (const std::exception& error) {
    Remark(std::string("error: ") + error.what());
    return dynamic_cast<const std::invalid_argument*>(&error) ? kBadInput : kNoPlan;
  }
}
