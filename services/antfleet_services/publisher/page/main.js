// Wiring: the feed in, the chosen fleet and vehicle, and the page's states.

import { Day } from "./day.js";
import { Details } from "./details.js";
import { element, find } from "./dom.js";
import { follow } from "./feed.js";
import { showFigures } from "./figures.js";
import { FleetMap } from "./map.js";
import { Panels } from "./panels.js";
import { Requests } from "./requests.js";
import { Timeline } from "./timeline.js";
import { duration } from "./words.js";

const STALE_AFTER_INTERVALS = 3;
const IDLE_FRAME_MS = 500;
const TOAST_MS = 5_000;

const map = new FleetMap({ onChooseVehicle: chooseVehicle, onChooseOrder: chooseOrder });
const panels = new Panels({ onChooseOrder: chooseOrder, onLocate: locate });
const details = new Details();
const timeline = new Timeline(chooseVehicle);
let fleetId = new URLSearchParams(location.search).get("fleet");
let chosenId = null;
let chosenOrderId = null;
let requests = null;
let mayWrite = false;
let toastTimer = 0;
let day = null;
let paintedMs = 0;
let stopFollowing = () => {};

function connect() {
  stopFollowing();
  const url = fleetId ? `live/feed?${new URLSearchParams({ fleet: fleetId })}` : "live/feed";
  const token = sessionStorage.getItem("token");
  requests = new Requests(fleetId, token);
  stopFollowing = follow(url, token, {
    settings({ map_tiles, map_attribution, may_write }) {
      mayWrite = may_write;
      panels.showRejected([]);
      map.tileTemplate = map_tiles;
      find("#attribution").textContent = map_attribution;
    },
    fleets(ids) {
      if (!fleetId && ids.length) return chooseFleet(ids[0]);
      showFleets(ids);
      if (!fleetId)
        showNotice(
          "No fleets yet",
          "Register a fleet, and its day appears here with its first plan.",
        );
      else if (!ids.includes(fleetId))
        showNotice("No plan yet", `Waiting for the first plan of ${fleetId}.`);
      setState("live", "Live");
    },
    plan(plan) {
      day = new Day(plan, day);
      showDay();
    },
    rejections(rejections) {
      if (day) panels.showRejected(rejections, day.datedClock);
    },
    heartbeat() {},
    lost() {
      setState("disconnected", "Disconnected");
      if (!day) showNotice("Cannot reach the publisher", "Trying again.");
    },
    refused(reason) {
      setState("locked", "Locked");
      showNotice(
        "A token is needed",
        token ? `That did not work: ${reason}.` : "Enter a token that may read your fleet.",
      );
      find("#sign-in").hidden = false;
    },
  });
}

function chooseFleet(id) {
  [fleetId, chosenId, chosenOrderId, day] = [id, null, null, null];
  map.locate([]);
  history.replaceState(null, "", `?${new URLSearchParams({ fleet: id })}`);
  map.fit();
  connect();
}

function chooseVehicle(id) {
  [chosenId, chosenOrderId] = [id, null];
  map.locate([]);
  showDay();
}

async function chooseOrder(id) {
  chosenOrderId = id;
  const status = await showDetails();
  if (status) {
    const places = [status.order, status.order.origin].filter(Boolean);
    map.locate(places.map(({ location: at }) => day.project([at.lon ?? at.x, at.lat ?? at.y])));
  }
}

function locate(places) {
  map.locate(places);
  find("#map").scrollIntoView({ block: "nearest" });
}

/** Returns the chosen order's status, if one is shown. */
async function showDetails() {
  const [id, act] = [chosenOrderId, mayWrite ? send : null];
  if (id === null) {
    const vehicle = day.vehicles.find((vehicle) => vehicle.id === chosenId);
    return vehicle ? details.showVehicle(day, vehicle, act) : details.hide();
  }
  const status = await requests.order(id).catch((error) => toast(`Cannot show it: ${error.message}.`));
  if (id !== chosenOrderId || !day || status === undefined) return null;
  if (status) details.showOrder(day, status, act);
  else {
    toast(`The plan has no order ${id}.`);
    chooseVehicle(chosenId);
  }
  return status;
}

async function showFound() {
  const text = find("#search").value.trim();
  const found = text ? await requests.search(text).catch(() => []) : null;
  if (text === find("#search").value.trim()) panels.showFound(found);
}

function send(command) {
  requests.send(command).then(
    () => toast("Sent. It shows in the next plan, or else under the rejected input."),
    (error) => toast(`Not sent: ${error.message}.`),
  );
}

function toast(text) {
  Object.assign(find("#toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (find("#toast").hidden = true), TOAST_MS);
}

function showFleets(ids) {
  const listed = !fleetId || ids.includes(fleetId) ? ids : [fleetId, ...ids];
  const picker = find("#fleets");
  picker.replaceChildren(...listed.map((id) => element("option", "", id)));
  picker.value = fleetId;
  picker.hidden = !listed.length;
}

function showDay() {
  if (!day) return;
  if (!day.vehicles.some((vehicle) => vehicle.id === chosenId)) chosenId = null;
  find("#notice").hidden = true;
  find("main").hidden = find("#search").hidden = false;
  map.show(day, chosenId);
  timeline.show(day, chosenId);
  showFigures(day);
  panels.show(day, chosenId);
  showDetails();
  showFound();
  showAge();
}

function showNotice(title, text) {
  day = null;
  find("#notice h2").textContent = title;
  find("#notice p").textContent = text;
  find("#notice").hidden = false;
  find("main").hidden = find("#sign-in").hidden = find("#search").hidden = true;
  showAge();
}

function setState(state, label) {
  document.body.dataset.state = state;
  find("#connection").textContent = label;
  showAge();
}

function showAge() {
  find("#plan-age").textContent = day
    ? `Plan ${day.version} · ${duration(day.age())} old · took ${day.took_seconds.toFixed(2)} s`
    : "";
  const [banner, text] = [find("#warning"), day ? warning() : ""];
  banner.hidden = !text;
  if (banner.textContent !== text) banner.textContent = text;
}

function warning() {
  if (document.body.dataset.state === "disconnected") {
    return "The connection is lost, so this may no longer be the newest plan. Trying again.";
  }
  if (day.set_aside) return "Planning has failed for this fleet, so this is its last good plan.";
  if (!day.manual_clock && day.age() > STALE_AFTER_INTERVALS * day.interval_seconds) {
    return `This plan is out of date: a new one is due every ${duration(day.interval_seconds)}.`;
  }
  return day.degraded ? "Road times were not available, so this plan uses estimates." : "";
}

function animate(nowMs) {
  requestAnimationFrame(animate);
  // At the pace of real traffic a few frames a second look the same, and spare the battery.
  if (!day || !(map.isOutOfDate || day.isGliding() || nowMs - paintedMs > IDLE_FRAME_MS)) return;
  paintedMs = nowMs;
  map.paint();
  timeline.moveNow(day.now());
}

find("#search").oninput = showFound;
find("#close-details").onclick = () => chooseVehicle(chosenOrderId === null ? null : chosenId);
find("#fleets").onchange = (event) => chooseFleet(event.target.value);
find("#sign-in").onsubmit = (event) => {
  event.preventDefault();
  // A header cannot carry the stray characters that pasting brings along.
  sessionStorage.setItem("token", event.target.token.value.replace(/[^!-~]/g, ""));
  event.target.reset();
  connect();
};
addEventListener("keydown", (event) => event.key === "Escape" && chooseVehicle(null));
addEventListener("resize", showDay);
setInterval(showAge, 1000);
connect();
requestAnimationFrame(animate);
