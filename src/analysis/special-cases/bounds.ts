/** The rows of Table 1 of Masopust and Osička. */
export type SpecialCase =
  | "observer-property"
  | "cartesian"
  | "partially-ordered-deterministic"
  | "deterministic"
  | "partially-ordered"
  | "general";

export interface Bound {
  /** The case that gives it. */
  case: SpecialCase;
  /** In the number of states n, up to a polynomial factor. */
  formula: string;
  /** The binary logarithm of the formula's value for this model; absent for "polynomial". */
  log2?: number;
}

function log2Factorial(n: number): number {
  let sum = 0;
  for (let factor = 2; factor <= n; factor++) sum += Math.log2(factor);
  return sum;
}

/** From the slowest growth to the fastest. */
const ROWS: { case: SpecialCase; formula: string; log2?: (n: number) => number }[] = [
  { case: "observer-property", formula: "polynomial" },
  { case: "cartesian", formula: "2^n", log2: (n) => n },
  { case: "partially-ordered-deterministic", formula: "(n+1)!", log2: (n) => log2Factorial(n + 1) },
  { case: "deterministic", formula: "(n+1)^n", log2: (n) => n * Math.log2(n + 1) },
  { case: "partially-ordered", formula: "2^(n(n+1)/2)", log2: (n) => (n * (n + 1)) / 2 },
  { case: "general", formula: "2^(n^2)", log2: (n) => n * n },
];

export function bestBound(holding: readonly SpecialCase[], states: number): Bound {
  const { log2, ...row } =
    ROWS.find((candidate) => holding.includes(candidate.case)) ?? ROWS[ROWS.length - 1];
  return log2 ? { ...row, log2: log2(states) } : row;
}
