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
