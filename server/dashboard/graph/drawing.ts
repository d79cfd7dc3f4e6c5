import cytoscape, { type Core, type ElementDefinition, type NodeSingular } from "cytoscape";
import { bendsOf, type Point } from "./clearance.ts";
import { layOut } from "./layout.ts";
import type { Scene, SceneEdge } from "./scene.ts";
import { NODE_FONT_PX, styleOf } from "./style.ts";

const PADDING = 20;
const MAX_FIT_ZOOM = 1.15;
const ENTRY_LENGTH = 34;
const MAX_REMEMBERED_PLACES = 2000;

/** Keeps a Cytoscape canvas in step with scenes, changing only what differs. */
export class Drawing {
  private readonly cy: Core;
  private readonly ruler = document.createElement("canvas").getContext("2d");
  private readonly resizes: ResizeObserver;
  private scene: Scene = { nodes: [], edges: [], omitted: 0 };
  /** Also of states no longer drawn, so that one brought back by undo returns to its place. */
  private readonly places = new Map<string, Point>();

  constructor(
    private readonly container: HTMLElement,
    onSelect: (state: string | undefined) => void,
  ) {
    const cy = cytoscape({
      container,
      style: styleOf(container),
      minZoom: 0.15,
      maxZoom: 3,
      autounselectify: true,
      boxSelectionEnabled: false,
    });
    this.cy = cy;
    cy.on("tap", ({ target }) => onSelect(target === cy ? undefined : target.data("state")));
    cy.on("position", "node.state", ({ target }) => this.moved(target));
    cy.on("dragfree", () => this.bendArrows());
    this.resizes = new ResizeObserver(() => {
      cy.resize();
      this.fit();
    });
    this.resizes.observe(container);
  }

  show(scene: Scene): void {
    const { cy, places } = this;
    const drawn = new Set(this.scene.nodes.map(({ name }) => name));
    const staying = scene.nodes.filter(({ name }) => drawn.has(name)).length;
    const arriving = scene.nodes.length - staying;
    // With most of the picture new there is nothing worth holding still.
    if ((arriving > staying && arriving > 2) || places.size > MAX_REMEMBERED_PLACES) places.clear();
    if (places.size > 0 && arriving > 2)
      for (const name of places.keys()) if (!drawn.has(name)) places.delete(name);
    const pinned = new Map([...places].filter(([name]) => scene.nodes.some((node) => node.name === name)));
    const placed = layOut(scene, pinned, cy.extent());
    this.scene = scene;

    const wanted = new Map(this.elementsOf(scene).map((element) => [element.data.id as string, element]));
    cy.batch(() => {
      cy.elements()
        .filter((element) => !wanted.has(element.id()))
        .remove();
      for (const [id, element] of wanted) {
        const present = cy.getElementById(id);
        if (present.empty()) cy.add(element);
        else present.data(element.data).classes(element.classes ?? []);
      }
      for (const [name, point] of placed) this.moved(cy.getElementById(nodeId(name)).position({ ...point }));
      this.bendArrows();
    });
    if (
      pinned.size === 0 ||
      (arriving > 0 && !this.isInView(scene.nodes.filter(({ name }) => !drawn.has(name))))
    )
      this.fit();
  }

  /** Brings a state into view, if it is not. */
  reveal(name: string): void {
    if (!this.isInView([{ name }])) this.cy.center(this.cy.getElementById(nodeId(name)));
  }

  restyle(): void {
    this.cy.style(styleOf(this.container));
  }

  rearrange(): void {
    this.places.clear();
    this.show(this.scene);
  }

  fit(): void {
    this.cy.fit(undefined, PADDING);
    if (this.cy.zoom() > MAX_FIT_ZOOM) this.cy.zoom(MAX_FIT_ZOOM).center();
  }

  zoomBy(factor: number): void {
    const { cy } = this;
    cy.zoom({ level: cy.zoom() * factor, renderedPosition: { x: cy.width() / 2, y: cy.height() / 2 } });
  }

  destroy(): void {
    this.resizes.disconnect();
    this.cy.destroy();
  }

  private isInView(nodes: { name: string }[]): boolean {
    const view = this.cy.extent();
    return nodes.every(({ name }) => {
      const box = this.cy.getElementById(nodeId(name)).boundingBox();
      return box.x1 >= view.x1 && box.x2 <= view.x2 && box.y1 >= view.y1 && box.y2 <= view.y2;
    });
  }

  private bendArrows(): void {
    const { cy, scene } = this;
    bendsOf(scene, (name) => cy.getElementById(nodeId(name)).position()).forEach((bend, at) => {
      cy.getElementById(edgeId(scene.edges[at]))
        .data({ bend })
        .toggleClass("bent", bend !== 0);
    });
  }

  private moved(node: NodeSingular): void {
    const { x, y } = node.position();
    this.places.set(node.data("state"), { x, y });
    this.cy
      .getElementById(`entry ${node.id()}`)
      .position({ x: x - node.data("width") / 2 - ENTRY_LENGTH, y: y - 16 });
  }

  private elementsOf({ nodes, edges }: Scene): ElementDefinition[] {
    const states = nodes.flatMap(({ name, label, classes }): ElementDefinition[] => {
      const id = nodeId(name);
      const width = this.widthOf(label) + (classes.includes("secret") ? 44 : 26);
      const state = { data: { id, state: name, label, width }, classes: ["state", ...classes] };
      if (!classes.includes("initial")) return [state];
      const entry = { data: { id: `entry ${id}` }, classes: ["entry"] };
      return [
        state,
        entry,
        { data: { id: `into ${id}`, source: `entry ${id}`, target: id, label: "" }, classes: ["entry"] },
      ];
    });
    const arrows = edges.map(({ from, to, label, classes }) => ({
      data: {
        id: edgeId({ from, to, label, classes }),
        source: nodeId(from),
        target: nodeId(to),
        state: from,
        label,
      },
      classes,
    }));
    return [...states, ...arrows];
  }

  private widthOf(label: string): number {
    if (!this.ruler) return label.length * NODE_FONT_PX;
    this.ruler.font = `${NODE_FONT_PX}px ${getComputedStyle(this.container).fontFamily}`;
    return Math.max(12, this.ruler.measureText(label).width);
  }
}

/** Prefixed, since a name may be empty or be `__proto__`. */
const nodeId = (name: string) => `state ${name}`;
const edgeId = ({ from, to, classes }: SceneEdge) => JSON.stringify([from, to, classes]);
