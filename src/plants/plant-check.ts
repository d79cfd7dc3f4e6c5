import type { Certificate } from "../certificates/certificate.ts";
import { emptyCertificate } from "../certificates/export.ts";
import type { Focus } from "../components/network.ts";
import { PlantQuestion } from "../components/question.ts";
import { findSecretRun, leaks } from "../components/refine.ts";
import { isRunOf, isSecretRun, type PlantRun, toWitness } from "../components/run.ts";
import { isAskedExactly } from "../components/terms.ts";
import type { SolverOptions } from "../engine/solver.ts";
import { type Check, type SavedCheck, type SavedFocuses, verdictOf } from "../flat/check.ts";
import type { ModelChange } from "../flat/shared-graph.ts";
import { eventId, type Model, type Property, recordAt, sameMeaning } from "../model/index.ts";
import type { Stats, Verdict } from "../question/index.ts";
import { finish, isOutOfRoom, PlantCounters, type Shortage, shortageOf, shortfallOf } from "../work/index.ts";
import type { Task } from "../work/task.ts";
import { ComposedFocus, decideByObserver, type Leak } from "./methods.ts";
import { type PlantMethod, PlantSearch } from "./search.ts";

export interface PlantOptions extends SolverOptions {
  readonly methods?: readonly PlantMethod[];
}

interface Opaque {
  readonly strategy: string;
  readonly restsOn: readonly string[];
  readonly nodes: number;
}

const ALL_METHODS: readonly PlantMethod[] = ["focus", "focus-diagrams", "diagrams"];
/** An opaque verdict waits this long, some two seconds, to learn whether its secret can occur at all. */
const MAX_OCCURRENCE_STEPS = 5_000_000;

/** Keeps one property of a plant of components in step with it, and words the answer as a verdict. */
export class PlantCheck implements Check {
  answer: Check["answer"] = { status: "open" };
  decided = false;
  timeMs = 0;
  private question: PlantQuestion | undefined;
  private search: PlantSearch;
  private task: Task<void> | undefined;
  private opaque: Opaque | undefined;
  /** Unless `confirmed`, it is still a secret run, and may still leak. */
  private leak: (Leak & { readonly confirmed: boolean }) | undefined;
  /** A run that shows that the secret can occur, or the memory budget up to which a search cannot tell. */
  private occurrence: PlantRun | "never" | number | undefined;
  private keptStats: Stats | undefined;
  /** Present while the answer is "memory". */
  private shortage: Shortage | undefined;

  constructor(
    private model: Model,
    public property: Property,
    private readonly options: PlantOptions,
  ) {
    this.search = this.newSearch();
  }

  get bytes(): number {
    return this.search.bytes;
  }

  follow({ after }: ModelChange, property: Property): void {
    const old = this.question;
    this.model = after;
    this.property = property;
    this.answer = { status: "open" };
    this.shortage = undefined;
    this.decided = false;
    this.timeMs = 0;
    this.keptStats = undefined;
    this.search.counters = new PlantCounters();
    try {
      if (old) this.revise(old, new PlantQuestion(after, property, old));
      // A bookmark may have brought back an answer, and nothing tells what this edit does to it.
      else this.forget();
    } catch (error) {
      this.forget();
      if (!isOutOfRoom(error)) throw error;
    }
  }

  bookmark(): () => void {
    const { answer, decided, timeMs, opaque, leak, occurrence } = this;
    const stats = this.stats();
    return () => {
      Object.assign(this, { timeMs, leak, occurrence });
      if (decided) Object.assign(this, { answer, decided, opaque, keptStats: stats });
    };
  }

  allow(memoryBytes: number): void {
    if (typeof this.occurrence !== "number" || memoryBytes <= this.occurrence) return;
    this.occurrence = undefined;
    if (!this.decided || !this.opaque) return;
    this.decided = false;
    this.answer = { status: "open" };
    this.keptStats = undefined;
  }

