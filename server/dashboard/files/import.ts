/** Runs in the background. */

import { FormatError } from "../../../src/formats/errors.ts";
import { assemble, LIMITS, readPropertiesFile, readSource } from "../../../src/formats/index.ts";
import { nameParts } from "../../../src/formats/input/detect.ts";
import { tooBig } from "../../../src/formats/limits.ts";
import { blaming } from "../../../src/formats/parts.ts";
import { createModel } from "../../../src/model/index.ts";

const audience = "page";
const isProperties = (name: string) => name.toLowerCase().endsWith(".properties.json");

/** Reads files as the command does. Several automata become components, and a properties file adds its secrets. */
export async function readFiles(files: readonly File[]) {
  const contents = new Map<string, Uint8Array>();
  for (const file of files) {
    if (file.size > LIMITS.bytes) throw tooBig(file.name);
    contents.set(file.name, new Uint8Array(await file.arrayBuffer()));
  }
  try {
    return modelOf(contents);
  } catch (error) {
    throw error instanceof FormatError ? new Error(error.messageFor(audience)) : error;
  }
}

function modelOf(contents: Map<string, Uint8Array>) {
  const models = [...contents].filter(([name]) => !isProperties(name));
  if (models.length === 0) throw new Error("Open a properties file together with its model.");
  // A Waters module that another has an instance of is no component itself, and need not be readable alone.
  const instantiated = new Set<string>();
  function openModule(name: string) {
    instantiated.add(name);
    return contents.get(name);
  }
  const readings = models.map(([name, bytes]) => {
    try {
      return { name, source: readSource(bytes, { name, openModule, audience }) };
    } catch (error) {
      return { name, error };
    }
  });
  const outermost = readings.filter(({ name }) => !instantiated.has(name));
  const own = outermost.length > 0 ? outermost : readings;
  const sources = own.map(({ source, error }) => {
    if (!source) throw error;
    return source;
  });
  const propertiesFiles = [...contents]
    .filter(([name]) => isProperties(name))
    .map(([file, bytes]) => {
      const beside = own.find(({ name }) => file === `${nameParts(name).stem}.properties.json`);
      return readPropertiesFile(bytes, file, beside?.name, undefined, audience);
    });
  const assembly = assemble(sources, { propertiesFiles, preferComponents: true, audience });
  blaming(assembly, () => createModel(assembly.document));
  const name = own.map((reading) => nameParts(reading.name).stem).join("+") || "model";
  return { name, document: assembly.document, warnings: assembly.warnings };
}
