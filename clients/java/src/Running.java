// What follows from the order of a plan's patterns: its books, its stacks and its knife moves.

import cutcore.v1.Item;
import cutcore.v1.Order;
import cutcore.v1.OrderKind;
import cutcore.v1.PackedPattern;
import cutcore.v1.PackedPlan;
import cutcore.v1.PackedRow;
import cutcore.v1.RunningOrder;
import cutcore.v1.Stock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

final class Running {
  /** So many stocks of the pattern with this number lie in a book. */
  record Share(int pattern, long count) {}

  /** Equal books in a row, numbered through the plan from 1. */
  record Books(long number, long repeat, List<Share> shares) {}

  /** The names of the stacks that a pattern opens and completes, and where it needs a knife anew, in millionths. */
  record Turn(List<String> opens, List<String> completes, List<Long> knives) {}

  private record Stack(String material, boolean labelled, String name) {
    static Stack of(Item item) {
      boolean labelled = !item.getStack().isEmpty();
      return new Stack(item.getMaterial(), labelled, labelled ? item.getStack() : item.getId());
    }
  }

  private record Place(String machine, Stack stack) {}

  /** Whether an order says anything of stacks, books or runs. */
  static boolean hasRules(Order order) {
    boolean ofStacks = order.hasMaxOpen() || order.getStartedCount() > 0
        || order.getItemsList().stream().anyMatch(item -> !item.getStack().isEmpty());
    boolean ofRuns = order.getStocksList().stream()
        .anyMatch(stock -> stock.getBook() > 1 || stock.getMinRun() > 1 || stock.getRunMultiple() > 1);
    boolean stacksFirst = isLinear(order) && order.getRunningOrder() == RunningOrder.RUNNING_ORDER_STACKS;
    return ofStacks || ofRuns || stacksFirst || order.getCycleCost() > 0;
  }

  /** A stock that the order does not list has no book and no machine. */
  static Stock stockOf(Order order, PackedPlan plan, PackedPattern pattern) {
    String id = plan.getStocks(pattern.getStock());
    return order.getStocksList().stream()
        .filter(stock -> stock.getId().equals(id))
        .findFirst()
        .orElse(Stock.getDefaultInstance());
  }

  /** Patterns that follow each other with the same cuts are one run, and fill each other's books. */
  static List<Books> booksOf(Order order, PackedPlan plan) {
    List<Books> books = new ArrayList<>();
    long number = 1;
    long room = 0;
    List<Object> before = List.of();
    for (int place = 0; place < plan.getPatternsCount(); place++) {
      PackedPattern pattern = plan.getPatterns(place);
      long height = Math.max(1, stockOf(order, plan, pattern).getBook());
      List<Object> setting = height > 1 ? settingOf(order, pattern) : List.of();
      long joining = setting.equals(before) ? Math.min(room, pattern.getCount()) : 0;
      if (joining > 0) books.get(books.size() - 1).shares().add(new Share(place + 1, joining));
      long left = pattern.getCount() - joining;
      long full = left / height;
      long rest = left % height;
      if (full > 0) books.add(new Books(number, full, List.of(new Share(place + 1, height))));
      if (rest > 0) books.add(new Books(number + full, 1, new ArrayList<>(List.of(new Share(place + 1, rest)))));
      number += full + Long.signum(rest);
      room = left > 0 ? (height - rest) % height : room - joining;
      before = setting;
    }
    return books;
  }

  /** It is equal for two patterns if they have the same cuts, whatever their items. */
  private static List<Object> settingOf(Order order, PackedPattern pattern) {
    Map<Object, Integer> cuts = new HashMap<>();
    for (PackedRow row : pattern.getRowsList()) {
      for (Pieces.Piece piece : Pieces.blocksOf(order, pattern, row).stream().flatMap(List::stream).toList()) {
        Object placed = List.of(row.getOffset(), row.getSize(), piece.offset(), piece.across(), piece.extent(), piece.depth());
        cuts.merge(isLinear(order) ? piece.extent() : placed, 1, Integer::sum);
      }
    }
    return List.of(pattern.getStock(), pattern.getMaterial(), pattern.getFirstCut(), cuts);
  }

  /** One for each pattern. Each machine has its own stacks and knives. */
  static List<Turn> turnsOf(Order order, PackedPlan plan) {
    Set<Stack> started = new HashSet<>();
    for (Item item : order.getItemsList()) {
      if (item.getQuantity() > 0 && order.getStartedList().contains(item.getId())) started.add(Stack.of(item));
    }
    List<Turn> turns = new ArrayList<>();
    Map<Place, Turn> lastTurns = new LinkedHashMap<>();
    Map<String, Set<Long>> knivesOf = new HashMap<>();
    for (PackedPattern pattern : plan.getPatternsList()) {
      Turn turn = new Turn(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
      String machine = stockOf(order, plan, pattern).getMachine();
      for (int index : pattern.getRowsList().stream().flatMap(row -> row.getItemsList().stream()).toList()) {
        if (order.getItems(index).getQuantity() == 0) continue; // it only fills patterns, and has no stack
        Stack stack = Stack.of(order.getItems(index));
        boolean isNew = lastTurns.put(new Place(machine, stack), turn) == null;
        if (isNew && !started.contains(stack)) turn.opens().add(stack.name());
      }
      if (isLinear(order)) {
        List<Long> ends = Pieces.blocksOf(order, pattern, pattern.getRows(0)).stream()
            .map(block -> block.get(0).offset() + block.get(0).extent()).toList();
        Set<Long> before = knivesOf.put(machine, new HashSet<>(ends));
        if (before != null) turn.knives().addAll(ends.stream().filter(end -> !before.contains(end)).toList());
      }
      turns.add(turn);
    }
    lastTurns.forEach((place, turn) -> turn.completes().add(place.stack().name()));
    return turns;
  }

  private static boolean isLinear(Order order) {
    return order.getKind() == OrderKind.ORDER_KIND_LINEAR;
  }
}
