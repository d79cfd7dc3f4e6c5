import { describe, expect, test } from "vitest";
import { altered, check, fixture, read, warningsOf } from "./support.ts";

const hidden = { transitions: ["p u q"], unobservable: ["u"] };
const withMove = (line) => `2\np\t0\t1\n${line}\nq\t0\t0\n`;

describe(".fsm", () => {
  check("a.fsm", {
    "VEiP's columns": [withMove("u\tq\tuo"), hidden],
    "flags in either order and case": [withMove("u\tq\tUO\tUc"), hidden],
    "a probability": [withMove("u\tq\tc\tuo\t0.25"), hidden],
    "spaces for tabs": [withMove("u q  c uo"), hidden],
    "a space for the first tab": [withMove("u q\tc\tuo"), hidden],
    "spaces for the last tabs": [withMove("u\tq c uo"), hidden],
    "uc is not uo": [withMove("u\tq\tuc"), { unobservable: [] }],
    "a closing uo with no newline": ["1\np\t0\t1\nu\tp\tc\tuo", { unobservable: ["u"] }],
    "one uo hides the event everywhere": ["1\np 0 2\nu p uo\nu p o", { unobservable: ["u"] }],
    "states named like flags": ["2\no 0 1\nc uo\nuo 0 0", { transitions: ["o c uo"], unobservable: [] }],
    "names with spaces, between runs of spaces": [
      "1\nroom 1    0    1\ngo on    room 1    uo",
      { unobservable: ["go on"] },
    ],
    "several initial states": [
      "3 2\nb 0 0\na 0 0\nc 1 0",
      { initial: ["a", "b"], marked: ["c"], transitions: [] },
    ],
    "no states": ["0\n", { states: [], initial: [] }],
    "a target with no block": ["1\np 0 1\na q c o", { states: ["p", "q"] }],
    "an empty trace from the start": [
      withMove("EMPTY_TRACE\tq"),
      { transitions: ["p ε q"], unobservable: ["ε"] },
    ],
    "an event list": [
      `${withMove("a\tq")}EVENTS\nb uc uo\na uo\nc`,
      { events: ["a", "b", "c"], unobservable: ["a", "b"] },
    ],
    "a mistyped flag": [withMove("u\tq\tc\tu0"), "a.fsm:3: expected"],
    "a mistyped flag after spaces": [withMove("u\tq c u0"), "a.fsm:3: expected"],
    "contradicting flags": [withMove("u\tq\to\tuo"), "a.fsm:3: expected"],
    "a missing target": [withMove("u\t\tc\tuo"), "a.fsm:3: expected"],
    "a count too high": ["2\np 0 2\na q\nq 0 0", "a.fsm:4: the header announces 2 states"],
    "a count too low": ["2\np 0 1\na q\nb q uo\nq 0 0", 'a.fsm:4: expected "state mark count"'],
    "more blocks than announced": ["1\np 0 0\nq 0 0", "a.fsm:3: the header announces 1 states"],
    "a second block of one state": ["2\np 0 0\np 0 0", 'a.fsm:3: the state "p" is declared twice'],
    "a huge header": ["99999999999\np 0 0", "limit of 4000000"],
  });

  test("doubtful flags are pointed out", () => {
    expect(warningsOf("1\np 0 2\nu p uo\nu p o", "a.fsm")[0]).toMatch(/^a.fsm:4: .*both o and uo/);
    expect(warningsOf("1\np 0 2\na p c o\nu p c", "a.fsm")[0]).toMatch(/^a.fsm:4: .*neither o nor uo/);
    expect(warningsOf(fixture("bank.fsm"), "a.fsm")).toEqual([]);
  });
});

const generator = (body) => `<Generator>\n${body}\n</Generator>`;

