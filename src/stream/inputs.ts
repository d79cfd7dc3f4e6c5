import { defer, map, type Observable, share } from "rxjs";
import { Deque } from "../model/deque.ts";
import {
  type Batch,
  checkedBatch,
  type ModelDocument,
  ModelError,
  type Name,
  toDocument,
} from "../model/index.ts";
import { Verifier, type VerifierOptions } from "../verifier/verifier.ts";

/**
 * Gives the verifier of each subscription: the one given, or a new one. The document and the options are read
 * now, since the caller may change them before subscribing. A bad document throws only when it is asked.
 */
export function verifierFactory(
  subject: ModelDocument | Verifier,
  given: VerifierOptions = {},
): () => Verifier {
  if (subject instanceof Verifier) return () => subject;
  try {
    const options = { ...given, checkpoint: given.checkpoint && new Uint8Array(given.checkpoint) };
    const unused = [new Verifier(subject, options)];
    const { model } = unused[0];
    return () => unused.pop() ?? new Verifier(toDocument(model), options);
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

/** Remembers one value for each pair of a verifier and a source, until `forget` is called. */
export function perSource<Value>() {
  const values = new WeakMap<Verifier, WeakMap<object, Value>>();
  return (verifier: Verifier, source: object, make: (forget: () => void) => Value): Value => {
    const ofVerifier = values.get(verifier) ?? new WeakMap<object, Value>();
    values.set(verifier, ofVerifier);
    if (!ofVerifier.has(source))
      ofVerifier.set(
        source,
        make(() => ofVerifier.delete(source)),
      );
    return ofVerifier.get(source) as Value;
  };
}

/** A batch on its way to a verifier. It is applied once, however many streams hold it. */
export class PendingBatch {
  /** Ours, since the sender may change `given` while it waits. Undefined once it has been applied. */
  private copy: { batch: Batch } | undefined;
  private refusal: ModelError | undefined;

  constructor(
    readonly given: Batch,
    private readonly verifier: Verifier,
    private readonly unapplied: Deque<PendingBatch>,
  ) {
    this.copy = { batch: checkedBatch(given) };
    unapplied.push(this);
  }

  /** Applies it after those that came before it. Gives the refusal of a bad one. */
  apply(): ModelError | undefined {
    while (this.copy) this.unapplied.shift()?.applyNow();
    return this.refusal;
  }

  private applyNow(): void {
    const batch = this.copy?.batch as Batch;
    this.copy = undefined;
    try {
      this.verifier.apply(batch);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      this.refusal = error;
    }
  }
}

const sharedInputs = perSource<Observable<Name | PendingBatch>>();

/** The values of a source, each batch as one `PendingBatch` for all who read that source for this verifier. */
export function inputsOf(
  verifier: Verifier,
  source: Observable<Name | Batch>,
): Observable<Name | PendingBatch> {
  const read = () => {
    const unapplied = new Deque<PendingBatch>();
    return source.pipe(
      map((input) => (typeof input === "object" ? new PendingBatch(input, verifier, unapplied) : input)),
    );
  };
  return sharedInputs(verifier, source, () => defer(read).pipe(share()));
}
