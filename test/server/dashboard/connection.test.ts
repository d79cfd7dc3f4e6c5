import { BehaviorSubject } from "rxjs";
import { describe, expect, test } from "vitest";
import { temporaryFolder, testClient, testServer } from "../support/harness.ts";
import { explosive } from "../support/plants.ts";
import {
  BUILDING,
  badges,
  button,
  dashboardInBrowser,
  drop,
  hasChromium,
  itemsOf,
  openTab,
  poll,
  submit,
} from "./browser.ts";

describe.skipIf(!hasChromium)("the dashboard and its server", () => {
  const { folder: dashboard, open } = dashboardInBrowser();

  test("while the server is away no verdict looks current, and after its restart editing goes on", async () => {
    const data = temporaryFolder();
    const server = await testServer({ dashboard, data });
    await testClient(server.url).load("building", BUILDING);
    const [page, overview] = [await open(server, { model: "building" }), await open(server)];
    await openTab(page, "Events");
    for (const tab of [page, overview]) await poll(() => badges(tab)).toEqual(["Leaky", "Opaque"]);

    await server.close();
    for (const tab of [page, overview]) {
      await poll(() => badges(tab)).toEqual(["Out of date", "Out of date"]);
      expect(await tab.getByRole("alert").innerText()).toContain("No connection to the server");
    }
    expect(await page.locator(".sentence").count()).toBe(0);
    expect(await page.getByLabel("Observable: buzzer").isDisabled()).toBe(true);

    await testServer({ dashboard, data, port: server.port });
    await poll(() => badges(page)).toEqual(["Leaky", "Opaque"]);
    await page.getByLabel("Observable: buzzer").click();
    for (const tab of [page, overview]) await poll(() => badges(tab)).toEqual(["Opaque", "Opaque"]);
    expect(await page.getByRole("alert").count()).toBe(0);
  });

  test("a long search shows its progress, and never the verdict of the revision before", async () => {
    const server = await testServer({ dashboard, limits: { budgetMs: 100_000 } });
    const client = testClient(server.url);
    const hard = explosive();
    await client.load("hard", { ...hard, properties: [{ ...hard.properties[0], secret: [] }] });
    const page = await open(server, { model: "hard" });
    await poll(() => badges(page)).toEqual(["Opaque, vacuously"]);
    await client.load("hard", hard);
    await page.getByText(/obligations examined in .* on the frontier/).waitFor();
    expect(await badges(page)).toEqual(["Checking"]);
    expect(await page.getByRole("progressbar").count()).toBe(1);
  });

  test("while a model's file is broken, its verdicts are out of date", async () => {
    const changes = new BehaviorSubject({ type: "model", name: "building", document: BUILDING });
    const server = await testServer({ dashboard, sources: [changes] });
    const page = await open(server, { model: "building" });
    await poll(() => badges(page)).toEqual(["Leaky", "Opaque"]);
    changes.next({ type: "error", message: "building.json:3: expected a comma" });
    await poll(() => badges(page)).toEqual(["Out of date", "Out of date"]);
    expect(await page.getByRole("alert").innerText()).toContain("expected a comma");
  });

  test("a token is asked for, leaves the address, and if read-only gets a page that cannot edit", async () => {
    const server = await testServer({ dashboard, tokens: { write: ["pen+ink"], read: ["eyes"] } });
    const client = testClient(server.url, { token: "pen+ink" });
    await client.load("building", BUILDING);
    const writer = await open(server, { model: "building", token: "pen+ink" });
    await button(writer, "Undo").waitFor();
    expect(writer.url()).not.toContain("pen");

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
    await drop(page, { "other.json": "{}" });
    expect(await page.getByRole("alert").innerText()).toContain("read-only");
    expect(await client.list()).toMatchObject([{ name: "building", revision: 1 }]);
  });
});
