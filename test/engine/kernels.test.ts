import fc from "fast-check";
import { expect, test } from "vitest";
import { Scratch, SetTable } from "../../src/engine/core/sets.ts";
import { stepDense, stepNarrow } from "../../src/engine/core/successors.ts";
import { Estimates } from "../../src/engine/estimates/estimates.ts";
import { Graph } from "../../src/engine/graph.ts";
import { only } from "../../src/question/index.ts";
import { finish } from "../../src/work/index.ts";
import { runs } from "../support/arbitraries.ts";

const STATES = 70;
const state = fc.nat(STATES - 1);
const label = fc.integer({ min: 2, max: 36 });
/** State 0 is a hub, with many arcs both ways. */
const end = fc.oneof(state, fc.constant(0));
const arcsOf = (maxLength) => fc.array(fc.tuple(end, label, end), { maxLength, size: "max" });

function graphOf(arcs) {
  const arcsFrom = (source, emit) => {
    for (const arc of arcs) if (arc[0] === source) emit(...arc);
  };
  return finish(Graph.build({ states: STATES, layers: 1, arcsFrom }));
}

function scratchOf(vertices) {
  const scratch = new Scratch(3, 4);
  for (const vertex of vertices) scratch.add(vertex >> 5, 1 << vertex);
  return scratch;
}

test("after any edits, both kernels give the allowed successors", () => {
  const states = fc.array(end, { maxLength: 60, size: "max" });
  const law = fc.property(
    arcsOf(300),
    arcsOf(60),
    fc.nat(100),
    states,
    states,
    (first, added, cut, from, allowed) => {
      const graph = graphOf(first);
      graph.update({ added: added.flat(), removed: first.slice(0, cut).flat() }, STATES);
      const arcs = [...first.slice(cut), ...added];
      const sets = new SetTable();
      const set = sets.intern(scratchOf(from));
      for (let wanted = 2; wanted <= 36; wanted++) {
        const reached = arcs.filter(
          ([source, on, to]) => on === wanted && from.includes(source) && allowed.includes(to),
        );
        const expected = sets.intern(scratchOf(reached.map(([, , to]) => to)));
        const found = [stepDense, stepNarrow].map((step) => {
          const into = scratchOf([]);
          step(graph.forward, sets, set, wanted, scratchOf(allowed).words, into);
          return sets.intern(into);
        });
        expect(found).toEqual([expected, expected]);
      }
    },
  );
  fc.assert(law, runs(30));
});

test("a position is live exactly if it leads to a target of its block, however many blocks there are", () => {
  const targets = fc.array(state, { minLength: 1, maxLength: 70, size: "max" });
  const law = fc.property(arcsOf(200), targets, (arcs, ends) => {
    const blocks = ends.map((target) => ({ from: only([0]), to: only([target]) }));
    const estimates = new Estimates(graphOf(arcs), { secret: blocks, nonsecret: [] }, false);
    estimates.prepare();
    const { layout, liveness } = estimates.secret;
    ends.forEach((target, block) => {
      const leading = new Set([target]);
      for (const vertex of leading) for (const [source, , to] of arcs) if (to === vertex) leading.add(source);
      const live = [...Array(STATES).keys()].filter((vertex) => layout.has(liveness.bitmap, block, vertex));
      expect(new Set(live)).toEqual(leading);
    });
  });
  fc.assert(law, runs(20));
});
