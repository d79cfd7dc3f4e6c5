/** A 64-bit digest of some texts, whatever their order. */
export function digest(texts: readonly string[]): string {
  let [high, low] = [0, 0];
  for (const text of texts) {
    high = (high + hash(text, 0x9e3779b1)) >>> 0;
    low = (low + hash(text, 0x85ebca77)) >>> 0;
  }
  return [high, low].map((half) => half.toString(16).padStart(8, "0")).join("");
}

function hash(text: string, multiplier: number): number {
  let value = multiplier;
  for (let at = 0; at < text.length; at++) value = mix(value ^ text.charCodeAt(at), multiplier);
  return mix(mix(value, multiplier), multiplier) >>> 0;
}

function mix(value: number, multiplier: number): number {
  const product = Math.imul(value, multiplier);
  return product ^ (product >>> 15);
}
