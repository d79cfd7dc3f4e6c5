import { quote } from "../../model/index.ts";
import type { Bound } from "./bounds.ts";
import type { SpecialCases } from "./classify.ts";

/** Below this, rounding recovers the whole number from its logarithm. */
const EXACT_LOG2 = 32;

const answer = (holds: boolean | string) => (holds === true ? "yes" : holds === false ? "no" : holds);

const figureOf = ({ log2 = 0 }: Bound) =>
  log2 <= EXACT_LOG2
    ? `= ${Math.round(2 ** log2).toLocaleString("en")}`
    : `${Number.isInteger(log2) ? "=" : "<"} 2^${Math.ceil(log2)}`;

const timeOf = ({ formula, log2 }: Bound) => (log2 === undefined ? formula : `O*(${formula})`);

/** Lines for people. */
export function describeSpecialCases(cases: SpecialCases): string[] {
  const { deterministic, fullyObserved, partiallyOrdered, semigroupBound, properties } = cases;
  return [
    `deterministic: ${answer(deterministic)}`,
    `fully observed: ${answer(fullyObserved)}`,
    `partially ordered: ${answer(partiallyOrdered)}`,
    `semigroup size: at most ${semigroupBound.formula} ${figureOf(semigroupBound)}`,
    ...properties.flatMap(({ name, cartesian, observerProperty, bound }) => [
      `property ${quote(name)}:`,
      `  nonsecret pairs are a Cartesian product: ${answer(cartesian)}`,
      `  observer property: ${answer(observerProperty)}`,
      `  time bound: ${timeOf(bound)} (${bound.case})`,
    ]),
  ];
}
