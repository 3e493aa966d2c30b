#include "service.h"

#include <absl/strings/ascii.h>
#include <absl/strings/match.h>

#include <stdexcept>
#include <thread>
#include <utility>

#include "print.h"

namespace v1 = cutcore::v1;

namespace {

constexpr std::chrono::milliseconds kPause{500};
constexpr std::chrono::seconds kDeadline{120};

std::shared_ptr<grpc::Channel> Connect(const Connection& connection) {
  grpc::ChannelArguments arguments;
  arguments.SetMaxReceiveMessageSize(-1);  // for orders; plans come in parts
  // Pings notice a server that vanished without closing the connection.
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 10'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 10'000);
  arguments.SetInt("grpc.http2.ping_timeout_ms", 10'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 1000);
  for (const char* loopback : {"127.", "localhost:", "[::1]:"}) {  // gRPC would send even these to `http_proxy`
    if (absl::StartsWith(connection.address, loopback)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  }
  return grpc::CreateCustomChannel(connection.address, connection.credentials, arguments);
}

bool MayPass(const grpc::Status& status) {
  switch (status.error_code()) {
    case grpc::UNAVAILABLE:
    case grpc::CANCELLED:
    case grpc::DEADLINE_EXCEEDED:
      return true;
    case grpc::INTERNAL:
    case grpc::UNKNOWN:  // how a reset by a proxy can arrive
      return absl::StrContains(absl::AsciiStrToLower(status.error_message()), "stream");
    case grpc::RESOURCE_EXHAUSTED:  // with details: a busy server; without: an oversized order
      return !status.error_details().empty();
    default:
      return false;
  }
}

[[noreturn]] void Throw(const grpc::Status& status) {
  switch (status.error_code()) {
    case grpc::INVALID_ARGUMENT:
    case grpc::ALREADY_EXISTS:
    case grpc::UNAUTHENTICATED:
      throw std::invalid_argument(status.error_message());
    default:
      throw std::runtime_error(status.error_message());
  }
}

}  // namespace

Service::Service(Connection connection)
    : connection_(std::move(connection)), stub_(v1::CuttingService::NewStub(Connect(connection_))) {}

std::string Service::Submit(const v1::Order& order, const std::string& request_id,
                            std::optional<double> time_limit) {
  v1::SubmitJobRequest request;
  *request.mutable_order() = order;
  request.set_request_id(request_id);
  if (time_limit) request.mutable_options()->set_time_limit(*time_limit);
  v1::SubmitJobResponse response;
  Retry([&](grpc::ClientContext& context) {
    context.set_deadline(std::chrono::system_clock::now() + kDeadline);
    return stub_->SubmitJob(&context, request, &response);
  });
  return response.job().job_id();
}

v1::Order Service::GetOrder(const std::string& job_id) {
  v1::GetJobRequest request;
  request.set_job_id(job_id);
  request.set_include_order(true);
  return GetJob(request).order();
}

v1::Progress Service::GetProgress(const std::string& job_id) {
  v1::GetJobRequest request;
  request.set_job_id(job_id);
  request.set_include_progress(true);
  const v1::Job job = GetJob(request).job();
  if (!job.has_progress()) throw std::runtime_error("this server is too old to take reports");
  return job.progress();
}

v1::Progress Service::Report(const v1::ReportProgressRequest& request) {
  v1::ReportProgressResponse response;
  Retry([&](grpc::ClientContext& context) {
    context.set_deadline(std::chrono::system_clock::now() + kDeadline);
    return stub_->ReportProgress(&context, request, &response);
  });
  return response.progress();
}

v1::GetJobResponse Service::GetJob(v1::GetJobRequest request) {
  request.set_plan_format(v1::PLAN_FORMAT_NONE);
  v1::GetJobResponse response;
  Retry([&](grpc::ClientContext& context) {
    context.set_deadline(std::chrono::system_clock::now() + kDeadline);
    return stub_->GetJob(&context, request, &response);
  });
  return response;
}

Update Service::Watch(const std::string& job_id, const std::function<void(const Update&)>& on_update) {
  v1::WatchJobRequest request;
  request.set_job_id(job_id);
  request.set_plan_format(v1::PLAN_FORMAT_PACKED);
  Update last;
  Retry([&](grpc::ClientContext& context) {
    const auto stream = stub_->WatchJob(&context, request);
    std::string parts;
    for (v1::WatchJobResponse response; stream->Read(&response);) {
      broken_since_.reset();
      parts += response.plan_part().data();
      if (!response.has_event()) continue;
      last = {response.event(), std::nullopt};
      if (response.has_plan_part() && !last.plan.emplace().ParseFromString(std::exchange(parts, {}))) {
        throw std::runtime_error("the server sent a plan that cannot be read");
      }
      request.set_after_sequence(last.event.sequence());
      on_update(last);
    }
    const grpc::Status status = stream->Finish();
    if (last.event.kind() == v1::EVENT_KIND_DONE) return grpc::Status::OK;
    return status.ok() ? grpc::Status(grpc::UNAVAILABLE, "the stream ended early") : status;
  });
  return last;
}

void Service::Retry(const std::function<grpc::Status(grpc::ClientContext&)>& call) {
  for (;; std::this_thread::sleep_for(kPause)) {
    grpc::ClientContext context;
    if (!connection_.token.empty()) context.AddMetadata("authorization", "Bearer " + connection_.token);
    const grpc::Status status = call(context);
    if (status.ok()) break;
    if (!MayPass(status)) Throw(status);
    const auto now = std::chrono::steady_clock::now();
    if (!broken_since_) {
      broken_since_ = now;
      Remark("retrying for up to " + Figure(connection_.patience) + " s: " + status.error_message());
    }
    if (std::chrono::duration<double>(now - *broken_since_).count() >= connection_.patience) Throw(status);
  }
  broken_since_.reset();
}
