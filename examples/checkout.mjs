// A checkout: asks which slots can be kept, orders in the cheapest, and waits for the plan.
//
// Usage: node checkout.mjs [FLEET [INGEST [PUBLISHER]]]      (Node 18 or later)

const [fleet = "utrecht", ingest = "http://127.0.0.1:8080", publisher = "http://127.0.0.1:8081"] =
  process.argv.slice(2);
const token = process.env.ANTFLEET_TOKEN;
const HOUR_MS = 3_600_000;

async function call(service, route, body) {
  const response = await fetch(`${service}/v1/fleets/${fleet}${route}`, {
    method: body ? "POST" : "GET",
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    body: body && JSON.stringify(body),
  });
  const answer = await response.json();
  // An order is unknown until the next plan has it.
  if (answer.code === "unknown_order") return null;
  if (!response.ok || answer.rejected?.length) throw new Error(JSON.stringify(answer));
  return answer;
}

const order = {
  id: `web-${Date.now()}`,
  location: { lat: 52.094, lon: 5.109 },
  delivery: { kg: 4 },
  metadata: { name: "Corner bakery", address: "Oudegracht 1, Utrecht" },
};
const slots = [1, 2, 3].map((hours) => ({
  start: new Date(Date.now() + hours * HOUR_MS),
  end: new Date(Date.now() + (hours + 1) * HOUR_MS),
}));

const quote = await call(publisher, "/quotes", { order, slots });
const [best] = quote.slots
  .filter((slot) => slot.feasible)
  .sort((a, b) => a.extra_meters - b.extra_meters);
if (!best) throw new Error(`no slot can be kept: ${quote.slots[0].detail}`);

await call(ingest, "/orders", { ...order, time_windows: [{ start: best.start, end: best.end }] });
let status;
while (!(status = await call(publisher, `/orders/${order.id}`))) {
  await new Promise((wake) => setTimeout(wake, 500));
}
console.log(`${status.metadata.name}: ${status.status} for ${status.vehicle_id}, ${status.arrive}`);
