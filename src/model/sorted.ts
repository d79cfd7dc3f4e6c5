/** Where `value` is, or would go, in an ascending list. */
export function placeIn(list: readonly number[], value: number): number {
  let low = 0;
  for (let high = list.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (list[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** For an ascending list. */
export const includes = (list: readonly number[], value: number): boolean =>
  list[placeIn(list, value)] === value;

/** The distinct values, ascending. */
export function ascending(values: readonly number[]): number[] {
  if (values.length < 2) return values.slice();
  const distinct: number[] = [];
  for (const value of new Int32Array(values).sort()) {
    if (value !== distinct[distinct.length - 1]) distinct.push(value);
  }
  return distinct;
}
