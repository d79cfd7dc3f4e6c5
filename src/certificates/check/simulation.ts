import { ascending } from "../../model/sorted.ts";
import { type Block, forEachArc, only, type View } from "../../question/index.ts";
import type { Spans } from "../../question/spans.ts";
import { Arcs } from "./arcs.ts";

export type SimulationFault = { condition: "mapped" | "arc" | "pair"; vertex: number };

/**
 * The first reason why `image` is no proof. It must take each arc of a secret path to an arc with the same label,
 * and each secret pair to a nonsecret pair: the image of a secret run is then a nonsecret run that looks the same.
 */
export function simulationFault(
  view: View,
  { secret, nonsecret }: Record<"secret" | "nonsecret", readonly Block[]>,
  spans: Spans,
  image: ReadonlyMap<number, number>,
): SimulationFault | undefined {
  const vertices = view.model.stateNames.size;
  const leadingTo = (end: keyof Block) =>
    new Arcs(view, vertices, end === "from").leadingTo(
      secret.flatMap((block) => spans.verticesOf(block[end])),
    );
  const [reached, leading] = [leadingTo("from"), leadingTo("to")];
  const isUseful = (vertex: number) => reached.has(vertex) && leading.has(vertex);
  for (let vertex = 0; vertex < vertices; vertex++)
    if (isUseful(vertex) && !image.has(vertex)) return { condition: "mapped", vertex };

  const arcs = new Set<string>();
  forEachArc(view, (source, label, target) => arcs.add(`${source} ${label} ${target}`));
  let fault: SimulationFault | undefined;
  forEachArc(view, (source, label, target) => {
    if (
      isUseful(source) &&
      isUseful(target) &&
      !arcs.has(`${image.get(source)} ${label} ${image.get(target)}`)
    )
      fault ??= { condition: "arc", vertex: source };
  });
  if (fault) return fault;

  const mapped = (block: Block, end: keyof Block) =>
    only(
      ascending(
        spans
          .verticesOf(block[end])
          .filter(isUseful)
          .map((vertex) => image.get(vertex) as number),
      ),
    );
  const images = secret.map((block) => ({ from: mapped(block, "from"), to: mapped(block, "to") }));
  const start = spans.uncoveredStart(images, nonsecret);
  return start === undefined ? undefined : { condition: "pair", vertex: start };
}
