// The calls that a line needs, each of which outlasts a broken connection or a restart of the server.

#pragma once

#include <grpcpp/grpcpp.h>

#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "cutcore/v1/service.grpc.pb.h"

struct Connection {
  std::string address;
  std::shared_ptr<grpc::ChannelCredentials> credentials;
  std::string token;  // empty for none
  double patience;    // seconds for which a failing call is repeated
};

struct Update {
  cutcore::v1::Event event;
  // On a plan event, and on the done event of a job that has a plan.
  std::optional<cutcore::v1::PackedPlan> plan;
};

// Throws std::invalid_argument if the server refuses the input, and std::runtime_error for other failures.
class Service {
 public:
  explicit Service(Connection connection);

  // Returns the job's id. The request id makes it safe to send the order again.
  std::string Submit(const cutcore::v1::Order& order, const std::string& request_id,
                     std::optional<double> time_limit);

  // A job's order with its ids filled in. After a replan, that is what remained to be cut.
  cutcore::v1::Order GetOrder(const std::string& job_id);

  // What has been reported of a job so far.
  cutcore::v1::Progress GetProgress(const std::string& job_id);

  // Returns once the report is stored. Its id makes it safe to send again.
  cutcore::v1::Progress Report(const cutcore::v1::ReportProgressRequest& request);

  // Passes on each event, and returns the last. A broken watch resumes after the last whole event.
  Update Watch(const std::string& job_id, const std::function<void(const Update&)>& on_update);

 private:
  // A job without its plan.
  cutcore::v1::GetJobResponse GetJob(cutcore::v1::GetJobRequest request);

  // Repeats `call`, with a fresh context, until it succeeds or there is no hope.
  void Retry(const std::function<grpc::Status(grpc::ClientContext&)>& call);

  Connection connection_;
  std::unique_ptr<cutcore::v1::CuttingService::Stub> stub_;
  std::optional<std::chrono::steady_clock::time_point> broken_since_;
};
