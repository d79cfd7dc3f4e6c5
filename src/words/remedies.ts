/** What to do about a file that is refused or may be misread. Each ends a sentence, for the command or the page. */
const IN_EVENTS_TAB = "; the Events tab can change that";
const converting = (flag: string, effect: string) => ({
  command: `; ${flag} ${effect}`,
  page: `; the command “veilwatch convert ${flag}” ${effect}`,
});

const REMEDIES = {
  initial: { command: ", unless --initial says otherwise", page: "; the States tab can change that" },
  nameInitial: { command: " (--initial names one)", page: "" },
  otherComponents: { command: ", or list the others with --component", page: "" },
  hide: { command: "; --unobservable hides it", page: IN_EVENTS_TAB },
  showInternal: { command: "; --observable i shows it", page: IN_EVENTS_TAB },
  hideOrShow: { command: "; say which it is with --unobservable or --observable", page: IN_EVENTS_TAB },
  encoding: { command: "; name the code page with --encoding", page: "; save the file as UTF-8" },
  format: {
    command: "; name it with --input-format (see --help)",
    page: "; the page reads json and the formats of the manual",
  },
  asList: converting("--split-labels", "reads it as a list"),
  asJflap: converting("--split-labels", "reads it as JFLAP does"),
  asOne: converting("--literal-labels", "reads it as one"),
  whole: converting("--literal-labels", "keeps them whole"),
};

export type Remedy = keyof typeof REMEDIES;
/** Who is told. The library speaks as the command does, whose flags are its options. */
export type Audience = "command" | "page";

export const remedyText = (remedy: Remedy | undefined, audience: Audience = "command"): string =>
  remedy ? REMEDIES[remedy][audience] : "";
