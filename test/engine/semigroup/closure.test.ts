import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Graph } from "../../../src/engine/graph.ts";
import { Closure } from "../../../src/engine/semigroup/closure.ts";
import { DenseClosure } from "../../../src/engine/semigroup/dense-closure.ts";
import { ClosureMeter } from "../../../src/engine/semigroup/meter.ts";
import { SequenceTable } from "../../../src/engine/semigroup/sequence-table.ts";
import { TrellisSearch } from "../../../src/engine/semigroup/trellis.ts";
import * as models from "../../../src/model/index.ts";
import { arcChanges, eventOfLabel, labelOfEvent, lower, MARKER, PLAIN } from "../../../src/question/index.ts";
import { batchOf, documentOf, resolveBatch, runs } from "../../support/arbitraries.ts";
import { leaksAfter, oracle } from "../../support/oracle.ts";
import { manyRelations, padded, partialMaps, randomAddition, randomPlant, seededRandom } from "./families.ts";
import { freshMatrices, freshSemigroup, keyOf, lengthsOf, matricesOf, pairsAfter } from "./fresh.ts";

const named = (model, word) => word.map((label) => models.eventName(model, eventOfLabel(label)));

function live(document, settings) {
  let model = models.createModel(document);
  const graph = new Graph({ model, monitor: PLAIN });
  const closure = Object.assign(new Closure(graph), settings);
  const setScope = () => {
    const observable = models.eventIds(model).filter((event) => models.isObservable(model, event));
    closure.setScope({ starts: models.stateIds(model), labels: observable.map(labelOfEvent) });
  };
  setScope();
  return {
    closure,
    document: () => models.toDocument(model),
    edit(batch) {
      const { before, after, touchedStates, inverse } = models.transact(model, batch);
      const changes = arcChanges(
        { model: before, monitor: PLAIN },
        { model: after, monitor: PLAIN },
        touchedStates,
      );
      model = after;
      graph.update(changes, model.stateNames.size);
      closure.noteChanges(changes);
      setScope();
      return inverse;
    },
    finish(slice = Number.POSITIVE_INFINITY, goal = "size") {
      const { products } = closure.meter.counters;
      while (closure.run(slice, goal));
      return closure.meter.counters.products - products;
    },
    elements: () =>
      Array.from({ length: closure.size }, (_, index) => ({
        word: named(model, closure.enumeration.wordAt(index)),
        pairs: closure.enumeration
          .rowsAt(index)
          .flatMap(({ start, ends }) =>
            ends.map((end) => [start, end].map((id) => models.stateName(model, id))),
          ),
      })),
  };
}

function tryEdit(plant, batch) {
  try {
    return plant.edit(resolveBatch(batch, plant.document()));
  } catch (error) {
    if (!(error instanceof models.ModelError)) throw error;
    return [];
  }
}

const PAIR_KINDS = ["initial-final"];
const steps = fc.array(
  fc.record({
    batch: batchOf(PAIR_KINDS),
    undone: fc.boolean(),
    interruptAfter: fc.option(fc.nat(60), { freq: 2 }),
  }),
  { minLength: 4, maxLength: 10 },
);

test.each([
  ["one group of starts", 0, {}],
  ["starts on both sides of a group's end", 30, {}],
  ["dense", 0, { denseFrom: 2 }],
  ["short of memory", 8, { byteLimit: 12_000 }],
])("after every edit, however it is sliced, the closure equals a fresh one: %s", (_, padding, settings) => {
  let compared = 0;
  const property = fc.property(
    documentOf(PAIR_KINDS),
    steps,
    fc.integer({ min: 1, max: 200 }),
    (start, edits, slice) => {
      const plant = live(padded(start, padding), settings);
      const check = () => {
        plant.finish(slice);
        const document = plant.document();
        const fresh = freshSemigroup(document);
        if (!plant.closure.complete) {
          expect(plant.closure.bytes).toBeGreaterThan(settings.byteLimit / 4);
          expect(plant.closure.size).toBeLessThanOrEqual(fresh.size);
          return;
        }
        expect(plant.closure.size).toBe(fresh.size);
        plant.finish(slice, "words");
        if (settings.byteLimit && !plant.closure.enumeration?.complete) return;
        for (const { word, pairs } of plant.elements().slice(-8))
          expect(keyOf(pairs)).toBe(keyOf(pairsAfter(document, word)));
        expect(lengthsOf(plant.elements())).toEqual(fresh);
        compared++;
      };
      for (const { batch, undone, interruptAfter } of edits) {
        const inverse = tryEdit(plant, batch);
        if (interruptAfter === null) check();
        else plant.closure.run(interruptAfter);
        if (undone) plant.edit(inverse);
      }
      check();
    },
  );
  // Each dense revision on five states clears megabytes.
  const count = settings.denseFrom ? 15 : 60;
  fc.assert(property, runs(count));
  expect(compared).toBeGreaterThan(1.5 * count);
});

test("larger closures follow additions and undos of every sort, in either form", () => {
  const edit = fc.constantFrom("old event", "old event", "new event", "hidden event", "undo");
  const form = fc.constantFrom({ denseFrom: 2 }, { denseFrom: 300 }, {});
  const property = fc.property(
    fc.integer(),
    form,
    fc.array(edit, { maxLength: 6 }),
    (seed, settings, kinds) => {
      const random = seededRandom(seed);
      const plant = live(randomPlant(random, 4, 3), settings);
      const inverses = [];
      for (const kind of [...kinds, "undo"]) {
        plant.finish(1 + random(3000));
        expect(plant.closure.size).toBe(freshMatrices(plant.document()).size);
        if (kind === "undo") plant.edit(inverses.pop() ?? []);
        else inverses.push(plant.edit(randomAddition(random, plant.document(), kind)));
      }
    },
  );
  fc.assert(property, runs(30));
});

