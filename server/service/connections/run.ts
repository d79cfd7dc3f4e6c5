import { debounce, filter, map, type Observable, startWith, takeUntil, throwIfEmpty } from "rxjs";
import { type Answers, type RequestOf, runEnded, type TrackedFrame } from "../../../src/protocol/index.ts";
import type { HostedModel } from "../models/hosted-model.ts";
import type { Reader } from "./model-subscription.ts";

let lastId = 0;

/** A tracked run. It lives in its model's worker; a slow reader gets only its latest step. */
export class Run {
  private readonly id = ++lastId;
  private length = 0;

  constructor(
    private readonly request: RequestOf<"track">,
    private readonly reader: Reader,
  ) {}

  start(model: HostedModel, ended: Observable<void>): Observable<Answers["track"] | TrackedFrame> {
    const { reader } = this;
    const { verification } = model.require();
    const drains = reader.drains.pipe(startWith(undefined));
    return verification.track(this.id, this.request).pipe(
      map((report, index): Answers["track"] | TrackedFrame =>
        index === 0 ? { type: "step", ...report } : { type: "tracked", model: model.name, ...report },
      ),
      debounce(({ type }) => drains.pipe(filter(() => type === "step" || !reader.isCongested))),
      // The answer to a later event may have overtaken it meanwhile.
      filter(({ step }) => step.length >= this.length),
      takeUntil(ended),
      throwIfEmpty(runEnded),
    );
  }

  step({ present }: HostedModel, event: string): Observable<Answers["step"]> {
    if (!present) throw runEnded();
    return present.verification.step(this.id, event).pipe(
      map((report) => {
        this.length = report.step.length;
        return { type: "step", ...report };
      }),
    );
  }
}
