// Downloads and starts the demo, and shows what it reports in the attributes that `veneer_demo/src/web.rs` describes.

const root = document.documentElement;
const [canvas, download, message] = ["#demo", "#download", "#message"].map((id) => document.querySelector(id));

function fail(cause) {
  // The first cause is the real one, since a stopped module fails again in every callback.
  if (root.dataset.state === "failed") return;
  root.dataset.message = `The demo has stopped: ${cause}`;
  root.dataset.state = "failed";
}

function showMessage() {
  // A message may quote the address, so it must never be read as HTML.
  message.querySelector("p").textContent = root.dataset.message;
  message.hidden = !root.dataset.message;
}

async function updatePointerLock() {
  if (root.dataset.pointer !== "locked") return document.exitPointerLock?.();
  try {
    if (!document.pointerLockElement) await canvas.requestPointerLock?.();
  } catch {
    // A browser grants the lock only soon after a click or a key, so the next click asks again.
  }
}

async function showPictures() {
  download.hidden = canvas.hidden = true;
  document.querySelector("#no-webgpu").hidden = false;
  const files = (await (await fetch("pictures/index.txt")).text()).trim().split("\n");
  const picture = (file) => Object.assign(new Image(), { src: `pictures/${file}`, alt: file.replace(".jpg", "") });
  document.querySelector("#pictures").append(...files.map(picture));
}

// The browser compiles the module while it arrives.
async function downloadModule() {
  const response = await fetch("demo_bg.wasm");
  if (!response.ok) throw new Error(`the server answered ${response.status} for demo_bg.wasm.`);
  const [bar, caption] = ["progress", "p"].map((name) => download.querySelector(name));
  const counter = new TransformStream({
    transform(chunk, stream) {
      bar.value += chunk.length;
      caption.textContent = `Downloading: ${Math.floor(100 * bar.position)}%`;
      stream.enqueue(chunk);
    },
  });
  return new Response(response.body.pipeThrough(counter), { headers: { "Content-Type": "application/wasm" } });
}

// A browser lets a page make sound only after a click or a key, which come long after Bevy has opened its output.
window.AudioContext &&= class extends AudioContext {
  constructor(...options) {
    super(...options);
    for (const name of ["pointerup", "keydown"]) addEventListener(name, () => this.resume(), { capture: true });
  }
};

async function start() {
  if (!(await navigator.gpu?.requestAdapter())) return showPictures();
  const [{ default: init }, module_or_path] = await Promise.all([import("./demo.js"), downloadModule()]);
  await init({ module_or_path });
  canvas.focus();
}

const watch = (attribute, react) => new MutationObserver(react).observe(root, { attributeFilter: [attribute] });
watch("data-state", () => (download.hidden = true));
watch("data-message", showMessage);
watch("data-pointer", updatePointerLock);
canvas.addEventListener("pointerdown", updatePointerLock);
message.querySelector("button").addEventListener("click", () => {
  message.hidden = true;
  canvas.focus();
});
// While the inspector is closed, a dropped file would otherwise replace the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
addEventListener("error", (event) => event.error instanceof WebAssembly.RuntimeError && fail(event.message));
start().catch((error) => fail(error.message));
