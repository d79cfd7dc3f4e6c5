import { OUTPUT_FORMATS, type OutputFormat, writeModel } from "../../../src/formats/write.ts";
import { type Model, toDocument } from "../../../src/model/index.ts";
import { InlineForm } from "../common/fields.tsx";
import { useSession } from "../shell/session.ts";

const KEEP_LINK_MS = 60_000;

const fileStem = (name: string) => name.replace(/[^\p{L}\p{N}+_-]+/gu, "_").slice(0, 80);

/** It writes the page's own copy, so it works while the server is away. */
export function Download({ name, model }: { name: string; model: Model }) {
  const { attempt, notify } = useSession();
  const save = (format: OutputFormat) =>
    attempt(async () => {
      const { text, warnings } = writeModel(toDocument(model), format);
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
      link.download = `${fileStem(name)}.${format}`;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), KEEP_LINK_MS);
      if (warnings.length > 0) notify(warnings.join("\n"));
    });
  return (
    <InlineForm action="Download" onSubmit={(field) => save(field("format") as OutputFormat)}>
      <select name="format" aria-label="Format to download">
        {OUTPUT_FORMATS.map((format) => (
          <option key={format} value={format}>
            .{format}
          </option>
        ))}
      </select>
    </InlineForm>
  );
}
