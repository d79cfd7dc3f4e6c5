import { Command, CommanderError } from "commander";
import manifest from "veilwatch/package.json" with { type: "json" };
import { messageOf } from "../../src/protocol/errors.ts";
import { isOutOfStates } from "../../src/work/index.ts";
import { printNote, showStatus } from "./terminal.ts";

const BAD_INPUT = 2;

/** Loaded on demand, so that `check` does not wait for the server's libraries. */
const COMMANDS = new Map<string, () => Promise<(program: Command) => void>>([
  ["check", async () => (await import("./check.ts")).registerCheck],
  ["info", async () => (await import("./info.ts")).registerInfo],
  ["observer", async () => (await import("./observer.ts")).registerObserver],
  ["draw", async () => (await import("./draw.ts")).registerDraw],
  ["watch", async () => (await import("./watch.ts")).registerWatch],
  ["suggest", async () => (await import("./suggest.ts")).registerSuggest],
  ["enforce", async () => (await import("./enforce.ts")).registerEnforce],
  ["stream", async () => (await import("./stream.ts")).registerStream],
  ["serve", async () => (await import("./serve.ts")).registerServe],
  ["semigroup", async () => (await import("./semigroup.ts")).registerSemigroup],
  ["certify", async () => (await import("./certify.ts")).registerCertify],
  ["export", async () => (await import("./export.ts")).registerExport],
  ["convert", async () => (await import("./convert.ts")).registerConvert],
  ["schema", async () => (await import("./schema.ts")).registerSchema],
]);

const EXAMPLES = `
Examples:
  veilwatch check model.json                  is every property opaque?
  veilwatch check plant.fsm --secret s3,s4    can the attacker be sure of these states?
  veilwatch suggest model.json                changes that mend a leak
  veilwatch enforce model.json --by hiding    a supervisor, an obfuscator, or the least to hide
  veilwatch draw model.json -o plant.svg      a figure, with the secret and the leak marked
  veilwatch watch model.json                  a new verdict on every save
  veilwatch serve model.json                  the dashboard, and verdicts over WebSocket

Each command has a --help of its own.`;

/** Runs the command that the process's arguments name, and sets its exit status. */
export async function main(): Promise<void> {
  const program = new Command("veilwatch")
    .description("A live verifier of opacity: can an attacker who watches a plant be sure of its secret?")
    .version(manifest.version)
    .addHelpText("after", EXAMPLES)
    .exitOverride();

  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on("error", (error: NodeJS.ErrnoException) =>
    process.exit(error.code === "EPIPE" ? undefined : BAD_INPUT),
  );

  try {
    const named = COMMANDS.get(process.argv[2]);
    for (const load of named ? [named] : COMMANDS.values()) (await load())(program);
    await program.parseAsync();
  } catch (error) {
    // Commander has already printed its own errors.
    if (!(error instanceof CommanderError)) {
      const message = isOutOfStates(error)
        ? `this needs the plant as one automaton, and ${error.message}; raise --max-states`
        : messageOf(error);
      printNote(message);
    }
    process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : BAD_INPUT;
  }
  showStatus("");
}
