// What forms need beyond htmx: honest failures, a confirmation that cannot go stale, and the keyboard.
"use strict";

const notify = (text) => setText(document.getElementById("notice"), text);
const posts = (event) => event.detail.ctx?.request.method === "POST";

document.addEventListener("htmx:before:request", (event) => {
  if (!posts(event)) return;
  const stale = document.body.classList.contains("is-stale");
  notify(stale ? "Nothing was sent: this page has lost the server." : "");
  if (stale) event.preventDefault();
});

document.addEventListener("htmx:error", (event) => {
  if (posts(event)) notify("The server did not answer. If you sent a command, look in the command history before you send it again.");
});

// Focus goes to what the answer is about, and never on a push.
document.addEventListener("htmx:finally:request", (event) => {
  if (!posts(event)) return;
  const form = document.getElementById(event.detail.ctx.sourceElement.getAttribute("id"));
  if (form?.hasAttribute("data-emptied")) form.reset(); // a morph keeps what was typed
  form?.querySelector("[aria-invalid], .confirm, .outcome")?.focus();
});

// Alarms that have been handled are no longer ticked, and the note is not given to the next ones.
document.addEventListener("htmx:finally:request", (event) => {
  const form = event.detail.ctx.sourceElement.closest("#handle");
  if (!form || event.detail.ctx.response?.status !== 204) return;
  form.reset();
  for (const box of document.querySelectorAll("main td input:checked")) box.checked = false;
});

// What a figure opens onto belongs on paper too.
window.addEventListener("beforeprint", () => {
  for (const details of document.querySelectorAll("details.key")) details.open = true;
});

// A confirmation names what was entered, so any change withdraws it.
document.addEventListener("input", () => {
  for (const e of document.querySelectorAll(".command :is(.confirm, .problem)")) e.remove();
});

document.addEventListener("click", (event) => {
  if (event.target.id === "notice") notify("");
  if (event.target.dataset?.print !== undefined) window.print();
  if (event.target.dataset?.tick) for (const box of document.querySelectorAll(`${event.target.dataset.tick} td input[type=checkbox]`)) box.checked = true;
  const within = event.target.dataset?.untick;
  if (within) for (const box of document.querySelectorAll(`${within} input:checked`)) box.click();
});

// Left and right walk along a bank of the feeder map; up and down go to the next bank.
document.addEventListener("keydown", (event) => {
  const slot = event.target.closest?.(".slot");
  const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
  if (!slot || !step || event.altKey) return;
  const kind = event.key === "ArrowUp" || event.key === "ArrowDown" ? ".bank" : ".slot";
  const all = [...document.querySelectorAll(kind)];
  all[all.indexOf(slot.closest(kind)) + step]?.querySelector("input").focus();
  event.preventDefault();
});
