#include "pieces.h"

std::vector<Block> BlocksOf(const cutcore::v1::Order& order, const cutcore::v1::PackedPattern& pattern,
                            const cutcore::v1::PackedRow& row) {
  std::vector<Block> blocks;
  const bool along_width = pattern.first_cut() == cutcore::v1::FIRST_CUT_WIDTH;
  for (int run = 0; run < row.items_size(); ++run) {
    const auto& item = order.items(row.items(run));
    const bool lengthwise = along_width == (!row.rotated().empty() && row.rotated(run));
    Piece piece{item.id(), row.offsets(run), row.across().empty() ? 0 : row.across(run),
                lengthwise ? item.length() : item.width(), lengthwise ? item.width() : item.length()};
    for (uint32_t k = 0; k < row.repeats(run); ++k, piece.offset += row.pitches(run)) {
      if (blocks.empty() || blocks.back().front().offset != piece.offset) blocks.emplace_back();
      blocks.back().push_back(piece);
    }
  }
  return blocks;
}
