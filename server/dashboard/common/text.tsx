import { type Phrase, shortened } from "../../../src/words/index.ts";

const SHOWN_CHARACTERS = 60;

/** A name as the page shows it: cut short, with invisible characters spelled out. */
export const label = (name: string, most = SHOWN_CHARACTERS): string => shortened(name, most);

/** A user's name within our words. `bdi` keeps a right-to-left name from reordering the sentence. */
export const Name = ({ of }: { of: string }) => <bdi class="name">{label(of)}</bdi>;

export const Words = ({ words }: { words: Phrase }) => (
  <>{words.map((word, at) => (at % 2 === 0 ? word : <Name key={at} of={word} />))}</>
);

export { counted, figure } from "../../../src/model/errors.ts";
