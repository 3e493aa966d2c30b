#include "print.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_format.h>
#include <absl/strings/str_replace.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <map>
#include <stdexcept>
#include <utility>
#include <vector>

#include "pieces.h"
#include "running.h"

namespace {

// Keeps an id or a message from steering the terminal or starting a line of its own.
std::string Printable(const std::string& text) {
  std::string safe;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool c1_control = text[i] == '\xC2' && (text[i + 1] & 0xE0) == 0x80;  // two bytes in UTF-8
    if (c1_control) ++i;
    if (c1_control || absl::ascii_iscntrl(text[i])) {
      absl::StrAppendFormat(&safe, "\\u%04x", text[i] & 0xFF);
    } else {
      safe += text[i];
    }
  }
  return safe;
}

std::string Quoted(const std::string& id) {
  return '"' + Printable(absl::StrReplaceAll(id, {{"\\", "\\\\"}, {"\"", "\\\""}})) + '"';
}

// `start` is in millionths, where sums are exact.
std::string End(int64_t start, double size) { return Figure((start + std::llround(size * kMicro)) / kMicro); }

std::string Span(int64_t start, double size) { return Figure(start / kMicro) + ' ' + End(start, size); }

void PrintBlock(const Block& block) {
  const Piece& first = block.front();
  if (block.size() == 1 && first.across == 0) {
    std::cout << "  " << Span(first.offset, first.extent) << ' ' << Quoted(first.id) << '\n';
    return;
  }
  double longest = 0;
  for (const auto& piece : block) longest = std::max(longest, piece.extent);
  std::cout << "  block " << Span(first.offset, longest) << '\n';
  for (const auto& piece : block) {
    std::cout << "   " << Span(piece.across, piece.depth) << ' ' << Quoted(piece.id);
    std::cout << (piece.extent < longest ? " ends " + End(piece.offset, piece.extent) : "") << '\n';
  }
}

template <typename Totals>
std::string RunningFigures(const Totals& totals) {
  return absl::StrFormat("cycles %d, open stacks %d", totals.cycles(), totals.open_stacks()) +
         (totals.has_knife_moves() ? absl::StrFormat(", knife moves %d", totals.knife_moves()) : "");
}

void PrintBooks(const Books& books) {
  if (books.repeat > 1) std::cout << " books " << books.number << " to " << books.number + books.repeat - 1;
  else std::cout << " book " << books.number;
  const char* separator = ": ";
  for (const auto& [pattern, count] : books.shares) {
    std::cout << std::exchange(separator, ", ") << count << " of pattern " << pattern;
  }
  std::cout << '\n';
}

template <typename Entry, typename Wording>
void PrintLine(const char* lead, const std::vector<Entry>& entries, Wording wording) {
  if (entries.empty()) return;
  std::cout << ' ' << lead;
  for (const auto& entry : entries) std::cout << ' ' << wording(entry);
  std::cout << '\n';
}

void PrintTurn(const Turn& turn) {
  PrintLine("opens", turn.opens, Quoted);
  PrintLine("completes", turn.completes, Quoted);
  PrintLine("knives", turn.knives, [](uint64_t offset) { return Figure(offset / kMicro); });
}

void PrintMachine(const cutcore::v1::MachineTotals& totals, bool is_ruled) {
  std::cout << "machine " << Quoted(totals.machine()) << ": stocks " << totals.stocks_used() << ", cost "
            << Figure(totals.cost()) << ", trim loss " << Figure(totals.trim_loss()) << ", setups " << totals.setups()
            << (is_ruled ? ", " + RunningFigures(totals) : "") << '\n';
}

template <typename ItemOrStock>
void PrintTags(const char* kind, const ItemOrStock& entry) {
  if (entry.tags().empty()) return;
  std::cout << kind << ' ' << Quoted(entry.id());
  const char* separator = " {";
  for (const auto& [name, text] : std::map<std::string, std::string>(entry.tags().begin(), entry.tags().end())) {
    std::cout << std::exchange(separator, ", ") << Quoted(name) << ": " << Quoted(text);
  }
  std::cout << "}\n";
}

}  // namespace

void Remark(const std::string& text) { std::cerr << Printable(text) + '\n'; }

std::string Word(const std::string& constant) {
  return absl::AsciiStrToLower(constant.substr(constant.find('_') + 1));
}

std::string Figure(double number) {
  char digits[400];  // enough for any double
  return {digits, std::to_chars(digits, std::end(digits), number, std::chars_format::fixed).ptr};
}

void RemarkOnRunningTotals(const cutcore::v1::Totals& totals) {
  if (totals.has_cycles()) Remark("totals: " + RunningFigures(totals));
}

void PrintKnives(const cutcore::v1::Order& order, const cutcore::v1::PackedPlan& plan) {
  if (order.kind() == cutcore::v1::ORDER_KIND_SHEETS) std::cerr << "stages: " << std::max(2, order.stages()) << '\n';
  for (const auto& item : order.items()) {
    if (const auto found = plan.totals().short_().find(item.id()); found != plan.totals().short_().end()) {
      std::cerr << "uncut: " << found->second << " x " << Quoted(item.id()) << '\n';
    }
  }
  for (const auto& item : order.items()) PrintTags("item", item);
  for (const auto& stock : order.stocks()) PrintTags("stock", stock);
  const cutcore::v1::MachineTotals* machine = nullptr;
  const bool is_ruled = HasRunningRules(order);
  const std::vector<Books> books = is_ruled ? BooksOf(order, plan) : std::vector<Books>();
  const std::vector<Turn> turns = is_ruled ? TurnsOf(order, plan) : std::vector<Turn>();
  for (int place = 0; place < plan.patterns_size(); ++place) {
    const auto& pattern = plan.patterns(place);
    for (const auto& own : plan.totals().machines()) {
      if (own.used().count(plan.stocks(pattern.stock())) && &own != machine) PrintMachine(*(machine = &own), is_ruled);
    }
    const bool sheet = pattern.first_cut() != cutcore::v1::FIRST_CUT_UNSPECIFIED;
    const bool along_width = pattern.first_cut() == cutcore::v1::FIRST_CUT_WIDTH;
    std::cout << pattern.count() << " x " << Quoted(plan.stocks(pattern.stock()));
    if (!pattern.material().empty()) std::cout << " of " << Quoted(pattern.material());
    if (sheet) std::cout << " along " << (along_width ? "width" : "length");
    std::cout << '\n';
    for (const Books& equal : books) {
      if (equal.shares.front().pattern == place + 1 && StockOf(order, plan, pattern).book() > 1) PrintBooks(equal);
    }
    if (is_ruled) PrintTurn(turns[place]);
    for (const auto& row : pattern.rows()) {
      if (sheet) std::cout << " strip " << Span(std::llround(row.offset() * kMicro), row.size()) << '\n';
      for (const auto& block : BlocksOf(order, pattern, row)) PrintBlock(block);
    }
  }
  if (!std::cout.flush()) throw std::runtime_error("cannot write the knife positions");
  for (const auto& offcut : plan.totals().offcuts()) {
    std::cerr << "keep: " << offcut.count() << " x " << Figure(offcut.length())
              << (offcut.width() ? " by " + Figure(offcut.width()) : "") << " of " << Quoted(offcut.stock()) << '\n';
  }
}