test("a dense closure has the very members of a plain search, whatever submonoids it is given", () => {
  const property = fc.property(fc.integer(), fc.integer({ min: 1, max: 5 }), (seed, states) => {
    const random = seededRandom(seed);
    const plant = randomPlant(random, states, states === 5 ? 2 : 5);
    const submonoids = [];
    for (let round = 0; round < 3; round++) {
      const absent = `e${random(5)}`;
      const transitions = plant.transitions.filter(([, event]) => event !== absent);
      const document = models.toDocument(models.createModel({ ...plant, transitions }));
      const meter = Object.assign(new ClosureMeter(), { steps: Number.POSITIVE_INFINITY });
      const closure = new DenseClosure(
        { ...matricesOf(document), tableLength: 32 ** (states - 1) },
        submonoids,
        meter,
      );
      closure.run();
      const fresh = freshMatrices(document);
      expect(closure.size).toBe(fresh.size);
      expect([...fresh].every((matrix) => (closure.members[matrix >> 5] >> matrix) & 1)).toBe(true);
    }
  });
  fc.assert(property, runs(25));
});

describe("a dense closure goes on from what it has", () => {
  const add = (from, event, to) => ({ op: "addTransition", from, event, to });
  const completed = (document) => {
    const plant = live(document, { denseFrom: 16 });
    plant.finish(10);
    return plant;
  };

  test("a new event multiplies each old element once, and its undo none", () => {
    const plant = completed(partialMaps(4));
    const inverse = plant.edit(["00", "01", "11", "22", "33"].map(([from, to]) => add(from, "fork", to)));
    const products = plant.finish();
    const { size } = plant.closure;
    expect(size).toBe(freshMatrices(plant.document()).size);
    expect(products).toBe(625 + 5 * (size - 625));
    plant.edit(inverse);
    expect([plant.finish(), plant.closure.size]).toEqual([0, 625]);
  });

  test("an added transition keeps the submonoid of the events before its own", () => {
    const plant = completed(manyRelations(4));
    plant.edit([add("0", "drop", "1")]);
    const afresh = live(plant.document(), { denseFrom: 16 });
    expect(2 * plant.finish()).toBeLessThan(afresh.finish());
    expect(plant.closure.size).toBe(afresh.closure.size);
  });

  test("a transition that changes no element multiplies none", () => {
    const relations = manyRelations(4);
    const plant = completed({ ...relations, transitions: [...relations.transitions, ["0", "rare", "0"]] });
    const { size } = plant.closure;
    plant.edit([add("1", "rare", "2")]);
    expect([plant.finish(), plant.closure.size]).toEqual([0, size]);
  });
});

test("a closure on four states goes dense when its Cayley graph does not fit", () => {
  const [roomy, tight] = [live(manyRelations(4), {}), live(manyRelations(4), { byteLimit: 2 ** 19 })];
  for (const plant of [roomy, tight]) plant.finish();
  expect(roomy.closure.bytes).toBeGreaterThan(2 ** 20);
  expect(tight.closure.bytes).toBeLessThan(2 ** 19);
  expect([tight.closure.complete, tight.closure.size]).toEqual([true, roomy.closure.size]);
});

test("sequences keep their numbers across pages, even those longer than a page", () => {
  const table = new SequenceTable(new ClosureMeter());
  const sequences = [70_000, 0, 3, 65_535, 65_536, 1, 40_000, 40_001, 2].map((length) =>
    Int32Array.from({ length }, (_, at) => 2 * at + length),
  );
  for (const _ of ["new", "known"])
    expect(sequences.map((values) => table.intern(values))).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
  for (const [at, values] of sequences.entries()) expect(table.view(at + 1).join()).toBe(values.join());
  expect([table.holds(1, 70_002), table.holds(1, 70_003)]).toEqual([true, false]);
});

test("a batch of sequences is numbered as a map would, whatever is guessed", () => {
  const batch = fc.array(fc.tuple(fc.array(fc.integer({ min: -1, max: 2 }), { maxLength: 4 }), fc.nat()), {
    maxLength: 80,
    size: "max",
  });
  const property = fc.property(fc.array(batch), (batches) => {
    const table = new SequenceTable(new ClosureMeter());
    const known = new Map();
    for (const entries of batches) {
      const ids = Int32Array.from(entries, ([, guess]) => guess % table.nextId);
      table.internAll(
        new Int32Array(entries.flatMap(([values]) => [values.length, ...values])),
        ids.length,
        ids,
      );
      for (const [values] of entries) known.set(values.join(), known.get(values.join()) ?? known.size + 1);
      expect([...ids]).toEqual(entries.map(([values]) => known.get(values.join())));
    }
  });
  fc.assert(property, runs(50));
});

test.each([0, 30])(
  "the trellis, in the smallest slices, gives a shortest leak of any notion (padding %i)",
  (padding) => {
    const property = fc.property(documentOf(), fc.integer({ min: 1, max: 40 }), (small, slice) => {
      const document = padded(small, padding);
      const model = models.createModel(document);
      const question = lower(model, model.properties[0]);
      const search = new TrellisSearch(new Graph({ model, monitor: question.monitor }), question);
      let answer: unknown;
      while (!answer) answer = search.run(slice);
      const expected = oracle(document, document.properties[0]);
      expect(answer === "opaque").toBe(expected.status === "opaque");
      if (answer === "opaque") return;
      const observation = named(
        model,
        answer.filter((label) => label !== MARKER),
      );
      expect(observation).toHaveLength(expected.observation.length);
      expect(leaksAfter(document, document.properties[0], observation)).toBe(true);
    });
    fc.assert(property, runs(300));
  },
);
