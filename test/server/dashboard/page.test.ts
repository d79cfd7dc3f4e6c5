import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { BehaviorSubject } from "rxjs";
import { describe, expect, onTestFinished, test } from "vitest";
import { EXAMPLES } from "../../../server/dashboard/home/examples.ts";
import { writeModel } from "../../../src/formats/index.ts";
import { productionLine } from "../../support/lines.ts";
import { needsShared, sharedPath } from "../../support/needs.ts";
import { sharedServer, temporaryFolder, testClient, testServer } from "../support/harness.ts";
import { add, explosive } from "../support/plants.ts";
import {
  BUILDING,
  badges,
  button,
  centreOf,
  click,
  dashboardInBrowser,
  download,
  drag,
  drop,
  estimates,
  hasChromium,
  itemsOf,
  labels,
  openTab,
  places,
  poll,
  stateOf,
  submit,
  typeName,
} from "./browser.ts";

const [, COURIER, PATROL] = EXAMPLES.map(({ document }) => document);
const AGV = "corpus/wmod/agv.wmod";

// One file, so that one browser serves all.
describe.skipIf(!hasChromium)("the dashboard", () => {
  const { folder: dashboard, open, visit } = dashboardInBrowser();
  const file = new BehaviorSubject({ type: "model", name: "building", document: BUILDING });
  const server = sharedServer({ dashboard, sources: [file], limits: { budgetMs: 100_000 } });

  async function pageOf(model, document = BUILDING, options = undefined) {
    const client = testClient(server.url);
    await client.load(model, document);
    await client.check(model);
    const stored = async () => (await client.get(model)).document;
    return { client, stored, page: await visit(server, model, options) };
  }

  test("six states are drawn with the pointer, their leak is found and mended, and a reload shows them as left", async () => {
    const client = testClient(server.url);
    const page = await visit(server);
    expect(await page.getByRole("note").innerText()).toContain("--data");
    await submit(page, "Create", { "New model's name": "drawn" });
    const plant = page.locator(".automata");
    const at = (state) => centreOf(stateOf(plant, state));
    const act = async (thing, action) => {
      await click(page, thing);
      await button(page.getByRole("toolbar"), action).click();
    };

    const middle = await centreOf(page.getByRole("application"));
    for (const [index, state] of ["bank", "bakery", "bridge", "ring road", "vault", "market"].entries()) {
      await page.mouse.dblclick(middle.x + 200 * ((index >> 1) - 1), middle.y + (index % 2 ? 70 : -50));
      await typeName(page, state);
    }
    for (const [index, [from, event, to]] of COURIER.transitions.entries()) {
      const start = await at(from);
      // From the state itself, and from its rim.
      await drag(page, { ...start, x: start.x + (index % 2) * (start.width / 2 + 5) }, await at(to));
      await typeName(page, event);
    }
    await act(stateOf(plant, "bakery"), "Initial");
    await act(plant.locator(".edge text", { hasText: "turn" }), "Hidden");
    await act(stateOf(plant, "vault"), "Secret");
    await poll(() => page.locator(".sentence").innerText()).toBe(
      "After seeing toll, tunnel, the attacker knows that the plant is in a secret state; in this run vault.",
    );
    await poll(() => estimates(page, ".revealing")).toEqual(["{vault}, revealing"]);

    await drag(page, await at("bridge"), await at("market"));
    await typeName(page, "tunnel");
    await poll(() => badges(page)).toEqual(["Opaque"]);
    await poll(() => page.locator(".observer .summary").innerText()).toMatch(
      /none revealing.*Last edit: .*1 gone/,
    );

    const { revision } = await client.get("drawn");
    const [before, market] = [await places(page), await at("market")];
    await drag(page, market, { x: market.x + 60, y: market.y + 30 });
    await page.getByText(`Revision ${revision + 1} `).waitFor();
    const left = await places(page);
    expect({ ...left, market: before.market }).toEqual(before);
    expect(left.market).not.toBe(before.market);
    await page.reload();
    await poll(() => places(page)).toEqual(left);
    await poll(() => badges(page)).toEqual(["Opaque"]);
    const { document } = await client.get("drawn");
    expect(document.transitions.sort()).toEqual(
      [...COURIER.transitions, ["bridge", "tunnel", "market"]].sort(),
    );
    expect(document).toMatchObject({ initial: COURIER.initial, unobservable: COURIER.unobservable });

    await openTab(page, "Timeline");
    await poll(async () => (await page.locator("td.change").allInnerTexts()).slice(0, 3)).toEqual([
      "Add tunnel from bridge to market\nMended privacy",
      "Set the secret of privacy to vault",
      "Hide turn",
    ]);
    // The move was no step to undo.
    await button(page, "Undo").click();
    await poll(() => badges(page)).toEqual(["Leaky"]);
    expect(await places(page)).toEqual(left);
  });

  test("a model is drawn with the keyboard at phone width, starting from its property, and deleted", async () => {
    const { page, client, stored } = await pageOf("typed", {}, { viewport: { width: 360, height: 740 } });
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const selected = (title) =>
      poll(() => page.locator(".automata .selected > title").allTextContents()).toEqual([title]);
    await button(page, "Add a property").click();
    await poll(() => badges(page)).toEqual(["Opaque, vacuously"]);
    await stateOf(page.locator(".automata"), "q0").waitFor();
    await page.getByLabel("The plant, drawn").press("ArrowRight");
    await selected("q0, initial");
    await press("n");
    await typeName(page, "safe");
    await selected("safe, unreachable");
    await press("s", "ArrowLeft");
    await selected("q0, initial");
    await press("t", "ArrowRight", "Enter");
    await typeName(page, "og");
    await poll(() => badges(page)).toEqual(["Leaky"]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await press("Enter");
    await typeName(page, "vault");
    await selected("vault, secret");
    await press("ArrowLeft", "Enter");
    await typeName(page, "go");
    await selected("go from q0 to vault");
    await press("h");
    await poll(() => badges(page)).toEqual(["Opaque"]);
    await press("u");
    await selected("(go†) from q0 to vault");
    expect(await itemsOf(page, "Legend").getByText("Uncontrollable").isVisible()).toBe(true);
    await press("Delete");
    await poll(stored).toMatchObject({
      transitions: [],
      events: ["go"],
      unobservable: ["go"],
      properties: [{ secret: ["vault"] }],
    });
    await button(page, "Delete the model").click();
    await poll(async () => (await client.list()).map(({ name }) => name)).not.toContain("typed");
  });

  test("a leak and a run of one's own are stepped through in the plant and the observer, and taken away", async () => {
    const { page } = await pageOf("told", BUILDING, { colorScheme: "dark" });
    await poll(() => labels(page, ".edge.taken")).toEqual(["badge", "buzzer", "door"]);
    const steps = {
      Home: ["garage", "lobby"],
      End: ["clinic"],
      ArrowLeft: ["archive", "canteen", "library", "waiting room"],
    };
    for (const [key, states] of Object.entries(steps)) {
      await page.getByRole("slider").press(key);
      await poll(() => labels(page, ".possible")).toEqual(states);
      expect((await itemsOf(page, "May now be in").locator("bdi").allInnerTexts()).sort()).toEqual(states);
    }
    expect(await labels(page, ".present")).toEqual(["waiting room"]);

    await button(page, "Step through a run of your own").click();
    for (const event of ["badge", "door", "exit"])
      await button(page.getByLabel("Next events"), event).click();
    await poll(() => labels(page, ".possible")).toEqual(["street"]);
    await poll(() => estimates(page, ".current")).toEqual(["{street}"]);
    await button(page, "Take back the last event").click();
    const saidAtOnce = await page.getByTitle("Gives the secret away").evaluate(
      (next) =>
        new Promise((done) => {
          const run = next.closest(".replay");
          const read = () => done(run.querySelector("[role=status]").textContent);
          new MutationObserver(read).observe(run.querySelector("ol"), { childList: true });
          next.click();
        }),
    );
    expect(saidAtOnce).toBe("Working it out…");
    await page.getByText("The attacker knows the secret.").waitFor();

    expect(await download(page, "Plant figure as SVG")).toEqual({
      name: "told-plant.svg",
      text: expect.stringMatching(/<svg.*clinic/s),
    });
    expect((await download(page, "Leak figure as TikZ")).text).toMatch(/tikzpicture.*buzzer/s);
    expect((await download(page, "Observer figure as DOT")).text).toMatch(/digraph.*canteen/s);

    const ink = () =>
      page
        .locator(".automata .node:not(.possible) text")
        .first()
        .evaluate((text) => getComputedStyle(text).fill);
    await poll(ink).toBe("rgb(233, 235, 244)");
    await button(page, "Switch to the light theme").click();
    await poll(ink).toBe("rgb(26, 30, 46)");
  });

  test("another client's edit flips the verdict, moves no state, is picked out in the observer, and is blamed", async () => {
    const { page, client } = await pageOf("edited", { ...BUILDING, unobservable: ["walk", "buzzer"] });
    await button(page, "came by car initial-state Opaque").click();
    await poll(() => labels(page, ".secret")).toEqual(["garage"]);
    await page.locator(".observer:not(.outdated) .node").first().waitFor();
    const before = await places(page);
    await client.edit("edited", add("garage", "lift", "roof"));
    await poll(() => badges(page)).toEqual(["Opaque", "Leaky"]);
    expect(await places(page)).toEqual({ ...before, roof: expect.any(String) });
    // There is a map only while something is out of view.
    expect(await page.locator(".automata .map").count()).toBe(0);
    await poll(() => estimates(page, ".changed")).toEqual(["{roof}, revealing"]);
    await poll(() => itemsOf(page, "May have begun in").locator("bdi").allInnerTexts()).toEqual(["garage"]);
    await openTab(page, "Timeline");
    await poll(async () => (await page.locator("tr.broke").innerText()).replace(/\s+/g, " ")).toMatch(
      /^2 Add lift from garage to roof Broke came by car Leaky [\d.]+ m?s /,
    );
    await page.keyboard.press("Control+Z");
    await poll(() => badges(page)).toEqual(["Opaque", "Opaque"]);

    // Storing the places that Graphviz chose must not move them either.
    await click(page, stateOf(page, "street"));
    await page.keyboard.press("Shift+ArrowDown");
    await poll(async () => (await client.get("edited")).document.positions).toHaveLength(10);
    await page.getByText("Revision 4").waitFor();
    await poll(() => places(page)).toEqual({ ...before, street: expect.not.stringContaining(before.street) });
  });

  test("every kind and option of a property is edited, pairs by clicks and behaviours by drawing", async () => {
    const { page, stored } = await pageOf("kinds", COURIER);
    const property = (expected) => poll(async () => (await stored()).properties[0]).toMatchObject(expected);
    const plant = page.getByRole("region", { name: "The plant" });
    const marks = (kind) => page.locator(`.observer .revealing .pair.${kind}`).count();
    await poll(() => marks("secret")).toBe(1);
    expect(await marks("nonsecret")).toBe(0);
    await click(page, stateOf(plant, "bakery"));
    await button(page, "Secret from here").click();
    await click(page, stateOf(plant, "market"));
    await openTab(page, "Secrets");
    await poll(() => itemsOf(page, "secret pairs").count()).toBe(2);
    await submit(page, "Add secret", { "Secret pairs": "bank:vualt" });
    expect(await page.getByRole("alert").innerText()).toContain('did you mean "vault"?');
    await submit(page, "Add secret", { "Secret pairs": "bank -> bridge" });
    await poll(() => itemsOf(page, "secret pairs").locator("bdi").allInnerTexts()).toEqual([
      "bank → vault",
      "bakery → market",
      "bank → bridge",
    ]);

    await page.getByLabel("Notion of opacity").selectOption("k-step");
    await page.getByLabel("K", { exact: true }).fill("3");
    await page.keyboard.press("Enter");
    await page.locator(".verdicts").getByText("3-step").waitFor();
    await page.getByLabel("Variant").selectOption("joint-type1");
    await page.getByLabel("Everything else is nonsecret").click();
    await submit(page, "Add nonsecret", { "Nonsecret states": "bank, ring road" });
    await property({
      k: 3,
      variant: "joint-type1",
      secret: ["vault", "market", "bridge"],
      nonsecret: ["bank", "ring road"],
    });

    await page.getByLabel("Notion of opacity").selectOption("language");
    const behaviour = page.getByRole("region", { name: "Secret behaviour" });
    const start = await centreOf(stateOf(behaviour, "s0"));
    await drag(page, { ...start, x: start.x + start.width / 2 + 5 }, { ...start, x: start.x + 80 });
    await typeName(page, "toll");
    await click(page, stateOf(behaviour, "s1"));
    await button(page, "Marked").click();
    await property({ kind: "language", secret: { transitions: [["s0", "toll", "s1"]], marked: ["s1"] } });
    await poll(() => badges(page)).toEqual(["Opaque"]);
  });

  test("components stand side by side, each with its present state, and a proof shows those it rests on", async () => {
    const { page, client, stored } = await pageOf("patrol", PATROL);
    const component = (name) => page.getByRole("region", { name, exact: true });
    await poll(() => labels(page, ".present")).toEqual(["busy", "on", "vault"]);
    expect(await page.locator(".sentence").innerText()).toContain("in this run robot=vault");
    await page.getByRole("slider").press("Home");
    await poll(() => labels(page, ".present")).toEqual(["ajar", "hall", "off"]);
    await click(page, component("lamp").locator(".edge text", { hasText: "click" }));
    await button(page, "Hidden").click();
    await poll(() => badges(page)).toEqual(["Opaque"]);
    const [{ restsOn }] = (await client.check("patrol")).verdicts;
    expect(restsOn).toContain("robot");
    await poll(() => page.locator(".automaton:has(.needed) h3").allInnerTexts()).toEqual(restsOn);
    await click(page, stateOf(component("lamp"), "on"), { button: "right" });
    await button(page, "Secret with robot=vault").click();
    await poll(() => labels(page, ".secret.part")).toEqual(["on", "vault"]);
    await poll(async () => (await stored()).properties[0].secret).toEqual(["robot=vault&lamp=on"]);
  });

  test.skipIf(!needsShared(AGV))("17 components go from file to secret to explained leak", async () => {
    const page = await visit(server);
    await drop(page, { "agv.wmod": readFileSync(sharedPath(AGV)) });
    await page.locator("button:text('Add a property')").click();
    await page.locator("[aria-label='Secret states']").fill("WS3=q1");
    await page.keyboard.press("Enter");
    await poll(() => page.locator(".sentence").innerText()).toContain("in this run WS3=q1");
    await poll(() => page.locator(".automaton:has(.present.possible)").count()).toBe(17);
    await page.locator(".observer .node.revealing", { hasText: "WS3: {q1}" }).first().waitFor();
  });

  test("a large plant has an observer and that of its proof, and a long search can be stopped", async () => {
    const client = testClient(server.url);
    await client.load("line", productionLine(8));
    const page = await visit(server, "line");
    await page
      .locator(".observer .node", { hasText: /\d states?/ })
      .first()
      .waitFor();
    await button(page, "Show the observer of the proof").click();
    await page.getByText("that the proof rests on").waitFor();

    // The added property leaks at once, and the other keeps every search busy.
    const hard = explosive();
    const always = { name: "always", kind: "current-state", secret: hard.initial, nonsecret: [] };
    await client.load("hard", { ...hard, properties: [...hard.properties, always] });
    await visit(server, "hard");
    await button(page, "Hiding").click();
    await button(page, "Stop").click();
    await page.getByText("The search was stopped.").waitFor();
    await button(page, "Search again").click();
    await button(page, "Stop").waitFor();
  });

  test("a repair respects kept events, is previewed without a change, and applies in one click", async () => {
    const { page, client } = await pageOf("repaired");
    const best = itemsOf(page, "Repairs").first();
    await poll(() => best.innerText()).toContain("Hide buzzer");
    await page.getByText("Events that must stay").click();
    for (const event of ["buzzer", "exit"]) await page.getByLabel(`Never hide: ${event}`).click();
    await poll(() => best.innerText()).toContain("Add buzzer from library to archive");
    await button(best, "Preview").click();
    await poll(() => labels(page, ".edge.previewed")).toContain("add buzzer");
    expect((await client.get("repaired")).revision).toBe(1);
    await button(best, "Apply").click();
    await poll(() => badges(page)).toEqual(["Opaque", "Opaque"]);
    await poll(() => labels(page, ".edge.previewed, .edge.run")).toEqual([]);
  });

  test("enforcement is previewed, downloaded and applied, and says when it is impossible", async () => {
    const { page, client, stored } = await pageOf("enforced", COURIER);
    const result = page.getByRole("region", { name: "Enforcement" });
    await button(page, "Obfuscator").click();
    await poll(() => result.innerText()).toContain("No obfuscator exists");
    await button(page, "Hiding").click();
    await poll(() => result.innerText()).toContain('Hiding "tunnel"');
    await button(page, "Supervisor").click();
    await poll(() => result.innerText()).toContain("most permissive");
    await button(result, "Preview").click();
    await page.getByRole("region", { name: "Supervisor" }).locator(".node").first().waitFor();
    expect(await labels(page, ".edge.previewed")).toEqual(["tunnel"]);
    expect(JSON.parse((await download(page, "Supervisor as JSON")).text).events).toContain("tunnel");
    expect((await client.get("enforced")).revision).toBe(1);
    await button(result, "Apply").click();
    await poll(() => badges(page)).toEqual(["Opaque"]);
    expect((await stored()).components).toHaveLength(2);
  });

  test("dropped files become models and replace none, a bad one says why, and a download is the model", async () => {
    const { page, client } = await pageOf("host");
    const plant = { transitions: [["x", "a", "y"]], initial: ["x"] };
    await drop(page, { "broken.json": '{\n"transitions": 3}' });
    expect(await page.getByRole("alert").innerText()).toMatch(/broken\.json.*2.*transitions/);
    await drop(page, { "packed.fsm.gz": gzipSync(writeModel(plant, "fsm").text) });
    await page.getByRole("heading", { name: "packed" }).waitFor();
    expect((await client.get("packed")).document).toMatchObject(plant);
    await drop(page, {
      "placed.json": JSON.stringify({
        ...plant,
        positions: [
          ["x", 300, 40],
          ["y", 20, 90],
        ],
      }),
    });
    await poll(() => places(page)).toEqual({ x: "translate(300 40)", y: "translate(20 90)" });
    await drop(page, {
      "host.xml":
        '<XmlAutomaton><state name="x" initial="true"/><transition name="a" from="x" to="x"/></XmlAutomaton>',
      "host.properties.json": '{"kind": "current-state", "secret": ["x"]}',
    });
    await page.getByRole("heading", { name: "host-2" }).waitFor();
    await poll(() => badges(page)).toEqual(["Leaky"]);
    expect((await client.get("host")).revision).toBe(1);

    const { name, text } = await download(page, "Model as JSON");
    expect(name).toBe("host-2.json");
    expect(JSON.parse(text)).toMatchObject({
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
    await poll(() => labels(page, ".node")).toEqual([
      '""',
      '"] #a',
      '<img src=x …alert(1)">',
      "\\u202egnp",
      "__proto__",
    ]);
    for (const tab of ["States", "Transitions", "Secrets"]) {
      await openTab(page, tab);
      await poll(() => page.getByRole("tabpanel", { name: tab }).innerText()).toContain(evil);
      expect(await page.locator("main img").count()).toBe(0);
    }
    await poll(() => estimates(page, ".revealing")).toEqual([`{${evil}}, revealing`]);
    expect((await download(page, "Model as JSON")).name).toBe("_img_src_x_onerror_alert_1_.json");
    await page.keyboard.press("Escape");
    await page.getByRole("link", { name: "All models" }).click();
    await page.getByRole("link", { name: evil }).waitFor();
    expect(await page.locator("main img").count()).toBe(0);
  });

  test("of 5,000 states the page holds those near the leak, a found state or the secret, and estimates on demand", async () => {
    const transitions = Array.from({ length: 4999 }, (_, at) => [`s${at}`, `e${at % 3}`, `s${at + 1}`]);
    const properties = [{ name: "end", kind: "current-state", secret: ["s4999"] }];
    const { page, client } = await pageOf("large", {
      states: ["lost"],
      transitions,
      initial: ["s0"],
      properties,
    });
    await poll(() => labels(page, ".possible")).toEqual(["s4999"]);
    await poll(() => estimates(page, ".current")).toEqual(["{s4999}, revealing"]);
    expect(await page.locator(".observer .edge.omitted text").textContent()).toBe("4,994 events");
    await page.getByRole("slider").press("Home");
    await poll(() => labels(page, ".possible")).toEqual(["s0"]);
    await poll(() => estimates(page, ".partial")).toEqual(["{s4}"]);
    await page.locator(".observer .partial").dispatchEvent("click");
    await poll(() => estimates(page, ".partial")).toEqual(["{s5}"]);
    await submit(page, "Find", { "Find a state": "s2500" });
    await poll(() => labels(page, ".selected")).toEqual(["s2500"]);
    await page.getByLabel("Unreachable: 1 state").click();
    await poll(() => labels(page, ".node.unreachable")).toEqual(["lost"]);
    await openTab(page, "Transitions");
    await page.getByText("4,959 more").waitFor();
    expect(await page.locator("main *").count()).toBeLessThan(1500);

    await client.edit("large", add("s4998", "e0", "twin"));
    await client.check("large");
    await visit(server);
    await visit(server, "large");
    await poll(() => badges(page)).toEqual(["Opaque"]);
    await poll(() => labels(page, ".secret")).toEqual(["s4999"]);
  });

  test("while the server is away no verdict looks current, and after its restart editing goes on", async () => {
    const data = temporaryFolder();
    const server = await testServer({ dashboard, data });
    await testClient(server.url).load("building", BUILDING);
    const [page, overview] = [await open(server, { model: "building" }), await open(server)];
    await openTab(page, "Events");
    for (const tab of [page, overview]) await poll(() => badges(tab)).toEqual(["Leaky", "Opaque"]);

    expect(await page.getByRole("note").count()).toBe(0);

    await server.close();
    for (const tab of [page, overview]) {
      await poll(() => badges(tab)).toEqual(["Out of date", "Out of date"]);
      expect(await tab.getByRole("alert").innerText()).toContain("No connection to the server");
    }
    expect(await page.locator(".sentence").count()).toBe(0);
    expect(await page.locator(".observer .summary").innerText()).not.toContain("revealing");
    expect(await page.getByLabel("Observable: buzzer").isDisabled()).toBe(true);

    await testServer({ dashboard, data, port: server.port });
    await poll(() => badges(page)).toEqual(["Leaky", "Opaque"]);
    await page.getByLabel("Observable: buzzer").click();
    for (const tab of [page, overview]) await poll(() => badges(tab)).toEqual(["Opaque", "Opaque"]);
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  test("a long search shows its progress, and never the verdict of the revision before", async () => {
    const hard = explosive();
    const { page, client } = await pageOf("hard", {
      ...hard,
      properties: [{ ...hard.properties[0], secret: [] }],
    });
    onTestFinished(() => client.delete("hard"));
    await poll(() => badges(page)).toEqual(["Opaque, vacuously"]);
    await client.load("hard", hard);
    await page.getByText(/cases examined in/).waitFor();
    expect(await badges(page)).toEqual(["Checking"]);
    expect(await page.getByLabel("Search in progress").count()).toBe(1);
  });

  test("while a model's file is broken, its verdicts are out of date", async () => {
    const page = await visit(server, "building");
    await poll(() => badges(page)).toEqual(["Leaky", "Opaque"]);
    file.next({ type: "error", message: "building.json:3: expected a comma" });
    await poll(() => badges(page)).toEqual(["Out of date", "Out of date"]);
    expect(await page.getByRole("alert").innerText()).toContain("expected a comma");
  });

  test("a token is asked for, leaves the address, and if read-only gets a page that cannot edit", async () => {
    const server = await testServer({ dashboard, tokens: { write: ["pen+ink"], read: ["eyes"] } });
    const client = testClient(server.url, { token: "pen+ink" });
    await client.load("building", BUILDING);
    const page = await open(server, { model: "building" });
    await submit(page, "Connect", { Token: "guess" });
    await page.getByText("That token was not accepted.").waitFor();
    await submit(page, "Connect", { Token: "eyes" });
    await page.getByText("Read-only").waitFor();
    await button(itemsOf(page, "Repairs").first(), "Preview").waitFor();
    for (const tab of ["Repairs", "States", "Transitions", "Events", "Secrets"]) {
      await openTab(page, tab);
      await page.getByRole("tabpanel", { name: tab }).waitFor();
      expect(await page.getByRole("button", { name: /^(Apply|Add|Remove|Undo|Redo|Delete)/ }).count()).toBe(
        0,
      );
      if (tab !== "Repairs") expect(await page.locator("input[type=checkbox]:enabled").count()).toBe(0);
    }
    await click(page, stateOf(page, "lobby"));
    await page.locator(".node.selected").waitFor();
    await page.keyboard.press("Delete");
    expect(await page.getByRole("toolbar").count()).toBe(0);
    await drop(page, { "other.json": "{}" });
    expect(await page.getByRole("alert").innerText()).toContain("read-only");
    expect(await client.list()).toMatchObject([{ name: "building", revision: 1 }]);

    // The query makes it a new load of the page.
    await page.goto(`${server.httpUrl}/?again#model=building&token=pen+ink`);
    await button(page, "Undo").waitFor();
    expect(page.url()).not.toContain("pen");
  });
});
