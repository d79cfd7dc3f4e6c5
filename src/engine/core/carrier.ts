/**
 * Moves a search's state out of WebAssembly. Each class lists its state once, in `carry`: over there a carrier
 * notes every value and returns it, and over here another returns the noted values in the same order.
 */
export interface Carrier {
  /** Only the first `used` entries count. */
  table(array: Int32Array, used: number): Int32Array;
  count(value: number): number;
}
