// The viewer's page in headless Chromium. `./run` starts this.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import validator from "gltf-validator";
import { chromium } from "playwright-core";

const PLATE = `param width = 60 mm;
add base = block(width, 40 mm, 10 mm);
apply bore = hole(12 mm) on base.top at (15, 20) mm;
`;

let browser;
before(async () => {
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM,
    args: ["--enable-unsafe-swiftshader", "--disable-quic"],
  });
});
after(() => browser?.close());

function folderFor(t) {
  const folder = mkdtempSync(join(tmpdir(), "feadel-"));
  t.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

async function serve(t, file, ...flags) {
  const child = spawn(process.env.FEADEL, ["view", file, "--no-open", "--json", ...flags], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  t.after(() => child.kill());
  return { child, url: JSON.parse(await once(child.stdout, "data")).url };
}

async function open(t, source, name = "part") {
  const file = join(folderFor(t), `${name}.fdl`);
  const save = (text) => writeFileSync(file, text);
  save(source);
  const { child, url } = await serve(t, file);
  const page = await browser.newPage({
    viewport: { width: 1400, height: 800 },
    reducedMotion: "reduce",
    permissions: ["clipboard-read", "clipboard-write"],
  });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on(
    "console",
    (message) => message.type() === "error" && !message.text().includes("net::ERR") && faults.push(message.text()),
  );
  page.on("request", (request) => request.url().startsWith(url) || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  // The first run may have to compile the kernel.
  await page.waitForSelector("#status:not([data-state=busy])", { timeout: 600_000 });
  return { page, save, child, url, file };
}

const shows = (page, selector, text) => page.locator(selector, { hasText: text }).waitFor();

/** Counts the stage's pixels that are the solid's blue and the selection's orange, and boxes them. */
async function picture(page) {
  await page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve))));
  const shot = await page
    .locator("#canvas")
    .screenshot({ mask: [page.locator("#stage > :not(canvas)")], maskColor: "#fff" });
  return page.evaluate(async (encoded) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(encoded), (byte) => byte.charCodeAt(0))]));
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    const { data } = context.getImageData(0, 0, image.width, image.height);
    const found = { blue: 0, orange: 0, left: Infinity, top: Infinity, right: 0, bottom: 0 };
    for (let pixel = 0; pixel < data.length / 4; pixel++) {
      const coolness = data[pixel * 4 + 2] - data[pixel * 4];
      if (coolness < 26 && coolness > -90) continue;
      found[coolness > 0 ? "blue" : "orange"]++;
      const [x, y] = [pixel % image.width, Math.floor(pixel / image.width)];
      [found.left, found.right] = [Math.min(found.left, x), Math.max(found.right, x + 1)];
      [found.top, found.bottom] = [Math.min(found.top, y), Math.max(found.bottom, y + 1)];
    }
    return { ...found, width: found.right - found.left, height: found.bottom - found.top };
  }, shot.toString("base64"));
}

function assertNear(found, expected, share = 0.03) {
  assert.ok(Math.abs(found - expected) <= share * expected, `found ${found}, expected ${expected}`);
}

/** Gives a function that clicks at fractions of the solid's picture, from its top left. */
async function lookFrom(page, view) {
  await page.getByRole("button", { name: view, exact: true }).click();
  const { left, top, width, height } = await picture(page);
  return (x, y, modifiers) =>
    page.click("#canvas", { position: { x: left + width * x, y: top + height * y }, modifiers });
}

test("it draws the part, and the camera moves", async (t) => {
  const { page } = await open(t, PLATE);
  await lookFrom(page, "Top");
  const top = await picture(page);
  assertNear(top.width / top.height, 60 / 40);
  assertNear(top.blue / (top.width * top.height), 1 - (Math.PI * 36) / (60 * 40), 0.01);
  await page.keyboard.press("1");
  const front = await picture(page);
  assertNear(front.width / front.height, 60 / 10, 0.05);

  const drag = async (button, x, y) => {
    await page.mouse.move(700, 250);
    await page.mouse.down({ button });
    await page.mouse.move(700 + x, 250 + y, { steps: 2 });
    await page.mouse.up({ button });
    return picture(page);
  };
  const panned = await drag("right", 40, 30);
  assert.deepEqual([panned.left - front.left, panned.top - front.top], [40, 30]);
  await page.mouse.wheel(0, 400);
  const zoomed = await picture(page);
  assert.ok(zoomed.width < front.width * 0.7);
  assert.ok((await drag("left", 0, 80)).height > zoomed.height * 2);
  assert.ok(await page.isHidden("#selection"), "a drag selects nothing");
});

test("a click names the face or edge, ready to copy and to use", async (t) => {
  const { page, save } = await open(t, PLATE);
  await (
    await lookFrom(page, "Front")
  )(0.5, 0.5);
  assert.equal(await page.textContent("#expression"), "base.front");
  const click = await lookFrom(page, "Top");
  await click(0.7, 0.5);
  assert.equal(await page.textContent("#expression"), "base.top");
  assert.equal(await page.textContent(".feature.origin .label"), "base");
  await click(21 / 60, 0.5);
  assert.match(await page.textContent("#expression"), /^(base.top & bore.side|bore.side & base.top)$/);
  await click(1, 0.5, ["Shift"]);
  await page.click("#copy");
  await shows(page, "#copy", "Copied");
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  save(`${PLATE}apply chamfer(${copied}, 1 mm);`);
  // The ring by Pappus's theorem, and a prism along the right edge.
  const volume = 60 * 40 * 10 - Math.PI * 36 * 10 - 0.5 * 2 * Math.PI * (6 + 1 / 3) - 0.5 * 40;
  await shows(page, "#measurements", `${volume.toFixed(2)} mm³`);
});

