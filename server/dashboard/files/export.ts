/** Runs in the background. */

import { ObserverExplorer } from "../../../src/attacker/index.ts";
import type { FigureFormat } from "../../../src/figures/index.ts";
import type { OutputFormat } from "../../../src/formats/write.ts";
import { type FullDocument, type Model, toDocument } from "../../../src/model/index.ts";
import type { Witness } from "../../../src/question/index.ts";
import { MAX_LISTED } from "../../../src/words/index.ts";

const LIMITS = { maxEstimates: 500, timeMs: 10_000 };

export type Order =
  /** By default, of the page's model. */
  | { what: "model"; format: OutputFormat; document?: FullDocument }
  | {
      what: "plant" | "leak" | "observer";
      format: FigureFormat;
      property: string | undefined;
      witness: Witness | undefined;
    };

export async function writeFile(
  order: Order,
  model: Model,
): Promise<{ text: string; warnings: readonly string[] }> {
  if (order.what === "model") {
    const { writeModel } = await import("../../../src/formats/write.ts");
    return writeModel(order.document ?? toDocument(model), order.format);
  }
  const { leakFigure, observerFigure, plantFigure, renderFigure } = await import(
    "../../../src/figures/index.ts"
  );
  const { what, format, property, witness } = order;
  function figureOf() {
    if (what === "plant") return plantFigure(model, { property, witness });
    if (what === "leak") return leakFigure(model, { property: property as string, witness });
    const explorer = new ObserverExplorer(model, { property, maxStates: MAX_LISTED });
    explorer.follow(witness?.observation ?? [], LIMITS);
    explorer.explore(LIMITS);
    return observerFigure(explorer.graph());
  }
  const figure = figureOf();
  return { text: await renderFigure(figure, format), warnings: figure.omissions };
}
