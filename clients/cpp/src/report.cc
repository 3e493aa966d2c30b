#include "report.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <cstdlib>
#include <iostream>
#include <stdexcept>
#include <vector>

#include "print.h"

namespace v1 = cutcore::v1;

namespace {

using Reports = std::vector<v1::ReportProgressRequest>;

v1::ReportProgressRequest CutReport(const std::string& id, int pattern, int64_t count) {
  v1::ReportProgressRequest report;
  report.set_report_id(id);
  report.set_pattern(pattern);
  report.set_count(count);
  return report;
}

// One for each pattern in the book. Their ids follow from the signal's, so sending it again completes it.
Reports BookReports(const std::string& id, int signed_number, const std::vector<Books>& books) {
  const int64_t wanted = std::llabs(signed_number);
  for (const Books& equal : books) {
    if (wanted < equal.number || wanted >= equal.number + equal.repeat) continue;
    Reports reports;
    for (const auto& [pattern, count] : equal.shares) {
      const std::string own_id = reports.empty() ? id : id + " pattern " + std::to_string(pattern);
      reports.push_back(CutReport(own_id, pattern, signed_number < 0 ? -count : count));
    }
    return reports;
  }
  throw std::invalid_argument("the plan has no book " + std::to_string(wanted));
}

Reports ParseSignal(const std::string& line, const std::vector<Books>& books) {
  const std::vector<std::string> words = absl::StrSplit(line, absl::MaxSplits(' ', 3));
  int first, second;
  if (words.size() >= 3 && !words[1].empty() && absl::SimpleAtoi(words[2], &first)) {
    if (words.size() == 3 && words[0] == "book") return BookReports(words[1], first, books);
    if (words.size() == 4 && words[0] == "cut" && absl::SimpleAtoi(words[3], &second)) {
      return {CutReport(words[1], first, second)};
    }
    if (words.size() == 4 && words[0] == "spoilt") {
      v1::ReportProgressRequest report;
      report.set_report_id(words[1]);
      (*report.mutable_spoilt())[words[3]] = first;
      return {report};
    }
  }
  throw std::invalid_argument(
      R"(a signal is "cut ID PATTERN COUNT", "book ID NUMBER" or "spoilt ID COUNT ITEM", not: )" + line);
}

// Further signals still go to this job: they are of stock that was cut to its patterns.
void Warn(const v1::Progress& progress, const std::string& job_id) {
  if (progress.newest_job_id() != job_id) Remark("superseded by job " + progress.newest_job_id() + ": stop cutting");
  else if (progress.out_of_date()) Remark("out of date: the job calls for a replan");
}

}  // namespace

void ReportSignals(Service& service, const std::string& job_id, const std::vector<Books>& books) {
  const v1::Progress before = service.GetProgress(job_id);
  for (int place = 0; place < before.cut_size(); ++place) {
    if (before.cut(place) == 0) continue;
    Remark("already cut: " + std::to_string(before.cut(place)) + " of pattern " + std::to_string(place + 1));
  }
  for (std::string line; std::getline(std::cin, line);) {
    if (!line.empty() && line.back() == '\r') line.pop_back();
    if (line.empty()) continue;
    Reports reports = ParseSignal(line, books);
    v1::Progress progress;
    for (auto& report : reports) {
      report.set_job_id(job_id);
      progress = service.Report(report);
    }
    Remark("stored " + reports.front().report_id());
    Warn(progress, job_id);
  }
}
