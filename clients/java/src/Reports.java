// Passes the saw's signals, one to a line on stdin, on to the server.

import cutcore.v1.Progress;
import cutcore.v1.ReportProgressRequest;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

final class Reports {
  private static final Pattern CUT = Pattern.compile("cut (\\S+) (\\d{1,9}) (-?\\d{1,9})");
  private static final Pattern SPOILT = Pattern.compile("spoilt (\\S+) (-?\\d{1,9}) (.+)", Pattern.DOTALL);

  /** Returns at the end of the input. Throws IllegalArgumentException for a signal that is malformed or refused. */
  static void reportSignals(Service service, String jobId) throws IOException, InterruptedException {
    Progress before = service.progress(jobId);
    for (int place = 0; place < before.getCutCount(); place++) {
      if (before.getCut(place) > 0) Print.remark("already cut: " + before.getCut(place) + " of pattern " + (place + 1));
    }
    BufferedReader signals = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = signals.readLine()) != null; ) {
      if (line.isEmpty()) continue;
      ReportProgressRequest report = parseSignal(line).setJobId(jobId).build();
      Progress progress = service.report(report);
      Print.remark("stored " + report.getReportId());
      warn(progress, jobId);
    }
  }

  private static ReportProgressRequest.Builder parseSignal(String line) {
    ReportProgressRequest.Builder report = ReportProgressRequest.newBuilder();
    Matcher cut = CUT.matcher(line);
    if (cut.matches()) {
      report.setPattern(Integer.parseInt(cut.group(2))).setCount(Long.parseLong(cut.group(3)));
      return report.setReportId(cut.group(1));
    }
    Matcher spoilt = SPOILT.matcher(line);
    if (spoilt.matches()) {
      return report.setReportId(spoilt.group(1)).putSpoilt(spoilt.group(3), Long.parseLong(spoilt.group(2)));
    }
    throw new IllegalArgumentException("a signal is \"cut ID PATTERN COUNT\" or \"spoilt ID COUNT ITEM\", not: " + line);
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
