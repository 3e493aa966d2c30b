// The calls that a line needs, each of which outlasts a broken connection or a restart of the server.

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import cutcore.v1.CuttingServiceGrpc;
import cutcore.v1.CuttingServiceGrpc.CuttingServiceBlockingStub;
import cutcore.v1.Event;
import cutcore.v1.EventKind;
import cutcore.v1.GetJobRequest;
import cutcore.v1.Job;
import cutcore.v1.Order;
import cutcore.v1.PackedPlan;
import cutcore.v1.PlanFormat;
import cutcore.v1.Progress;
import cutcore.v1.ReportProgressRequest;
import cutcore.v1.SubmitJobRequest;
import cutcore.v1.WatchJobRequest;
import cutcore.v1.WatchJobResponse;
import io.grpc.Grpc;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.MetadataUtils;
import java.util.Iterator;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;

final class Service {
  /** The plan is null, except on a plan event and on the done event of a job that has one. */
  record Update(Event event, PackedPlan plan) {}

  private static final long PAUSE_MILLISECONDS = 500;
  private static final long DEADLINE_SECONDS = 120;
  private static final Metadata.Key<byte[]> DETAILS =
      Metadata.Key.of("grpc-status-details-bin", Metadata.BINARY_BYTE_MARSHALLER);

  private final ManagedChannel channel;
  private final CuttingServiceBlockingStub stub;
  private final double patience;
  private Long brokenSince;

  Service(Settings settings) {
    channel = Grpc.newChannelBuilder(settings.address, settings.credentials)
        .maxInboundMessageSize(Integer.MAX_VALUE) // for orders; plans come in parts
        .keepAliveTime(10, TimeUnit.SECONDS) // notices a server that vanished without closing the connection
        .keepAliveTimeout(10, TimeUnit.SECONDS)
        .build();
    Metadata headers = new Metadata();
    if (!settings.token.isEmpty()) {
      headers.put(Metadata.Key.of("authorization", Metadata.ASCII_STRING_MARSHALLER), "Bearer " + settings.token);
    }
    stub = CuttingServiceGrpc.newBlockingStub(channel).withInterceptors(MetadataUtils.newAttachHeadersInterceptor(headers));
    patience = settings.patience;
  }

  /** Returns the job's id. The request id makes it safe to send the order again. */
  String submit(Order order, String requestId, Double timeLimit) throws InterruptedException {
    SubmitJobRequest.Builder request = SubmitJobRequest.newBuilder().setOrder(order).setRequestId(requestId);
    if (timeLimit != null) request.getOptionsBuilder().setTimeLimit(timeLimit);
    return retry(() -> timed().submitJob(request.build())).getJob().getJobId();
  }

  /** A job's order with its ids filled in. After a replan, that is what remained to be cut. */
  Order order(String jobId) throws InterruptedException {
    GetJobRequest request = GetJobRequest.newBuilder()
        .setJobId(jobId).setIncludeOrder(true).setPlanFormat(PlanFormat.PLAN_FORMAT_NONE).build();
    return retry(() -> timed().getJob(request)).getOrder();
  }

  /** What has been reported of a job so far. */
  Progress progress(String jobId) throws InterruptedException {
    GetJobRequest request = GetJobRequest.newBuilder()
        .setJobId(jobId).setIncludeProgress(true).setPlanFormat(PlanFormat.PLAN_FORMAT_NONE).build();
    Job job = retry(() -> timed().getJob(request)).getJob();
    if (!job.hasProgress()) throw new IllegalStateException("this server is too old to take reports");
    return job.getProgress();
  }

  /** Returns once the report is stored. Its id makes it safe to send again. */
  Progress report(ReportProgressRequest request) throws InterruptedException {
    return retry(() -> timed().reportProgress(request)).getProgress();
  }

  /** Returns the done event. After a break it resumes behind the last whole event. */
  Update watch(String jobId, Consumer<Update> onUpdate) throws InterruptedException {
    WatchJobRequest.Builder request =
        WatchJobRequest.newBuilder().setJobId(jobId).setPlanFormat(PlanFormat.PLAN_FORMAT_PACKED);
    return retry(() -> {
      ByteString parts = ByteString.EMPTY;
      for (Iterator<WatchJobResponse> stream = stub.watchJob(request.build()); stream.hasNext(); ) {
        WatchJobResponse response = stream.next();
        brokenSince = null;
        parts = parts.concat(response.getPlanPart().getData());
        if (!response.hasEvent()) continue;
        Update update = new Update(response.getEvent(), response.hasPlanPart() ? unpack(parts) : null);
        parts = ByteString.EMPTY;
        request.setAfterSequence(update.event().getSequence());
        onUpdate.accept(update);
        if (update.event().getKind() == EventKind.EVENT_KIND_DONE) return update;
      }
      throw Status.UNAVAILABLE.withDescription("the stream ended early").asRuntimeException();
    });
  }

  private CuttingServiceBlockingStub timed() {
    return stub.withDeadlineAfter(DEADLINE_SECONDS, TimeUnit.SECONDS);
  }

  private static PackedPlan unpack(ByteString data) {
    try {
      return PackedPlan.parseFrom(data);
    } catch (InvalidProtocolBufferException error) {
      throw new IllegalStateException("the server sent a plan that cannot be read");
    }
  }

  private <T> T retry(Supplier<T> call) throws InterruptedException {
    while (true) {
      try {
        T answer = call.get();
        brokenSince = null;
        return answer;
      } catch (StatusRuntimeException error) {
        if (!mayPass(error)) throw failure(error.getStatus());
        if (brokenSince == null) {
          brokenSince = System.nanoTime();
          Print.remark("retrying for up to " + Print.figure(patience) + " s: " + cause(error.getStatus()));
        }
        if ((System.nanoTime() - brokenSince) / 1e9 >= patience) throw failure(error.getStatus());
      }
      Thread.sleep(PAUSE_MILLISECONDS);
      channel.resetConnectBackoff(); // which would grow to two minutes
    }
  }

  private static boolean mayPass(StatusRuntimeException error) {
    return switch (error.getStatus().getCode()) {
      case UNAVAILABLE, CANCELLED, DEADLINE_EXCEEDED -> true;
      // How a reset by a proxy, or a closed socket, can arrive.
      case INTERNAL, UNKNOWN -> cause(error.getStatus()).toLowerCase(Locale.ROOT).matches("(?s).*(stream|closed).*");
      // With details: a busy server; without: an oversized order.
      case RESOURCE_EXHAUSTED -> error.getTrailers() != null && error.getTrailers().containsKey(DETAILS);
      default -> false;
    };
  }

  private static String cause(Status status) {
    String description = status.getDescription() == null ? status.getCode().name() : status.getDescription();
    return status.getCause() == null ? description : description + " (" + status.getCause() + ")";
  }

  private static RuntimeException failure(Status status) {
    return switch (status.getCode()) {
      case INVALID_ARGUMENT, ALREADY_EXISTS, UNAUTHENTICATED -> new IllegalArgumentException(cause(status));
      default -> new IllegalStateException(cause(status));
    };
  }
}
