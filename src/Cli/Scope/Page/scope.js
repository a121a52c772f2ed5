// Asks for the receiver's totals a few times a second, and shows their rates. The next request waits for the last one's answer.
import { drawConstellation, drawHistory, drawResponses, drawWaterfall } from './plots.js';

const INTERVAL_MS = 250;

// Updates in a strip chart: half a minute.
const HISTORY = 120;

// Rates are taken over this many updates.
const SPAN = 4;

const $ = id => document.getElementById(id);
const form = $('controls');
const recent = [];
const history = { snr: [], loss: [], throughput: [] };
let lastWaterfall;

// Until this time, a state may still be from before the user's last change.
let changingUntil = 0;

function list(id, rows) {
  $(id).replaceChildren(...rows.flatMap(([term, text]) => [
    Object.assign(document.createElement('dt'), { textContent: term }),
    Object.assign(document.createElement('dd'), { textContent: typeof text === 'number' ? text.toLocaleString() : text }),
  ]));
}

function showStatus(text, good) {
  Object.assign($('status'), { textContent: text, className: good ? '' : 'bad' });
}

function showRate(name, value, digits, unit, colour, range) {
  history[name] = [...history[name].slice(1 - HISTORY), value];
  $(name).textContent = Number.isFinite(value) ? `${value.toFixed(digits)} ${unit}` : '–';
  drawHistory($(`${name}-history`), history[name], HISTORY, colour, range);
}

function showRates(now, then) {
  const increase = key => now[key] - then[key];
  const mbps = 8e-6 * increase('bytes_ok') * now.sample_rate / (increase('samples') + increase('samples_lost'));
  showRate('snr', 10 * Math.log10(increase('snr_sum') / increase('frames_detected')), 1, 'dB', 0, [0, 10]);
  showRate('loss', 100 * increase('frames_lost') / (increase('frames_ok') + increase('frames_lost')), 0, '%', 1, [0, 100]);
  showRate('throughput', mbps, mbps < 10 ? 2 : 0, 'Mbit/s', 2, [0, 0.01]);
  const loadPercent = (stage, busy) => Math.max(100 * (busy - (then.busy_seconds[stage] ?? 0)) / increase('seconds') || 0, 0);
  list('loads', Object.entries(now.busy_seconds).map(([stage, busy]) => [stage, `${loadPercent(stage, busy).toFixed(0)} %`]));
  showStatus(increase('frames_detected') > 0 ? 'live' : 'no frames', increase('frames_detected') > 0);
}

function showLink(link) {
  $('link-section').hidden = false;
  const state = link.up
    ? `up at rate ${link.link_rate_mbps}, round trip ${+link.round_trip_ms.toPrecision(3)} ms`
    : 'no answer from the peer';
  list('link', [
    ['State', state],
    ['Datagrams in, out', `${link.datagrams_in.toLocaleString()}, ${link.datagrams_out.toLocaleString()}`],
    ['Dropped at the queue', link.datagrams_dropped],
    ['Bytes queued', link.queued_bytes],
  ]);
}

function showInterference(interference) {
  $('interference-outcome').textContent = interference?.outcome ?? 'none';
  const sources = interference?.sources ?? [];
  const items = sources.map(source => Object.assign(document.createElement('li'), { textContent: source.text }));
  $('interference').replaceChildren(...items);
}

function labelControls() {
  $('snr_db-value').value = `${form.snr_db.value} dB`;
  $('sir_db-value').value = `${form.sir_db.value} dB`;
  $('doppler_hz-value').value = `${Math.round(form.doppler_hz.value).toLocaleString()} Hz`;
}

function showControls(controls) {
  if (form.hidden) {
    form.scheme.append(...controls.schemes.map(name => new Option(name)));
    form.channel.append(...controls.channels.map(name => new Option(name)));
    for (const slider of [form.snr_db, form.sir_db]) {
      const value = controls[slider.name];
      Object.assign(slider, { min: Math.min(slider.min, Math.floor(value)), max: Math.max(slider.max, Math.ceil(value)) });
    }
    $('sir-control').hidden = controls.sir_db === null;
    form.doppler_hz.max = controls.max_doppler_hz;
    form.hidden = false;
  }

  // Another tab may have changed them, but one that is in the user's hand is left alone.
  for (const control of form.elements) {
    if (control.name && control !== document.activeElement && performance.now() > changingUntil)
      control.value = controls[control.name];
  }
  labelControls();
}

function show(state) {
  recent.push(state);
  recent.splice(0, recent.length - SPAN - 1);
  $('stream').textContent = `TFC ${state.tfc}, ${+(state.sample_rate / 1e6).toPrecision(4)} MS/s`;
  showRates(state, recent[0]);
  list('totals', [
    ['Frames found', state.frames_detected],
    ['Frames good', state.frames_ok],
    ['Frames lost', state.frames_lost],
    ['Samples lost', state.samples_lost],
  ]);
  if (state.waterfall && state.waterfall.number !== lastWaterfall)
    drawWaterfall($('waterfall'), state.waterfall, state.sample_rate);
  lastWaterfall = state.waterfall?.number;
  if (state.frame) {
    $('mode').textContent = `${state.frame.mode ?? 'no header'}${state.frame.ok ? '' : ', failed'}`;
    drawConstellation($('constellation'), state.frame.points, state.frame.ok);
    drawResponses($('response'), state.frame.responses, state.sample_rate);
  }
  showInterference(state.interference);
  if (state.link)
    showLink(state.link);
  if (state.controls)
    showControls(state.controls);
}

// The state is null while the tab is hidden, and undefined if the request failed.
async function poll() {
  const state = document.hidden ? null : await fetch('state').then(response => response.json()).catch(() => undefined);
  if (state === undefined) {
    showStatus('uwb has stopped', false);
    recent.length = 0;
  } else if (state) {
    show(state);
  }
  setTimeout(poll, state ? INTERVAL_MS : 4 * INTERVAL_MS);
}

form.addEventListener('input', labelControls);
form.addEventListener('change', async ({ target }) => {
  changingUntil = performance.now() + 2 * INTERVAL_MS;
  const body = JSON.stringify({ [target.name]: target.type === 'range' ? target.valueAsNumber : target.value });
  const request = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body };
  const response = await fetch('controls', request).catch(() => null);
  if (response && !response.ok)
    showStatus(await response.text(), false);
});
poll();
