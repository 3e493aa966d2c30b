// The pieces of a packed pattern, one by one.

import cutcore.v1.FirstCut;
import cutcore.v1.Item;
import cutcore.v1.Order;
import cutcore.v1.PackedPattern;
import cutcore.v1.PackedRow;
import java.util.ArrayList;
import java.util.List;

final class Pieces {
  private static final double MICRO = 1e6;

  /** In millionths, where sums are exact. */
  record Piece(String id, long offset, long across, long extent, long depth) {}

  /** The pieces of a row, with those that share an offset together. */
  static List<List<Piece>> blocksOf(Order order, PackedPattern pattern, PackedRow row) {
    List<List<Piece>> blocks = new ArrayList<>();
    boolean alongWidth = pattern.getFirstCut() == FirstCut.FIRST_CUT_WIDTH;
    for (int run = 0; run < row.getItemsCount(); run++) {
      Item item = order.getItems(row.getItems(run));
      boolean lengthwise = alongWidth == (row.getRotatedCount() > 0 && row.getRotated(run));
      long extent = micro(lengthwise ? item.getLength() : item.getWidth());
      long depth = micro(lengthwise ? item.getWidth() : item.getLength());
      long across = row.getAcrossCount() > 0 ? row.getAcross(run) : 0;
      for (int k = 0; k < row.getRepeats(run); k++) {
        long offset = row.getOffsets(run) + k * row.getPitches(run);
        if (blocks.isEmpty() || blocks.get(blocks.size() - 1).get(0).offset() != offset) blocks.add(new ArrayList<>());
        blocks.get(blocks.size() - 1).add(new Piece(item.getId(), offset, across, extent, depth));
      }
    }
    return blocks;
  }

  static long micro(double size) {
    return Math.round(size * MICRO);
  }
}
