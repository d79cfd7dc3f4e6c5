import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { writeModel } from "../../../src/formats/index.ts";
import { sharedServer, testClient } from "../support/harness.ts";
import { add } from "../support/plants.ts";
import {
  BUILDING,
  badges,
  button,
  dashboardInBrowser,
  drawn,
  drop,
  hasChromium,
  itemsOf,
  labels,
  openTab,
  poll,
  submit,
} from "./browser.ts";

describe.skipIf(!hasChromium)("designing in the dashboard", () => {
  const { folder, open } = dashboardInBrowser();
  const server = sharedServer({ dashboard: folder });

  async function pageOf(model, document = BUILDING, options = {}) {
    const client = testClient(server.url);
    await client.load(model, document);
    await client.check(model);
    return { client, page: await open(server, { model }, options) };
  }

  test("a leak is told and drawn, and the estimate shrinks to the secret under the arrow keys", async () => {
    const { page } = await pageOf("told");
    expect(await page.locator(".sentence").innerText()).toBe(
      "After seeing badge, door, buzzer, the attacker knows that the system is in the secret state clinic.",
    );
    await poll(() => labels(page, "edge.taken")).toEqual(["badge", "buzzer", "door"]);
    expect(await drawn(page, ".secret, .unobservable")).toMatchObject([
      { label: "clinic", look: "polygon" },
      { label: "(walk)", look: "dashed" },
    ]);
    expect(await drawn(page, "edge.entry")).toHaveLength(2);
    const estimates = {
      Home: ["garage", "lobby"],
      End: ["clinic"],
      ArrowLeft: ["archive", "canteen", "library", "waiting room"],
    };
    for (const [key, states] of Object.entries(estimates)) {
      await page.getByRole("slider").press(key);
      await poll(() => labels(page, ".possible")).toEqual(states);
      expect((await itemsOf(page, "May now be in").locator("bdi").allInnerTexts()).sort()).toEqual(states);
    }
  });

  test("an edit flips the verdict in a second tab, moves no state, is blamed, and is undone", async () => {
    const { page } = await pageOf("edited", { ...BUILDING, unobservable: ["walk", "buzzer"] });
    const [second, overview] = [await open(server, { model: "edited" }), await open(server)];
    const card = overview.locator(".model-card", { hasText: "edited" }).locator(".badge");
    await poll(() => badges(second)).toEqual(["Opaque", "Opaque"]);
    await poll(() => drawn(second, "node.state")).toHaveLength(10);
    const before = await drawn(second, "node.state");

    await openTab(page, "Transitions");
    await submit(page, "Add transition", { From: "garage", Event: "lift", To: "roof" });
    await poll(() => badges(second)).toEqual(["Opaque", "Leaky"]);
    await poll(() => card.allInnerTexts()).toEqual(["Opaque", "Leaky"]);
    await poll(() => drawn(second, "node.state")).toHaveLength(11);
    expect((await drawn(second, "node.state")).slice(0, 10).map(({ at }) => at)).toEqual(
      before.map(({ at }) => at),
    );
    await poll(() => itemsOf(second, "May have begun in").locator("bdi").allInnerTexts()).toEqual(["garage"]);
    await poll(async () => (await second.locator("tr.broke").innerText()).replace(/\s+/g, " ")).toMatch(
      /^2 Add lift from garage to roof Broke came by car Leaky [\d.]+ m?s \d+% \d+ (≥ )?\d+$/,
    );

    await button(page, "Undo").click();
    await poll(() => badges(second)).toEqual(["Opaque", "Opaque"]);
    await poll(() => button(page, "Redo").getAttribute("aria-disabled")).toBe("false");
    await page.keyboard.press("Control+Shift+Z");
    await poll(() => badges(second)).toEqual(["Opaque", "Leaky"]);
  });

  test("a repair respects kept events, is previewed without a change, and applies in one click", async () => {
    const { page, client } = await pageOf("repaired");
    const best = itemsOf(page, "Repairs").first();
    await poll(() => best.innerText()).toContain("Hide buzzer");
    await page.getByText("Events that must stay").click();
    for (const event of ["buzzer", "exit"]) await page.getByLabel(`Never hide: ${event}`).click();
    await poll(() => best.innerText()).toContain("Add buzzer from library to archive");
    await button(best, "Preview").click();
    await poll(() => labels(page, ".previewed")).toEqual(["add buzzer"]);
    expect((await client.get("repaired")).revision).toBe(1);
    await button(best, "Apply").click();
    await poll(() => badges(page)).toEqual(["Opaque", "Opaque"]);
    await poll(() => labels(page, ".previewed, .run")).toEqual([]);
  });

  test("a model is built from nothing at phone width, and deleted", async () => {
    const client = testClient(server.url);
    const page = await open(server, {}, { viewport: { width: 360, height: 740 } });
    const document = async () => (await client.get("scratch")).document;
    await submit(page, "Create", { "New model's name": "scratch" });
    await openTab(page, "Transitions");
    await submit(page, "Add transition", { From: "in", Event: "go", To: "safe" });
    await openTab(page, "States");
    await page.getByLabel("Initial: in").click();
    await openTab(page, "Secrets");
    await submit(page, "Add property", { Name: "mine" });
    await poll(() => badges(page)).toEqual(["Opaque, vacuously"]);
    await submit(page, "Add secret", { State: "saef" });
    expect(await page.getByRole("alert").innerText()).toContain('did you mean "safe"?');
    expect(await page.getByLabel("State", { exact: true }).inputValue()).toBe("saef");
    await submit(page, "Add secret", { State: "safe" });
    await poll(() => badges(page)).toEqual(["Leaky"]);
    expect(await page.evaluate(() => window.document.documentElement.scrollWidth)).toBe(360);
    await page.getByRole("tab", { name: "Secrets" }).press("ArrowLeft");
    await page.getByLabel("Observable: go").press("Space");
    await poll(() => badges(page)).toEqual(["Opaque"]);
    await openTab(page, "States");
    await button(page, "safe").click();
    await submit(page, "Rename", { "New name": "vault" });
    await button(page, "Remove go from in to vault").click();
    await poll(document).toMatchObject({
      transitions: [],
      unobservable: ["go"],
      properties: [{ secret: ["vault"] }],
    });
    await button(page, "Delete the model").click();
    await poll(async () => (await client.list()).map(({ name }) => name)).not.toContain("scratch");
  });

  test("dropped files become models and replace none, a bad one says why, and a download is the model", async () => {
    const { page, client } = await pageOf("host");
    const plant = { transitions: [["x", "a", "y"]], initial: ["x"] };
    await drop(page, { "broken.json": '{\n"transitions": 3}' });
    expect(await page.getByRole("alert").innerText()).toMatch(/broken\.json.*2.*transitions/);
    for (const format of ["fsm", "gen", "dot"]) {
      await drop(page, { [`${format}.${format}.gz`]: gzipSync(writeModel(plant, format).text) });
      await page.getByRole("heading", { name: format, exact: true }).waitFor();
      expect((await client.get(format)).document).toMatchObject(plant);
    }
    await drop(page, {
      "host.xml":
        '<XmlAutomaton><state name="x" initial="true"/><transition name="a" from="x" to="x"/></XmlAutomaton>',
      "host.properties.json": '{"kind": "current-state", "secret": ["x"]}',
    });
    await page.getByRole("heading", { name: "host-2" }).waitFor();
    await poll(() => badges(page)).toEqual(["Leaky"]);
    expect((await client.get("host")).revision).toBe(1);

    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
    expect(download.suggestedFilename()).toBe("host-2.json");
    expect(JSON.parse(readFileSync(await download.path(), "utf8"))).toMatchObject({
      transitions: [["x", "a", "x"]],
      properties: [{ secret: ["x"] }],
    });
  });

  test("names stay text everywhere", async () => {
    const evil = '<img src=x onerror="alert(1)">';
    const odd = ["__proto__", "", '"] #a', "\u202egnp"];
    const { page } = await pageOf(evil, {
      transitions: [[odd[0], evil, evil], ...odd.map((state) => [odd[0], "constructor", state])],
      initial: [odd[0]],
      properties: [{ name: evil, kind: "current-state", secret: [evil] }],
    });
    await poll(() => itemsOf(page, "Repairs").first().innerText()).toContain(`Hide ${evil}`);
    await poll(() => labels(page, "node.state")).toEqual([
      '""',
      '"] #a',
      evil.slice(0, 21).concat("…"),
      "\\u202egnp",
      "__proto__",
    ]);
    for (const tab of ["States", "Transitions", "Events", "Secrets"]) {
      await openTab(page, tab);
      await poll(() => page.getByRole("tabpanel", { name: tab }).innerText()).toContain(evil);
      expect(await page.locator("main img").count()).toBe(0);
    }
    const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download").click()]);
    expect(download.suggestedFilename()).toBe("_img_src_x_onerror_alert_1_.json");
    await page.getByRole("link", { name: "All models" }).click();
    await page.getByRole("link", { name: evil }).waitFor();
    expect(await page.locator("main img").count()).toBe(0);
  });

  test("of 5,000 states only those near the leak, or near a searched state, are in the page", async () => {
    const transitions = Array.from({ length: 4999 }, (_, at) => [`s${at}`, `e${at % 3}`, `s${at + 1}`]);
    const properties = [{ name: "end", kind: "current-state", secret: ["s4999"] }];
    const { page, client } = await pageOf("large", { transitions, initial: ["s0"], properties });
    await poll(() => labels(page, ".possible")).toEqual(["s4999"]);
    await page.getByRole("slider").press("Home");
    await poll(() => labels(page, ".possible")).toEqual(["s0"]);
    await submit(page, "Find", { "Find a state": "s2500" });
    await poll(() => labels(page, ".chosen")).toEqual(["s2500"]);
    await client.edit("large", add("s2500", "e0", "new"));
    await poll(() => labels(page, "node.state")).toContain("new");
    await openTab(page, "Transitions");
    await page.getByText("4,960 more").waitFor();
    expect((await drawn(page, "*")).length).toBeLessThan(100);
    expect(await page.locator("main *").count()).toBeLessThan(1000);
  });

  test("the theme follows the system until it is switched, and the drawing follows the theme", async () => {
    const { page } = await pageOf("themed", BUILDING, { colorScheme: "dark" });
    const ink = () =>
      page.evaluate(() => document.querySelector(".graph")?._cyreg?.cy.$("node.state").style("color"));
    await poll(ink).toBe("rgb(233,235,244)");
    await button(page, "Switch to the light theme").click();
    await poll(ink).toBe("rgb(26,30,46)");
  });
});
