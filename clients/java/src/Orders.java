// Reads an order from its JSON form.

import com.google.gson.JsonElement;
import com.google.gson.JsonObject;
import com.google.gson.JsonParseException;
import com.google.gson.JsonParser;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.util.JsonFormat;
import cutcore.v1.Order;
import java.util.Locale;
import java.util.Map;

final class Orders {
  // Only the enums differ from the message: "linear" is ORDER_KIND_LINEAR.
  private static final Map<String, String> PREFIXES =
      Map.of("kind", "ORDER_KIND_", "objective", "OBJECTIVE_", "first_cut", "FIRST_CUT_", "running_order", "RUNNING_ORDER_");

  /** Throws IllegalArgumentException, also for an unknown field or a number that does not fit. */
  static Order parse(String json) {
    try {
      JsonObject given = JsonParser.parseString(json).getAsJsonObject();
      given.remove("$schema");
      PREFIXES.forEach((name, prefix) -> {
        JsonElement value = given.get(name);
        if (value != null && value.isJsonPrimitive()) {
          given.addProperty(name, prefix + value.getAsString().toUpperCase(Locale.ROOT));
        }
      });
      Order.Builder order = Order.newBuilder();
      JsonFormat.parser().merge(given.toString(), order);
      return order.build();
    } catch (InvalidProtocolBufferException | JsonParseException | IllegalStateException error) {
      throw new IllegalArgumentException("bad order: " + error.getMessage());
    }
  }
}