describe(".gen", () => {
  check("a.gen", {
    options: [
      generator("<A> a +C+ b +o+ c +Co+ d +Oo+ e +C+ +o+ f +I+ g +O+ </A><T/>"),
      { unobservable: ["b", "c", "d"] },
    ],
    "hexadecimal flags": [
      generator("<A> a 0x01 b 0x3 </A><S> p 0x01 </S><T/>"),
      { unobservable: ["a"], states: ["p"] },
    ],
    "flags in XML style": [
      generator(
        '<A><Event name="a"><Flags value="0x1"/></Event><Event name="b"><Observable value="0"/></Event></A><T/>',
      ),
      { unobservable: ["a", "b"] },
    ],
    "an index is not a name": [
      generator('<S> "2" "1" </S><T> 1 a "1" </T><I> 2 </I>'),
      { transitions: ["2 a 1"], initial: ["1"] },
    ],
    "a name and an index alike": [generator('<S> "2" 2 </S><T> "2" a 2 </T>'), { transitions: ["2 a #2"] }],
    "ranges count towards positions": [
      generator(
        '<S><Consecutive> 1 3 </Consecutive> p </S><T> 4 a 3 </T><I><Consecutive from="1" to="2"/></I><M/>',
      ),
      { transitions: ["p a 3"], initial: ["1", "2"], marked: [] },
    ],
    "entities, comments and triples over lines": [
      generator("<T> 'p&lt;' % one\n a <!-- two --> q\n'p&lt;' a q </T>"),
      { transitions: ["p< a q"] },
    ],
    "nested attributes": [
      generator('<S> p <Colors> "q" </Colors></S><T> p a p <Timing><Guard> x </Guard></Timing></T>'),
      { states: ["p"] },
    ],
    "the legacy list of observable events": [
      `<cGenerator>${generator("<A> a b </A><T/>")}<EventAttributes><Controllable> b </Controllable><Observable> a </Observable></EventAttributes></cGenerator>`,
      { unobservable: ["b"] },
    ],
    "a vector is a product": [
      `<GeneratorVector>${generator("<T> p a q </T><I> p </I>").repeat(2)}</GeneratorVector>`,
      { transitions: ["p|p a q|q"] },
    ],
    "an undeclared event": [
      generator("<A> go </A>\n<T> p goo q </T>"),
      'a.gen:3: the event "goo" is not declared; did you mean "go"?',
    ],
    "an undeclared index": [generator('<S> "5" </S><T> 5 a 5 </T>'), 'the state named 5 is written "5"'],
    "a repeated index": [generator("<S> p q#1 </S><T/>"), 'state index "1" is declared twice'],
    "half a triple": [generator("<T> p a </T>"), "expected a state, found </T>"],
    "an alphabet after the transitions": [
      generator("<T> p u q </T><Alphabet> u +o+ </Alphabet>"),
      "<Alphabet> is out of place",
    ],
    "a mistyped section": [generator("<Alfabet> u +o+ </Alfabet><T/>"), "<Alfabet> is out of place"],
    "a broken option": [generator("<A> u +o </A><T/>"), "expected an option"],
    "an option joined to its event": [
      generator("<A> u+o+ </A><T> p u q </T>"),
      'the event "u" is not declared',
    ],
    "half a file": ["<Generator>\n<T> p a q", "a.gen:2: the file ends before <T> is closed"],
    "a huge range": [generator("<S><Consecutive> 1 4000000000 </Consecutive></S><T/>"), "limit of 4000000"],
    "deep nesting": [generator(`<A> a ${"<x>".repeat(100_000)}`), "nesting is deeper than the limit of 64"],
  });

  test("what is skipped is said", () => {
    expect(warningsOf(generator("<A> u +C+ +o+ </A><T/>\n<Clocks/>"), "a.gen")).toEqual([
      expect.stringContaining("a.gen:2: +o+ is ignored"),
      "a.gen:3: the section <Clocks> is ignored",
    ]);
  });
});

describe("Timbuk", () => {
  check("a.timbuk", {
    "lines in any order, and empty lists": [
      "Final States\nStates p q\nOps a:1 x:0 f:2\nTransitions\nx() -> p\nx -> q",
      { events: ["a"], initial: ["p", "q"], marked: [], transitions: [] },
    ],
    "a tree rule": ["Ops f:2\nTransitions\nf(p,q) -> p", "a.timbuk:3: the tree rule"],
    "a rule between states": ["States p q\nTransitions\np -> q", "from a state to a state"],
    "a unary symbol with no state": ["Ops a:1\nTransitions\na -> q", 'the symbol "a" takes a state'],
    "half a file": ["Ops a:1\nStates p", "ends before its Transitions"],
  });
});

describe(".mata", () => {
  check("a.mata", {
    "keys add up, and may be empty": [
      "@NFA\n%Initial p\n%Initial q\n%Final\n%Alphabet-enum a b",
      { initial: ["p", "q"], marked: [], events: ["a", "b"] },
    ],
    quotes: ['@NFA\n"p \\"1\\"" "a\\\\" q\nq # q', { transitions: ['p "1" a\\ q', "q # q"] }],
    "a silent symbol declared last": [
      "@NFA\np e q\n%Epsilon e",
      { transitions: ["p ε q"], unobservable: ["ε"] },
    ],
    "a silent move beside an event named ε": [
      "@NFA\np () q\np ε q",
      { events: ["ε", "ε_2"], unobservable: ["ε_2"] },
    ],
    "overlapping formulas": [
      "@NFA-bits\n%Initial p | q\n%Final !p & !r\np x q\np (!x & y | x & y) r\nq \\false r",
      { transitions: ["p !x&y r", "p x&!y q", "p x&y q", "p x&y r"], initial: ["p", "q"], marked: ["q"] },
    ],
    "a broken formula": ["@NFA-bits\np (x & ) q", "a.mata:2:"],
    "too many variables": [
      `@NFA-bits\np ${Array.from({ length: 17 }, (_, at) => `a${at}`).join("&")} q`,
      "limit of 16",
    ],
    "a deep formula": [`@NFA-bits\np ${"(".repeat(100_000)} q`, "limit of 64"],
    "an alternating automaton": ["@AFA-explicit\n", '"@AFA-explicit" is not supported'],
    "an unknown key": ["@NFA\n%Epsilons e", 'a.mata:2: the key "%Epsilons" is not supported'],
    "a symbol outside the alphabet": [
      "@NFA\n%Alphabet-enum a\np b q",
      'a.mata:3: the symbol "b" is not declared',
    ],
    "two automata": ["@NFA\n@NFA", "a second automaton"],
  });
});

