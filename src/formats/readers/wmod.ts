import { quote } from "../../model/errors.ts";
import { FormatError } from "../errors.ts";
import type { Automaton, Reader } from "../source.ts";
import { Builder, declaredTwice, type Move, undeclared, unsupported } from "./builder.ts";
import { IdTable, type Tag, walkXml } from "./xml.ts";

/** Elements that say nothing of behaviour. Any other unknown element is refused. */
const DECORATION = /geometry$|^(?:comment|attributemap)$/;

const CONTAINERS = new Set([
  "module/eventdecllist",
  "module/componentlist",
  "module/constantaliaslist",
  "module/eventaliaslist",
  "simplecomponent/graph",
  "graph/nodelist",
  "graph/edgelist",
  "graph/labelblock",
  "simplenode/eventlist",
  "edge/labelblock",
]);

interface Drawing {
  tag: Tag;
  plant: Builder;
  moves: Move[];
  /** Events that the component declares in order to forbid them. */
  blocked: Tag[];
}

/** Waters modules, as Supremica's editor saves them. */
export const readWmod: Reader = (text, { warn }) => {
  const module = new Module();
  walkXml(text, "Module", {
    open: (tag, parent) => module.open(tag, parent),
    close: (tag) => module.close(tag),
  });
  return module.drawings.flatMap((drawing) => {
    const [name, kind] = [drawing.tag.required("Name"), drawing.tag.optional("Kind")];
    if (kind?.toUpperCase() !== "PROPERTY") return { ...module.finish(drawing), name, kind };
    warn(`the PROPERTY ${quote(name)} does not restrict the plant, and is left out`, drawing.tag.line);
    return [];
  });
};

class Module {
  readonly drawings: Drawing[] = [];
  private readonly declarations = new IdTable<Tag>("event");
  private node = "";
  private edge: { from: string; to: string; labels: number } | undefined;

  open(tag: Tag, parent: Tag): boolean {
    if (DECORATION.test(tag.name)) return false;
    const drawing = this.drawings[this.drawings.length - 1];
    const place = `${parent.name}/${tag.name}`;
    switch (place) {
      case "eventdecllist/eventdecl":
        this.declarations.declare(tag.required("Name"), tag, tag.line);
        break;
      case "componentlist/simplecomponent":
        this.drawings.push({ tag, plant: new Builder(), moves: [], blocked: [] });
        break;
      case "nodelist/simplenode":
        this.node = tag.required("Name");
        if (drawing.plant.states.has(this.node)) throw declaredTwice("node", this.node, tag.line);
        drawing.plant.flagState(this.node, tag.flag("Initial"), false);
        break;
      case "eventlist/simpleidentifier":
        if (tag.required("Name") === ":accepting") drawing.plant.marked.add(this.node);
        break;
      case "edgelist/edge":
        this.edge = { from: tag.required("Source"), to: tag.required("Target"), labels: 0 };
        break;
      case "labelblock/simpleidentifier":
        if (this.edge) {
          this.edge.labels++;
          drawing.moves.push({
            from: this.edge.from,
            event: tag.required("Name"),
            to: this.edge.to,
            line: tag.line,
          });
        } else drawing.blocked.push(tag);
        break;
      default:
        if (!CONTAINERS.has(place)) throw unsupported(`<${tag.written}>`, tag.line);
    }
    return true;
  }

  close(tag: Tag): void {
    if (tag.name !== "edge") return;
    if (this.edge?.labels === 0) throw new FormatError("this edge has no event", tag.line);
    this.edge = undefined;
  }

  /** The alphabet of a component is its own events, not the module's. */
  finish({ plant, moves, blocked }: Drawing): Automaton {
    const isEvent = (name: string, line: number) => {
      if (plant.events.has(name)) return true;
      const declaration = this.declarations.get(name, line);
      if (declaration.optional("Kind")?.toUpperCase() === "PROPOSITION") return false;
      plant.event(name, declaration.flag("Observable"));
      return true;
    };
    for (const { from, event, to, line } of moves) {
      if (!isEvent(event, line))
        throw new FormatError(`${quote(event)} is a proposition, not an event`, line);
      for (const end of [from, to])
        if (!plant.states.has(end)) throw undeclared("node", end, plant.states.keys(), line);
      plant.transition(from, event, to);
    }
    for (const tag of blocked) isEvent(tag.required("Name"), tag.line);
    return plant.finish();
  }
}
