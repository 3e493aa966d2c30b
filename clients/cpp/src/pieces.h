// The pieces of a packed pattern, one by one.

#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "cutcore/v1/plan.pb.h"

constexpr double kMicro = 1e6;

// Offsets are in millionths.
struct Piece {
  std::string id;
  uint64_t offset, across;
  double extent, depth;
};
using Block = std::vector<Piece>;

// The pieces of a row, with those that share an offset together.
std::vector<Block> BlocksOf(const cutcore::v1::Order& order, const cutcore::v1::PackedPattern& pattern,
                            const cutcore::v1::PackedRow& row);
