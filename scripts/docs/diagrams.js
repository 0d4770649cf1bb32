// Boxes and arrows, as SVG: the UGens of a definition, and the order of two synths.
const BOX = { width: 110, height: 34 };
const [INK, PAPER, AUDIO, CONTROL] = ['#222', '#fff', '#1f6fb2', '#b25a00'];

const text = (x, y, words, anchor = 'middle') =>
  `<text x="${x}" y="${y}" text-anchor="${anchor}" dominant-baseline="middle" fill="${INK}">${words}</text>`;

const box = ({ x, y }, label, colour) =>
  `<rect x="${x}" y="${y - BOX.height / 2}" width="${BOX.width}" height="${BOX.height}" rx="6" fill="none" ` +
  `stroke="${colour}" stroke-width="2"/>${text(x + BOX.width / 2, y, label)}`;

/** From the right side of one box to the left side of another. */
function arrow(from, to, colour, isDashed) {
  const [start, end] = [from.x + BOX.width, to.x - 8];
  const middle = (start + end) / 2;
  return (
    `<path d="M${start} ${from.y}C${middle} ${from.y} ${middle} ${to.y} ${end} ${to.y}" fill="none" ` +
    `stroke="${colour}" stroke-width="2"${isDashed ? ' stroke-dasharray="5 4"' : ''}/>` +
    `<path d="M${end} ${to.y - 5}l8 5l-8 5z" fill="${colour}"/>`
  );
}

const svg = (width, height, parts) =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ` +
  `font-family="sans-serif" font-size="14">\n<rect width="100%" height="100%" fill="${PAPER}"/>\n` +
  `${parts.join('\n')}\n</svg>\n`;

/** Draws a small definition from its listing, each UGen to the right of those that it reads. */
export function drawGraph(def, width) {
  const ugens = new Map();
  const rows = [];
  const parts = [];
  for (const [, id, name, rate, inputs] of String(def).matchAll(/(u\d+) = (\w+)\.(\w+)\((.*)\)/g)) {
    const sources = [...new Set(inputs.match(/u\d+/g))].map((source) => ugens.get(source));
    const column = Math.max(-1, ...sources.map((source) => source.column)) + 1;
    rows[column] = (rows[column] ?? 0) + 1;
    const ugen = { column, x: 20 + column * 190, y: rows[column] * 60 - 25, colour: rate === 'ar' ? AUDIO : CONTROL };
    ugens.set(id, ugen);
    const factor = name === 'mul' ? (inputs.split(', ').find((input) => !input.startsWith('u')) ?? '') : '';
    parts.push(box(ugen, name === 'mul' ? `mul ${factor}` : `${name}.${rate}`, ugen.colour));
    parts.push(...sources.map((source) => arrow(source, ugen, source.colour, source.colour === CONTROL)));
  }
  const height = Math.max(...rows) * 60 + 10;
  return svg(width, height, [
    ...parts,
    text(width - 20, height - 20, 'Solid: audio rate. Dashed: control rate', 'end'),
  ]);
}

/** Draws rows of two synths in the order in which they run, with the peak that each row sent to the speakers. */
export function drawOrders(orders, width) {
  const parts = orders.flatMap(({ title, names, peak }, row) => {
    const y = 62 + row * 95;
    const [first, second] = [20, 250].map((x) => ({ x, y }));
    return [
      text(20, y - 38, title, 'start'),
      box(first, `1. ${names[0]}`, AUDIO),
      box(second, `2. ${names[1]}`, AUDIO),
      ...(peak > 0 ? [arrow(first, second, AUDIO, false), text(190, y - 12, 'bus')] : []),
      text(400, y, peak > 0 ? `The speakers get a peak of ${peak.toFixed(2)}` : 'The speakers get silence', 'start'),
    ];
  });
  return svg(width, orders.length * 95 + 5, parts);
}
