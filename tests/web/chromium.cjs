// Drives headless Chromium for the tests. Its arguments are Chromium's. It reads one function body a line, as a JSON
// string, runs it with `page`, `devtools` and `errors` in scope, and answers with a line of JSON.

const { createInterface } = require("node:readline");
const { chromium } = require("playwright-core");

const AsyncFunction = (async () => {}).constructor;

async function main() {
  const executablePath = process.env.VENEER_CHROMIUM ?? "/usr/bin/chromium";
  const browser = await chromium.launch({ executablePath, args: process.argv.slice(2) });
  // An emulated viewport would hide the real pixel ratio from the canvas.
  const page = await (await browser.newContext({ viewport: null, hasTouch: true })).newPage();
  const devtools = await page.context().newCDPSession(page);
  // In software, the shaders of one room can take minutes to compile.
  page.setDefaultTimeout(900_000);

  const errors = [];
  page.on("pageerror", (error) => errors.push(String(error)));
  page.on("console", (message) => {
    // The tests choose the software renderer, of which Bevy warns.
    if (message.text().includes("only supports software rendering")) return;

    // Bevy logs every level with `console.log`, and Chromium reports WebGPU's errors as warnings.
    const isError = message.type() === "error" || /%c(ERROR|WARN)|Invalid|While (calling|validating)/.test(message.text());
    // Bevy and egui say at the start which optional features WebGPU lacks.
    if (isError && !/GPU lacks support|is not supported on this device/.test(message.text())) errors.push(message.text());
  });

  for await (const line of createInterface({ input: process.stdin })) {
    const body = new AsyncFunction("page", "devtools", "errors", JSON.parse(line));
    const answer = await body(page, devtools, errors).then(
      (value) => ({ Ok: value ?? null }),
      (error) => ({ Err: [String(error), ...errors].join("\n") }),
    );
    console.log(JSON.stringify(answer));
  }
  await browser.close();
}

main();
