import { useMemo, useRef, useState } from "preact/hooks";
import { EMPTY, map, type Observable } from "rxjs";
import { reached } from "../../../src/model/reach.ts";
import { background } from "../background/background.ts";
import { useLatest } from "../common/hooks.ts";
import { inPoints, pictureOf, type SizedRoute, sketchOf } from "./arrows.ts";
import {
  type Box,
  boundsOf,
  cheapest,
  gapBetween,
  type Point,
  rounded,
  type Size,
  samePoint,
  towards,
} from "./geometry.ts";
import type { Picture, Scene, SceneEdge, SceneNode } from "./scene.ts";

export type Places = ReadonlyMap<string, Point>;

interface Arrangement {
  places: Places;
  /** With the size of the label that each has room for. */
  routes: ReadonlyMap<string, SizedRoute>;
}

/** Up to this many new nodes are fitted into a picture that stays as it is. */
const FEW = 2;
const ROOM = 56;
const LABEL_SLACK = 14;
export const NO_PLACES: Places = new Map();

export function arrange({ nodes, edges }: Scene, frame: Size): Observable<Arrangement> {
  const starts = [...nodes.keys()].filter((at) => nodes[at].classes.includes("initial"));
  const links = sketchOf({ nodes, edges }).edges;
  const successors = (node: number) => links.flatMap(({ from, to }) => (from === node ? to : []));
  const order = new Set([...reached(starts.length > 0 ? starts : [0], successors).keys(), ...nodes.keys()]);
  const sorted = [...order].map((at) => nodes[at]);
  return background.layout
    .run("layOut", { ...sketchOf({ nodes: sorted, edges }), room: inPoints(frame) })
    .pipe(
      map(({ places, routes }) => ({
        places: new Map(sorted.map(({ id }, at) => [id, rounded(places[at])])),
        routes: new Map(edges.map(({ id, width, height }, at) => [id, { ...routes[at], width, height }])),
      })),
    );
}

/** The nearest place to `near` at which a node leaves room for arrows. */
export function freeSpot(size: Size, near: Point, others: readonly Box[]): Point {
  const spots = Array.from({ length: 240 }, (_, at) =>
    rounded(towards(near, (at * Math.PI) / 4, 40 * Math.floor(at / 8))),
  );
  return cheapest(spots, (spot) =>
    others.reduce((cost, other) => cost + Math.max(0, ROOM - gapBetween(other, { ...size, ...spot })), 0),
  );
}

/** Adds to `places` the nodes that it lacks, each near its neighbours. */
function fitIn({ nodes, edges }: Scene, places: Map<string, Point>): void {
  for (const node of nodes.filter(({ id }) => !places.has(id))) {
    const boxes = nodes.flatMap((other) =>
      places.has(other.id) ? { ...other, ...(places.get(other.id) as Point) } : [],
    );
    const linked = boxes.filter(({ id }) =>
      edges.some(({ from, to }) => (from === id && to === node.id) || (to === id && from === node.id)),
    );
    places.set(node.id, freeSpot(node, boundsOf(linked.length > 0 ? linked : boxes), boxes));
  }
}

interface Options {
  /** Undefined until the canvas has a size. */
  frame: Size | undefined;
  /** Places that the user or a file chose. */
  fixed?: Places;
  /** Lays out afresh whenever a node or an edge comes or goes. Otherwise an edit moves nothing. */
  fluid?: boolean;
}

/** Gives a scene its places. While Graphviz is at work, the picture before stays. */
export function usePicture<Node extends SceneNode>(
  scene: Scene<Node>,
  { frame, fixed = NO_PLACES, fluid }: Options,
) {
  const kept = useRef({
    /** Also of nodes no longer drawn, so that one brought back by undo returns to its place. */
    places: new Map<string, Point>(),
    arrangement: undefined as Arrangement | undefined,
    shape: "",
    picture: undefined as Picture<Node> | undefined,
  }).current;
  const [fresh, setFresh] = useState<Arrangement>();

  const shape = useMemo(
    () =>
      JSON.stringify([
        scene.nodes.map(({ id, width, height }) => [id, width, height]),
        scene.edges.map(({ id }) => id),
      ]),
    [scene],
  );
  const placed = scene.nodes.filter(({ id }) => fixed.has(id)).length;
  const missing = scene.nodes.filter(({ id }) => !fixed.has(id) && !kept.places.has(id)).length;
  const waiting = missing > 0 && (missing === scene.nodes.length || (missing > FEW && missing > placed));
  const outdated = waiting || (fluid === true && shape !== kept.shape);
  // A picture that comes with places is laid out too: states that nobody has moved get their routes back.
  const wanted = frame && scene.nodes.length > 0 && (outdated || (!kept.arrangement && placed > FEW));
  const request = wanted ? shape : undefined;
  const { value, error } = useLatest(() => (wanted ? arrange(scene, frame) : EMPTY), [request]);

  const taken = useRef(new WeakSet<Arrangement>()).current;
  const arrived = [value, fresh].find((arrangement) => arrangement && !taken.has(arrangement));
  if (arrived) {
    taken.add(arrived);
    if (outdated || arrived === fresh) kept.places = new Map(arrived.places);
    Object.assign(kept, { arrangement: arrived, shape });
  }
  const { arrangement } = kept;
  const late = outdated && !arrived && scene.nodes.length > 0;
  // A step of a run changes only the colours of every component, and that needs no new places.
  const outlines = useMemo(() => shape + JSON.stringify(sketchOf(scene)), [scene]);
  const drawn = useMemo(() => {
    if (late) return undefined;
    const { places } = kept;
    for (const [id, point] of fixed) places.set(id, point);
    fitIn(scene, places);
    const unmoved = (id: string) => samePoint(arrangement?.places.get(id), places.get(id) as Point);
    return pictureOf(scene, places, (edge: SceneEdge) => {
      const route = unmoved(edge.from) && unmoved(edge.to) ? arrangement?.routes.get(edge.id) : undefined;
      const outgrown = route && (edge.width > route.width + LABEL_SLACK || edge.height > route.height);
      return outgrown ? { arrow: route.arrow } : route;
    });
  }, [outlines, late, fixed, arrangement]);
  kept.picture = useMemo(() => {
    if (!drawn) return kept.picture;
    const nodes = scene.nodes.map((node, at) => ({ ...drawn.nodes[at], ...node }));
    return { ...drawn, nodes, edges: scene.edges.map((edge, at) => ({ ...drawn.edges[at], ...edge })) };
  }, [scene, drawn]);

  return {
    picture: kept.picture,
    /** Whether it is still the picture of an earlier scene. */
    late,
    error,
    /** Changes when the picture is a new one rather than the last one edited. */
    generation: kept.places,
    adopt: setFresh,
  };
}
