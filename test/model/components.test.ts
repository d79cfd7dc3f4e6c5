import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { applyEdits, createModel, difference, summarize, toDocument } from "../../src/index.ts";
import { flatDocument } from "../../src/product/flatten.ts";
import { finish } from "../../src/work/index.ts";
import { unlessRejected } from "../support/agreement.ts";
import { documentOf, KINDS, runs } from "../support/arbitraries.ts";
import { oracle } from "../support/oracle.ts";
import { plantBatchOf, plantOf, resolvePlantBatch, spelledOut, TIED } from "../support/plants.ts";

const HOUSE = {
  components: [
    {
      name: "robot",
      transitions: [
        ["hall", "enter", "vault"],
        ["hall", "pass", "study"],
      ],
      initial: ["hall"],
    },
    {
      name: "door",
      transitions: [
        ["shut", "open", "ajar"],
        ["ajar", "enter", "shut"],
      ],
      initial: ["shut"],
    },
  ],
  unobservable: ["open"],
  properties: [
    {
      name: "where",
      kind: "current-state",
      secret: ["robot=vault", { robot: ["hall", "study"], door: "ajar" }],
    },
  ],
};

const edited = (batch, document = HOUSE) => toDocument(applyEdits(createModel(document), batch).after);
const withSecret = (secret) => ({ ...HOUSE, properties: [{ name: "where", kind: "current-state", secret }] });

/** The same for any order of states, events and transitions. */
function canonical(model) {
  const sorted = (part) =>
    Object.entries(part).map(([key, value]) => {
      if (key === "components") return value.map(sorted);
      if (["properties", "starts", "name"].includes(key)) return value;
      return (Array.isArray(value) ? value : Object.entries(value))
        .map((item) => JSON.stringify(item))
        .sort();
    });
  return sorted(toDocument(model));
}

describe.each([
  ["its own", KINDS],
  ["tied", [...KINDS, "initial-final", TIED]],
])("laws, with %s starts", (_, kinds) => {
  const plantAndBatch = fc
    .tuple(
      fc.oneof(plantOf(kinds), plantOf(kinds), documentOf()),
      fc.array(plantBatchOf(kinds), { maxLength: 3 }),
    )
    .map(([document, batches]) => [createModel(document), resolvePlantBatch(batches.flat(), document)]);

  test("the inverse restores the plant, the primitive edits repeat it, and a batch equals its edits", () => {
    const law = fc.property(plantAndBatch, ([model, batch]) => {
      const before = canonical(model);
      const singly = unlessRejected(() => batch.reduce((now, edit) => applyEdits(now, edit).after, model));
      const transaction = unlessRejected(() => applyEdits(model, batch));
      expect(canonical(model)).toEqual(before);
      if (singly) expect(canonical(transaction.after)).toEqual(canonical(singly));
      if (!transaction) return;
      const { after, edits, inverse } = transaction;
      expect(canonical(applyEdits(after, inverse).after)).toEqual(before);
      expect(canonical(applyEdits(model, edits).after)).toEqual(canonical(after));
      expect(summarize(after)).toEqual(summarize(createModel(toDocument(after))));
    });
    fc.assert(law, runs(600));
  });

  test("a load arrives at its document, flat or not, in any order of components", () => {
    const reversed = plantOf(["language"]).map((plant) => ({
      ...plant,
      components: plant.components.toReversed(),
    }));
    const law = fc.property(
      plantAndBatch,
      fc.oneof(plantOf(kinds), reversed, documentOf()),
      ([start, batch], target) => {
        const model = unlessRejected(() => applyEdits(start, batch).after) ?? start;
        const { after, inverse } = applyEdits(model, { op: "load", model: target });
        expect(canonical(after)).toEqual(canonical(createModel(target)));
        expect(difference(after, target)).toEqual([]);
        expect(canonical(applyEdits(after, inverse).after)).toEqual(canonical(model));
      },
    );
    fc.assert(law, runs(200));
  });

  test("the parallel composition has the verdict of the definition", () => {
    const law = fc.property(plantOf(kinds, 2), (plant) => {
      const [flat, spelled] = [finish(flatDocument(createModel(plant))), spelledOut(plant)];
      const { status, vacuous } = oracle(spelled, spelled.properties[0]);
      expect(oracle(flat, flat.properties[0])).toMatchObject({ status, vacuous });
    });
    fc.assert(law, runs(150));
  });

  test("an edit of the secrets changes just the states that meet its condition", () => {
    const side = (document, key) => new Set(spelledOut(document).properties[0][key]);
    const law = fc.property(
      plantOf(["current-state"]),
      fc.constantFrom("A=p", { A: ["q", "r"] }),
      (plant, item) => {
        const [property] = plant.properties;
        delete property.nonsecret;
        const meets = side({ ...plant, properties: [{ ...property, secret: [item] }] }, "secret");
        const rest = spelledOut(plant).states.filter((state) => !side(plant, "secret").has(state));
        const after = side(edited({ op: "addNonsecret", name: "first", item }, plant), "nonsecret");
        // It stays omitted if it holds the condition already.
        expect(after.size > 0 ? after : new Set(rest)).toEqual(new Set([...rest, ...meets]));
      },
    );
    fc.assert(law, runs(40));
  });

  test("an edit of the nonsecret pairs spells out those from the initial states, and adds its own", () => {
    const pairsOf = (document, key) =>
      spelledOut(document).properties[0][key].flatMap(({ from, to }) =>
        from.flatMap((start) => to.map((end) => `${start} ${end}`)),
      );
    let spelled = 0;
    const law = fc.property(
      plantOf(["initial-final", ...kinds.filter((kind) => kind === TIED)], 2),
      (plant) => {
        const [property] = plant.properties;
        delete property.nonsecret;
        const item = ["A=q", "A=r"];
        const after = unlessRejected(() => edited({ op: "addNonsecret", name: "first", item }, plant));
        if (!after?.properties[0].nonsecret) return;
        const { initial, states } = spelledOut(plant);
        const secret = pairsOf(plant, "secret");
        const rest = initial
          .flatMap((start) => states.map((end) => `${start} ${end}`))
          .filter((pair) => !secret.includes(pair));
        const added = pairsOf({ ...plant, properties: [{ ...property, secret: [item] }] }, "secret");
        expect(new Set(pairsOf(after, "nonsecret"))).toEqual(new Set([...rest, ...added]));
        spelled++;
      },
    );
    fc.assert(law, runs(60));
    expect(spelled).toBeGreaterThan(20);
  });
});

