import { z } from "zod";

// Zod probes for `eval` as its first schema is built, and the content security policy would report that.
z.config({ jitless: true });
