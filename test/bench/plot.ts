const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 380, 56, 230, 16, 48];
const [LEAST_MS, MOST_MS] = [0.1, 20_000];
const COLOURS = ["#0072b2", "#56b4e9", "#d55e00", "#009e73", "#cc79a7", "#b8860b"];
const DASHES = ["", "8 3", "", "", "2 3", "2 3"];

const escaped = (text) => text.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);

/** An SVG of how many instances each series, `[label, times in ms]`, solves within a given time. */
export function plot(series, total) {
  const span = Math.log(MOST_MS / LEAST_MS);
  const x = (ms) =>
    (LEFT + ((WIDTH - LEFT - RIGHT) * Math.log(Math.max(ms, LEAST_MS) / LEAST_MS)) / span).toFixed(1);
  const y = (count) => (HEIGHT - BOTTOM - ((HEIGHT - TOP - BOTTOM) * count) / total).toFixed(1);
  const text = (left, top, anchor, words, more = "") =>
    `<text x="${left}" y="${top}" text-anchor="${anchor}"${more}>${escaped(words)}</text>`;
  const grid = (path) => `<path d="${path}" stroke="#ddd"/>`;

  const times = [0.1, 1, 10, 100, 1000, 10_000].flatMap((ms) => [
    grid(`M${x(ms)} ${y(0)}V${y(total)}`),
    text(x(ms), HEIGHT - BOTTOM + 18, "middle", ms < 1000 ? `${ms} ms` : `${ms / 1000} s`),
  ]);
  const counts = [...Array(total + 1).keys()]
    .filter((count) => count % 2 === 0)
    .flatMap((count) => [
      grid(`M${LEFT} ${y(count)}H${x(MOST_MS)}`),
      text(LEFT - 8, Number(y(count)) + 4, "end", `${count}`),
    ]);
  const curves = series.flatMap(([label, solved], at) => {
    const steps = solved
      .toSorted((one, other) => one - other)
      .map((ms, count) => `H${x(ms)}V${y(count + 1)}`);
    const pen = `fill="none" stroke="${COLOURS[at % COLOURS.length]}" stroke-width="2" stroke-dasharray="${DASHES[at % DASHES.length] || "none"}"`;
    const [left, top] = [WIDTH - RIGHT + 14, TOP + 12 + 22 * at];
    return [
      `<path d="M${LEFT} ${y(0)}${steps.join("")}H${x(MOST_MS)}" ${pen}/>`,
      `<path d="M${left} ${top}h26" ${pen}/>`,
      text(left + 32, top + 4, "start", label),
    ];
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    "<title>Instances solved against time</title>",
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    ...times,
    ...counts,
    ...curves,
    text((WIDTH + LEFT - RIGHT) / 2, HEIGHT - 8, "middle", "solve time per instance"),
    text(-y(total / 2), 18, "middle", "instances solved", ' transform="rotate(-90)"'),
    "</svg>\n",
  ].join("\n");
}
