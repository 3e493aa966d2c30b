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
import cutcore.v1.Totals;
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
  private static final PrintStream REMARKS = new PrintStream(System.err, true, StandardCharsets.UTF_8);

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
    boolean isRuled = Running.hasRules(order);
    List<Running.Books> books = isRuled ? Running.booksOf(order, plan) : List.of();
    List<Running.Turn> turns = isRuled ? Running.turnsOf(order, plan) : List.of();
    for (int place = 0; place < plan.getPatternsCount(); place++) {
      PackedPattern pattern = plan.getPatterns(place);
      for (MachineTotals own : plan.getTotals().getMachinesList()) {
        if (own.containsUsed(plan.getStocks(pattern.getStock())) && own != machine) {
          out.write(machineLine(machine = own, isRuled));
        }
      }
      boolean sheet = pattern.getFirstCut() != FirstCut.FIRST_CUT_UNSPECIFIED;
      boolean alongWidth = pattern.getFirstCut() == FirstCut.FIRST_CUT_WIDTH;
      out.write(pattern.getCount() + " x " + quoted(plan.getStocks(pattern.getStock())));
      if (!pattern.getMaterial().isEmpty()) out.write(" of " + quoted(pattern.getMaterial()));
      out.write(!sheet ? "\n" : alongWidth ? " along width\n" : " along length\n");
      if (Running.stockOf(order, plan, pattern).getBook() > 1) {
        for (Running.Books equal : books) out.write(equal.shares().get(0).pattern() == place + 1 ? bookLine(equal) : "");
      }
      if (isRuled) out.write(turnLines(turns.get(place)));
      for (PackedRow row : pattern.getRowsList()) {
        if (sheet) out.write(" strip " + span(Pieces.micro(row.getOffset()), Pieces.micro(row.getSize())) + "\n");
        for (List<Pieces.Piece> block : Pieces.blocksOf(order, pattern, row)) out.write(lines(block));
      }
    }
    out.flush();
    for (Offcut offcut : plan.getTotals().getOffcutsList()) {
      String size = figure(offcut.getLength()) + (offcut.getWidth() > 0 ? " by " + figure(offcut.getWidth()) : "");
      remark("keep: " + offcut.getCount() + " x " + size + " of " + quoted(offcut.getStock()));
    }
  }

  private static String machineLine(MachineTotals totals, boolean isRuled) {
    return "machine " + quoted(totals.getMachine()) + ": stocks " + totals.getStocksUsed() + ", cost "
        + figure(totals.getCost()) + ", trim loss " + figure(totals.getTrimLoss()) + ", setups " + totals.getSetups()
        + (isRuled ? ", " + running(totals.getCycles(), totals.getOpenStacks(), totals.hasKnifeMoves(), totals.getKnifeMoves()) : "")
        + "\n";
  }

  /** A plan that an earlier release stored does not have these totals. */
  static void runningTotals(Totals totals) {
    if (!totals.hasCycles()) return;
    remark("totals: " + running(totals.getCycles(), totals.getOpenStacks(), totals.hasKnifeMoves(), totals.getKnifeMoves()));
  }

  private static String running(long cycles, int openStacks, boolean hasKnives, long knifeMoves) {
    return "cycles " + cycles + ", open stacks " + openStacks + (hasKnives ? ", knife moves " + knifeMoves : "");
  }

  private static String bookLine(Running.Books books) {
    long last = books.number() + books.repeat() - 1;
    List<String> shares = books.shares().stream().map(share -> share.count() + " of pattern " + share.pattern()).toList();
    return (books.repeat() > 1 ? " books " + books.number() + " to " : " book ") + last + ": " + String.join(", ", shares) + "\n";
  }

  private static String turnLines(Running.Turn turn) {
    return line("opens", turn.opens().stream().map(Print::quoted).toList())
        + line("completes", turn.completes().stream().map(Print::quoted).toList())
        + line("knives", turn.knives().stream().map(Print::position).toList());
  }

  private static String line(String lead, List<String> words) {
    return words.isEmpty() ? "" : " " + lead + " " + String.join(" ", words) + "\n";
  }

  /** Empty without tags. */
  private static String tagLine(String kind, String id, Map<String, String> tags) {
    List<String> pairs = new ArrayList<>();
    new TreeMap<>(tags).forEach((name, text) -> pairs.add(quoted(name) + ": " + quoted(text)));
    return pairs.isEmpty() ? "" : kind + " " + quoted(id) + " {" + String.join(", ", pairs) + "}\n";
  }

  private static String lines(List<Pieces.Piece> block) {
    Pieces.Piece first = block.get(0);
    if (block.size() == 1 && first.across() == 0) {
      return "  " + span(first.offset(), first.extent()) + " " + quoted(first.id()) + "\n";
    }
    long longest = block.stream().mapToLong(Pieces.Piece::extent).max().orElseThrow();
    StringBuilder text = new StringBuilder("  block " + span(first.offset(), longest) + "\n");
    for (Pieces.Piece piece : block) {
      text.append("   ").append(span(piece.across(), piece.depth())).append(' ').append(quoted(piece.id()));
      text.append(piece.extent() < longest ? " ends " + position(piece.offset() + piece.extent()) : "").append('\n');
    }
    return text.toString();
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
