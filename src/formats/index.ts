export { type Assembly, type AssemblyOptions, assemble } from "./assemble.ts";
export { FormatError } from "./errors.ts";
export { modelJsonSchema } from "./json-schema.ts";
export { LIMITS } from "./limits.ts";
export { type ReadResult, readModel, readSource } from "./read.ts";
export { type PropertiesFile, readPropertiesFile } from "./secrets/properties-file.ts";
export { type Automaton, FORMATS, type Format, type ReadOptions, type Source } from "./source.ts";
export { OUTPUT_FORMATS, type OutputFormat, writeModel } from "./write.ts";
