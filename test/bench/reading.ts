// Times readModel, validation included, on one generated plant in each format: tsx test/bench/reading.ts
import { readModel, writeModel } from "../../src/formats/index.ts";

const [STATES, EVENTS] = [200_000, [..."abcde"]];
const states = Array.from({ length: STATES }, (_, at) => `s${at}`);
const transitions = states.flatMap((from, at) =>
  EVENTS.map((event, nth) => [from, event, states[((5 * at + nth) * 7919 + 13) % STATES]]),
);

const written = (format) => () => writeModel({ transitions, initial: ["s0"] }, format).text;
const moves = (line) => transitions.map((transition) => line(...transition)).join("\n");
const elements = (tag, ids) => `<${tag}s>${ids.map((id) => `<${tag} id="${id}"/>`).join("\n")}</${tag}s>`;

const TEXTS = {
  json: written("json"),
  fsm: written("fsm"),
  gen: written("gen"),
  dot: written("dot"),
  csv: () => `from,event,to\n${moves((...cells) => cells.join())}`,
  mata: () => `@NFA-explicit\n${moves((...words) => words.join(" "))}`,
  timbuk: () => `Transitions\n${moves((from, event, to) => `${event}(${from}) -> ${to}`)}`,
  ba: () => moves((from, event, to) => `${event},${from}->${to}`),
  supremica: () => {
    const list = moves((from, event, to) => `<Transition source="${from}" event="${event}" dest="${to}"/>`);
    const parts = `${elements("Event", EVENTS)}${elements("State", states)}<Transitions>${list}</Transitions>`;
    return `<Automata><Automaton>${parts}</Automaton></Automata>`;
  },
};

for (const [format, text] of Object.entries(TEXTS)) {
  const bytes = Buffer.from(text());
  const started = performance.now();
  const { model } = readModel(bytes, { format });
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  console.log(
    `${format}: ${model.transitionCount} transitions, ${Math.round(bytes.length / 1e6)} MB, ${seconds} s`,
  );
}
