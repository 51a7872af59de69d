// A keyboard-wedge scanner types faster than any server answers, so readings wait in line.
"use strict";

const scanInput = document.getElementById("scan-input");
const scanPost = document.getElementById("scan-post");
const readings = [];
let reading = true; // until htmx is there

function postNextReading() {
  if (reading || !readings.length) return;
  if (document.body.classList.contains("is-stale")) {
    readings.length = 0;
    notify("The scan was not taken: this page has lost the server.");
    return;
  }
  reading = true;
  // A fault must not vanish behind the next reading.
  const log = document.getElementById("scan-log");
  for (const said of document.querySelectorAll("#scan-result .said:not([data-tone=calm])")) {
    log.insertAdjacentElement("afterbegin", document.createElement("li")).append(said.cloneNode(true));
  }
  while (log.children.length > 20) log.lastChild.remove();
  scanPost.elements.scan.value = readings.shift();
  scanPost.dispatchEvent(new Event("scanned"));
}

scanInput.form.addEventListener("submit", (event) => {
  event.preventDefault();
  if (scanInput.value.trim()) readings.push(scanInput.value);
  scanInput.value = "";
  postNextReading();
});

function ready() {
  reading = false;
  setTimeout(postNextReading);
}

scanPost.addEventListener("htmx:finally:request", ready);
window.addEventListener("load", ready);

// A wedge types GS, RS and EOT as Ctrl+], Ctrl+^ and Ctrl+D, which a browser would drop or act on.
const separators = { "]": "\x1d", "^": "\x1e", 6: "\x1e", d: "\x04", D: "\x04" };

document.addEventListener("keydown", (event) => {
  const task = document.querySelector(`[data-key="${CSS.escape(event.key)}"]`);
  const typing = event.target === scanInput;
  if (task) {
    task.click();
  } else if (event.key === "Escape") {
    location.reload();
  } else if (typing && event.ctrlKey && !event.altKey && scanInput.value && separators[event.key]) {
    scanInput.value += separators[event.key];
  } else if (typing && event.key === "Tab" && !event.shiftKey && scanInput.value) {
    scanInput.form.requestSubmit(); // some scanners end with a tab
  } else {
    if (event.key.length === 1 && event.key !== " " && !event.ctrlKey && !event.target.matches("input, select")) scanInput.focus();
    return;
  }
  event.preventDefault();
});
