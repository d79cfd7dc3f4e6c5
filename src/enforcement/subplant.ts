import { type Focus, Network } from "../components/network.ts";
import { inOrder, PlantQuestion } from "../components/question.ts";
import {
  type Edit,
  eventId,
  eventName,
  isControllable,
  keep,
  type Model,
  startsAreTied,
  transact,
  withComponents,
} from "../model/index.ts";
import { grouped } from "../model/lists.ts";
import { labelOf, SILENT } from "../question/index.ts";
import { mentionedFocus } from "./mentions.ts";

/** Some components of a plant, among them all that its properties speak of, and how they meet the rest. */
export class Subplant {
  readonly names: string[];
  readonly events: ReadonlySet<string>;
  /** Its events that other components take part in. */
  readonly shared: ReadonlySet<string>;
  /** The outside components that must join it before its part in a run can be told from an observation. */
  private readonly entangled: number[];
  /** The events whose being seen says that it has moved. */
  readonly readable: ReadonlySet<string>;

  private constructor(
    private readonly network: Network,
    private readonly focus: Focus,
  ) {
    const { plant } = network;
    const named = (events: number[]) => events.map((event) => eventName(plant, event));
    const own = network.eventsOf(focus);
    const isOwn = new Set(own);
    const byLabel = grouped(network.eventsOf(network.everyone), (event) => labelOf(plant, event));
    const isSeen = (event: number) => labelOf(plant, event) !== SILENT;
    const alike = (event: number) => (isSeen(event) ? (byLabel.get(labelOf(plant, event)) ?? []) : [event]);
    const unclear = own.filter((event) => !isSeen(event) || alike(event).length > 1);
    this.names = inOrder(focus).map((at) => plant.components[at].name);
    this.events = new Set(named(own));
    this.shared = new Set(named(own.filter((event) => network.leaves(focus, event))));
    this.entangled = this.outsiders([...new Set(unclear.flatMap(alike))]);
    this.readable = new Set(
      named(own.filter((event) => isSeen(event) && alike(event).every((other) => isOwn.has(other)))),
    );
  }

  /** From the smallest on, each with more components, short of all. A language, and tied starts, speak of all. */
  static *growing(plant: Model): Generator<Subplant> {
    if (startsAreTied(plant) || plant.properties.some(({ kind }) => kind === "language")) return;
    const network = new Network(plant);
    let focus = mentionedFocus(plant);
    while (focus.size < plant.components.length) {
      const subplant = new Subplant(network, focus);
      yield subplant;
      focus = new Set([...focus, subplant.nextComponent()]);
    }
  }

  /** Whether an observation says exactly what it has shown, and which events it has shared with the rest. */
  get isSeparate(): boolean {
    return this.entangled.length === 0;
  }

  /** Whether the rest may keep an uncontrollable event of it from happening. */
  get sharesUncontrollable(): boolean {
    return this.sharedUncontrollable().length > 0;
  }

  /** It as a plant of its own, seen and controlled as in the whole. */
  get plant(): Model {
    const { plant } = this.network;
    return withComponents(
      plant,
      inOrder(this.focus).map((at) => plant.components[at]),
    );
  }

  /** Likewise, but its attacker sees only the readable events. What leaks there leaks in the whole. */
  get understated(): Model {
    const unreadable = [...this.events].filter((event) => !this.readable.has(event));
    const edits = unreadable.map((event): Edit => ({ op: "setObservable", event, observable: false }));
    return transact(this.plant, edits).after;
  }

  /** Likewise, but its attacker sees each shared event too. What is safe there is safe in the whole. */
  get revealed(): Model {
    const { plant } = this.network;
    const { properties } = plant;
    return { ...new PlantQuestion(plant, properties[0]).focusPlant(this.focus), properties };
  }

  private sharedUncontrollable(): number[] {
    const { plant } = this.network;
    return [...this.shared]
      .map((event) => eventId(plant, event))
      .filter((event) => !isControllable(plant, event));
  }

  /** The other components that take part in these events, once for each. */
  private outsiders(events: readonly number[]): number[] {
    const parties = events.flatMap((event) => this.network.partiesOf(event));
    return parties.map(({ component }) => component).filter((component) => !this.focus.has(component));
  }

  /** The one with the most to do with what keeps a result for this focus from being exact. */
  private nextComponent(): number {
    const candidates = this.isSeparate ? this.outsiders(this.sharedUncontrollable()) : this.entangled;
    const [most] = [...grouped(candidates, keep).values()].sort((one, other) => other.length - one.length);
    return most?.[0] ?? this.network.around(this.focus)[0];
  }
}
