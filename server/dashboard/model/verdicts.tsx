import type { PlantProperty } from "../../../src/model/index.ts";
import type { Verdict } from "../../../src/question/index.ts";
import { describeDoubt, duration, notionOf } from "../../../src/words/index.ts";
import { describeShortfall } from "../../../src/words/shortfall.ts";
import { Badge, type Standing } from "../common/badge.tsx";
import { counted, figure, label, Words } from "../common/text.tsx";
import { useWorkbench } from "./workbench.ts";

const COMPONENTS_NAMED = 6;
/** A search gets no more memory than is left under the server's ceiling. */
const SERVER_BUDGETS = {
  time: "the server's --budget-ms",
  memory: "the server's --budget-mb, and its --max-memory-mb if that leaves less room",
};

/** A property with the latest that the server said of it. */
export interface Checked {
  property: PlantProperty;
  verdict: Verdict | undefined;
  standing: Standing;
}

export function VerdictList({ all, chosen }: { all: Checked[]; chosen: Checked }) {
  const { chooseProperty } = useWorkbench();
  return (
    <ul class="verdicts" aria-label="Verdicts" aria-live="polite">
      {all.map(({ property, verdict, standing }) => (
        <li key={property.name}>
          <button
            type="button"
            aria-pressed={property === chosen.property}
            onClick={() => chooseProperty(property.name)}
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
}

export function NoProperty() {
  const { model, edit } = useWorkbench();
  const first = model.stateCount === 0 ? "Draw the plant, then click" : "Click";
  return (
    <p>
      <strong>Nothing is secret yet.</strong> {edit && `${first} a state and choose Secret.`}
    </p>
  );
}

function Proof({ property, restsOn }: { property: PlantProperty; restsOn: readonly string[] | undefined }) {
  const { length } = useWorkbench().model.components;
  const named = restsOn?.slice(0, COMPONENTS_NAMED).flatMap((name, at) => [at > 0 ? ", " : ": ", name]) ?? [];
  const reach = property.kind === "k-step" ? `, looking back ${counted(property.k, "observed event")}` : "";
  return (
    <>
      <p>
        {/* A nonsecret side that is given may overlap the secret, of which the attacker can then be sure. */}
        {!property.nonsecret && `The attacker can never be sure ${describeDoubt(property)}${reach}. `}
        Whatever is seen of a secret run, a nonsecret run looks the same.
      </p>
      {restsOn && restsOn.length < length && (
        <p>
          The proof rests on {figure(restsOn.length)} of the {counted(length, "component")}
          <Words words={named} />
          {restsOn.length > COMPONENTS_NAMED ? " and others." : "."}
        </p>
      )}
    </>
  );
}

/** What there is to say of any standing but a leak. */
export function Explanation({ property, verdict, standing }: Checked) {
  const { design } = useWorkbench();
  if (standing === "stale") {
    const last = verdict && `The last word was “${verdict.status}”, at revision ${verdict.revision}. `;
    return <p class="muted">{last}It may no longer hold.</p>;
  }
  if (standing === "opaque") {
    if (!verdict?.vacuous) return <Proof property={property} restsOn={verdict?.restsOn} />;
    const empty = (property.kind === "language" ? property.secret.marked : property.secret).length === 0;
    return (
      <p class="warning">
        {empty
          ? "Its secret is still empty."
          : "The secret can never occur, so there is nothing to give away. Is that intended?"}
      </p>
    );
  }
  if (standing === "unknown")
    return (
      <p class="warning">
        The search ran {describeShortfall(verdict ?? {}, SERVER_BUDGETS)}. The secret may or may not be safe.
      </p>
    );
  const stats = verdict && verdict.revision >= design.revision ? verdict.stats : undefined;
  return (
    <>
      <progress aria-label="Search in progress" />
      <p class="muted">
        {stats ? `${counted(stats.obligations, "case")} examined in ${duration(stats.timeMs)}.` : "Checking…"}
      </p>
    </>
  );
}
