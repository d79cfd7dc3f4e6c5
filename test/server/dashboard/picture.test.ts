import fc from "fast-check";
import { expect, test } from "vitest";
import { pictureOf } from "../../../server/dashboard/canvas/arrows.ts";
import { gapTo } from "../../../server/dashboard/canvas/geometry.ts";
import { runs } from "../../support/arbitraries.ts";

/** On a coarse grid, so that states often touch or lie on each other. */
const place = fc.record({ x: fc.nat(8).map((at) => 20 * at), y: fc.nat(2).map((at) => 40 * at) });
const ends = fc.uniqueArray(fc.tuple(fc.nat(3), fc.nat(3)), { selector: String, minLength: 1 });

test("wherever states are dragged, each arrow joins its outlines and everything has a place", () => {
  const law = fc.property(fc.tuple(place, place, place, place), ends, (places, pairs) => {
    const nodes = places.map((_, at) => ({
      id: `${at}`,
      width: at % 2 ? 80 : 40,
      height: 40,
      classes: at < 2 ? ["initial"] : [],
    }));
    const edges = pairs.map(([from, to]) => ({ from: `${from}`, to: `${to}`, width: 30, height: 16 }));
    const picture = pictureOf({ nodes, edges }, new Map(places.map((at, id) => [`${id}`, at])), () => {});
    const points = [picture.bounds, ...picture.edges.flatMap(({ line, labelAt }) => [...line, labelAt])];
    expect(points.filter(({ x, y }) => !Number.isFinite(x + y))).toEqual([]);
    for (const { from, to, line } of picture.edges) {
      expect(gapTo(picture.nodes[from], line[0])).toBeCloseTo(0);
      expect(gapTo(picture.nodes[to], line.at(-1))).toBeCloseTo(0);
    }
    const entered = picture.nodes.map(
      (node) => node.entry && Math.abs(gapTo(node, node.entry.at(-1))) < 0.01,
    );
    expect(entered).toEqual([true, true, undefined, undefined]);
  });
  fc.assert(law, runs(200));
});
