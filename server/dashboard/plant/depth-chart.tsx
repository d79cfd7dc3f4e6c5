import { useMemo } from "preact/hooks";
import { type Model, stateIds, stateName } from "../../../src/model/index.ts";
import { counted, figure, Name } from "../common/text.tsx";
import type { Extent } from "./extent.ts";

const MAX_BARS = 48;

interface Bar {
  title: string;
  states: number[];
}

function barsOf(parents: Extent["parents"]): { bars: Bar[]; deepest: number } {
  const depths = new Map<number | undefined, number>();
  for (const [state, parent] of parents) depths.set(state, (depths.get(parent) ?? -1) + 1);
  const deepest = [...depths.values()].at(-1) ?? -1;
  const span = Math.ceil((deepest + 1) / MAX_BARS);
  const bars: Bar[] = [];
  for (const state of parents.keys()) {
    const depth = depths.get(state) as number;
    const [at, last] = [Math.floor(depth / span), Math.min(deepest, depth + span - 1)];
    bars[at] ??= {
      title: `${last > depth ? `${figure(depth)} to ` : ""}${counted(last, "event")} from the start`,
      states: [],
    };
    bars[at].states.push(state);
  }
  return { bars, deepest };
}

/** All the states of a large automaton by their distance from the start, as a way to get to any part of it. */
export function DepthChart({
  model,
  extent,
  onGo,
}: {
  model: Model;
  extent: Extent;
  onGo(state: string): void;
}) {
  const { parents, secrets, drawn, around } = extent;
  const { bars, deepest, unreachable } = useMemo(
    () => ({ ...barsOf(parents), unreachable: stateIds(model).filter((id) => !parents.has(id)) }),
    [parents],
  );
  const chart = useMemo(() => {
    const all = [...bars, ...(unreachable.length > 0 ? [{ title: "Unreachable", states: unreachable }] : [])];
    const tallest = Math.max(...all.map(({ states }) => states.length));
    // A square root, so that a few states still show beside thousands.
    const height = (count: number) => ({ height: `${100 * Math.sqrt(count / tallest)}%` });
    return all.map(({ title, states }) => {
      const secret = states.filter((id) => secrets.has(id));
      const text = `${title}: ${counted(states.length, "state")}, ${figure(secret.length)} secret`;
      return (
        <button
          key={title}
          type="button"
          class={states === unreachable ? "unreachable" : ""}
          title={text}
          aria-label={text}
          aria-current={states.some((id) => drawn.has(id))}
          onClick={() => onGo(stateName(model, secret[0] ?? states[0]))}
        >
          <span style={height(states.length)} />
          {secret.length > 0 && <span class="secret" style={height(secret.length)} />}
        </button>
      );
    });
  }, [bars, secrets, drawn]);
  return (
    <div class="depth-chart">
      <p class="muted">
        <strong>
          {figure(drawn.size)} of {counted(model.stateCount, "state")}
        </strong>{" "}
        around {typeof around === "object" ? <Name of={around.state} /> : around}
        <br />
        In all, {figure(secrets.size)} secret
        {unreachable.length > 0 && ` and ${figure(unreachable.length)} unreachable`}
      </p>
      <figure>
        <div class="bars">{chart}</div>
        <figcaption class="muted">
          <span>Start</span>
          <span>all states by distance</span>
          <span>
            {counted(deepest, "event")}
            {unreachable.length > 0 && " · never"}
          </span>
        </figcaption>
      </figure>
    </div>
  );
}
