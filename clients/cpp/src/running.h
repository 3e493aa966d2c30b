// What follows from the order of a plan's patterns: its books, its stacks and its knife moves.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cutcore/v1/plan.pb.h"

// So many stocks of the pattern with this number lie in a book.
struct Share {
  int pattern;
  int64_t count;
};

// Equal books in a row, numbered through the plan from 1.
struct Books {
  int64_t number, repeat;
  std::vector<Share> shares;
};

// The names of the stacks that a pattern opens and completes, and where it needs a knife anew, in millionths.
struct Turn {
  std::vector<std::string> opens, completes;
  std::vector<uint64_t> knives;
};

// Whether an order says anything of stacks, books or runs.
bool HasRunningRules(const cutcore::v1::Order& order);

const cutcore::v1::Stock& StockOf(const cutcore::v1::Order& order, const cutcore::v1::PackedPlan& plan,
                                  const cutcore::v1::PackedPattern& pattern);

// Patterns that follow each other with the same cuts are one run, and fill each other's books.
std::vector<Books> BooksOf(const cutcore::v1::Order& order, const cutcore::v1::PackedPlan& plan);

// One for each pattern. Each machine has its own stacks and knives.
std::vector<Turn> TurnsOf(const cutcore::v1::Order& order, const cutcore::v1::PackedPlan& plan);
