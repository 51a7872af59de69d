// What htmx leaves to us: saying when the page is stale, ticking ages, and paging the wall.
"use strict";

const STALE_AFTER = 10000; // ms without a beat; the server sends one every 3 s
const WALL_PAGE_TIME = 12000;

const body = document.body;
const socketMarkup = document.getElementById("socket")?.outerHTML;
let lastBeat = performance.now();
let lastAttempt = lastBeat;
let serverTime = Number(body.dataset.now); // at lastBeat; a wall's own clock may be anything

const pad = (n) => String(n).padStart(2, "0");

// The twin of age in templates/format.go.
function age(ms) {
  const s = Math.max(0, Math.floor(ms / 1000));
  if (s < 3600) return `${Math.floor(s / 60)}:${pad(s % 60)}`;
  if (s < 86400) return `${Math.floor(s / 3600)} h ${pad(Math.floor(s / 60) % 60)}`;
  return `${Math.floor(s / 86400)} d ${Math.floor(s / 3600) % 24} h`;
}

function setText(element, text) {
  if (element && element.textContent !== text) element.textContent = text;
}

function tick() {
  const silence = performance.now() - lastBeat;
  const now = serverTime + silence;
  for (const e of document.querySelectorAll("[data-since]")) setText(e, age(now - e.dataset.since));
  for (const e of document.querySelectorAll("[data-until]")) setText(e, age(e.dataset.until - now));
  if (!socketMarkup) return;
  const stale = silence > STALE_AFTER;
  body.classList.toggle("is-stale", stale);
  document.getElementById("stale").hidden = !stale;
  setText(document.getElementById("stale-age"), age(silence));
  if (stale && performance.now() - lastAttempt > STALE_AFTER) reconnect();
}

// A socket whose cable was pulled never closes, so it is replaced. A refused
// handshake tells a script nothing, so a plain request asks whether we are signed out.
async function reconnect() {
  lastAttempt = performance.now();
  const socket = document.getElementById("socket");
  const url = socket.getAttribute("hx-ws:connect");
  htmx.swap({ sourceElement: body, target: socket, swap: "outerHTML", text: socketMarkup });
  const response = await fetch(url, { signal: AbortSignal.timeout(5000) }).catch(() => null);
  if (response?.status === 401) location.reload();
}

document.addEventListener("htmx:ws:before:message:incoming", (event) => {
  const data = event.detail.message.data;
  if (event.target.id !== "socket" || data[0] !== "{") return;
  const beat = JSON.parse(data);
  lastBeat = lastAttempt = performance.now();
  serverTime = beat.now;
  if (beat.build !== body.dataset.build) {
    // Only the wall has nobody to press reload, and no form to lose.
    if (body.classList.contains("wall")) location.reload();
    else document.getElementById("updated").hidden = false;
  }
  setText(document.getElementById("wall-clock"), beat.clock);
  tick();
});

document.addEventListener("htmx:ws:after:message:incoming", tick);

document.addEventListener("htmx:ws:close", (event) => {
  if (event.detail.code === 4401) location.reload(); // signed out, or the role has changed
});

function turnWall(step) {
  const rows = document.getElementById("wall-rows");
  const pages = Math.max(1, Math.ceil(rows.scrollHeight / rows.clientHeight - 0.05));
  const page = (Number(rows.dataset.page ?? 0) + step) % pages;
  rows.dataset.page = page;
  rows.scrollTop = page * rows.clientHeight;
  setText(document.getElementById("wall-page"), pages > 1 ? `Page ${page + 1} of ${pages}` : "");
}

if (body.classList.contains("wall")) {
  turnWall(0);
  setInterval(turnWall, WALL_PAGE_TIME, 1);
}
setInterval(tick, 1000);
