// The two drawings. Their colours come from the style sheet, so they follow light and dark.
const LABEL_HEIGHT = 16;
const FLOOR_DB = -90;
const [LOWEST_HZ, HIGHEST_HZ] = [30, 20000];

function begin(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext('2d');
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = '11px system-ui, sans-serif';
  const style = getComputedStyle(canvas);
  const use = (name) => (pen.fillStyle = style.getPropertyValue(`--${name}`));
  const label = (text, x, y, align) => {
    use('quiet');
    pen.textAlign = align;
    pen.fillText(text, x, y);
  };
  return { pen, use, label, width, height, floor: height - LABEL_HEIGHT };
}

export function drawSpectrum(canvas, bands) {
  const { pen, use, label, width, height, floor } = begin(canvas);
  use('line');
  pen.fillRect(0, floor, width, 1);
  use('accent');
  const pitch = width / bands.length;
  bands.forEach((db, band) => {
    const size = floor * Math.min(1, Math.max(0, 1 - db / FLOOR_DB));
    pen.fillRect(band * pitch, floor - size, pitch - 1.5, size);
  });
  for (const [hz, text] of [
    [100, '100 Hz'],
    [1000, '1 kHz'],
    [10000, '10 kHz'],
  ]) {
    label(text, (width * Math.log(hz / LOWEST_HZ)) / Math.log(HIGHEST_HZ / LOWEST_HZ), height - 2, 'center');
  }
}

/** Each row has a step's age in seconds, its highest load and its xruns. */
export function drawHistory(canvas, rows, { span, step }) {
  const { pen, use, label, width, height, floor } = begin(canvas);
  use('line');
  for (const share of [0, 0.5, 1]) pen.fillRect(0, floor * share, width, 1);
  const pitch = Math.max(2, (width * step) / span);
  for (const [age, load, xruns] of rows) {
    const x = Math.min(width - pitch, width * (1 - age / span));
    const size = xruns > 0 ? floor : Math.max(1, floor * Math.min(1, load));
    use(xruns > 0 ? 'danger' : 'accent');
    pen.fillRect(x, floor - size, pitch, size);
  }
  label('100%', 0, 12, 'left');
  label('50%', 0, floor / 2 + 12, 'left');
  label('1 hour ago', 0, height - 2, 'left');
  label('Peak load, xruns in red', width / 2, height - 2, 'center');
  label('now', width, height - 2, 'right');
}
