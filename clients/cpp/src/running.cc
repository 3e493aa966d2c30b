#include "running.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>
#include <utility>

#include "pieces.h"

namespace v1 = cutcore::v1;

namespace {

// A material, whether the name is a label, and the label or else the item's id.
using Stack = std::tuple<std::string, bool, std::string>;
// A strip's offset and size, and a piece's offset, across, extent and depth. On a bar only the extent counts.
using Cut = std::tuple<double, double, uint64_t, uint64_t, double, double>;
// It is equal for two patterns if they have the same cuts, whatever their items.
using Setting = std::tuple<uint32_t, std::string, int, std::multiset<Cut>>;

bool IsLinear(const v1::Order& order) { return order.kind() == v1::ORDER_KIND_LINEAR; }

Stack StackOf(const v1::Item& item) {
  return {item.material(), !item.stack().empty(), item.stack().empty() ? item.id() : item.stack()};
}

Setting SettingOf(const v1::Order& order, const v1::PackedPattern& pattern) {
  std::multiset<Cut> cuts;
  for (const auto& row : pattern.rows()) {
    for (const auto& block : BlocksOf(order, pattern, row)) {
      for (const auto& piece : block) {
        cuts.emplace(row.offset(), row.size(), IsLinear(order) ? 0 : piece.offset, piece.across, piece.extent, piece.depth);
      }
    }
  }
  return {pattern.stock(), pattern.material(), pattern.first_cut(), std::move(cuts)};
}

std::set<uint64_t> KnivesOf(const v1::Order& order, const v1::PackedPattern& bar) {
  std::set<uint64_t> ends;
  for (const auto& block : BlocksOf(order, bar, bar.rows(0))) {
    ends.insert(block.front().offset + std::llround(block.front().extent * kMicro));
  }
  return ends;
}

}  // namespace

bool HasRunningRules(const v1::Order& order) {
  for (const auto& item : order.items()) {
    if (!item.stack().empty()) return true;
  }
  for (const auto& stock : order.stocks()) {
    if (std::max({stock.book(), stock.min_run(), stock.run_multiple()}) > 1) return true;
  }
  const bool stacks_first = IsLinear(order) && order.running_order() == v1::RUNNING_ORDER_STACKS;
  return order.max_open() > 0 || !order.started().empty() || stacks_first || order.cycle_cost() > 0;
}

const v1::Stock& StockOf(const v1::Order& order, const v1::PackedPlan& plan, const v1::PackedPattern& pattern) {
  const auto is_its = [&](const v1::Stock& stock) { return stock.id() == plan.stocks(pattern.stock()); };
  const auto found = std::find_if(order.stocks().begin(), order.stocks().end(), is_its);
  return found == order.stocks().end() ? v1::Stock::default_instance() : *found;  // which has no book and no machine
}

std::vector<Books> BooksOf(const v1::Order& order, const v1::PackedPlan& plan) {
  std::vector<Books> books;
  int64_t number = 1, room = 0;
  Setting before;
  for (int place = 0; place < plan.patterns_size(); ++place) {
    const auto& pattern = plan.patterns(place);
    const int64_t height = std::max(1, StockOf(order, plan, pattern).book());
    Setting setting = height > 1 ? SettingOf(order, pattern) : Setting();
    const int64_t joining = setting == before ? std::min<int64_t>(room, pattern.count()) : 0;
    if (joining) books.back().shares.push_back({place + 1, joining});
    const int64_t left = pattern.count() - joining, full = left / height, rest = left % height;
    if (full) books.push_back({number, full, {{place + 1, height}}});
    if (rest) books.push_back({number + full, 1, {{place + 1, rest}}});
    number += full + (rest > 0);
    room = left ? (height - rest) % height : room - joining;
    before = std::move(setting);
  }
  return books;
}

std::vector<Turn> TurnsOf(const v1::Order& order, const v1::PackedPlan& plan) {
  const std::set<std::string> started_items(order.started().begin(), order.started().end());
  std::set<Stack> started;
  for (const auto& item : order.items()) {
    if (item.quantity() && started_items.count(item.id())) started.insert(StackOf(item));
  }
  std::vector<Turn> turns(plan.patterns_size());
  std::map<std::pair<std::string, Stack>, Turn*> last_turns;
  std::vector<std::pair<std::string, Stack>> in_order;
  std::map<std::string, std::set<uint64_t>> knives_of;
  for (int place = 0; place < plan.patterns_size(); ++place) {
    const auto& pattern = plan.patterns(place);
    const std::string& machine = StockOf(order, plan, pattern).machine();
    for (const auto& row : pattern.rows()) {
      for (const auto index : row.items()) {
        if (order.items(index).quantity() == 0) continue;  // it only fills patterns, and has no stack
        const Stack stack = StackOf(order.items(index));
        if (!last_turns.insert_or_assign({machine, stack}, &turns[place]).second) continue;
        in_order.emplace_back(machine, stack);
        if (!started.count(stack)) turns[place].opens.push_back(std::get<2>(stack));
      }
    }
    if (!IsLinear(order)) continue;
    const std::set<uint64_t> before = std::exchange(knives_of[machine], KnivesOf(order, pattern));
    for (const uint64_t end : knives_of[machine]) {
      if (!before.empty() && !before.count(end)) turns[place].knives.push_back(end);
    }
  }
  for (const auto& key : in_order) last_turns[key]->completes.push_back(std::get<2>(key.second));
  return turns;
}
