// A line controller: submits an order, follows its plans, and prints the knife positions of the last.
// With --report, it then tells the server what the saw cuts.

import cutcore.v1.Event;
import cutcore.v1.EventKind;
import cutcore.v1.Objective;
import cutcore.v1.Order;
import cutcore.v1.Result;
import java.io.IOException;
import java.util.List;

public final class Main {
  private static final int NO_PLAN = 1;
  private static final int BAD_INPUT = 2;

  public static void main(String[] arguments) {
    if (List.of(arguments).contains("--help")) {
      System.out.print(Settings.USAGE);
      return;
    }
    int status;
    try {
      Settings settings = Settings.read(List.of(arguments));
      Order order = Orders.parse(settings.orderJson);
      Service service = new Service(settings);
      status = follow(service, service.submit(order, settings.requestId, settings.timeLimit), settings.reports);
    } catch (IOException | InterruptedException | RuntimeException error) {
      Print.remark("error: " + error.getMessage());
      status = error instanceof IllegalArgumentException ? BAD_INPUT : NO_PLAN;
    }
    System.exit(status);
  }

  private static int follow(Service service, String jobId, boolean reports) throws IOException, InterruptedException {
    Print.remark("job " + jobId);
    Service.Update last = service.watch(jobId, Main::showPlan);
    // The plan of a job that was replanned must not be cut.
    if (!last.event().getSuccessorId().isEmpty()) return follow(service, last.event().getSuccessorId(), reports);

    Result result = last.event().getResult();
    String status = Print.word(result.getStatus());
    if (last.plan() == null) {
      Print.remark(status + ": " + (result.getMessage().isEmpty() ? "no plan was found" : result.getMessage()));
      return NO_PLAN;
    }
    Print.runningTotals(last.plan().getTotals());
    Print.remark(status + ": " + standing(result.getObjective(), result.getValue(), result.getBound()));
    if (!result.getMessage().isEmpty()) Print.remark(result.getMessage());
    Order order = service.order(jobId);
    Print.knives(order, last.plan());
    if (reports) Reports.reportSignals(service, jobId, Running.booksOf(order, last.plan()));
    return 0;
  }

  private static void showPlan(Service.Update update) {
    Event event = update.event();
    if (event.getKind() != EventKind.EVENT_KIND_PLAN || update.plan() == null) return;
    String standing = standing(event.getObjective(), event.getValue(), event.getBound());
    Print.remark("plan " + event.getSequence() + ": " + standing + ", patterns " + update.plan().getPatternsCount());
  }

  private static String standing(Objective objective, double value, double bound) {
    return Print.word(objective) + " " + Print.figure(value) + ", bound " + Print.figure(bound);
  }
}