  run(memoryBytes: number): void {
    if (this.shortage && memoryBytes <= this.shortage.bytes) return;
    this.shortage = undefined;
    this.answer = { status: "open" };
    try {
      this.search.memoryBytes = memoryBytes;
      this.question ??= new PlantQuestion(this.model, this.property);
      this.task ??= this.decide(this.question);
      if (this.task.next().done) this.task = undefined;
    } catch (error) {
      this.forget();
      this.shortage = shortageOf(memoryBytes, error);
      this.answer = { status: "memory" };
    }
  }

  verdict(revision: number, outOfTime: boolean): Verdict {
    const { leak, opaque, occurrence } = this;
    return verdictOf(this, revision, outOfTime, () => {
      if (leak?.confirmed) {
        const witness = toWitness(this.model, leak.run);
        if (this.options.shortestWitness) witness.shortest = leak.shortest;
        return { status: "leaky", witness };
      }
      if (!opaque) return shortfallOf(this.shortage ?? { reason: "time" });
      return {
        status: "opaque",
        restsOn: opaque.restsOn.slice(),
        ...(occurrence === "never" && { vacuous: true }),
      };
    });
  }

  /** After a what-if, this is what repairs the proofs. */
  certificate(memoryBytes: number): Certificate {
    const { search } = this;
    this.question ??= new PlantQuestion(this.model, this.property);
    const { question } = this;
    this.task = undefined;
    search.memoryBytes = memoryBytes;
    finish(search.decide(question));
    if (search.openParts > 0) throw new Error("the proof does not fit the memory budget");
    const focuses = search.proofs.map((proof) => proof.certificate(question, memoryBytes));
    return {
      ...emptyCertificate(this.model, this.property.name),
      events: [],
      restsOn: [...this.proved(question).restsOn],
      focuses,
    };
  }

  /** Finding the focuses is most of the work, so they are all that is saved. */
  save(): SavedFocuses | undefined {
    const { question, property } = this;
    return question && { property: property.name, focuses: this.search.focuses(question) };
  }

  restore(saved: SavedCheck | SavedFocuses): boolean {
    if (!("focuses" in saved)) return false;
    try {
      this.question ??= new PlantQuestion(this.model, this.property);
      this.search.startFrom(this.question, saved.focuses);
      return true;
    } catch {
      this.forget();
      return false;
    }
  }

  private *decide(question: PlantQuestion): Task<void> {
    const { search } = this;
    const standing = this.leak;
    if (standing && !standing.confirmed) {
      search.counters.replays++;
      const confirmed = yield* search.alone((meter) => leaks(question, standing.focus, standing.run, meter));
      this.leak = confirmed ? { ...standing, strategy: "replay", shortest: false, confirmed } : undefined;
    }
    if (!this.leak && !this.opaque) {
      const outcome = yield* search.decide(question);
      if (outcome === "opaque") {
        this.opaque = this.proved(question);
        if (search.proofs.every(({ vacuous }) => vacuous)) this.occurrence = "never";
      } else if (outcome !== "memory") this.leak = { ...outcome, confirmed: true };
    }
    if (this.opaque) this.occurrence ??= yield* this.findOccurrence(question);
    else if (this.leak && this.options.shortestWitness && !this.leak.shortest) yield* this.shorten(question);
    this.decided =
      this.opaque !== undefined ||
      (this.leak?.shortest ?? false) ||
      (!!this.leak && !this.options.shortestWitness);
    if (this.decided) this.answer = { status: this.opaque ? "opaque" : "leaky" };
    // A method that was given up under a smaller budget than the present one is tried again at the next turn.
    else if (!search.shortage || search.shortage.bytes >= search.memoryBytes) {
      this.shortage = search.shortage ?? shortageOf(search.memoryBytes);
      this.answer = { status: "memory" };
    }
  }

  private proved(question: PlantQuestion): Opaque {
    const { proofs } = this.search;
    const used = new Uint8Array(question.network.alphabets.length).fill(Number(namesAbsentEvent(question)));
    for (const { restsOn } of proofs) for (const component of restsOn) used[component] = 1;
    return {
      strategy: proofs.findLast(({ strategy }) => strategy !== "focus")?.strategy ?? "focus",
      restsOn: this.model.components.filter((_, at) => used[at]).map(({ name }) => name),
      nodes: proofs.reduce((sum, { nodes }) => sum + nodes, 0),
    };
  }

