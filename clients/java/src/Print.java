// Knife positions on stdout, remarks on stderr.

import cutcore.v1.FirstCut;
import cutcore.v1.Item;
import cutcore.v1.MachineTotals;
import cutcore.v1.Offcut;
import cutcore.v1.Order;
import cutcore.v1.OrderKind;
import cutcore.v1.PackedPattern;
import cutcore.v1.PackedPlan;
import cutcore.v1.PackedRow;
import cutcore.v1.Stock;
import java.io.BufferedWriter;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintStream;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;

final class Print {
  private static final double MICRO = 1e6;
  private static final PrintStream REMARKS = new PrintStream(System.err, true, StandardCharsets.UTF_8);

  /** In millionths, where sums are exact. */
  private record Piece(String id, long offset, long across, long extent, long depth) {}

  static void remark(String text) {
    REMARKS.print(printable(text) + "\n");
  }

  /** STATUS_OPTIMAL gives "optimal". */
  static String word(Enum<?> constant) {
    return constant.name().substring(constant.name().indexOf('_') + 1).toLowerCase(Locale.ROOT);
  }

  static String figure(double number) {
    return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
  }

  /** Lists where each piece starts and ends. */
  static void knives(Order order, PackedPlan plan) throws IOException {
    if (order.getKind() == OrderKind.ORDER_KIND_SHEETS) remark("stages: " + Math.max(2, order.getStages()));
    for (Item item : order.getItemsList()) {
      int uncut = plan.getTotals().getShortOrDefault(item.getId(), 0);
      if (uncut > 0) remark("uncut: " + uncut + " x " + quoted(item.getId()));
    }
    Writer out = new BufferedWriter(new OutputStreamWriter(new FileOutputStream(FileDescriptor.out), StandardCharsets.UTF_8));
    for (Item item : order.getItemsList()) out.write(tagLine("item", item.getId(), item.getTagsMap()));
    for (Stock stock : order.getStocksList()) out.write(tagLine("stock", stock.getId(), stock.getTagsMap()));
    MachineTotals machine = null;
    for (PackedPattern pattern : plan.getPatternsList()) {
      for (MachineTotals own : plan.getTotals().getMachinesList()) {
        if (own.containsUsed(plan.getStocks(pattern.getStock())) && own != machine) out.write(machineLine(machine = own));
      }
      boolean sheet = pattern.getFirstCut() != FirstCut.FIRST_CUT_UNSPECIFIED;
      boolean alongWidth = pattern.getFirstCut() == FirstCut.FIRST_CUT_WIDTH;
      out.write(pattern.getCount() + " x " + quoted(plan.getStocks(pattern.getStock())));
      if (!pattern.getMaterial().isEmpty()) out.write(" of " + quoted(pattern.getMaterial()));
      out.write(!sheet ? "\n" : alongWidth ? " along width\n" : " along length\n");
      for (PackedRow row : pattern.getRowsList()) {
        if (sheet) out.write(" strip " + span(micro(row.getOffset()), micro(row.getSize())) + "\n");
        for (List<Piece> block : blocksOf(order, row, alongWidth)) out.write(lines(block));
      }
    }
    out.flush();
    for (Offcut offcut : plan.getTotals().getOffcutsList()) {
      String size = figure(offcut.getLength()) + (offcut.getWidth() > 0 ? " by " + figure(offcut.getWidth()) : "");
      remark("keep: " + offcut.getCount() + " x " + size + " of " + quoted(offcut.getStock()));
    }
  }

  private static String machineLine(MachineTotals totals) {
    return "machine " + quoted(totals.getMachine()) + ": stocks " + totals.getStocksUsed() + ", cost "
        + figure(totals.getCost()) + ", trim loss " + figure(totals.getTrimLoss()) + ", setups " + totals.getSetups() + "\n";
  }

  /** Empty without tags. */
  private static String tagLine(String kind, String id, Map<String, String> tags) {
    List<String> pairs = new ArrayList<>();
    new TreeMap<>(tags).forEach((name, text) -> pairs.add(quoted(name) + ": " + quoted(text)));
    return pairs.isEmpty() ? "" : kind + " " + quoted(id) + " {" + String.join(", ", pairs) + "}\n";
  }

  /** The pieces of a row, with those that share an offset together. */
  private static List<List<Piece>> blocksOf(Order order, PackedRow row, boolean alongWidth) {
    List<List<Piece>> blocks = new ArrayList<>();
    for (int run = 0; run < row.getItemsCount(); run++) {
      Item item = order.getItems(row.getItems(run));
      boolean lengthwise = alongWidth == (row.getRotatedCount() > 0 && row.getRotated(run));
      long extent = micro(lengthwise ? item.getLength() : item.getWidth());
      long depth = micro(lengthwise ? item.getWidth() : item.getLength());
      long across = row.getAcrossCount() > 0 ? row.getAcross(run) : 0;
      String id = quoted(item.getId());
      for (int k = 0; k < row.getRepeats(run); k++) {
        long offset = row.getOffsets(run) + k * row.getPitches(run);
        if (blocks.isEmpty() || blocks.get(blocks.size() - 1).get(0).offset() != offset) blocks.add(new ArrayList<>());
        blocks.get(blocks.size() - 1).add(new Piece(id, offset, across, extent, depth));
      }
    }
    return blocks;
  }

  private static String lines(List<Piece> block) {
    Piece first = block.get(0);
    if (block.size() == 1 && first.across() == 0) return "  " + span(first.offset(), first.extent()) + " " + first.id() + "\n";
    long longest = block.stream().mapToLong(Piece::extent).max().orElseThrow();
    StringBuilder text = new StringBuilder("  block " + span(first.offset(), longest) + "\n");
    for (Piece piece : block) {
      text.append("   ").append(span(piece.across(), piece.depth())).append(' ').append(piece.id());
      text.append(piece.extent() < longest ? " ends " + position(piece.offset() + piece.extent()) : "").append('\n');
    }
    return text.toString();
  }

  private static long micro(double size) {
    return Math.round(size * MICRO);
  }

  private static String position(long millionths) {
    return BigDecimal.valueOf(millionths, 6).stripTrailingZeros().toPlainString();
  }

  private static String span(long start, long size) {
    return position(start) + " " + position(start + size);
  }

  /** Keeps an id or a message from steering the terminal or starting a line of its own. */
  private static String printable(String text) {
    StringBuilder safe = new StringBuilder();
    for (char letter : text.toCharArray()) {
      safe.append(Character.isISOControl(letter) ? "\\" + String.format("u%04x", (int) letter) : letter);
    }
    return safe.toString();
  }

  private static String quoted(String id) {
    return '"' + printable(id.replace("\\", "\\\\").replace("\"", "\\\"")) + '"';
  }
}
