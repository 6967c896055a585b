// Validates WGSL with Tint, the compiler in Chromium. It reads one module a line, as a JSON string, and answers each
// with a line that holds its errors, as a JSON array.

const { createInterface } = require("node:readline");
const { pathToFileURL } = require("node:url");

async function main() {
  const { create } = await import(pathToFileURL(require.resolve("webgpu")));
  // This backend draws nothing, so it needs no driver. Dawn stops when the instance is collected.
  globalThis.gpu = create(["backend=null"]);
  const adapter = await gpu.requestAdapter();
  // Bevy asks for every feature that the adapter has.
  const device = await adapter.requestDevice({ requiredFeatures: [...adapter.features] });

  for await (const line of createInterface({ input: process.stdin })) {
    device.pushErrorScope("validation");
    device.createShaderModule({ code: JSON.parse(line) });
    const error = await device.popErrorScope();
    console.log(JSON.stringify(error ? [error.message] : []));
  }
  process.exit();
}

main();
