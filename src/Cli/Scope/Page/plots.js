// Drawing on the page's canvases. Each call draws its plot whole.

const COLOURS = ['#56b4e9', '#e69f00', '#3fc89c', '#cc79a7'];
const GRID = '#2b3440';
const TEXT = '#98a4b3';

// Dark blue through teal to yellow, from weak to strong.
const SHADES = [[8, 10, 30], [30, 50, 120], [25, 150, 150], [240, 225, 70]];

// Clears a canvas, draws a grid with the given ticks, and returns the map from values to pixels.
function frame(canvas, [left, right], [bottom, top], xTicks, yTicks, square = false) {
  const ratio = devicePixelRatio;
  const width = canvas.clientWidth;
  const height = canvas.clientHeight;
  canvas.width = width * ratio;
  canvas.height = height * ratio;
  const pen = canvas.getContext('2d');
  pen.scale(ratio, ratio);
  const leftMargin = yTicks.length ? 32 : 0;
  const verticalMargins = xTicks.length ? 24 : 12;
  const box = { x: leftMargin, y: 6, h: height - verticalMargins };
  box.w = square ? Math.min(box.h, width - box.x) : width - box.x - 2;
  box.x += (width - box.x - box.w) / 2;
  const x = value => box.x + (value - left) / (right - left) * box.w;
  const y = value => box.y + (top - value) / (top - bottom) * box.h;

  Object.assign(pen, { font: '11px system-ui, sans-serif', textAlign: 'center', textBaseline: 'middle' });
  for (const [value, label] of xTicks) {
    pen.fillStyle = GRID;
    pen.fillRect(x(value), box.y, 1, box.h);
    pen.fillStyle = TEXT;
    pen.fillText(label, x(value), box.y + box.h + 11);
  }
  pen.textAlign = 'right';
  for (const value of yTicks) {
    pen.fillStyle = GRID;
    pen.fillRect(box.x, y(value), box.w, 1);
    pen.fillStyle = TEXT;
    pen.fillText(value, box.x - 5, y(value));
  }
  pen.beginPath();
  pen.rect(box.x, box.y - 1, box.w, box.h + 2);
  pen.clip();
  return { pen, box, x, y };
}

// A value that is not finite breaks the line.
function trace({ pen, x, y }, colour, values, position) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: 1.5, lineJoin: 'round' });
  pen.beginPath();
  values.forEach((value, i) => {
    if (!Number.isFinite(value))
      return;
    if (Number.isFinite(values[i - 1]))
      pen.lineTo(x(position(i)), y(value));
    else
      pen.moveTo(x(position(i)), y(value));
  });
  pen.stroke();
}

function frequencyTicks(span) {
  const [scale, unit] = span >= 4e6 ? [1e6, 'MHz'] : [1e3, 'kHz'];
  const quarter = `${+(span / 4 / scale).toPrecision(3)} ${unit}`;
  return [[-span / 4, `−${quarter}`], [0, '0'], [span / 4, `+${quarter}`]];
}

export function drawHistory(canvas, values, length, colour, [least, most]) {
  const known = values.filter(Number.isFinite);
  const peak = Math.max(most, ...known);
  const step = 10 ** Math.floor(Math.log10(peak));
  const top = +(Math.ceil(peak / step) * step).toPrecision(2);
  const bottom = Math.floor(Math.min(least, ...known));
  const plot = frame(canvas, [0, length - 1], [bottom, top], [], [bottom, top]);
  trace(plot, COLOURS[colour], values, i => length - values.length + i);
}

export function drawConstellation(canvas, points, good) {
  const { pen, x, y } = frame(canvas, [-2, 2], [-2, 2], [-1, 0, 1].map(value => [value, value]), [-1, 0, 1], true);
  Object.assign(pen, { fillStyle: COLOURS[good ? 0 : 1], globalAlpha: 0.75 });
  for (let i = 0; i < points.length; i += 2)
    pen.fillRect(x(points[i]) - 1.2, y(points[i + 1]) - 1.2, 2.4, 2.4);
}

let responseTop = -Infinity;

export function drawResponses(canvas, responses, sampleRate) {
  // The scale moves only when it must, so that a fade looks like one.
  const peak = Math.max(...responses.flatMap(response => response.db));
  if (peak > responseTop || peak < responseTop - 25)
    responseTop = Math.ceil(peak / 10) * 10;
  const ticksDb = [0, 1, 2, 3, 4].map(i => responseTop - 10 * i);
  const plot = frame(canvas, [-sampleRate / 2, sampleRate / 2], [responseTop - 40, responseTop], frequencyTicks(sampleRate), ticksDb);
  for (const { antenna, centre_hz, width_hz, db } of responses) {
    trace(plot, COLOURS[antenna], db, i => centre_hz + (i / (db.length - 1) - 0.5) * width_hz);
    plot.pen.fillStyle = COLOURS[antenna];
    plot.pen.fillText(`rx ${antenna}`, plot.box.x + 30 + 34 * antenna, plot.box.y + plot.box.h - 9);
  }
}

const scrolled = Object.assign(document.createElement('canvas'), { width: 128, height: 108 });
let strongestDb = -Infinity;

// The RGBA for a strength from 0 to 1. The level stays just under the last shade, so that there is always a stronger one.
function shade(strength) {
  const level = strength * (SHADES.length - 1.001);
  const weaker = SHADES[Math.floor(level)];
  const stronger = SHADES[Math.floor(level) + 1];
  return [...weaker.map((part, channel) => part + (stronger[channel] - part) * (level % 1)), 255];
}

// Each cell is a byte, in quarters of a decibel below the peak. The oldest row comes first, and is drawn lowest.
export function drawWaterfall(canvas, { bins, peak_db, cells }, sampleRate) {
  const RANGE_DB = 36;
  const below = atob(cells);
  const rows = below.length / bins;
  const image = new ImageData(bins, rows);
  strongestDb = Math.max(peak_db, strongestDb - 0.5);
  for (let i = 0; i < below.length; i++) {
    const cellDb = peak_db - below.charCodeAt(i) / 4;
    const strength = Math.max(1 + (cellDb - strongestDb) / RANGE_DB, 0);
    const row = rows - 1 - Math.floor(i / bins);
    image.data.set(shade(strength), 4 * (row * bins + i % bins));
  }
  const history = scrolled.getContext('2d');
  history.drawImage(scrolled, 0, rows);
  history.putImageData(image, 0, 0);
  const { pen, box } = frame(canvas, [-sampleRate / 2, sampleRate / 2], [0, 1], frequencyTicks(sampleRate), []);
  pen.imageSmoothingEnabled = false;
  pen.drawImage(scrolled, box.x, box.y, box.w, box.h);
}
