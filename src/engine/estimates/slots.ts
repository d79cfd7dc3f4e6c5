import { type Block, holdsState, only, type Region, regionKey } from "../../question/index.ts";

const VACANT: Block = { from: only([]), to: only([]) };

/**
 * Puts each new block in the slot of the old block most like it, so that positions keep their meaning. Any
 * placement is sound, since the proof is checked against the new starts and targets; a good one saves work.
 */
export function assignSlots(old: readonly Block[], blocks: readonly Block[]): Block[] {
  const slots = old.map(() => VACANT);
  let homeless = blocks;
  const moveIn = (slotFor: (block: Block) => number) => {
    homeless = homeless.filter((block) => {
      const slot = slotFor(block);
      if (slots[slot] !== VACANT) return true;
      slots[slot] = block;
      return false;
    });
  };
  if (old.length > 1 || blocks.length > 1) {
    for (const end of ["to", "from"] as const) {
      const slotOf = new Map(old.map((block, slot) => [regionKey(block[end]), slot]));
      moveIn((block) => slotOf.get(regionKey(block[end])) ?? -1);
    }
  }
  moveIn((block) => old.findIndex((other, slot) => slots[slot] === VACANT && overlap(other.to, block.to)));
  moveIn(() => slots.indexOf(VACANT));
  return [...slots, ...homeless];
}

const overlap = (one: Region, other: Region): boolean =>
  one.except ? other.except || overlap(other, one) : one.states.some((state) => holdsState(other, state));
