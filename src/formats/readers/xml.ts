import { SaxesParser } from "saxes";
import { quote } from "../../model/errors.ts";
import { FormatError, lineCounter } from "../errors.ts";
import { checkNesting } from "../limits.ts";
import { declaredTwice, undeclared, unsupported } from "./builder.ts";

/** A start tag. Names are matched without regard to case, so that no flag is lost to it. */
export class Tag {
  /** In lower case, with no namespace prefix. */
  readonly name: string;

  constructor(
    readonly written: string,
    private readonly attributes: Record<string, string>,
    readonly line: number,
  ) {
    this.name = written.slice(written.indexOf(":") + 1).toLowerCase();
  }

  optional(key: string): string | undefined {
    if (this.attributes[key] !== undefined) return this.attributes[key];
    for (const other in this.attributes) {
      if (other.length === key.length && other.toLowerCase() === key.toLowerCase())
        return this.attributes[other];
    }
    return undefined;
  }

  required(key: string): string {
    const value = this.optional(key);
    if (value === undefined) throw new FormatError(`<${this.written}> lacks the attribute ${key}`, this.line);
    return value;
  }

  flag(key: string): boolean | undefined {
    const value = this.optional(key);
    if (value === undefined) return undefined;
    if (/^\s*(?:true|1)\s*$/i.test(value)) return true;
    if (/^\s*(?:false|0)\s*$/i.test(value)) return false;
    throw new FormatError(
      `${key} of <${this.written}> must be true or false, not ${quote(value)}`,
      this.line,
    );
  }
}

export interface XmlVisitor {
  /** Returns false to skip the element's content and its `close`. */
  open(tag: Tag, parent: Tag): boolean;
  close?(tag: Tag, text: string, parent: Tag): void;
}

/** Streams the elements inside the root. No entity is ever defined, fetched or expanded but XML's own five. */
export function walkXml(text: string, root: string, visitor: XmlVisitor): void {
  const start = text.length - text.trimStart().length;
  const linesBefore = lineCounter(text)(start) - 1;
  const parser = new SaxesParser();
  const open: Tag[] = [];
  let skipped = 0;
  let content = "";
  const line = () => parser.line + linesBefore;

  parser.on("error", ({ message }) => {
    throw new FormatError(`not well-formed XML: ${message.replace(/^\d+:\d+: |\.$/g, "")}`, line());
  });
  parser.on("doctype", (doctype) => {
    const declaration = /<!(?:ENTITY|ATTLIST)/.exec(doctype)?.[0];
    if (declaration) throw unsupported(`a DOCTYPE with ${declaration.slice(2)} declarations`, line());
  });
  parser.on("opentag", ({ name, attributes }) => {
    checkNesting(open.length + skipped, line());
    content = "";
    if (skipped > 0) {
      skipped++;
      return;
    }
    const tag = new Tag(name, attributes, line());
    const parent = open.at(-1);
    if (!parent && tag.name !== root.toLowerCase()) {
      throw new FormatError(`expected the root element <${root}>, found <${name}>`, line());
    }
    if (!parent || visitor.open(tag, parent)) open.push(tag);
    else skipped = 1;
  });
  parser.on("closetag", () => {
    if (skipped > 0) {
      skipped--;
      return;
    }
    const tag = open.pop();
    if (tag && open.length > 0) visitor.close?.(tag, content, open[open.length - 1]);
  });
  for (const kind of ["text", "cdata"] as const) {
    parser.on(kind, (piece) => {
      content += piece;
    });
  }
  parser.write(text.slice(start)).close();
}

/** What the ids of a file stand for. */
export class IdTable<T> {
  private readonly values = new Map<string, T>();

  constructor(private readonly what: string) {}

  declare(id: string, value: T, line: number): void {
    if (this.values.has(id)) throw declaredTwice(this.what, id, line);
    this.values.set(id, value);
  }

  get(id: string, line: number): T {
    if (!this.values.has(id)) throw undeclared(this.what, id, this.values.keys(), line);
    return this.values.get(id) as T;
  }
}
