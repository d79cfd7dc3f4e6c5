import type { Property } from "../../../src/model/index.ts";
import type { Verdict } from "../../../src/question/index.ts";
import { Badge, type Standing } from "../common/badge.tsx";
import { counted, duration, figure, label } from "../common/text.tsx";
import { notionOf } from "./secrets.ts";

/** A property with the latest that the server said of it. */
export interface Checked {
  property: Property;
  verdict: Verdict | undefined;
  standing: Standing;
}

interface Props {
  all: Checked[];
  chosen: Checked;
  onChoose(name: string): void;
}

export const VerdictList = ({ all, chosen, onChoose }: Props) => (
  <ul class="verdicts" aria-label="Verdicts" aria-live="polite">
    {all.map(({ property, verdict, standing }) => (
      <li key={property.name}>
        <button
          type="button"
          aria-pressed={property === chosen.property}
          onClick={() => onChoose(property.name)}
        >
          <span class="grow">
            <bdi>{label(property.name)}</bdi> <small class="muted">{notionOf(property)}</small>
          </span>
          <Badge standing={standing} verdict={verdict} />
        </button>
      </li>
    ))}
  </ul>
);

/** What there is to say of any standing but a leak. */
export function Explanation({
  checked: { verdict, standing },
  revision,
}: {
  checked: Checked;
  revision: number;
}) {
  if (standing === "stale") {
    const last = verdict && `The last word was “${verdict.status}”, at revision ${verdict.revision}. `;
    return <p class="muted">{last}It may no longer hold.</p>;
  }
  if (standing === "opaque") {
    return verdict?.vacuous ? (
      <p class="warning">The secret can never occur, so there is nothing to give away. Is that intended?</p>
    ) : (
      <p>Whatever the attacker sees, a run that is not secret would have looked the same.</p>
    );
  }
  const stats = verdict?.revision === revision ? verdict.stats : undefined;
  return (
    <>
      {standing === "checking" ? (
        <progress aria-label="Search in progress" />
      ) : (
        <p class="warning">The search ran out of {verdict?.reason}. The secret may or may not be safe.</p>
      )}
      <p class="muted">
        {stats
          ? `${counted(stats.obligations, "obligation")} examined in ${duration(stats.timeMs)}, ${figure(stats.frontier)} on the frontier.`
          : `Checking revision ${revision}…`}
      </p>
    </>
  );
}