test("a feature lights its faces", async (t) => {
  const { page } = await open(t, `${PLATE}add boss = block(20 mm, 20 mm, 5 mm) on base.top at (35, 10) mm;`);
  await lookFrom(page, "Top");
  assert.equal((await picture(page)).orange, 0);
  await page.getByRole("treeitem", { name: /^boss/ }).click();
  const lit = await picture(page);
  assertNear(lit.orange / (lit.width * lit.height), (20 * 20) / (60 * 40));
});

test("a section opens the solid, and what it uncovers can be picked", async (t) => {
  const { page } = await open(t, PLATE);
  const click = await lookFrom(page, "Front");
  await page.getByRole("button", { name: "Y", exact: true }).click();
  await picture(page);
  await click(15 / 60, 0.5);
  assert.equal(await page.textContent("#expression"), "bore.side");
  await click(0.7, 0.5);
  assert.ok(await page.isHidden("#selection"), "the cut surface is no face");
});

test("the features of a loop fold into one row", async (t) => {
  const { page } = await open(t, `${PLATE}for i in 0..5 { cut cylinder(2 mm, 10 mm) at (30 mm + i * 5 mm, 5 mm); }`);
  assert.equal(await page.getByRole("treeitem").count(), 3);
  await page.getByRole("treeitem", { name: "× 5" }).dblclick();
  assert.equal(await page.getByRole("treeitem").count(), 8);
  await shows(page, "#facts", "Faces5");
});

test("saving updates it, and an error leaves the last good solid", async (t) => {
  const { page, save } = await open(t, PLATE);
  await lookFrom(page, "Top");
  save(PLATE.replace("60 mm", "100 mm"));
  await shows(page, "#measurements", "100 × 40 × 10 mm");
  save(`${PLATE}apply fillet(base.tpo, 1 mm);`);
  await shows(page, "#diagnostics pre", "apply fillet(base.tpo, 1 mm);");
  const kept = await picture(page);
  assertNear(kept.width / kept.height, 100 / 40);
  save("");
  await shows(page, "#notice", "No solid yet");
  assert.ok(await page.isHidden("#diagnostics"));
  assert.equal((await picture(page)).blue, 0);
});

test("a parameter's field rebuilds the part", async (t) => {
  const { page } = await open(t, PLATE);
  const field = page.getByLabel("width");
  await field.fill("80");
  await field.press("Enter");
  await shows(page, "#measurements", "80 × 40 × 10 mm");
  await field.press("ArrowUp");
  await shows(page, "#measurements", "81 × 40 × 10 mm");
  await page.getByRole("button", { name: "reset" }).click();
  await shows(page, "#measurements", "60 × 40 × 10 mm");
  assert.equal(await field.inputValue(), "60 mm");
});

test("markup in a name, a value or a message stays text", async (t) => {
  const markup = "<img id=marked src=x onerror=alert(1)>";
  const source = `param label = "${markup}";\n${PLATE}apply material(label, 1 g/cm^3);\n`;
  const { page, save } = await open(t, source, markup);
  assert.equal(await page.textContent("#name"), markup);
  assert.equal(await page.inputValue("#parameter-label"), `"${markup}"`);
  await page.getByRole("treeitem", { name: /^material/ }).click();
  await shows(page, "#expression", markup);
  save(`${source}require width < 0 mm, "${markup}";`);
  await shows(page, "#diagnostics summary", markup);
  await shows(page, "#diagnostics pre", markup);
  assert.equal(await page.locator("#marked").count(), 0);
});

test("the page waits for a stopped viewer to start again", async (t) => {
  const { page, child, url, file } = await open(t, PLATE);
  child.kill();
  await once(child, "exit");
  await page.waitForSelector("#status[data-state=offline]");
  await serve(t, file, "--port", new URL(url).port, "--set", "width=70mm");
  await shows(page, "#measurements", "70 × 40 × 10 mm");
});

test("a page from another origin can neither read nor change the model", async (t) => {
  const { url } = await open(t, PLATE);
  const server = createServer((_, response) => response.end("other")).listen(0, "127.0.0.1");
  await once(server, "listening");
  const other = await browser.newPage();
  t.after(() => other.close().then(() => server.close()));
  await other.goto(`http://127.0.0.1:${server.address().port}/`);
  const couldRead = await other.evaluate(async (url) => {
    await fetch(`${url}api/settings`, { method: "POST", mode: "no-cors", body: '{"width": "1 mm"}' }).catch(() => {});
    return fetch(`${url}api/model`).then(
      () => true,
      () => false,
    );
  }, url);
  assert.equal(couldRead, false);
  assert.deepEqual((await (await fetch(`${url}api/state`)).json()).settings, {});
});

test("Khronos's validator accepts a GLB", async (t) => {
  const cwd = folderFor(t);
  writeFileSync(join(cwd, "part.fdl"), `${PLATE}add cone(10 mm, 0 mm, 8 mm) on base.top at (40, 20) mm;`);
  execFileSync(process.env.FEADEL, ["build", "part.fdl", "-o", "part.glb"], { cwd });
  const { issues } = await validator.validateBytes(new Uint8Array(readFileSync(join(cwd, "part.glb"))));
  assert.deepEqual(issues.messages, []);
});