test("conditions keep their form, but for those that do not name their components", () => {
  expect(toDocument(createModel(HOUSE)).properties).toEqual(HOUSE.properties);
  expect(toDocument(createModel(withSecret(["vault", "hall|ajar", "*"]))).properties[0].secret).toEqual([
    "robot=vault",
    "robot=hall&door=ajar",
    {},
  ]);
});

test("starts follow renames and removals, and are checked", () => {
  const starts = { from: ["vault|ajar", "door=shut"], reachableIn: ["robot", "door"] };
  const after = (batch) => edited(batch, { ...HOUSE, starts }).starts;
  expect(after({ op: "renameState", component: "door", state: "ajar", name: "wide" }).from[0]).toBe(
    "robot=vault&door=wide",
  );
  expect(after({ op: "removeState", component: "robot", state: "vault" }).from).toEqual(["door=shut"]);
  expect(after({ op: "removeComponent", name: "door" })).toEqual({
    from: ["robot=vault", {}],
    reachableIn: ["robot"],
  });
  expect(after({ op: "setStarts", starts: null })).toBeUndefined();
  expect(() => after({ op: "setStarts", starts: { from: [] } })).toThrow("needs an initial state");
  expect(() => after({ op: "setStarts", starts: { from: ["door=open"] } })).toThrow(
    "edit.starts.from[0]: unknown state",
  );
  expect(() => createModel({ ...HOUSE, starts: { from: [{}], reachableIn: ["robt"] } })).toThrow(
    'did you mean "robot"',
  );
  expect(() => createModel({ states: ["p"], starts: { from: ["p"] } })).toThrow("has no components");
  const pairs = { kind: "initial-final", secret: [], nonsecret: [], reachableIn: ["p"] };
  expect(() => createModel({ properties: [pairs] })).toThrow("reachableIn is for a plant of components");
});

