import { compose } from "../../components/composition.ts";
import { eventName, hasSteps, type Model, type ModelDocument } from "../../model/index.ts";
import { asModel, chooseProperty } from "../../model/subject.ts";
import { eventOfLabel, lower, MARKER, seenLabels } from "../../question/index.ts";
import { OutOfBudget } from "../../work/index.ts";
import { type Acceptor, REDUCTION_LIMITS, ReductionTooLarge, reduceToInclusion } from "./reduce.ts";
import { INCLUSION_FORMATS, type InclusionFormat, WRITERS } from "./write.ts";

export { INCLUSION_FORMATS, type InclusionFormat, ReductionTooLarge };

export interface InclusionOptions {
  format: InclusionFormat;
  /** May be left out if the model has just one. */
  property?: string;
  /** Lowers the limit on the states and transitions of both automata together. */
  maxSize?: number;
}

export interface InclusionInstance {
  property: string;
  /** The property is opaque if and only if the language of `secret` is included in that of `nonsecret`. */
  secret: string;
  nonsecret: string;
  /** The event behind each symbol; none for `mark`, which stands at the step that a step notion asks about. */
  symbols: { symbol: string; event?: string }[];
  sizes: Record<"secret" | "nonsecret", { states: number; transitions: number }>;
}

/** The number keeps symbols apart. The rest is for people, in the characters that every tool accepts. */
const symbolOf = (number: number, name: string) => `e${number}_${name.slice(0, 16).replace(/\W/g, "_")}`;

const sizeOf = ({ states, transitions }: Acceptor) => ({ states, transitions: transitions.length / 3 });

/** The reduction of opacity to language inclusion, as two texts. May throw `ReductionTooLarge`. */
export function exportInclusion(
  subject: Model | ModelDocument,
  options: InclusionOptions,
): InclusionInstance {
  if (!INCLUSION_FORMATS.includes(options.format))
    throw new RangeError(`format must be ${INCLUSION_FORMATS.join(" or ")}`);
  const model = compose(asModel(subject));
  const property = chooseProperty(model, options.property);
  const letters = new Map<number, InclusionInstance["symbols"][number]>();
  for (const label of seenLabels(model)) {
    const event = eventName(model, eventOfLabel(label));
    letters.set(label, { symbol: symbolOf(letters.size, event), event });
  }
  if (hasSteps(property)) letters.set(MARKER, { symbol: "mark" });
  const symbols = new Map([...letters].map(([label, { symbol }]) => [label, symbol]));
  const size = Math.min(options.maxSize ?? REDUCTION_LIMITS.size, REDUCTION_LIMITS.size);
  try {
    const { secret, nonsecret } = reduceToInclusion(model, lower(model, property), {
      ...REDUCTION_LIMITS,
      size,
    });
    return {
      property: property.name,
      secret: WRITERS[options.format](secret, symbols, "secret"),
      nonsecret: WRITERS[options.format](nonsecret, symbols, "nonsecret"),
      symbols: [...letters.values()],
      sizes: { secret: sizeOf(secret), nonsecret: sizeOf(nonsecret) },
    };
  } catch (error) {
    if (!(error instanceof OutOfBudget)) throw error;
    throw new ReductionTooLarge(
      "the reduction is too large: the property multiplies the model past the limit",
    );
  }
}
