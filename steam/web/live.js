// The live service's page: it asks for the totals every second, and for the map every few.
"use strict";

const TOP_EMITTERS = 15;
const state = { chosen: null, ships: [] };
const map = new EmissionMap(part("map"), { onMove: loadLand, onShip: (ship) => choose(ship?.mmsi) });

async function ask(path) {
  const reply = await fetch(path);
  if (!reply.ok) throw new Error(`${path}: ${reply.status}`);
  return reply.json();
}

const species = () => part("species").value || "nox";

function showHealth(text, isWell) {
  part("health").textContent = text;
  part("health").className = `badge ${isWell ? "good" : "bad"}`;
}

function showTotals(totals) {
  const feedsDown = totals.feeds.filter((feed) => !feed.healthy || feed.error).length;
  const someDown = `${feedsDown} of ${totals.feeds.length} feeds down`;
  showHealth(totals.healthy ? (feedsDown ? someDown : "Live") : "No feed is sending", !feedsDown);
  part("simulated").hidden = !totals.simulated;
  part("state").textContent = [
    `Method ${totals.method}`,
    totals.latest_fix ? `latest fix ${moment(totals.latest_fix)} UTC` : "no position yet",
    totals.final_until ? `final until ${totals.final_until.slice(0, 10)}` : "all provisional",
  ].join(" · ");
  part("totals").replaceChildren(
    tile("Vessels", count(totals.vessels)),
    ...MAIN_SPECIES.filter((name) => name in totals.totals_kg)
      .map((name) => tile(speciesName(name), mass(totals.totals_kg[name], 4))),
  );
  if (!part("species").length) offerSpecies(part("species"), Object.keys(totals.totals_kg));
}

function showFeeds({ feeds, records }) {
  part("feeds").replaceChildren(...feeds.map((feed) => element("tr", "",
    cell(feed.feed),
    cell(feed.error ? `${feed.state}: ${feed.error}` : feed.state, feed.healthy && !feed.error ? "good" : "bad"),
    cell(count(feed.messages), "number"),
    cell(feed.messages ? `${count(feed.silent_seconds)} s ago` : "never", "number"),
    cell(count(feed.connections), "number"),
    cell(count(feed.dropped), "number"),
  )));
  const rejected = Object.entries(records.rejected)
    .map(([reason, number]) => `${count(number)} ${inWords(reason)}`);
  part("records").textContent = `${count(records.read)} records read, ${count(records.positions)} ` +
    `positions used.${rejected.length ? ` Rejected: ${rejected.join(", ")}.` : ""}`;
}

function showEmitters(vessels) {
  part("emitted").textContent = speciesName(species());
  part("emitters").replaceChildren(...vessels.map((vessel) => {
    const row = element("tr", vessel.mmsi === state.chosen?.mmsi ? "chosen" : "choosable",
      cell(nameOf(vessel)),
      cell(inWords(vessel.ship_type), "muted"),
      cell(vessel.speed_kn?.toFixed(1) ?? "", "number"),
      cell(mass(vessel[`${species()}_kg`]), "number"));
    row.onpointerdown = () => choose(vessel.mmsi).then(() => map.centreOn(vessel.lon, vessel.lat));
    return row;
  }));
}

async function choose(mmsi) {
  [state.chosen] = mmsi == null ? [] : (await ask(`api/vessels?mmsi=${mmsi}`)).vessels;
  const { chosen, ships } = state;
  const label = chosen && `${nameOf(chosen)}, ${mass(chosen[`${species()}_kg`])}`;
  map.setShips(chosen ? [...ships, { ...chosen, label }] : ships);
}

async function loadLand([west, south, east, north]) {
  const [wide, high] = [(east - west) / 4, (north - south) / 4];
  const box = [west - wide, Math.max(south - high, -90), east + wide, Math.min(north + high, 90)];
  const request = (state.landRequest = ask(`page/land?bbox=${box}`).catch(() => null));
  const rings = await request;
  if (rings && request === state.landRequest) map.setLand(rings);
}

async function updateFigures() {
  if (!(await ask("page/ready"))) return showHealth("Starting", true);
  const totals = await ask("api/totals");
  showTotals(totals);
  showFeeds(totals);
  showEmitters((await ask(`api/vessels?limit=${TOP_EMITTERS}&species=${species()}`)).vessels);
}

async function updateMap() {
  if (!(await ask("page/ready"))) return;
  const { ships, since, cells, values, ...field } = await ask(`page/map?species=${species()}`);
  field.values = new Float32Array(field.columns * field.rows);
  cells.forEach((index, n) => (field.values[index] = values[n]));
  map.setField(field, `${speciesName(species())} since ${since && moment(since)} UTC`, "kg/km²");
  state.ships = ships.mmsi.map((mmsi, n) => ({ mmsi, lon: ships.lon[n], lat: ships.lat[n] }));
  await choose(state.chosen?.mmsi);
}

async function repeat(update, seconds) {
  if (!document.hidden) await update().catch(() => showHealth("The service does not answer", false));
  setTimeout(repeat, 1000 * seconds, update, seconds);
}

part("species").onchange = () => Promise.allSettled([updateFigures(), updateMap()]);
repeat(updateFigures, 1);
repeat(updateMap, 2);