describe(".ba", () => {
  check("a.ba", {
    "with no accepting line, all accept": ["a,[1]->[0]\n", { initial: ["[1]"], marked: ["[0]", "[1]"] }],
    "no transitions": ["% none\n[0]\n", { states: ["[0]"], initial: ["[0]"], transitions: [] }],
    "two initial lines": ["[0]\n[1]\na,[0]->[1]", "a.ba:2:"],
    "half a transition": ["a,[0]->[1]\nb,[1]->[", "a.ba:2: expected"],
  });
});

const bankTable = read(fixture("bank.csv"), "a.csv");

describe("CSV", () => {
  check("a.csv", {
    semicolons: [fixture("bank.csv").replaceAll(",", ";"), bankTable],
    "a title and empty rows": [
      `Bank plant, from entry to vault,,\n,,\n${fixture("bank.csv")},,,\n`,
      bankTable,
    ],
    "Excel's separator line": [`sep=;\n${fixture("bank.csv").replaceAll(",", ";")}`, bankTable],
    "upper-case flags": [
      fixture("bank.csv").replace(/true|false|from|event/g, (word) => word.toUpperCase()),
      bankTable,
    ],
    "a repeated header": [fixture("bank.csv").repeat(2), bankTable],
    "columns in another order": ["To,Hidden,From,Label\nq,x,p,u", hidden],
    "spaces for tabs": ["from  event to observable\np  u   q no", hidden],
    "no header": ["p;u;q;uo", { ...hidden, initial: ["p"] }],
    "quoted names after blanks": [
      'from, event, to\n"0,1", "a ""b""", "x, ""y"""',
      { transitions: ['0,1 a "b" x, "y"'] },
    ],
    "names stay text": ["from,event,to\n007,1.0,7", { transitions: ["007 1.0 7"] }],
    "only a header": ["from,event,to\n", { states: [] }],
    "a silent move": ["from,event,to\np,ε,q", { unobservable: ["ε"] }],
    "an unused event": ["from,event,to,observable\n,u,,no", { unobservable: ["u"] }],
    "an unknown flag": [
      altered("bank.csv", "café,false", "café,nope"),
      'a.csv:3: the "observable" column holds "nope"',
    ],
    "rows that disagree": [
      altered("bank.csv", "café,false", "café,true"),
      'a.csv:6: the event "slip" is observable in one row',
    ],
    "uo in an unknown column": ["from,event,to,type\np,u,q,uo", 'a.csv:2: "uo" stands in a column'],
    "a mistyped observable column": [
      "from,event,to,obsevable\np,u,q,false",
      'a.csv:1: the column "obsevable"',
    ],
    "a header in other words": ["von;Ereignis;nach\np;a;q", 'a.csv:1: "von;Ereignis;nach" may be a header'],
    "marks meant for the target": [
      "from,event,to,marked\np,a,q,yes\np,b,p,no",
      'a.csv:3: "p" is marked in one row',
    ],
    "a missing column": ["from,event,whither\np,a,q", 'the header has no "to" column'],
    "an unquoted comma": ["from,event,to\n\n0,1,a,q", "a.csv:3: this row has 4 cells"],
    "a missing event": ["from,event,to\np,,q", 'a.csv:2: this row has no "event"'],
    "an open quote": ['from,event,to\np,"a,q\nq,a,p', "a.csv:2: a quoted cell"],
    "two possible separators": ["0,1;a;1,1", 'both ";" and ","'],
    "a fourth column of unknown sense": ["p,u,q,1", "must hold o or uo"],
  });
});

describe("JSON", () => {
  check("a.json", {
    "a colon after a quote in a name": ['{"states": ["a\\":", ":b"]}', { states: [":b", 'a":'] }],
    "a repeated key": [
      '{"events": ["u"], "unobservable": ["u"],\n"unobservable": []}',
      'a.json:2: the key "unobservable" is given twice',
    ],
    "a trailing comma": ['{"states": [\n"a",\n]}', "a.json:3: not valid JSON: value expected"],
    "an unknown name": [
      altered("bank.json", '["slip"]', '["slp"]'),
      'a.json:11: unobservable[0]: unknown event "slp"; did you mean "slip"?',
    ],
    "a list": ["[]", "must be an object"],
    "deep nesting": [`{"states": ${"[".repeat(100_000)}`, "limit of 64"],
  });
});