test("the condition that mentions nothing goes with the last component", () => {
  const pairs = { name: "p", kind: "initial-final", secret: [[{}, {}]], nonsecret: [] };
  const batch = ["robot", "door"].map((name) => ({ op: "removeComponent", name }));
  expect(createModel(edited(batch, { ...HOUSE, properties: [pairs] })).properties[0].secret).toEqual([]);
});

test("conditions follow renames and removals", () => {
  const secretAfter = (batch) => edited(batch).properties[0].secret;
  expect(secretAfter({ op: "renameState", component: "robot", state: "vault", name: "a&b" })[0]).toEqual({
    robot: "a&b",
  });
  expect(secretAfter({ op: "removeState", component: "robot", state: "study" })[1]).toEqual({
    robot: "hall",
    door: "ajar",
  });
  expect(secretAfter({ op: "removeComponent", name: "door" })).toEqual(["robot=vault"]);
  expect(secretAfter({ op: "removeSecret", name: "where", item: "vault" })).toHaveLength(1);
  expect(secretAfter({ op: "removeSecret", name: "where", item: "robot=hall" })).toEqual([
    "robot=vault",
    "robot=study&door=ajar",
  ]);
});

test("a flat model that is given a component becomes the first of two", () => {
  const { transitions, initial } = HOUSE.components[0];
  const flat = { transitions, initial, properties: [{ kind: "current-state", secret: ["vault"] }] };
  const component = { name: "guard", states: ["vault"], initial: ["vault"] };
  expect(edited({ op: "addComponent", component }, flat)).toMatchObject({
    components: [{ name: "plant", initial: ["hall"] }, component],
    states: [],
    properties: [{ secret: ["plant=vault"] }],
  });
});

test("a load that changes one component is edits of that component", () => {
  const document = structuredClone(HOUSE);
  document.components[1].transitions.push(["ajar", "open", "ajar"]);
  expect(difference(createModel(HOUSE), document)).toEqual([
    { op: "addTransition", component: "door", from: "ajar", event: "open", to: "ajar" },
  ]);
});

test.each([
  [{ ...HOUSE, initial: ["hall"] }, "initial: in a plant of components, each component has these for itself"],
  [
    { components: [HOUSE.components[0], HOUSE.components[0]] },
    'components[1].name: two components are named "robot"',
  ],
  [{ components: [{ name: "a", initial: ["x"] }] }, 'components[0].initial[0]: unknown state "x"'],
  [{ components: [{ name: "__proto__" }] }, 'a component cannot be named "__proto__"'],
  [{ ...HOUSE, components: [...HOUSE.components, { name: "idle" }] }, 'and the component "idle" has none'],
  [withSecret(["robot=valut"]), 'secret[0]: unknown state "robot=valut"; did you mean "robot=vault"?'],
  [withSecret([{ robt: "vault" }]), 'secret[0]: unknown component "robt"; did you mean "robot"?'],
  [withSecret([{ door: ["shut", "vault"] }]), 'secret[0].door: unknown state "vault"'],
  [withSecret([JSON.parse('{"__proto__": "vault"}')]), 'unknown component "__proto__"'],
  [withSecret(["robot=hall&robot=vault"]), "mentions a component twice"],
  [{ ...HOUSE, observedAs: { entr: "beep" } }, 'observedAs: unknown event "entr"; did you mean "enter"?'],
  [{ events: ["__proto__"], observedAs: JSON.parse('{"__proto__": "a"}') }, "cannot be observed as another"],
  [
    { initial: ["a"], states: ["a"], properties: [{ kind: "current-state", secret: [{}] }] },
    "has no components",
  ],
])("document %# is refused, with the place and the cause", (document, message) => {
  expect(() => createModel(document)).toThrow(message);
});

test.each([
  [{ op: "addState", state: "attic" }, 'edit.component: say which component is meant, such as "robot"'],
  [
    { op: "removeState", component: "robt", state: "hall" },
    'unknown component "robt"; did you mean "robot"?',
  ],
  [
    { op: "addComponent", component: { name: "door" } },
    'edit.component.name: a component is already named "door"',
  ],
  [{ op: "addSecret", name: "where", item: "door=open" }, 'edit.item: unknown state "door=open"'],
])("%j is refused, with the place and the cause", (edit, message) => {
  expect(() => edited(edit)).toThrow(message);
});