  private *findOccurrence(question: PlantQuestion): Task<PlantCheck["occurrence"]> {
    const run = yield* this.search.alone((meter) => findSecretRun(question, meter), MAX_OCCURRENCE_STEPS);
    return run ?? this.search.shortage?.bytes ?? Number.POSITIVE_INFINITY;
  }

  /** Only a search of the whole plant, breadth first, finds a shortest leak. */
  private *shorten(question: PlantQuestion): Task<void> {
    const { everyone } = question.network;
    const whole = new ComposedFocus(question.namesOf(everyone), this.options);
    const leak = yield* this.search.alone((meter) =>
      isAskedExactly(question.terms.property)
        ? decideByObserver(question, everyone, meter)
        : meter.holding(whole, whole.decide(question, meter)),
    );
    if (leak && !("run" in leak)) throw new Error("two searches disagree about a leak");
    if (leak) this.leak = { ...leak, confirmed: true };
  }

  /** Keeps what the edit cannot have broken. */
  private revise(old: PlantQuestion, question: PlantQuestion): void {
    this.question = question;
    const reworded = !sameMeaning(old.property, question.property);
    const touched = touchedBy(old, question, reworded);
    if (touched?.size === 0 && !reworded) return;
    this.task = undefined;
    this.search.reopen(touched);
    this.opaque = undefined;
    const holds = (run: PlantRun) => touched !== undefined && isStillSecret(question, run, touched, reworded);
    const { leak, occurrence } = this;
    this.leak = leak && holds(leak.run) ? { ...leak, confirmed: false } : undefined;
    // A search that could not tell is not repeated for each edit of a component.
    const staysUnknown = typeof occurrence === "number" && touched !== undefined && !reworded;
    if (typeof occurrence === "object" ? !holds(occurrence) : !staysUnknown) this.occurrence = undefined;
  }

  private newSearch(): PlantSearch {
    return new PlantSearch(this.options.methods ?? ALL_METHODS, { ...this.options, shortestWitness: false });
  }

  private forget(): void {
    this.search = this.newSearch();
    this.question = this.task = this.opaque = this.leak = this.occurrence = undefined;
  }

  stats(): Stats {
    if (this.keptStats) return structuredClone(this.keptStats);
    const { composed, refinements, replays, diagramSteps, ...counters } = this.search.counters;
    const nodes = this.opaque?.nodes ?? counters.nodesCreated;
    return {
      strategy: (this.opaque ?? this.leak)?.strategy ?? "focus",
      timeMs: Math.round(this.timeMs * 1000) / 1000,
      ...counters,
      nodesReused: Math.max(0, nodes - counters.nodesCreated),
      nodes,
      frontier: this.opaque ? 0 : this.search.openParts,
      plant: { composed, refinements, replays, diagramSteps },
    };
  }
}

/** A proof of such a language leaves that event out, so it depends on each component's not having it. */
function namesAbsentEvent({ property, plant, network }: PlantQuestion): boolean {
  const isAbsent = (event: string) => network.partiesOf(eventId(plant, event)).length === 0;
  return property.kind === "language" && property.secret.transitions.some(([, event]) => isAbsent(event));
}

/** The components whose behaviour, neighbours or terms differ between two revisions; undefined for all. */
function touchedBy(old: PlantQuestion, question: PlantQuestion, reworded: boolean): Focus | undefined {
  const { touched } = question.network;
  if (!touched || !reworded) return touched;
  const mentioned = old.terms.differenceTo(question.terms);
  return mentioned && new Set([...touched, ...mentioned]);
}

function isStillSecret(question: PlantQuestion, run: PlantRun, touched: Focus, reworded: boolean): boolean {
  const { network } = question;
  const isInitial = (at: number) =>
    recordAt(network.plant.components[at].model.states, run.start[at])?.initial;
  // Where starts are tied, any edit may have put the run's start out of reach.
  if (question.terms.ties || !isRunOf(network, run)) return false;
  return (
    (!reworded && [...touched].every(isInitial)) ||
    isSecretRun(network.plant, question.cubes(network.everyone), run)
  );
}
