#include "report.h"

#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>

#include <iostream>
#include <stdexcept>
#include <vector>

#include "print.h"

namespace v1 = cutcore::v1;

namespace {

v1::ReportProgressRequest ParseSignal(const std::string& line) {
  const std::vector<std::string> words = absl::StrSplit(line, absl::MaxSplits(' ', 3));
  v1::ReportProgressRequest report;
  int first, second;
  if (words.size() == 4 && !words[1].empty() && absl::SimpleAtoi(words[2], &first)) {
    report.set_report_id(words[1]);
    if (words[0] == "cut" && absl::SimpleAtoi(words[3], &second)) {
      report.set_pattern(first);
      report.set_count(second);
      return report;
    }
    if (words[0] == "spoilt") {
      (*report.mutable_spoilt())[words[3]] = first;
      return report;
    }
  }
  throw std::invalid_argument(R"(a signal is "cut ID PATTERN COUNT" or "spoilt ID COUNT ITEM", not: )" + line);
}

// Further signals still go to this job: they are of stock that was cut to its patterns.
void Warn(const v1::Progress& progress, const std::string& job_id) {
  if (progress.newest_job_id() != job_id) Remark("superseded by job " + progress.newest_job_id() + ": stop cutting");
  else if (progress.out_of_date()) Remark("out of date: the job calls for a replan");
}

}  // namespace

void ReportSignals(Service& service, const std::string& job_id) {
  const v1::Progress before = service.GetProgress(job_id);
  for (int place = 0; place < before.cut_size(); ++place) {
    if (before.cut(place) == 0) continue;
    Remark("already cut: " + std::to_string(before.cut(place)) + " of pattern " + std::to_string(place + 1));
  }
  for (std::string line; std::getline(std::cin, line);) {
    if (!line.empty() && line.back() == '\r') line.pop_back();
    if (line.empty()) continue;
    v1::ReportProgressRequest report = ParseSignal(line);
    report.set_job_id(job_id);
    const v1::Progress progress = service.Report(report);
    Remark("stored " + report.report_id());
    Warn(progress, job_id);
  }
}
