const LINE = "M1 8h26";
const SYMBOLS = {
  initial: "M1 8h11M8 4.5L12 8l-4 3.5M20 2.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11z",
  secret: "M8 2h12l5 6-5 6H8L3 8z",
  unobservable: LINE,
  taken: LINE,
  possible: "M10 2h8a6 6 0 0 1 0 12h-8a6 6 0 0 1 0-12z",
  previewed: LINE,
};

const Entry = ({ symbol, children }: { symbol: keyof typeof SYMBOLS; children: string }) => (
  <li>
    <svg class={symbol} viewBox="0 0 28 16" aria-hidden="true">
      <path d={SYMBOLS[symbol]} />
    </svg>
    {children}
  </li>
);

export const Legend = ({ leak, preview, origins }: { leak: boolean; preview: boolean; origins: boolean }) => (
  <ul class="legend" aria-label="Legend">
    <Entry symbol="initial">Initial</Entry>
    <Entry symbol="secret">Secret</Entry>
    <Entry symbol="unobservable">Unobservable</Entry>
    {leak && <Entry symbol="taken">Leaking run</Entry>}
    {leak && <Entry symbol="possible">{origins ? "Possible start" : "Attacker's estimate"}</Entry>}
    {preview && <Entry symbol="previewed">Repair</Entry>}
  </ul>
);
