// Passes the saw's signals, one to a line on stdin, on to the server.

import cutcore.v1.Progress;
import cutcore.v1.ReportProgressRequest;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

final class Reports {
  private static final Pattern CUT = Pattern.compile("cut (\\S+) (\\d{1,9}) (-?\\d{1,9})");
  private static final Pattern BOOK = Pattern.compile("book (\\S+) (-?\\d{1,15})");
  private static final Pattern SPOILT = Pattern.compile("spoilt (\\S+) (-?\\d{1,9}) (.+)", Pattern.DOTALL);

  /** Returns at the end of the input. Throws IllegalArgumentException for a signal that is malformed or refused. */
  static void reportSignals(Service service, String jobId, List<Running.Books> books)
      throws IOException, InterruptedException {
    Progress before = service.progress(jobId);
    for (int place = 0; place < before.getCutCount(); place++) {
      if (before.getCut(place) > 0) Print.remark("already cut: " + before.getCut(place) + " of pattern " + (place + 1));
    }
    BufferedReader signals = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = signals.readLine()) != null; ) {
      if (line.isEmpty()) continue;
      List<ReportProgressRequest.Builder> reports = parseSignal(line, books);
      Progress progress = before;
      for (ReportProgressRequest.Builder report : reports) progress = service.report(report.setJobId(jobId).build());
      Print.remark("stored " + reports.get(0).getReportId());
      warn(progress, jobId);
    }
  }

  private static List<ReportProgressRequest.Builder> parseSignal(String line, List<Running.Books> books) {
    Matcher cut = CUT.matcher(line);
    if (cut.matches()) return List.of(cutReport(cut.group(1), Integer.parseInt(cut.group(2)), Long.parseLong(cut.group(3))));
    Matcher book = BOOK.matcher(line);
    if (book.matches()) return bookReports(book.group(1), Long.parseLong(book.group(2)), books);
    Matcher spoilt = SPOILT.matcher(line);
    if (spoilt.matches()) {
      ReportProgressRequest.Builder report = ReportProgressRequest.newBuilder().setReportId(spoilt.group(1));
      return List.of(report.putSpoilt(spoilt.group(3), Long.parseLong(spoilt.group(2))));
    }
    throw new IllegalArgumentException(
        "a signal is \"cut ID PATTERN COUNT\", \"book ID NUMBER\" or \"spoilt ID COUNT ITEM\", not: " + line);
  }

  /** One for each pattern in the book. Their ids follow from the signal's, so sending it again completes it. */
  private static List<ReportProgressRequest.Builder> bookReports(String id, long signed, List<Running.Books> books) {
    long wanted = Math.abs(signed);
    Running.Books found = books.stream()
        .filter(equal -> equal.number() <= wanted && wanted < equal.number() + equal.repeat())
        .findFirst().orElseThrow(() -> new IllegalArgumentException("the plan has no book " + wanted));
    List<ReportProgressRequest.Builder> reports = new ArrayList<>();
    for (Running.Share share : found.shares()) {
      String ownId = reports.isEmpty() ? id : id + " pattern " + share.pattern();
      reports.add(cutReport(ownId, share.pattern(), Long.signum(signed) * share.count()));
    }
    return reports;
  }

  private static ReportProgressRequest.Builder cutReport(String id, int pattern, long count) {
    return ReportProgressRequest.newBuilder().setReportId(id).setPattern(pattern).setCount(count);
  }

  /** Further signals still go to this job: they are of stock that was cut to its patterns. */
  private static void warn(Progress progress, String jobId) {
    if (!progress.getNewestJobId().equals(jobId)) {
      Print.remark("superseded by job " + progress.getNewestJobId() + ": stop cutting");
    } else if (progress.getOutOfDate()) {
      Print.remark("out of date: the job calls for a replan");
    }
  }
}
